"""The part of step 2 that shows a regulation: the chart that can be dragged, and the queue in figures."""

from collections.abc import Mapping
from typing import Any

from dash import ClientsideFunction, Dash, Input, Output, State, dcc, html

from ...models import Scenario
from ...models.base import clock
from ...report import queue_chart
from ...scenarios import describe_scenario
from .callbacks import Updates
from .parts import CHART_CONFIG, tiles, warnings

OUTPUTS = ("queue-chart.data", "queue-figures.children")

_MINUTES_A_STEP = 5
_NO_DELAY = "This regulation delays no flight. Lower its rate, or move it to a busier time."


def layout() -> html.Div:
    chart = dcc.Graph("queue", config=CHART_CONFIG | {"edits": {"shapePosition": True}}, responsive=True)
    stores = dcc.Store("queue-chart"), dcc.Store("queue-drag")
    return html.Div([chart, html.Div(id="queue-figures"), *stores], id="queue-panel")


def register(app: Dash) -> None:
    app.clientside_callback(
        ClientsideFunction("page", "drawQueue"),
        Output("queue", "figure"),
        Input("queue-chart", "data"),
        Input("view-regulation", "hidden"),
        Input("chart-width", "data"),
    )
    app.clientside_callback(
        ClientsideFunction("page", "readDrag"),
        Output("queue-drag", "data"),
        Input("queue", "selectedData"),
        Input("queue", "relayoutData"),
        State("queue-chart", "data"),
        prevent_initial_call=True,
    )


def show(scenario: Scenario, regulation: int, written_start: int) -> Updates:
    """When the clocks change, the chart counts on from midnight, while `written_start` is wall-clock time."""
    own = describe_scenario(scenario)["regulations"][regulation]
    figures = {
        "flights get a slot": f"{own['flights']:,}",
        **({"more are exempt": f"{own['exempt']:,}"} if own["exempt"] else {}),
        "minutes of delay in all": f"{own['delay_minutes']:,}",
        "minutes at worst": f"{own['longest_delay']:,}",
        "is the last slot": "-" if own["last_slot"] is None else clock(own["last_slot"]),
    }
    figure = queue_chart(scenario, regulation)
    figure["layout"] |= {"dragmode": "select", "selectdirection": "h"}
    return {
        "queue-chart.data": {"figure": figure, "shift": written_start - own["start"]},
        "queue-figures.children": [tiles(figures), *warnings([] if own["delay_minutes"] else [_NO_DELAY])],
    }


def dragged(drag: Mapping[str, float]) -> dict[str, Any]:
    """The fields that a drag on the chart sets. It gives times in minutes."""
    if "rate" in drag:
        return {"rate": max(0, round(drag["rate"]))}
    start, end = sorted(round(drag[key] / _MINUTES_A_STEP) * _MINUTES_A_STEP for key in ("start", "end"))
    return {"start": clock(start), "end": clock(max(end, start + _MINUTES_A_STEP))}
