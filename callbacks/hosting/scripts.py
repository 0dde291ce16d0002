"""Our script and styles, served from a folder that is named after their content.

So a browser can keep them for good, and yet never runs old ones beside new ones.
"""

import re
from pathlib import Path
from typing import Any

from dash import Dash
from flask import Response
from werkzeug.exceptions import NotFound
from werkzeug.http import generate_etag

from .joining import joined
from .static import FOREVER

ENTRY = "main.js"
# Every style sheet in one, in the order of their names.
STYLES = "styles.css"
UNUSED = re.compile(r'<script src="[^"]*/(deps/polyfill@|dash_table/)[^"]*"></script>')


class LeanDash(Dash):
    """Without the data table, or a polyfill that no browser needs if it can run our modules."""

    _page = ""

    def index(self, *arguments: Any, **options: Any) -> str:
        """Made once: its only part that varies is a token for background callbacks."""
        if not self._page or self.server.debug:
            self._page = super().index(*arguments, **options)
        return self._page

    def interpolate_index(self, *arguments: Any, **parts: Any) -> str:
        return UNUSED.sub("", super().interpolate_index(*arguments, **parts))


class Scripts:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        # Read once, so that an upgrade on disk cannot change what this version's address holds.
        sources = self._read()
        self._files = {STYLES: sources[STYLES], ENTRY: joined(sources, ENTRY)}
        self._route = f"assets/{generate_etag(repr(self._files).encode())[:12]}/"

    def _read(self) -> dict[str, str]:
        scripts, styles = (
            {file.name: file.read_text("utf-8") for file in sorted(self._folder.glob(kind))}
            for kind in ("*.js", "*.css")
        )
        return scripts | {STYLES: "\n".join(styles.values())}

    def tags(self, prefix: str) -> str:
        folder = prefix + self._route
        return (
            f'<link rel="stylesheet" href="{folder}{STYLES}">\n'
            f'<script type="module" src="{folder}{ENTRY}"></script>'
        )

    def serve(self, app: Dash) -> None:
        @app.server.get(f"/{self._route}<name>")
        def module(name: str) -> Response:
            # For debugging, each module stays a file of its own.
            files = self._read() if app.server.debug else self._files
            if name not in files:
                raise NotFound("There is no such file.")
            return Response(
                files[name], headers={} if app.server.debug else {"Cache-Control": FOREVER}
            )
