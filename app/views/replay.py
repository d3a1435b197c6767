"""Step 5: hands one mechanism's timeline to the player in `watch`."""

from typing import Any

from dash import Dash, Input, Output, State, html

from .. import watch
from ..workspaces import Workspaces
from .parts import card, field, heading, picker


def layout() -> list[Any]:
    which = field("Mechanism", picker("replay-mechanism", clearable=False, searchable=False))
    lead = heading(
        "Watch the exchange", "Step from the announcement to the flown day. Click a flight for its story."
    )
    return [
        html.Div([lead, html.Div(which, id="replay-choice", hidden=True)], className="with-choice"),
        card("", watch.layout()),
    ]


def register(app: Dash, workspaces: Workspaces) -> None:
    @app.callback(
        Output("watch-data", "data"),
        Output("replay-mechanism", "options"),
        Output("replay-mechanism", "value"),
        Output("replay-choice", "hidden"),
        Input("result", "data"),
        Input("replay-mechanism", "value"),
        State("tab", "data"),
        prevent_initial_call=True,
    )
    def load(run: str | None, mechanism: str | None, tab: str) -> Any:
        if (job := workspaces.of(tab).finished(run)) is None:
            return None, [], None, True
        overview = job.overview()
        shown = mechanism if mechanism in overview["mechanisms"] else overview["best"]
        return job.timeline(str(shown)), overview["mechanisms"], shown, False

    watch.register(app)
