"""Step 2: set the regulations on the chart of demand, and see the queue that they cause."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

from dash import ClientsideFunction, Dash, Input, Output, State, ctx, dcc, html, no_update, set_props

from ...models import InfeasibleError, InputError, Regulation, Scenario
from ...models.base import clock
from ...report import queue_chart
from ...scenarios import ScenarioSource, digest_scenario
from ..regulation_edits import FIELDS, RegulationEdits
from ..workspaces import Workspaces
from .parts import CHART_CONFIG, card, choices, field, go_to, heading, picker, problem, tiles, warnings

_PAUSE_IN_TYPING = 0.4  # seconds
_MINUTES_A_STEP = 5
_AIRPORTS_OFFERED = 200
_TRAFFIC = {"all": "All movements", "arrivals": "Arrivals", "departures": "Departures"}
_NO_FLIGHTS = "There are no flights yet. Choose some in step 1."
_NO_DELAY = "This regulation delays no flight. Lower its rate, or move it to a busier time."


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
    config = CHART_CONFIG | {"edits": {"shapePosition": True}}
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
            html.Div(
                [dcc.Graph("queue", config=config, responsive=True), html.Div(id="queue-figures")],
                id="queue-panel",
            ),
            id="regulation-card",
        ),
        html.P(_NO_FLIGHTS, id="regulation-empty", className="notice", hidden=True),
        go_to("options", "Next: choose the options"),
        dcc.Store("regulation-drag"),
        dcc.Store("regulation-edits"),
        dcc.Store("queue-chart"),
    ]


def register(app: Dash, workspaces: Workspaces) -> None:
    app.clientside_callback(
        ClientsideFunction("page", "readDrag"),
        Output("regulation-drag", "data"),
        Input("queue", "selectedData"),
        Input("queue", "relayoutData"),
        State("queue-chart", "data"),
        prevent_initial_call=True,
    )
    app.clientside_callback(
        ClientsideFunction("page", "drawQueue"),
        Output("queue", "figure"),
        Input("queue-chart", "data"),
        Input("chart-width", "data"),
    )

    @app.callback(
        output={
            "request": Output("request", "data"),
            "stored": Output("regulation-edits", "data"),
            "typed": {key: Output(f"regulation-{key}", "value") for key in FIELDS},
            "shown": Output("regulation-shown", "value"),
            "added": Output("regulation-add", "value"),
        },
        inputs={
            "options": Input("options", "data"),
            "typed": {key: Input(f"regulation-{key}", "value") for key in FIELDS},
            "shown": Input("regulation-shown", "value"),
            "added": Input("regulation-add", "value"),
            "drag": Input("regulation-drag", "data"),
            "_clicks": [Input(f"regulation-{name}", "n_clicks") for name in ("remove", "reset")],
        },
        state={"stored": State("regulation-edits", "data"), "tab": State("tab", "data")},
    )
    def edit(
        options: Any,
        typed: Any,
        shown: int,
        added: str | None,
        drag: Any,
        _clicks: Any,
        stored: Any,
        tab: str,
    ) -> dict[str, Any]:
        set_props("regulation-card", {"hidden": not options})
        set_props("regulation-empty", {"hidden": bool(options)})
        unchanged = {"typed": dict.fromkeys(FIELDS, no_update), "shown": no_update, "added": None}
        if not options:
            _show_problem(_NO_FLIGHTS)
            return unchanged | {"request": None, "stored": None}
        workspace, edits, request = workspaces.of(tab), None, None
        if stored and stored["source"] == options["source"] and ctx.triggered_id != "regulation-reset":
            edits = RegulationEdits(**stored["edits"])
            edits.change(typed)
            edits.shown = shown if shown in range(len(edits.listed)) else 0
        try:
            source = workspace.source(options["source"]).with_settings(options["settings"])
            edits = _edited(source, edits, added, drag)
            changes = edits.settings(_is_network(source))
            _show_queue(source.with_settings(changes), edits)
            request = {"source": options["source"], "settings": options["settings"] | changes}
        except (InputError, InfeasibleError) as error:
            _show_problem(workspace.explain(error))
        if edits is None:
            return unchanged | {"request": None, "stored": None}
        _show_list(edits)
        values = edits.values()
        return {
            "request": request,
            "stored": {"source": options["source"], "edits": asdict(edits)},
            "typed": {key: no_update if values[key] == typed[key] else values[key] for key in FIELDS},
            "shown": edits.shown,
            "added": None,
        }


def _edited(
    source: ScenarioSource, edits: RegulationEdits | None, added: str | None, drag: Any
) -> RegulationEdits:
    """Until they are edited, a network's regulations follow its seed."""
    if edits is None or not edits.is_edited:
        shown, edits = edits.shown if edits else 0, RegulationEdits.of(source.settings()["regulations"])
        edits.shown = min(shown, len(edits.listed) - 1)
    if added:
        regulations = source.with_settings(edits.settings(_is_network(source))).settings()["regulations"]
        edits.add(added, Regulation(**regulations[edits.shown]))
    elif ctx.triggered_id == "regulation-remove":
        edits.remove()
    elif ctx.triggered_id == "regulation-drag":
        edits.change(_dragged(drag))
    return edits


def _dragged(drag: Mapping[str, float]) -> dict[str, Any]:
    """The fields that a drag on the chart sets. It gives times in minutes."""
    values: dict[str, Any] = {"rate": max(0, round(drag["rate"]))} if "rate" in drag else {}
    if "start" in drag:
        start, end = sorted(round(drag[key] / _MINUTES_A_STEP) * _MINUTES_A_STEP for key in ("start", "end"))
        values |= {"start": clock(start), "end": clock(max(end, start + _MINUTES_A_STEP))}
    return values


def _is_network(source: ScenarioSource) -> bool:
    return (source.settings()["traffic"] or {}).get("kind") == "network"


def _show_list(edits: RegulationEdits) -> None:
    set_props("regulation-shown", {"options": choices(dict(enumerate(edits.labels())))})
    set_props("regulation-applies_to", {"disabled": "airport" not in edits.values()})
    set_props("regulation-remove", {"disabled": len(edits.listed) < 2})
    set_props("regulation-reset", {"disabled": not edits.is_edited})


def _show_queue(source: ScenarioSource, edits: RegulationEdits) -> None:
    scenario, settings = source.build(), source.settings()
    own = digest_scenario(scenario)["regulations"][edits.shown]
    figures = {
        "flights get a slot": f"{own['flights']:,}",
        **({"more are exempt": f"{own['exempt']:,}"} if own["exempt"] else {}),
        "minutes of delay in all": f"{own['delay_minutes']:,}",
        "minutes is the longest delay": f"{own['longest_delay']:,}",
        "is the last slot": "-" if own["last_slot"] is None else clock(own["last_slot"]),
    }
    # When the clocks change, the chart counts on from midnight while the fields show the wall clock.
    shift = settings["regulations"][edits.shown]["start"] - own["start"]
    figure = queue_chart(scenario, edits.shown)
    figure["layout"] |= {"dragmode": "select", "selectdirection": "h"}
    set_props("queue-chart", {"data": {"figure": figure, "shift": shift}})
    set_props(
        "queue-figures",
        {"children": [tiles(figures), *warnings([] if own["delay_minutes"] else [_NO_DELAY])]},
    )
    is_one_day_each = settings["traffic"] is not None and not _is_network(source)
    set_props("regulation-add", {"options": scenario.airports if is_one_day_each else _airports(scenario)})
    _show_problem(None)


def _airports(scenario: Scenario) -> list[str]:
    """The busiest first."""
    uses = Counter(
        code for flight in scenario.flights for code in (flight.origin, flight.destination) if code
    )
    return [code for code, _ in uses.most_common(_AIRPORTS_OFFERED)]


def _show_problem(message: str | None) -> None:
    """Beside the chart and beside the button that runs, as a field in either step may be the cause."""
    set_props("queue-panel", {"className": "outdated" if message else ""})
    for place in ("regulation-problem", "options-problem"):
        set_props(place, {"children": problem(message) if message else []})
