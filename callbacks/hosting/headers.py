"""Security headers, and who may show the app in a frame."""

import re

from dash import Dash
from flask import Response, request

from layouts.shell import EMBED

HEADERS = {
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "no-referrer",
    "Permissions-Policy": "camera=(), microphone=(), geolocation=()",
}
SITE = re.compile(r"(https?://)?(\*\.)?[a-z\d-]+(\.[a-z\d-]+)*(:(\d{1,5}|\*))?/?", re.I | re.ASCII)
# A shell strips the quotes that the header needs.
KEYWORDS = {"*": "*", "self": "'self'", "'self'": "'self'"}


def read_ancestors(text: str) -> list[str]:
    """Only sites pass, so the text can add neither a directive nor a header."""
    ancestors = text.replace(",", " ").split()
    if ancestors in (["none"], ["'none'"]):
        return []
    for ancestor in ancestors:
        if ancestor not in KEYWORDS and not SITE.fullmatch(ancestor):
            raise ValueError(
                "CLUBGOOD_FRAME_ANCESTORS must list sites without a path, such as "
                f"https://moodle.example.edu https://*.example.org, or self or *, not {ancestor!r}."
            )
    return [KEYWORDS.get(ancestor, ancestor.rstrip("/")) for ancestor in ancestors]


def add_headers(app: Dash, frame_ancestors: str) -> None:
    ancestors = " ".join(read_ancestors(frame_ancestors))
    policy = (
        f"default-src 'self'; script-src 'self' {' '.join(app.csp_hashes())}; "
        "style-src 'self' 'unsafe-inline'; img-src 'self' data: blob:; "
        "object-src 'none'; base-uri 'none'; form-action 'none'"
    )
    for_embed = HEADERS | {"Content-Security-Policy": policy}
    for_pages = HEADERS | {
        "Content-Security-Policy": f"{policy}; frame-ancestors " + (ancestors or "'none'")
    }
    if not ancestors:
        for_pages["X-Frame-Options"] = "DENY"

    @app.server.after_request
    def secure(response: Response) -> Response:
        response.headers.update(for_embed if request.path.strip("/") == EMBED else for_pages)
        response.headers.setdefault(
            "Cache-Control", "no-store" if request.method == "POST" else "no-cache"
        )
        return response
