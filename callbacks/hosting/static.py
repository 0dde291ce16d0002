"""Scripts and styles: compressed once, then served from memory and cached by the browser."""

import gzip
import threading
from collections.abc import Callable, Iterable
from functools import lru_cache
from importlib.resources import files
from posixpath import splitext
from typing import Any

import brotli
from dash import Dash
from flask import Response, request
from plotly import __version__ as plotly_version
from werkzeug.http import generate_etag, parse_accept_header

PLOTLY = f"plotly-{plotly_version}.min.js"
FOREVER = "public, max-age=31536000, immutable"
MOST_PATHS = 512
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
# These describe one reply, or the file before it was compressed.
NOT_KEPT = ("Date", "Expires", "Last-Modified", "Accept-Ranges", "Content-Disposition")

Stored = tuple[bytes, list[tuple[str, str]]]


def serve_static_files(app: Dash) -> None:
    server, reading = app.server, threading.Lock()
    application = server.wsgi_app
    # Keyed by content, so it holds each real file at most once in each encoding.
    by_content: dict[tuple[str, str], bytes] = {}
    by_path: dict[tuple[str, str, bool], Stored] = {}

    @server.get(f"/{PLOTLY}")
    def plotly_js() -> Response:
        script = files("plotly").joinpath("package_data/plotly.min.js").read_bytes()
        return Response(script, headers={"Cache-Control": FOREVER})

    @server.after_request
    def with_our_type(response: Response) -> Response:
        kind = MIME_TYPES.get(splitext(request.path)[1])
        if kind and response.status_code < 300:
            response.mimetype = kind
        return response

    def compressed(response: Any, encoding: str, versioned: bool) -> Stored:
        data = response.get_data()
        content = generate_etag(data), encoding
        if content not in by_content:
            by_content[content] = ENCODERS[encoding](data) if encoding else data
        response.set_data(by_content[content])
        response.set_etag("-".join(content))
        response.vary.add("Accept-Encoding")
        lasting = versioned or response.cache_control.max_age
        response.headers["Cache-Control"] = FOREVER if lasting else "no-cache"
        if encoding:
            response.content_encoding = encoding
        return by_content[content], [pair for pair in response.headers if pair[0] not in NOT_KEPT]

    def from_memory(environ: dict[str, Any], start_response: Callable) -> Iterable[bytes]:
        """In front of Flask, since a class that arrives together asks for thousands of files."""
        path = environ["PATH_INFO"]
        if environ["REQUEST_METHOD"] != "GET" or not path.startswith(STATIC) or server.debug:
            return application(environ, start_response)
        encoding = _best_encoding(environ.get("HTTP_ACCEPT_ENCODING", ""))
        versioned = environ.get("QUERY_STRING", "").startswith("m=")
        if not (stored := by_path.get(key := (path, encoding, versioned))):
            # Of those who ask for a new file together, only the first has it read and compressed.
            with reading:
                if not (stored := by_path.get(key)):
                    response = Response.from_app(application, environ, buffered=True)
                    if response.status_code != 200 or response.mimetype == "text/html":
                        return response(environ, start_response)
                    stored = compressed(response, encoding, versioned)
                    if len(by_path) < MOST_PATHS:
                        by_path[key] = stored
        data, headers = stored
        if "HTTP_IF_NONE_MATCH" in environ:
            return Response(data, 200, headers).make_conditional(environ)(environ, start_response)
        start_response("200 OK", headers.copy())
        return [data]

    server.wsgi_app = from_memory


@lru_cache(maxsize=16)
def _best_encoding(accepted: str) -> str:
    return parse_accept_header(accepted).best_match(ENCODERS) or ""
