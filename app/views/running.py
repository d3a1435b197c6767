"""The start of step 4: begin a run, follow its progress, and cancel it."""

import re
from typing import Any

from dash import Dash, Input, Output, State, dcc, html, no_update, set_props

from ...models import InputError
from ..jobs import Job
from ..workspaces import Workspaces
from .parts import card, go_to, problem

_MILLISECONDS_BETWEEN_LOOKS = 400
_CHANGED = "The flights, the regulation or the options have changed since this run. Run again in step 3."


def layout() -> list[Any]:
    progress = [html.P(id="run-step", role="status"), html.Progress(id="run-progress", max="1")]
    return [
        card("Running", *progress, html.Button("Cancel", id="cancel"), id="running", hidden=True),
        html.Div(_stopped(html.P("Nothing has been run yet.", className="notice")), id="run-outcome"),
        html.P(_CHANGED, id="run-outdated", className="notice warning", hidden=True),
        dcc.Interval("run-timer", _MILLISECONDS_BETWEEN_LOOKS, disabled=True),
    ]


def register(app: Dash, workspaces: Workspaces) -> None:
    @app.callback(
        Output("run", "data"),
        Output("run-outdated", "hidden"),
        Output("start", "disabled"),
        Input("start", "n_clicks"),
        # As an input, it makes a click wait for the field that was changed just before.
        Input("request", "data"),
        Input("mechanisms", "value"),
        Input("baseline", "value"),
        State("run", "data"),
        State("tab", "data"),
    )
    def start(clicks: int, request: Any, names: list[str], baseline: str, last: Any, tab: str) -> Any:
        mechanisms = [name for name in names if name != "fpfs"]
        wanted = [request, mechanisms, baseline]
        if not clicks or (last and last["clicks"] == clicks):
            return no_update, not (last and last["id"]) or last["wanted"] == wanted, request is None
        workspace, run = workspaces.of(tab), {"clicks": clicks, "wanted": wanted, "id": None}
        try:
            if request is None:
                raise InputError("The scenario is not valid. Step 3 says why.")
            source = workspace.source(request["source"]).with_settings(request["settings"])
            run["id"] = workspace.start(source, mechanisms, baseline).id
        except InputError as error:
            run["error"] = workspace.explain(error)
        return run, True, request is None

    @app.callback(
        Output("result", "data"),
        Output("run-timer", "disabled"),
        Output("running", "hidden"),
        Output("run-outcome", "children"),
        Input("run", "data"),
        Input("run-timer", "n_intervals"),
        State("result", "data"),
        State("tab", "data"),
        prevent_initial_call=True,
    )
    def follow(run: Any, _looks: int, shown: str | None, tab: str) -> Any:
        job = workspaces.of(tab).job
        state = job.state if job and job.id == run["id"] else "lost"
        result = run["id"] if state == "done" else None
        outcome: list[Any] = []
        if job is None or state == "lost":
            outcome = _stopped(problem(run.get("error", "The app no longer has this run.")))
        elif state == "running":
            _show_progress(job)
        elif state == "failed":
            outcome = _stopped(problem(job.step))
        elif state == "cancelled":
            outcome = _stopped(html.P("The run was cancelled.", className="notice"))
        return no_update if result == shown else result, state != "running", state != "running", outcome

    @app.callback(Input("cancel", "n_clicks"), State("tab", "data"), prevent_initial_call=True)
    def cancel(_clicks: int, tab: str) -> None:
        if job := workspaces.of(tab).job:
            job.cancel()


def _show_progress(job: Job) -> None:
    """The bar counts mechanisms, and has no value before the first and after the last."""
    place = re.search(r"\((\d+) of (\d+)", job.step)
    share = (int(place[1]) - 0.5) / int(place[2]) if place else None
    so_far = "" if "so far" in job.step else f" · {job.seconds // 60}:{job.seconds % 60:02d} so far"
    set_props("run-progress", {"value": share and f"{share:.3f}"})
    set_props("run-step", {"children": job.step + so_far})


def _stopped(notice: Any) -> list[Any]:
    return [notice, go_to("options", "Go to the options")]
