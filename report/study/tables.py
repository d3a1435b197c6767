"""A study's savings and rankings as tables, for the report and the terminal."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from ...models.words import listed
from ...studies.grid import column
from ...studies.sensitivity import COST_MODEL
from ...studies.statistics.savings import savings_left
from ..mechanisms import WHY_IT_CAN_LOSE
from ..page import Table
from ..words import UNDEFINED, number
from .learning import has_learners
from .view import Row, StudyView, as_saving, label

if TYPE_CHECKING:
    from pandas import DataFrame

MOST_ROWS = 60
_MANY_REPLICATES = 8
_LONGEST_PLACES = 50
_COSTS = {"planned": "as planned", "flown": "as flown"}


def headline_tables(view: StudyView) -> Iterator[Table]:
    """Those that have anything to say about this study."""
    tables = [savings(view), sizes(view), *([rankings(view)] if view.values else [])]
    for contrast in view.contrasts():
        changes = best_changes(view, *contrast)
        tables.append(changes if changes.rows else left_in_contrast(view, *contrast))
    sequence = view.manifest["study"]["sequence"]
    if has_learners(view) and sequence.get("same_day") and sequence.get("warm_up"):
        tables.append(left_after_learning(view, sequence["warm_up"]))
    return (table for table in tables if table.rows)


def savings(view: StudyView) -> Table:
    found = view.savings("savings", view.costs)
    other = "planned" if view.costs == "flown" else "flown"
    rows = [
        [
            *(label(row[name]) for name in (*view.values, "mechanism")),
            number(row["baseline_cost"]),
            _with_interval(row, "mean", "low", "high", ",.0f"),
            _with_interval(row, "percent", "percent_low", "percent_high", ".1f"),
            number(row["median_percent"], ".1f"),
            number(twin["percent"], ".1f"),
            f"{row['saving_in']} of {row['n']}",
        ]
        for row, twin in zip(found[:MOST_ROWS], view.savings("savings", other), strict=False)
    ]
    header = [*view.values, "Mechanism", f"{view.baseline}, EUR", "Saving, EUR", "Saving, %"]
    header += ["Median, %", f"{_COSTS[other].capitalize()}, %", "Saves in"]
    note = (
        f"For a mean day, with {view.level} confidence intervals in brackets. The last column counts the "
        "replicates in which the mechanism saves."
    )
    note += _losses(view, found) + skew(found) + _rest(found, "savings")
    return Table(f"Saving on {view.baseline}, {_COSTS[view.costs]}", header, rows, note, len(view.values) + 1)


def _losses(view: StudyView, savings: Sequence[Row]) -> str:
    losing = dict.fromkeys(row["mechanism"] for row in savings if (row["mean"] or 0) < 0)
    if not losing:
        return ""
    causes = [f" Under {name}, {WHY_IT_CAN_LOSE[name]}." for name in losing if name in WHY_IT_CAN_LOSE]
    return f" Below zero, a mechanism costs more than {view.baseline}.{''.join(causes)}"


def skew(savings: Sequence[Row]) -> str:
    """A warning where one replicate of many carries the mean, and so the interval cannot be trusted."""
    shares = [row["largest_share"] or 0 for row in savings if row["n"] >= _MANY_REPLICATES]
    if max(shares, default=0) <= 0.5:
        return ""
    return (
        f" One replicate makes up to {max(shares):.0%} of a saving, so the median says more than the mean "
        "and its interval."
    )


def sizes(view: StudyView) -> Table:
    found = view.savings("sizes", view.costs)
    rows = [
        [
            *(label(row[name]) for name in ("size", *view.values, "mechanism")),
            number(row["n"]),
            number(row["baseline_cost"]),
            _with_interval(row, "mean", "low", "high", ",.0f"),
            number(row["median"]),
            _with_interval(row, "percent", "percent_low", "percent_high", ".1f"),
            number(row["saving_in"]),
        ]
        for row in found[:MOST_ROWS]
    ]
    header = ["Delay, minutes", *view.values, "Mechanism", "Regulations", f"{view.baseline}, EUR"]
    header += ["Saving, EUR", "Median, EUR", "Saving, %", "With a saving"]
    note = f"A regulation's size is the delay that rationing gives out.{_rest(found, 'sizes')}"
    return Table(f"By size of regulation, {_COSTS[view.costs]}", header, rows, note, len(view.values) + 2)


def rankings(view: StudyView) -> Table:
    found = view.rankings()
    rows = [[row["cheaper"], row["dearer"], _verdict(view, row)] for row in found[:MOST_ROWS]]
    subject = "cost model" if list(view.values) == [COST_MODEL] else "combination of settings"
    note = (
        f"A ranking holds under a {subject} if the {view.level} confidence interval of the difference "
        f"in cost leaves out zero. One that is not established may still be true.{_rest(found, 'rankings')}"
    )
    title = f"Which rankings hold under every {subject}, {_COSTS[view.costs]}"
    return Table(title, ["Cheaper", "Dearer", "Verdict"], rows, note, text_columns=3)


def _verdict(view: StudyView, row: Row) -> str:
    """It names the grid points, if that is short."""
    is_long = len(view.values) > 1 or len(row["clear_at"] + row["reversed_at"]) > _LONGEST_PLACES
    if is_long or row["holds"] or not row["clear_at"]:
        return row["verdict"]
    (setting,) = view.values
    where = "under" if setting == COST_MODEL else f"at {setting} ="
    clear, reversed_at = (listed(row[key].split("; ")) for key in ("clear_at", "reversed_at"))
    return f"holds {where} {clear}" + (f", reverses {where} {reversed_at}" if reversed_at else " only")


def best_changes(view: StudyView, setting: str, baseline: str) -> Table:
    """For each airline that the study names, the value of a contrasted setting that suits it best."""
    others = [name for name in view.values if name != setting]
    rows = []
    for group in (group for group in view.manifest["groups"] if group.startswith("airline:")):
        cells: dict[tuple[str, ...], list[Row]] = {}
        for row in view.rows("contrasts", "net_cost", group, {"setting": setting, "baseline": baseline}):
            if row["mean"] is not None:
                cells.setdefault(tuple(label(row[name]) for name in (*others, "mechanism")), []).append(row)
        for cell, tried in cells.items():
            best = max(map(as_saving, tried), key=lambda row: row["mean"])
            change = [label(best[setting]), _with_interval(best, "mean", "low", "high", ",.0f")]
            rows.append([group.partition(":")[2], *cell, *(change if best["mean"] > 0 else ["none", "0"])])
    header = ["Airline", *others, "Mechanism", "Best value", "It saves, EUR"]
    note = (
        "Planned cost after payments, for a mean day. The best of several values is picked on the same runs "
        "that measure it, which flatters it."
    )
    return Table(
        f"Each airline's best change from {setting} = {baseline}", header, rows, note, len(header) - 1
    )


def left_in_contrast(view: StudyView, setting: str, baseline: str) -> Table:
    runs = view.results.runs
    if "step" in runs:
        runs = runs[runs["step"] >= view.manifest["study"]["sequence"].get("warm_up", 0)]
    is_baseline = runs[setting].map(label) == baseline
    title = f"How much is left of the saving at {setting} = {baseline}"
    return _left(view, title, runs[is_baseline].drop(columns=setting), runs[~is_baseline])


def left_after_learning(view: StudyView, warm_up: int) -> Table:
    runs = view.results.runs
    title = f"How much is left of the first day's saving after {warm_up} days of learning"
    return _left(view, title, runs[runs["step"] == 0], runs[runs["step"] >= warm_up])


def _left(view: StudyView, title: str, before: "DataFrame", after: "DataFrame") -> Table:
    replicate, names = column(view.manifest["study"]["replicate"] or "seed"), list(view.values)
    found = list(savings_left(before, after, names, replicate, view.manifest["confidence"]))
    rows = [
        [
            *(label(row[name]) for name in (*names, "mechanism")),
            *(number(row[key]) for key in ("baseline_cost", "mean")),
            _with_interval(row, "percent", "percent_low", "percent_high", ".0f"),
        ]
        for row in found[:MOST_ROWS]
    ]
    header = [*names, "Mechanism", "Before, EUR", "After, EUR", "Left, %"]
    note = f"Planned savings on fpfs for a mean day, paired by {replicate}, with {view.level} intervals."
    return Table(title, header, rows, note, len(names) + 1)


def _with_interval(row: Row, middle: str, low: str, high: str, pattern: str) -> str:
    ends = (
        ""
        if number(row[low]) == UNDEFINED
        else f" ({number(row[low], pattern)} to {number(row[high], pattern)})"
    )
    return number(row[middle], pattern) + ends


def _rest(found: Sequence[Row], table: str) -> str:
    return f" The other {len(found) - MOST_ROWS:,} rows are in {table}.csv." if found[MOST_ROWS:] else ""
