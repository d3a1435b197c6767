"""The rest of step 4: the mechanisms side by side, and what can be downloaded."""

from collections.abc import Mapping
from typing import Any

from dash import ClientsideFunction, Dash, Input, Output, State, dcc, html, no_update

from ..jobs import Job
from ..workspaces import Workspaces
from .parts import CHART_CONFIG, card, choices, field, go_to, picker, table, warnings

_CHARTS = ("costs", "gains", "map")


def layout() -> list[Any]:
    graphs = {name: dcc.Graph(f"compare-{name}", config=CHART_CONFIG, responsive=False) for name in _CHARTS}
    which = field("Mechanism", picker("compare-mechanism", clearable=False, searchable=False))
    parts = [
        html.Div(id="compare-overview"),
        html.Div(id="compare-downloads", className="columns"),
        card("", graphs["costs"]),
        card(
            "Who gains",
            html.Div(which, className="fields"),
            graphs["gains"],
            html.Small("Each row has its own scale."),
            html.Div(graphs["map"], id="compare-network"),
        ),
        go_to("watch", "Next: watch it happen"),
    ]
    return [html.Div(parts, id="compare", hidden=True), dcc.Store("compare-charts")]


def register(app: Dash, workspaces: Workspaces) -> None:
    @app.callback(
        Output("compare", "hidden"),
        Output("compare-overview", "children"),
        Output("compare-downloads", "children"),
        Output("compare-charts", "data"),
        Output("compare-mechanism", "options"),
        Output("compare-mechanism", "value"),
        Input("result", "data"),
        State("tab", "data"),
        prevent_initial_call=True,
    )
    def show(run: str | None, tab: str) -> Any:
        if (job := workspaces.of(tab).finished(run)) is None:
            return True, [], [], None, [], no_update
        overview = job.overview()
        names = choices({name: name for name in overview["mechanisms"]})
        return False, _overview(overview), _downloads(job, tab), overview["charts"], names, overview["best"]

    app.clientside_callback(
        ClientsideFunction("page", "drawComparison"),
        *(Output(f"compare-{name}", part) for name in _CHARTS for part in ("figure", "style")),
        Output("compare-network", "hidden"),
        Input("compare-charts", "data"),
        Input("compare-mechanism", "value"),
        Input("view-compare", "hidden"),
        Input("chart-width", "data"),
    )


def _overview(overview: Mapping[str, Any]) -> list[Any]:
    figures = overview["table"]
    meanings = [html.Li([html.B(name), f": {text}"]) for name, text in overview["descriptions"].items()]
    return [
        *warnings(overview["warnings"]),
        html.Div(
            [html.H2(overview["finding"], id="finding"), html.P(overview["basis"])], className="heading"
        ),
        card(
            "",
            table(figures["header"], figures["rows"]),
            *map(html.P, overview["reasons"]),
            html.Ul(meanings, className="plain"),
            html.Small(figures["note"]),
        ),
    ]


def _downloads(job: Job, tab: str) -> list[html.Div]:
    report, scenario = (f"/tabs/{tab}/runs/{job.id}/{name}" for name in ("report.html", "scenario"))
    how = "In the folder with the download, type:"
    if len(job.files) > 1:
        how = f"The download holds {', '.join(job.files)}. Unpack it, and in that folder type:"
    return [
        card(
            "The full report",
            html.P("Every airline's slots and stands, the trades, equity and all assumptions, in one file."),
            html.A(
                "Download the report",
                id="get-report",
                href=report,
                download="report.html",
                className="button",
            ),
            html.A("Open it", href=report, target="_blank", className="button quiet"),
        ),
        card(
            "Repeat this run",
            html.P(how),
            html.Pre(job.command, id="command"),
            html.A(
                "Download the scenario",
                id="get-scenario",
                href=scenario,
                download=job.download_name,
                className="button",
            ),
        ),
    ]
