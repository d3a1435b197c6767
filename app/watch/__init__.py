"""The Watch view. It plays a `RunResult.timeline` in the browser, with the scripts `assets/watch-*.js`."""

from dash import ClientsideFunction, Dash, Input, dcc, html


def layout() -> html.Div:
    """Put a timeline in the store `watch-data` to show it."""
    return html.Div([dcc.Store(id="watch-data"), html.Div(id="watch-player")])


def register(app: Dash) -> None:
    app.clientside_callback(ClientsideFunction("watch", "show"), Input("watch-data", "data"))
