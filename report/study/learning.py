"""Day by day, what the airlines that learn play, and what the mechanisms then save."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from ..figures import Panels, Spec, axis, inert, line, mechanism_style, nothing, rule
from .view import StudyView, assignments

_TITLE = "What airlines learn"


def has_learners(view: StudyView) -> bool:
    return "step" in view.results.runs and "markup" in set(view.results.means["measure"])


def learning(view: StudyView, where: Mapping[str, Any]) -> Spec:
    runs, airlines = (_at(table, where) for table in (view.results.runs, view.results.airlines))
    played = airlines.groupby(["step", "mechanism"])[["markup", "tightness"]].mean().dropna()
    if played.empty:
        return nothing(_TITLE, "No airline learns here.")
    sums = runs.groupby(["step", "mechanism"])[["saving", "cost"]].sum(min_count=1)
    curves = {
        "saving on fpfs, %": 100 * sums["saving"] / (sums["saving"] + sums["cost"]),
        "mean mark-up factor": played["markup"],
        "mean tightness": played["tightness"],
    }
    warm_up = view.manifest["study"]["sequence"].get("warm_up", 0)
    shapes = [rule(warm_up + 0.5)] if warm_up else []
    panels = Panels(len(curves), columns=3, gaps=(0.22, 0.32))
    for title, values in curves.items():
        by_day = values.unstack("mechanism")
        traces = [
            _curve(name, position, by_day[name].dropna())
            for position, name in enumerate(view.manifest["mechanisms"])
            if name in played.index.unique("mechanism")
        ]
        panels.add("", traces, axis("day of the sequence"), axis(title), shapes)
    held = f", at {assignments(where)}" if where else ""
    after = ". The statistics begin at the dotted line" if warm_up else ""
    return panels.figure(_TITLE, f"Means over all sequences{held}{after}", 290, showlegend=True)


def _at(table: pd.DataFrame, where: Mapping[str, Any]) -> pd.DataFrame:
    for name, value in where.items():
        table = table[table[name] == value]
    return table


def _curve(name: str, position: int, values: pd.Series) -> Spec:
    colour, _, dash = mechanism_style(name, position)
    days = (values.index + 1).tolist()
    return line(inert(name), days, values.round(4).tolist(), colour, dash=dash, width=2, hoverinfo="x+y+name")
