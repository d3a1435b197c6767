"""Puts the page together, and serves it on this machine alone."""

import logging
import os
import socket
import threading
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from dash import Dash
from werkzeug.serving import make_server

from ..models import InputError
from . import page
from .guards import guard
from .routes import add_routes
from .sources import Catalogue
from .workspaces import Workspaces

HOST = "127.0.0.1"
USUAL_PORT = 8050


@contextmanager
def serve(scenario: str | Path | None = None, port: int | None = None) -> Iterator[str]:
    """Serve the page on 127.0.0.1 while a `with` block lasts. Its end stops all runs and deletes all uploads.

    Args:
        scenario: A built-in name or a scenario file, for the page to start with.
        port: By default 8050, or any free port if that one is taken.

    Yields:
        The page's address.

    Raises:
        InputError: The scenario is not valid, or the port cannot be used.
    """
    catalogue = Catalogue(scenario)
    with _listen(port) as listener, closing(Workspaces()) as workspaces:
        port = listener.getsockname()[1]
        logging.getLogger("werkzeug").setLevel(logging.ERROR)
        app = build_app(catalogue, workspaces, port)
        server = make_server(HOST, port, app.server, threaded=True, fd=listener.fileno())
        threading.Thread(target=server.serve_forever, args=(0.1,), daemon=True).start()
        try:
            yield f"http://{HOST}:{port}/"
        finally:
            server.shutdown()


def build_app(catalogue: Catalogue, workspaces: Workspaces, port: int) -> Dash:
    app = Dash(
        __package__,
        title="udpp-exchange",
        update_title=None,
        assets_folder=str(Path(__file__).with_name("assets")),
        meta_tags=[{"name": "viewport", "content": "width=device-width, initial-scale=1"}],
        external_scripts=["/fit.js"],
        on_error=page.show_fault,
        add_log_handler=False,
        shared_storage=None,
        enable_mcp=False,
    )
    app.index_string = app.index_string.replace("<html>", '<html lang="en">')
    app.layout = lambda: page.layout(catalogue)
    page.register(app, catalogue, workspaces)
    add_routes(app.server, workspaces)
    guard(app.server, port, app.csp_hashes())
    return app


def _listen(port: int | None) -> socket.socket:
    try:
        return socket.create_server((HOST, USUAL_PORT if port is None else port))
    except OSError as error:
        if port is None:
            return _listen(0)
        cause = os.strerror(error.errno) if error.errno else error
        raise InputError(f"port {port}: cannot listen: {cause}; choose another with --port") from None
