"""Means or differences with their confidence intervals, against one varied setting."""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from textwrap import wrap
from typing import Any

from ...models.equity import SIZE_CLASSES
from ..figures import GREY, Panels, Spec, axis, inert, mechanism_style, named_axis, nothing, points
from ..words import number, size_group
from .view import Row, StudyView, as_saving, assignments, label

_MEASURES = {
    "cost": "planned cost, EUR",
    "realised_cost": "cost as flown, EUR",
    "net_cost": "cost after payments, EUR",
    "saving_percent": "saving on fpfs, %",
    "net_saving_per_flight": "net saving a flight, EUR",
    "delay_per_flight": "delay a flight, minutes",
    "planned": "saving as planned, %",
    "flown": "saving as flown, %",
    "gini_flight_delay": "Gini index of flights' delay",
    "max_added_delay_minutes": "greatest added delay, minutes",
    "flights_over_60_minutes": "flights over an hour late",
    "gini_delay": "Gini index of delay",
    "airlines_losing": "airlines worse off",
    "worst_net_saving_per_flight": "worst-off airline, EUR saved a flight",
}
# In the report, a fall in one of these is drawn as a saving, above zero.
_SAVINGS = {
    "cost": "saving as planned, EUR",
    "realised_cost": "saving as flown, EUR",
    "net_cost": "saving after payments, EUR",
    "delay_per_flight": "delay saved a flight, minutes",
}
_MOST_TICKS = 12
_TICK_WIDTH = 14
_DIFFERENCES = ("effects", "contrasts")


def intervals(
    view: StudyView,
    table: str,
    plots: Sequence[tuple[str, str]],
    setting: str | None,
    where: Mapping[str, Any],
    title: str,
    as_savings: bool = False,
) -> Spec:
    """One panel for each measure and group in `plots`. With no `setting`, mechanisms stand side by side."""
    found = {plot: [r for r in view.rows(table, *plot, where) if r["mean"] is not None] for plot in plots}
    found = {plot: rows for plot, rows in found.items() if rows}
    held = assignments({name: value for name, value in where.items() if name in view.values})
    if not found:
        return nothing(title, "No run gives a value here.")
    panels = Panels(len(found), columns=2 if len(found) == 4 else 3, gaps=(0.22, 0.32))
    for (measure, group), own_rows in found.items():
        is_turned = as_savings and table in _DIFFERENCES and measure in _SAVINGS
        rows = list(map(as_saving, own_rows)) if is_turned else own_rows
        x_axis, places, room = _axis(view, setting, rows)
        y_axis = axis(_SAVINGS[measure] if is_turned else _name(measure, table))
        if table != "means":
            y_axis |= {"rangemode": "tozero", "zerolinecolor": GREY}
        if panels.traces and (len({own for own, _ in plots}) == 1 or table in ("savings", "sizes")):
            y_axis["matches"] = "y"
        names = list(dict.fromkeys(row["mechanism"] for row in rows))
        traces = []
        for place, name in enumerate(names):
            own = sorted(
                (r for r in rows if r["mechanism"] == name), key=lambda r: places[r[setting or "mechanism"]]
            )
            # Side by side, so that intervals do not hide each other.
            shift = room * (place - (len(names) - 1) / 2) / len(names) if setting else 0
            x = [round(places[row[setting or "mechanism"]] + shift, 9) for row in own]
            traces.append(_series(view, name, setting, x, own))
        panels.add(_heading(group) if {own for _, own in plots} != {"all"} else "", traces, x_axis, y_axis)
    has_interval = any(row["low"] is not None for rows in found.values() for row in rows)
    kind = (
        f"Means with {view.level} confidence intervals" if has_interval else "One replicate, so no intervals"
    )
    return panels.figure(title, f"{kind}, at {held}" if held else kind, 290, showlegend=True)


def _name(measure: str, table: str) -> str:
    name = _MEASURES.get(measure, measure.replace("_", " "))
    return f"change in {name}" if table in _DIFFERENCES and "saving" not in measure else name


def _heading(group: str) -> str:
    if group in SIZE_CLASSES:
        return size_group(group)
    return "All airlines" if group == "all" else group


def _is_numeric(values: Sequence[Any]) -> bool:
    return len(values) > 1 and all(type(value) in (int, float) for value in values)


def _axis(view: StudyView, setting: str | None, rows: Sequence[Row]) -> tuple[Spec, dict[Any, float], float]:
    """The axis, each value's place on it, and the room for setting mechanisms apart."""
    values = view.axis_values(setting) if setting else list(dict.fromkeys(row["mechanism"] for row in rows))
    if not _is_numeric(values):
        places: dict[Any, float] = {value: place for place, value in enumerate(values)}
        # A table's value is long. Unwrapped, plotly would stand it on end, across the panel below.
        wrapped = ["<br>".join(map(inert, wrap(label(value), _TICK_WIDTH))) for value in values]
        level: Spec = {"tickangle": 0} if len(values) <= 4 else {}
        return named_axis(values, setting or "", ticktext=wrapped, **level), places, 0.4
    ticks = {"tickvals": values} if len(values) <= _MOST_TICKS else {}
    gap = min(later - earlier for earlier, later in pairwise(sorted(values)))
    ends = [min(values) - 0.3 * gap, max(values) + 0.3 * gap]
    return (
        axis(setting or "", **ticks, range=ends, zeroline=False),
        {value: value for value in values},
        0.2 * gap,
    )


def _series(view: StudyView, name: str, setting: str | None, x: list[float], rows: Sequence[Row]) -> Spec:
    colour, symbol, dash = mechanism_style(name, view.manifest["mechanisms"].index(name))
    means = [row["mean"] for row in rows]
    reach = [None if row["high"] is None else round(row["high"] - row["mean"], 6) for row in rows]
    trace = points(inert(name), x, means, symbol, colour, text=[_hover(row, setting) for row in rows])
    trace["cliponaxis"] = False
    trace["error_y"] = {"array": reach, "color": colour, "thickness": 1.5, "width": 3}
    if setting and _is_numeric(view.axis_values(setting)):
        trace |= {"mode": "lines+markers", "line": {"color": colour, "dash": dash, "width": 1.5}}
    return trace


def _hover(row: Row, setting: str | None) -> str:
    mean, low, high = (
        number(row[key], ",.0f" if abs(row["mean"]) >= 100 else ".3g") for key in ("mean", "low", "high")
    )
    place = f", {setting} = {label(row[setting])}" if setting else ""
    spread = "" if row["low"] is None else f" ({low} to {high})"
    left_out = "".join(f", {row[key]} {key}" for key in ("failed", "undefined") if row[key])
    return inert(f"{row['mechanism']}{place}: {mean}{spread}, n = {row['n']}{left_out}")
