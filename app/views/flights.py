"""Step 1: choose a scenario or drop in files, and see what was read."""

from collections.abc import Mapping
from typing import Any

from dash import Dash, Input, Output, State, ctx, dcc, html, set_props

from ...models import InfeasibleError, InputError
from ...scenarios import ScenarioSource, digest_scenario, survey_flight_lists
from ..sources import Catalogue, open_flight_lists, open_uploaded_scenario, scenario_files
from ..workspaces import Workspace, Workspaces
from . import reading
from .parts import card, choices, field, go_to, heading, picker, problem, tiles, warnings

_NOTES = {
    "real": "Read from the data",
    "reconstructed": "Reconstructed",
    "skipped": "Skipped",
    "assumed": "Assumed",
    "generated": "Generated",
}


def layout(catalogue: Catalogue) -> list[Any]:
    drop = [html.B("Drop flight lists here"), html.Span("or click to choose files")]
    formats = "CSV, Excel, Parquet, JSON or SSIM, or a scenario file with the files that it names."
    built_in = picker(
        "built-in",
        options=choices(catalogue.labels),
        value=catalogue.first,
        clearable=False,
        searchable=False,
        placeholder="Choose one",
    )
    return [
        heading(
            "Choose a day of flights",
            "Bring your own, or start from an example. No file leaves this computer.",
        ),
        html.Div(
            [
                card(
                    "Your own flights",
                    html.Button(drop, id="drop-zone"),
                    html.Small(formats),
                    html.P(id="upload-status", role="status"),
                    html.Ul(id="files"),
                    field(
                        "Scenario file",
                        picker("scenario-file", clearable=False),
                        id="which-file",
                        hidden=True,
                    ),
                ),
                card(
                    "Or an example",
                    field(
                        "Scenario", built_in, "Each comes with its own capacity drop, which you can change."
                    ),
                ),
            ],
            className="columns",
        ),
        html.Div(id="read-outcome", className="waits"),
        reading.layout(),
        html.Div(id="read-notes", className="waits"),
        dcc.Store("uploads", data={"change": 0}),
        dcc.Store("uploads-read", data=0),
    ]


def register(app: Dash, catalogue: Catalogue, workspaces: Workspaces) -> None:
    @app.callback(
        output={
            "source": Output("source", "data"),
            "outcome": Output("read-outcome", "children"),
            "notes": Output("read-notes", "children"),
            "built_in": Output("built-in", "value"),
            "file": Output("scenario-file", "value"),
            "picked": {key: Output(name, "value") for key, name in reading.IDS.items()},
            "read": Output("uploads-read", "data"),
        },
        inputs={
            "uploads": Input("uploads", "data"),
            "built_in": Input("built-in", "value"),
            "file": Input("scenario-file", "value"),
            "picked": {key: Input(name, "value") for key, name in reading.IDS.items()},
        },
        state={"read": State("uploads-read", "data"), "tab": State("tab", "data")},
    )
    def read_flights(
        uploads: dict[str, Any], built_in: str | None, file: str | None, picked: Any, read: int, tab: str
    ) -> dict[str, Any]:
        workspace = workspaces.of(tab)
        if uploads["change"] != read:
            built_in, file, picked = None, None, dict.fromkeys(picked)
        elif built_in and ctx.triggered_id == "built-in":
            workspace.uploads.clear()
        file = _show_files(workspace, file)
        fields = {"built_in": built_in, "file": file, "picked": picked, "read": uploads["change"]}
        try:
            source = catalogue.open(built_in) if built_in else _open_uploads(workspace, file, picked)
            if source is None:
                return fields | {"source": None, "outcome": [], "notes": []}
            scenario = source.build()
            described = digest_scenario(scenario)
        except (InputError, InfeasibleError) as error:
            advice = [] if built_in or file else [reading.ADVICE]
            return fields | {
                "source": None,
                "outcome": problem(workspace.explain(error), *advice),
                "notes": [],
            }
        kept = {"id": workspace.keep(source), "airlines": scenario.airlines}
        return fields | {"source": kept, "outcome": _outcome(described), "notes": _notes(described)}


def _show_files(workspace: Workspace, chosen: str | None) -> str | None:
    """Return the scenario file to read, if there is one among them."""
    paths = workspace.uploads.paths()
    scenarios = [path.name for path in scenario_files(paths)]
    rows = [
        html.Li([html.Span(path.name), html.Button("Remove", value=path.name, className="remove-file quiet")])
        for path in paths
    ]
    set_props("files", {"children": rows})
    set_props("scenario-file", {"options": scenarios})
    set_props("which-file", {"hidden": len(scenarios) < 2})
    set_props("reading", {"hidden": bool(scenarios) or not paths})
    return chosen if chosen in scenarios else next(iter(scenarios), None)


def _open_uploads(workspace: Workspace, file: str | None, picked: Mapping[str, Any]) -> ScenarioSource | None:
    if file:
        return open_uploaded_scenario(workspace.uploads.folder / file)
    if not (lists := workspace.uploads.paths()):
        return None
    airport, settings = reading.choices_made(picked)
    reading.offer(survey_flight_lists(lists, airport, settings))
    return open_flight_lists(lists, airport, settings)


def _outcome(described: Mapping[str, Any]) -> list[Any]:
    counts = {noun + "s" * (count != 1): f"{count:,}" for noun, count in described["counts"].items()}
    return [tiles(counts), *warnings(_texts(described, "warning"))]


def _notes(described: Mapping[str, Any]) -> list[Any]:
    groups = [
        html.Details(
            [html.Summary(f"{title} ({len(texts)})"), html.Ul([html.Li(text) for text in texts])],
            open=kind == "real" or len(texts) < 3,
        )
        for kind, title in _NOTES.items()
        if (texts := _texts(described, kind))
    ]
    return [card("What the day rests on", *groups), go_to("regulation", "Next: set the regulation")]


def _texts(described: Mapping[str, Any], kind: str) -> list[str]:
    return [note["text"] for note in described["notes"] if note["kind"] == kind]
