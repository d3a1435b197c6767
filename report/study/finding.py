"""A study's finding in one sentence, and what it rests on."""

from collections.abc import Sequence
from statistics import mean
from textwrap import shorten

from ...exchange.mechanisms.names import BENCHMARKS
from ...models.words import counted, listed
from ..provenance import on_data
from ..words import baseline_name, euros, number
from .tables import skew
from .view import Row, StudyView, assignments

_LONGEST_SETTINGS = 90


def finding(view: StudyView) -> str:
    """Over a grid it names the settings of the least and the greatest saving, and gives no bare range."""
    baseline, rows = baseline_name(view.baseline), _best_savings(view)
    if not rows:
        return f"No mechanism has a result to compare with {baseline}."
    name, is_skewed = rows[0]["mechanism"], bool(skew(rows))
    runs = "In the runs so far, against" if view.manifest.get("unfinished") else "Against"
    subject = f"{runs} {baseline}, the {name} {'benchmark' if name in BENCHMARKS else 'mechanism'}"
    cost = "the cost as flown" if view.costs == "flown" else "the planned cost"
    key = "median_percent" if is_skewed else "percent"
    least, most = (pick(rows, key=lambda row: row[key] or 0) for pick in (min, max))
    best = _saves(most, is_skewed, cost)
    if len(rows) == 1:
        return f"{subject} {best}{_amount_and_interval(view, most, is_skewed)}."
    if best == _saves(least, is_skewed, cost):
        return f"{subject} {best}, with each of the settings tried."
    return (
        f"{subject} does best with {_settings(view, most)}, where it {best}. "
        f"It does worst with {_settings(view, least)}, where it {_saves(least, is_skewed, cost)}."
    )


def _best_savings(view: StudyView) -> Sequence[Row]:
    """Those of the mechanism that saves most, at each grid point."""
    savings: dict[str, list[Row]] = {}
    for row in view.savings("savings", view.costs):
        if row["mean"] is not None:
            savings.setdefault(row["mechanism"], []).append(row)

    def rank(rows: list[Row]) -> tuple[bool, int, float]:
        """A mechanism that failed where savings are small must not win by that."""
        return rows[0]["mechanism"] not in BENCHMARKS, len(rows), mean(row["mean"] for row in rows)

    return max(savings.values(), key=rank, default=[])


def _settings(view: StudyView, row: Row) -> str:
    return shorten(
        assignments({name: row[name] for name in view.values}), _LONGEST_SETTINGS, placeholder=" …"
    )


def _saves(row: Row, is_skewed: bool, cost: str) -> str:
    """Where one replicate carries the mean, the median speaks."""
    amount, percent = (row["median"], row["median_percent"]) if is_skewed else (row["mean"], row["percent"])
    day = " on the median day" if is_skewed else ""
    if not amount:
        return f"saves nothing{day}"
    if percent is None:
        return f"{'saves' if amount > 0 else 'loses'} {euros(abs(amount))}{day or ' a day'}"
    return (
        f"saves {percent:.1f}% of {cost}{day}" if amount > 0 else f"adds {abs(percent):.1f}% to {cost}{day}"
    )


def _amount_and_interval(view: StudyView, row: Row, is_skewed: bool) -> str:
    if not row["percent"]:
        return ""
    amount = f", or {euros(abs(row['median']))}" if is_skewed else f", or {euros(abs(row['mean']))} a day"
    if row["low"] is None:
        return f"{amount}, on one replicate and so with no interval"
    if is_skewed:
        return amount
    low, high = (number(row[key], ".1f") for key in ("percent_low", "percent_high"))
    return f"{amount}. The {view.level} confidence interval of the saving is {low}% to {high}%"


def _certainty(view: StudyView) -> str:
    """What the finding leaves out: how sure the savings of a grid are, and a mean that misleads."""
    rows, text = _best_savings(view), ""
    if len(rows) > 1 and any(row["low"] is not None for row in rows):
        clear = sum((row["low"] or 0) > 0 for row in rows)
        text += (
            f"Each combination of settings has its own {view.level} confidence interval, in the table. "
            f"It lies above zero for {clear} of the {len(rows)}. "
        )
    if skew(rows):
        text += "The median is given, as one replicate makes most of a mean saving. "
    return text


def basis(view: StudyView) -> str:
    manifest = view.manifest
    varied = f", varying {listed(view.values)}" if view.values else ""
    text = f"This rests on {counted(manifest['runs'], 'run')} of {manifest['scenario']}{varied}"
    text += f"{on_data(manifest['notes'])}. {manifest['intervals']}"
    if manifest.get("unfinished"):
        planned = f": it has {manifest['planned_runs']:,} runs in all" if manifest["planned_runs"] else ""
        text = f"The study is unfinished{planned}. {text}"
    text = _certainty(view) + text
    if len(view.rows("effects", "cost", "all", {})) > 1:
        text += " No interval is adjusted for making many comparisons."
    if manifest["failed_runs"]:
        text += (
            f" In {counted(manifest['failed_runs'], 'run')} a mechanism failed. Its means leave those "
            "runs out, which may bias them."
        )
    runs = view.results.runs
    if stopped := int(runs["stopped_by_round_limit"].sum()) if "stopped_by_round_limit" in runs else 0:
        text += f" The limit on rounds stopped a mechanism {counted(stopped, 'time')}."
    return text
