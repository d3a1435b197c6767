"""Step 5: hands one mechanism's timeline to the player, which is the scripts `assets/watch-*.js`."""

from typing import Any

from dash import ClientsideFunction, Dash, Input, Output, State, dcc, html

from ..workspaces import Workspaces
from .parts import card, field, heading, picker


def layout() -> list[Any]:
    which = field("Mechanism", picker("watch-mechanism", clearable=False, searchable=False))
    lead = heading(
        "Watch the exchange", "Step from the announcement to the flown day. Click a flight for its story."
    )
    return [
        html.Div([lead, html.Div(which, id="watch-choice", hidden=True)], className="with-choice"),
        card("", dcc.Store(id="watch-data"), html.Div(id="watch-player")),
    ]


def register(app: Dash, workspaces: Workspaces) -> None:
    @app.callback(
        Output("watch-data", "data"),
        Output("watch-mechanism", "options"),
        Output("watch-mechanism", "value"),
        Output("watch-choice", "hidden"),
        Input("result", "data"),
        Input("watch-mechanism", "value"),
        State("tab", "data"),
        prevent_initial_call=True,
    )
    def load(run: str | None, mechanism: str | None, tab: str) -> Any:
        if (job := workspaces.of(tab).finished(run)) is None:
            return None, [], None, True
        overview = job.overview()
        shown = mechanism if mechanism in overview["mechanisms"] else overview["best"]
        return job.timeline(str(shown)), overview["mechanisms"], shown, False

    app.clientside_callback(ClientsideFunction("watch", "show"), Input("watch-data", "data"))
