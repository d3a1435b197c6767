"""Keeps other sites away from the page, and the page away from other sites."""

from collections.abc import Sequence

from flask import Flask, Response, request


def guard(server: Flask, port: int, script_hashes: Sequence[str]) -> None:
    """Any site that the user visits can send requests to 127.0.0.1, or point its own name there."""
    names = ("127.0.0.1", "localhost")
    hosts = {f"{name}:{port}" for name in names} | (set(names) if port == 80 else set())
    policy = (
        f"default-src 'self'; script-src 'self' {' '.join(script_hashes)}; style-src 'self' 'unsafe-inline'; "
        "img-src 'self' data: blob:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
    )

    def refuse_strangers() -> Response | None:
        host = request.headers.get("Host", "").lower()
        is_own_origin = request.headers.get("Origin", f"http://{host}") == f"http://{host}"
        # A link from elsewhere may open the page. Browsers send no Origin for an image or a script.
        is_own_site = request.headers.get("Sec-Fetch-Site", "none") in ("none", "same-origin")
        if host in hosts and is_own_origin and (is_own_site or request.path == "/"):
            return None
        return Response(f"Open this page as http://127.0.0.1:{port}/\n", 403, mimetype="text/plain")

    server.before_request_funcs.setdefault(None, []).insert(0, refuse_strangers)

    @server.after_request
    def restrict(response: Response) -> Response:
        response.headers.setdefault("Content-Security-Policy", policy)
        response.headers["X-Content-Type-Options"] = "nosniff"
        return response
