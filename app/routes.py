"""Files into and out of a tab's workspace. They bypass Dash, which would hold each in memory as text."""

import io
from importlib.resources import files

from flask import Flask, Response, abort, request, send_file

from .. import report as reports
from ..models import InputError
from .jobs import Job
from .workspaces import Workspaces

# The report's scripts run, but as a stranger to the page.
_REPORT_POLICY = "sandbox allow-scripts allow-downloads"


def add_routes(server: Flask, workspaces: Workspaces) -> None:
    @server.errorhandler(InputError)
    def refuse(error: InputError) -> Response:
        return Response(str(error), 400, mimetype="text/plain")

    @server.get("/fit.js")
    def fitting_script() -> Response:
        """The reports' way to fit a chart to a narrow screen."""
        return Response(files(reports).joinpath("fit.js").read_bytes(), mimetype="text/javascript")

    @server.put("/tabs/<tab>/uploads")
    def upload(tab: str) -> str:
        workspaces.of(tab).uploads.add(request.args["name"], request.stream, request.content_length or 0)
        return ""

    @server.delete("/tabs/<tab>/uploads")
    def remove(tab: str) -> str:
        workspaces.of(tab).uploads.remove(request.args["name"])
        return ""

    @server.post("/tabs/<tab>/close")
    def close(tab: str) -> str:
        workspaces.discard(tab)
        return ""

    def finished(tab: str, run: str) -> Job:
        if (job := workspaces.of(tab).finished(run)) is None:
            abort(404, "This run is no longer kept.")
        return job

    @server.get("/tabs/<tab>/runs/<run>/report.html")
    def report(tab: str, run: str) -> Response:
        response = send_file(finished(tab, run).report)
        response.headers["Content-Security-Policy"] = _REPORT_POLICY
        return response

    @server.get("/tabs/<tab>/runs/<run>/scenario")
    def scenario(tab: str, run: str) -> Response:
        job = finished(tab, run)
        return send_file(io.BytesIO(job.download()), as_attachment=True, download_name=job.download_name)
