"""Step 2: set the regulations on the chart of demand, and see the queue that they cause."""

import re
from collections import Counter
from dataclasses import asdict
from typing import Any

from dash import Dash, Input, State, ctx, dcc, html

from ...models import InfeasibleError, InputError, Regulation, Scenario
from ...scenarios import ScenarioSource
from ..regulation_edits import FIELDS, RegulationEdits
from ..workspaces import Workspaces
from . import queue
from .callbacks import Updates, updating
from .parts import card, choices, field, go_to, heading, picker, problem

_PAUSE_IN_TYPING = 0.4  # seconds
_AIRPORTS_OFFERED = 200
_TRAFFIC = {"all": "All movements", "arrivals": "Arrivals", "departures": "Departures"}
_NO_FLIGHTS = "There are no flights yet. Choose some in step 1."
_OUTPUTS = (
    *("request.data", "regulation-edits.data", "regulation-card.hidden", "queue-panel.className"),
    *("regulation-problem.children", "options-problem.children"),
    *(f"regulation-{key}.value" for key in (*FIELDS, "shown", "add")),
    *(f"regulation-{key}.options" for key in ("shown", "add")),
    *(f"regulation-{key}.disabled" for key in ("applies_to", "remove", "reset")),
    *queue.OUTPUTS,
)


def layout() -> list[Any]:
    def typed(key: str, **more: Any) -> dcc.Input:
        return dcc.Input(id=f"regulation-{key}", debounce=_PAUSE_IN_TYPING, autoComplete="off", **more)

    traffic = picker("regulation-applies_to", options=choices(_TRAFFIC), clearable=False, searchable=False)
    fields = [
        field("From", typed("start"), "HH:MM"),
        field("Until", typed("end"), "01:00 next day is 25:00"),
        field("Rate", typed("rate", type="number", placeholder="varies"), "Flights an hour"),
        field("Usual rate", typed("nominal_rate", type="number"), "Before and after"),
        field("Limits", traffic),
        field("Cut-off", typed("cut_off", type="number"), "Minutes before the start"),
    ]
    manage = [
        picker("regulation-shown", clearable=False),
        picker("regulation-add", placeholder="Add a regulation at…"),
        html.Button("Remove", id="regulation-remove"),
        html.Button("Undo all", id="regulation-reset"),
    ]
    return [
        heading(
            "Set the regulation",
            "A regulation limits the flights an hour, and those that do not fit must queue. "
            "Drag across the chart to set its hours, and drag the orange line to set its rate. "
            "A flight list starts with a made-up one at its peak.",
        ),
        card(
            "",
            html.Div(manage, className="toolbar"),
            html.Div(fields, className="fields six"),
            html.Div(id="regulation-problem"),
            queue.layout(),
            id="regulation-card",
        ),
        html.P(_NO_FLIGHTS, id="regulation-empty", className="notice"),
        go_to("options", "Next: choose the options"),
        dcc.Store("regulation-edits"),
    ]


def register(app: Dash, workspaces: Workspaces) -> None:
    queue.register(app)

    @updating(
        app,
        _OUTPUTS,
        options=Input("options", "data"),
        typed={key: Input(f"regulation-{key}", "value") for key in FIELDS},
        shown=Input("regulation-shown", "value"),
        actions={
            "add": Input("regulation-add", "value"),
            "drag": Input("queue-drag", "data"),
            **{name: Input(f"regulation-{name}", "n_clicks") for name in ("remove", "reset")},
        },
        stored=State("regulation-edits", "data"),
        tab=State("tab", "data"),
    )
    def edit(options: Any, typed: Any, shown: int, actions: Any, stored: Any, tab: str) -> Updates:
        updates: Updates = {"regulation-card.hidden": not options, "request.data": None}
        if not options:
            return updates | _problem(_NO_FLIGHTS)
        workspace, edits = workspaces.of(tab), None
        if stored and stored["source"] == options["source"] and ctx.triggered_id != "regulation-reset":
            edits = RegulationEdits(**stored["edits"])
            edits.change(typed)
            edits.shown = shown if shown in range(len(edits.listed)) else 0
        try:
            source = workspace.source(options["source"]).with_settings(options["settings"])
            edits = _edited(source, edits, actions)
            changes = edits.settings(_is_network(source))
            updates |= _preview(source.with_settings(changes), edits.shown) | _problem(None)
            updates["request.data"] = options | {"settings": options["settings"] | changes}
        except (InputError, InfeasibleError) as error:
            updates |= _problem(_as_on_the_page(workspace.explain(error)))
        if edits:
            updates["regulation-edits.data"] = {"source": options["source"], "edits": asdict(edits)}
            updates |= _controls(edits, typed)
        return updates


def _edited(source: ScenarioSource, edits: RegulationEdits | None, actions: Any) -> RegulationEdits:
    """Until they are edited, a network's regulations follow its seed."""
    if edits is None or not edits.is_edited:
        shown, edits = edits.shown if edits else 0, RegulationEdits.of(source.settings()["regulations"])
        edits.shown = min(shown, len(edits.listed) - 1)
    if actions["add"]:
        regulations = source.with_settings(edits.settings(_is_network(source))).settings()["regulations"]
        edits.add(actions["add"], Regulation(**regulations[edits.shown]))
    elif ctx.triggered_id == "regulation-remove":
        edits.remove()
    elif ctx.triggered_id == "queue-drag":
        edits.change(queue.dragged(actions["drag"]))
    return edits


def _is_network(source: ScenarioSource) -> bool:
    return (source.settings()["traffic"] or {}).get("kind") == "network"


def _controls(edits: RegulationEdits, typed: dict[str, Any]) -> Updates:
    """A field that holds its value already is left alone, as the user may be typing in it."""
    values = edits.values()
    return {f"regulation-{key}.value": values[key] for key in FIELDS if values[key] != typed[key]} | {
        "regulation-shown.value": edits.shown,
        "regulation-shown.options": choices(dict(enumerate(edits.labels()))),
        "regulation-add.value": None,
        "regulation-applies_to.disabled": "airport" not in values,
        "regulation-remove.disabled": len(edits.listed) < 2,
        "regulation-reset.disabled": not edits.is_edited,
    }


def _preview(source: ScenarioSource, shown: int) -> Updates:
    scenario, settings = source.build(), source.settings()
    # A generated hub's flights come from made-up airports, of which nothing else is known.
    is_hub = settings["traffic"] is not None and not _is_network(source)
    airports = {"regulation-add.options": scenario.airports if is_hub else _busiest_airports(scenario)}
    return airports | queue.show(scenario, shown, settings["regulations"][shown]["start"])


def _busiest_airports(scenario: Scenario) -> list[str]:
    ends = (code for flight in scenario.flights for code in (flight.origin, flight.destination))
    return [code for code, _ in Counter(filter(None, ends)).most_common(_AIRPORTS_OFFERED)]


def _as_on_the_page(message: str) -> str:
    """Here regulations count from 1, and a time is always typed as HH:MM."""
    message = message.replace(", or minutes after midnight as a number", "")
    return re.sub(r"regulations\[(\d+)\][.:]? ?", lambda found: f"regulation {int(found[1]) + 1}: ", message)


def _problem(message: str | None) -> Updates:
    """Beside the chart and beside the button that runs, as either step may hold the cause."""
    shown: Any = problem(message) if message else []
    updates: Updates = {f"{step}-problem.children": shown for step in ("regulation", "options")}
    return updates | {"queue-panel.className": "outdated" if message else ""}
