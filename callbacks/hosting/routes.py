"""Uploads, unknown addresses, and life under a path prefix."""

import re
from collections.abc import Callable, Iterable
from typing import Any
from urllib.parse import unquote

from dash import Dash
from flask import Response, jsonify, request

from layouts.shell import EMBED, PAGES
from mechanism.reading import MAX_BYTES

from ..uploads import read_upload
from .hanging_up import still_connected
from .limits import body_within
from .turns import TURNS, UPLOAD

NOT_FOUND = """<!DOCTYPE html><html lang="en"><meta name="viewport" content="width=device-width">
<title>Not found</title>
<main><h1>There is no such page</h1><a href="{}">Go to Clubgood</a></main>"""


def clean_prefix(text: str) -> str:
    """With a slash at each end."""
    if not re.fullmatch(r"[\w./~-]*", text, re.ASCII) or ".." in text or "//" in text:
        raise ValueError(f"CLUBGOOD_PREFIX must be a plain path such as /clubgood, not {text!r}.")
    return f"/{text.strip('/')}/".replace("//", "/")


def add_routes(app: Dash, prefix: str) -> None:
    server = app.server

    @server.post("/upload")
    def upload() -> Response:
        # The choices travel in headers, which proxies do not log as they do addresses.
        column, decimal, edits = (
            unquote(request.headers.get(f"X-{name}", "")) or None
            for name in ("Column", "Decimal", "Edits")
        )
        data = body_within(MAX_BYTES)
        with TURNS.turn(UPLOAD, still_connected(request.environ)):
            response = jsonify(reading := read_upload(data, column, decimal, edits))
        response.status_code = 422 if "error" in reading else 200
        return response

    @server.before_request
    def unknown_page() -> Response | None:
        falls_through = request.url_rule is not None and request.url_rule.rule == "/<path:path>"
        if falls_through and request.path.strip("/") not in (*PAGES, EMBED):
            return Response(NOT_FOUND.format(prefix), 404)
        return None


def strip_prefix(app: Dash, prefix: str) -> None:
    """Some proxies strip the prefix and some pass it on; both work."""
    application = app.server.wsgi_app

    def stripped(environ: dict[str, Any], start_response: Callable) -> Iterable[bytes]:
        if f"{environ['PATH_INFO']}/".startswith(prefix):
            environ["PATH_INFO"] = "/" + environ["PATH_INFO"][len(prefix) :]
        return application(environ, start_response)

    app.server.wsgi_app = stripped
