"""Scripts and styles: compressed once, then served from memory and cached by the browser."""

import gzip
import threading
from dataclasses import dataclass, replace
from importlib.resources import files
from pathlib import PurePosixPath

import brotli
from dash import Dash
from flask import Response, g, request
from plotly import __version__ as plotly_version
from werkzeug.http import generate_etag

PLOTLY = f"plotly-{plotly_version}.min.js"
FOREVER = "public, max-age=31536000, immutable"
MOST_PATHS = 256
ENCODERS = {
    "br": lambda data: brotli.compress(data, quality=9),
    "gzip": lambda data: gzip.compress(data, 9),
}
# Flask and Dash would ask the system, and Windows may answer that a script is text/plain.
MIME_TYPES = {
    ".css": "text/css",
    ".csv": "text/csv",
    ".js": "text/javascript",
    ".map": "application/json",
    ".svg": "image/svg+xml",
}
STATIC = (
    "/_dash-component-suites/",
    "/assets/",
    f"/{PLOTLY}",
    "/_dash-layout",
    "/_dash-dependencies",
)


@dataclass(frozen=True)
class Stored:
    data: bytes
    content_type: str | None
    etag: str
    # Its route has found a version in its path.
    versioned: bool = False


def serve_static_files(app: Dash) -> None:
    server, compressing = app.server, threading.Lock()
    # Keyed by content, so it holds each real file at most once in each encoding.
    by_content: dict[tuple[str, str], Stored] = {}
    by_path: dict[tuple[str, str], Stored] = {}

    @server.get(f"/{PLOTLY}")
    def plotly_js() -> Response:
        script = files("plotly").joinpath("package_data/plotly.min.js").read_bytes()
        return Response(script, headers={"Cache-Control": FOREVER})

    def respond(stored: Stored) -> Response:
        response = Response(stored.data, content_type=stored.content_type)
        response.set_etag(stored.etag)
        response.vary.add("Accept-Encoding")
        versioned = stored.versioned or "m" in request.args
        response.headers["Cache-Control"] = FOREVER if versioned else "no-cache"
        if encoding := g.static_key[1]:
            response.content_encoding = encoding
        return response.make_conditional(request)  # type: ignore[return-value]

    @server.before_request
    def from_memory() -> Response | None:
        if request.method != "GET" or not request.path.startswith(STATIC) or server.debug:
            return None
        g.static_key = request.path, request.accept_encodings.best_match(ENCODERS) or ""
        if stored := by_path.get(g.static_key):
            response = respond(stored)
            del g.static_key
            return response
        return None

    @server.after_request
    def into_memory(response: Response) -> Response:
        if "static_key" not in g or response.status_code != 200 or response.mimetype == "text/html":
            return response
        response.direct_passthrough = False
        data, encoding = response.get_data(), g.static_key[1]
        content = generate_etag(data), encoding
        with compressing:
            if content not in by_content:
                packed = ENCODERS[encoding](data) if encoding else data
                by_content[content] = Stored(packed, response.content_type, "-".join(content))
            stored = replace(by_content[content], versioned=bool(response.cache_control.max_age))
            if len(by_path) < MOST_PATHS:
                by_path[g.static_key] = stored
        response.close()
        return respond(stored)

    # Registered last, so that it runs before a response is stored.
    @server.after_request
    def with_our_type(response: Response) -> Response:
        kind = MIME_TYPES.get(PurePosixPath(request.path).suffix)
        if kind and response.status_code < 300:
            response.mimetype = kind
        return response
