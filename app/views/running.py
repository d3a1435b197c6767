"""The start of step 4: begin a run, follow its progress, and cancel it."""

from typing import Any

from dash import Dash, Input, Output, State, dcc, html, no_update

from ...models import InputError
from ..jobs import Job
from ..workspaces import Workspaces
from .callbacks import Updates, updating
from .parts import card, go_to, problem

_MILLISECONDS_BETWEEN_LOOKS = 400
_CHANGED = "The flights, the regulation or the options have changed since this run. Run again in step 3."
_FOLLOWED = (
    *("result.data", "run-timer.max_intervals", "running.hidden", "run-outcome.children"),
    *("run-step.children", "run-progress.value"),
)


def layout() -> list[Any]:
    progress = [html.P(id="run-step", role="status"), html.Progress(id="run-progress", value="0", max="1")]
    return [
        card("Running", *progress, html.Button("Cancel", id="cancel"), id="running", hidden=True),
        html.Div(id="run-outcome"),
        html.P(_CHANGED, id="run-outdated", className="notice warning", hidden=True),
        dcc.Interval("run-timer", _MILLISECONDS_BETWEEN_LOOKS, n_intervals=0, max_intervals=0),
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

    @updating(
        app,
        _FOLLOWED,
        run=Input("run", "data"),
        looks=Input("run-timer", "n_intervals"),
        shown=State("result", "data"),
        tab=State("tab", "data"),
    )
    def follow(run: Any, looks: int, shown: str | None, tab: str) -> Updates:
        """It asks for one more look at a time, so that a slow answer is never overtaken."""
        if run is None:
            return _stopped(html.P("Nothing has been run yet.", className="notice"))
        job = workspaces.of(tab).job
        updates: Updates = {"result.data": None} if shown else {}
        if job is None or job.id != run["id"]:
            return updates | _stopped(problem(run.get("error", "The app no longer has this run.")))
        if job.state == "running":
            return updates | _progress(job) | {"run-timer.max_intervals": looks + 1}
        if job.state == "failed":
            return updates | _stopped(problem(job.step))
        if job.state == "cancelled":
            return updates | _stopped(html.P("The run was cancelled.", className="notice"))
        result = no_update if shown == job.id else job.id
        return {"result.data": result, "running.hidden": True, "run-outcome.children": []}

    @app.callback(Input("cancel", "n_clicks"), State("tab", "data"), prevent_initial_call=True)
    def cancel(_clicks: int, tab: str) -> None:
        if job := workspaces.of(tab).job:
            job.cancel()


def _progress(job: Job) -> Updates:
    so_far = "" if "so far" in job.step else f" · {job.seconds // 60}:{job.seconds % 60:02d} so far"
    return {
        "running.hidden": False,
        "run-outcome.children": [],
        "run-step.children": job.step + so_far,
        "run-progress.value": f"{job.share_done:.3f}",
    }


def _stopped(notice: Any) -> Updates:
    return {"running.hidden": True, "run-outcome.children": [notice, go_to("options", "Go to the options")]}
