"""Our JavaScript modules and styles, served from a folder that is named after their content.

Modules import each other by relative address, so a browser can keep them for good, and yet never
runs an old one beside a new one.
"""

import re
from pathlib import Path
from typing import Any

from dash import Dash
from flask import Response
from werkzeug.exceptions import NotFound
from werkzeug.http import generate_etag

from .static import FOREVER

ENTRY = "main.js"
# Every style sheet in one, in the order of their names.
STYLES = "styles.css"
POLYFILL = re.compile(r'<script src="[^"]*/deps/polyfill@[^"]*"></script>')


class DashWithoutPolyfill(Dash):
    """Every browser that can run our modules has all that the polyfill's 32 kB would add."""

    def interpolate_index(self, *arguments: Any, **parts: Any) -> str:
        return POLYFILL.sub("", super().interpolate_index(*arguments, **parts))


class Scripts:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        # Read once, so that an upgrade on disk cannot change what this version's address holds.
        self._sources = self._read()
        self._route = f"assets/{generate_etag(repr(self._sources).encode())[:12]}/"

    def _read(self) -> dict[str, bytes]:
        scripts, styles = (sorted(self._folder.glob(kind)) for kind in ("*.js", "*.css"))
        joined = b"\n".join(file.read_bytes() for file in styles)
        return {STYLES: joined} | {file.name: file.read_bytes() for file in scripts}

    def tags(self, prefix: str) -> str:
        """Without preloading, each level of imports would cost a round trip."""
        folder = prefix + self._route
        preloads = [
            f'<link rel="modulepreload" href="{folder}{name}">'
            for name in self._sources
            if name not in (ENTRY, STYLES)
        ]
        entry = f'<script type="module" src="{folder}{ENTRY}"></script>'
        return "\n".join([f'<link rel="stylesheet" href="{folder}{STYLES}">', *preloads, entry])

    def serve(self, app: Dash) -> None:
        @app.server.get(f"/{self._route}<name>")
        def module(name: str) -> Response:
            if name not in self._sources:
                raise NotFound("There is no such file.")
            if app.server.debug:
                return Response(self._read()[name])
            return Response(self._sources[name], headers={"Cache-Control": FOREVER})
