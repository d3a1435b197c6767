"""The study report: what it shows, and in which order."""

from collections.abc import Sequence
from math import prod
from typing import TYPE_CHECKING, Any

from ...models.words import counted
from ..figures import Spec
from ..mechanisms import description_table
from ..page import Block, Chart, Choice, Page, Table, html
from ..provenance import data_table, settings_table, warnings
from ..words import GINI, SIZES, number
from .finding import basis, finding
from .intervals import intervals
from .learning import has_learners, learning
from .tables import MOST_ROWS, headline_tables
from .view import StudyView, assignments, label

if TYPE_CHECKING:
    from ...studies import StudyResults

_MOST_COMBINATIONS = 64
_COST = [("cost", "all"), ("realised_cost", "all")]
_SAVINGS = [("planned", "all"), ("flown", "all")]
_FLIGHTS = [
    (name, "all") for name in ("gini_flight_delay", "max_added_delay_minutes", "flights_over_60_minutes")
]
_AGAINST_A_BASELINE = ("effects", "savings", "sizes")
_EQUITY = [("gini_delay", "all"), ("airlines_losing", "all"), ("worst_net_saving_per_flight", "all")]


def study_report(results: "StudyResults") -> str:
    """Draw a study's report.

    Args:
        results: What `run_study` or `load_results` returned.

    Returns:
        One HTML page, which needs no network.

    Raises:
        InputError: A saved table is missing or damaged.
    """
    view = StudyView(results)
    manifest = view.manifest
    choices = {"baseline": Choice({name: name for name in manifest["baselines"]}, view.baseline)}
    for name in _choosable(view):
        choices[name] = Choice({value: label(value) for value in view.values[name]}, view.values[name][0])
    sections: dict[str, Sequence[Block]] = {"Result": [description_table(manifest), *headline_tables(view)]}
    if manifest["failed_runs"]:
        sections["Failed runs"] = [_failures(view)]
    for position, setting in enumerate(view.values or [None]):
        sections[f"By {setting}" if setting else "Effects"] = _charts(view, position, setting)
    if len(view.results.sizes):
        title, note = "Saving by size of regulation, on", "Size is the rationed delay, in minutes."
        sections["By size"] = [_chart(view, "sizes", "sizes", _SAVINGS, "size", title, note)]
    if has_learners(view):
        sections["Learning"] = [_learning(view)]
    if view.contrasts():
        sections["Contrasts"] = [_contrast(view, place, *pair) for place, pair in enumerate(view.contrasts())]
    versions = {"versions": manifest["versions"]}
    sections["Assumptions"] = [data_table(manifest["notes"]), settings_table(manifest["study"] | versions)]
    return html(
        Page(manifest["title"], finding(view), basis(view), sections, choices, warnings(manifest["notes"]))
    )


def _choosable(view: StudyView) -> list[str]:
    """The settings that the reader can hold at any value. In a large grid, the rest stay at their first."""
    names: list[str] = []
    for name in view.values if len(view.values) > 1 or len(view.results.sizes) or has_learners(view) else ():
        if prod(len(view.values[own]) for own in (*names, name)) <= _MOST_COMBINATIONS:
            names.append(name)
    return names


def _chart(
    view: StudyView,
    name: str,
    table: str,
    plots: Sequence[tuple[str, str]],
    setting: str | None,
    title: str,
    note: str,
    where: dict[str, str] | None = None,
) -> Chart:
    """The chart follows the choice of the other settings; one of effects follows that of the baseline too."""
    by = [
        *(["baseline"] if table in _AGAINST_A_BASELINE else []),
        *(own for own in _choosable(view) if own != setting),
    ]

    def draw(*values: Any) -> Spec:
        chosen = dict(zip(by, values, strict=True))
        heading = f"{title} {chosen['baseline']}" if table in _AGAINST_A_BASELINE else title
        at = (where or {}) | view.held(setting, {}) | chosen
        return intervals(view, table, plots, setting, at, heading, as_savings=True)

    return Chart(name, draw, note, by)


def _charts(view: StudyView, position: int, setting: str | None) -> list[Block]:
    groups = [group for group in view.manifest["groups"] if group != "all"]
    gains, delays = (
        [(key, group) for group in groups] for key in ("net_saving_per_flight", "delay_per_flight")
    )
    effects = (
        ("cost", _COST, "Saving in euros a day on", "Each mechanism is compared on the same simulated days."),
        ("gain", gains, "Saving by group of airlines, on", f"Planned costs, after payments. {SIZES}"),
        ("delay", delays, "Delay saved by group of airlines, on", "Below zero, the group waits longer."),
        ("equity", _EQUITY, "Equity between airlines: change from", f"{GINI} So a fall is more even."),
        ("flights", _FLIGHTS, "Equity between flights: change from", "In each panel, lower is better."),
    )
    charts: list[Block] = [
        _chart(view, f"{name}-{position}", "effects", plots, setting, title, note)
        for name, plots, title, note in effects
        if view.rows("effects", plots[0][0], plots[0][1], {})
    ]
    note = ""
    if charts:
        sign = "Here and below, a saving is above zero and a loss is below it."
        charts.insert(
            0, _chart(view, f"saving-{position}", "savings", _SAVINGS, setting, "Saving in per cent on", sign)
        )
        note = "Days differ more than mechanisms do, so these intervals may overlap where a saving is clear."
    return [
        *charts,
        _chart(view, f"means-{position}", "means", _COST, setting, "Each mechanism's cost", note),
    ]


def _learning(view: StudyView) -> Chart:
    by = _choosable(view)

    def draw(*values: Any) -> Spec:
        return learning(view, view.held(None, dict(zip(by, values, strict=True))))

    return Chart("learning", draw, by=by)


def _contrast(view: StudyView, position: int, setting: str, baseline: str) -> Chart:
    plots = [("net_cost", group) for group in view.manifest["groups"]]
    title, note = (
        f"Saving on {setting} = {baseline}",
        "Each mechanism against itself, on the same simulated days.",
    )
    where = {"setting": setting, "baseline": baseline}
    return _chart(view, f"contrast-{position}", "contrasts", plots, setting, title, note, where)


def _failures(view: StudyView) -> Table:
    causes = list(view.results.failures.groupby(["error", "cause"], sort=False))
    rows = []
    for (error, cause), runs in causes[:MOST_ROWS]:
        first = runs.head(1).to_dict("records")[0]
        place = assignments({name: first[name] for name in (*view.values, "seed")})
        count = len(runs.drop_duplicates([key for key in ("point", "seed", "step") if key in runs]))
        rows.append([f"{error}: {cause}", ", ".join(runs["mechanism"].unique()), place, number(count)])
    note = f"{counted(len(causes), 'cause')} in all; failures.csv lists every run."
    return Table("Why runs failed", ["Cause", "Mechanisms", "First at", "Runs"], rows, note, text_columns=3)
