"""Our JavaScript modules, served from a folder that is named after their content.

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
POLYFILL = re.compile(r'<script src="[^"]*/deps/polyfill@[^"]*"></script>')


class DashWithoutPolyfill(Dash):
    """Every browser that can run our modules has all that the polyfill's 32 kB would add."""

    def interpolate_index(self, *arguments: Any, **parts: Any) -> str:
        return POLYFILL.sub("", super().interpolate_index(*arguments, **parts))


class Scripts:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        # Read once, so that an upgrade on disk cannot change what this version's address holds.
        self._sources = {file.name: file.read_bytes() for file in sorted(folder.glob("*.js"))}
        self._route = f"assets/{generate_etag(repr(self._sources).encode())[:12]}/"

    def tags(self, prefix: str) -> str:
        """Without preloading, each level of imports would cost a round trip."""
        folder = prefix + self._route
        preloads = [
            f'<link rel="modulepreload" href="{folder}{name}">'
            for name in self._sources
            if name != ENTRY
        ]
        return "\n".join([*preloads, f'<script type="module" src="{folder}{ENTRY}"></script>'])

    def serve(self, app: Dash) -> None:
        @app.server.get(f"/{self._route}<name>")
        def module(name: str) -> Response:
            if name not in self._sources:
                raise NotFound("There is no such file.")
            if app.server.debug:
                return Response((self._folder / name).read_bytes())
            return Response(self._sources[name], headers={"Cache-Control": FOREVER})
