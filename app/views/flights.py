"""Step 1: choose a scenario or drop in files, and see what was read."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from dash import Dash, Input, State, ctx, dcc, html

from ...models import InfeasibleError, InputError
from ...scenarios import ScenarioSource, describe_scenario, survey_flight_lists
from ..sources import Catalogue, open_proposed_scenario, open_uploaded_scenario, scenario_files
from ..workspaces import Workspace, Workspaces
from . import reading
from .callbacks import Updates, updating
from .parts import card, choices, field, go_to, heading, picker, problem, tiles, warnings

_NOTES = {
    "real": "Read from the data",
    "reconstructed": "Reconstructed",
    "skipped": "Skipped",
    "generated": "Generated",
    "assumed": "Assumed",
}
_OUTPUTS = (
    *("source.data", "uploads-read.data", "read-outcome.children", "read-notes.children", "built-in.value"),
    *(
        "files.children",
        "scenario-file.options",
        "scenario-file.value",
        "which-file.hidden",
        "reading.hidden",
    ),
    *reading.OUTPUTS,
)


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
    own = card(
        "Your own flights",
        html.Button(drop, id="drop-zone"),
        html.Small(formats),
        html.P(id="upload-status", role="status"),
        html.Ul(id="files"),
        field("Scenario file", picker("scenario-file", clearable=False), id="which-file", hidden=True),
    )
    example = card(
        "Or an example", field("Scenario", built_in, "Each has a regulation, which you can change.")
    )
    return [
        heading(
            "Choose a day of flights", "Bring your own, or take an example. No file leaves this computer."
        ),
        html.Div([own, example], className="columns"),
        html.Div(id="read-outcome", className="waits"),
        reading.layout(),
        html.Div(id="read-notes", className="waits"),
        dcc.Store("uploads", data=0),
        dcc.Store("uploads-read", data=0),
    ]


def register(app: Dash, catalogue: Catalogue, workspaces: Workspaces) -> None:
    @updating(
        app,
        _OUTPUTS,
        uploads=Input("uploads", "data"),
        built_in=Input("built-in", "value"),
        file=Input("scenario-file", "value"),
        picked={key: Input(name, "value") for key, name in reading.IDS.items()},
        read=State("uploads-read", "data"),
        tab=State("tab", "data"),
    )
    def read_flights(uploads: int, built_in: Any, file: Any, picked: Any, read: int, tab: str) -> Updates:
        workspace = workspaces.of(tab)
        updates: Updates = {"source.data": None, "read-outcome.children": [], "read-notes.children": []}
        if uploads != read:
            updates |= {"uploads-read.data": uploads, "built-in.value": None} | reading.cleared(picked)
            built_in, file, picked = None, None, dict.fromkeys(picked)
        elif built_in and ctx.triggered_id == "built-in":
            workspace.uploads.clear()
        paths = workspace.uploads.paths()
        updates |= _files(paths, file)
        file = updates["scenario-file.value"]
        try:
            if built_in:
                updates |= _read(catalogue.open(built_in), workspace)
            elif file:
                updates |= _read(open_uploaded_scenario(workspace.uploads.folder / file), workspace)
            elif paths:
                airport, settings = reading.choices_made(picked)
                updates |= reading.offer(survey_flight_lists(paths, airport, settings))
                updates |= _read(open_proposed_scenario(paths, airport, settings), workspace)
        except (InputError, InfeasibleError) as error:
            advice = [] if built_in or file else [reading.ADVICE]
            updates["read-outcome.children"] = problem(workspace.explain(error), *advice)
        return updates


def _files(paths: list[Path], chosen: str | None) -> Updates:
    scenarios = [path.name for path in scenario_files(paths)]
    rows = [
        html.Li([html.Span(path.name), html.Button("Remove", value=path.name, className="remove-file quiet")])
        for path in paths
    ]
    return {
        "files.children": rows,
        "scenario-file.options": scenarios,
        "scenario-file.value": chosen if chosen in scenarios else next(iter(scenarios), None),
        "which-file.hidden": len(scenarios) < 2,
        "reading.hidden": bool(scenarios) or not paths,
    }


def _read(source: ScenarioSource, workspace: Workspace) -> Updates:
    scenario = source.build()
    described = describe_scenario(scenario)
    return {
        "source.data": {"id": workspace.keep(source), "airlines": scenario.airlines},
        "read-outcome.children": _outcome(described),
        "read-notes.children": _notes(described),
    }


def _outcome(described: Mapping[str, Any]) -> list[Any]:
    counts = {noun + "s" * (count != 1): f"{count:,}" for noun, count in described["counts"].items()}
    return [tiles(counts), *warnings(_texts(described, "warning"))]


def _notes(described: Mapping[str, Any]) -> list[Any]:
    listed = {title: texts for kind, title in _NOTES.items() if (texts := _texts(described, kind))}
    groups = [
        html.Details(
            [html.Summary(f"{title} ({len(texts)})"), html.Ul([html.Li(text) for text in texts])],
            open=position == 0,
        )
        for position, (title, texts) in enumerate(listed.items())
    ]
    return [card("What the day rests on", *groups), go_to("regulation", "Next: set the regulation")]


def _texts(described: Mapping[str, Any], kind: str) -> list[str]:
    return [note["text"] for note in described["notes"] if note["kind"] == kind]
