"""Clubgood's Dash app. Run it with `clubgood`, `python app.py` or `gunicorn app:server`."""

import os
from pathlib import Path

from dash import Dash

from callbacks.hosting.command import run
from callbacks.hosting.encoding import ArraysAsJSON
from callbacks.hosting.failures import answer_failures
from callbacks.hosting.headers import add_headers
from callbacks.hosting.limits import enforce_limits
from callbacks.hosting.routes import add_routes, clean_prefix, strip_prefix
from callbacks.hosting.scripts import LeanDash, Scripts
from callbacks.hosting.static import PLOTLY, serve_static_files
from callbacks.live.routes import add_live_class
from callbacks.reply import register_callbacks
from layouts.shell import index, shell

ASSETS = Path(__file__).parent / "assets"


def create_app(prefix: str = "", frame_ancestors: str = "") -> Dash:
    prefix = clean_prefix(prefix)
    scripts = Scripts(ASSETS)
    app = LeanDash(
        __name__,
        title="Clubgood",
        update_title=None,
        assets_folder=str(ASSETS),
        assets_ignore=r"\.(js|css)$",
        external_scripts=[prefix + PLOTLY],
        index_string=index(prefix, scripts.tags(prefix)),
        routes_pathname_prefix="/",
        requests_pathname_prefix=prefix,
        health_endpoint="health",
    )
    app.server.json = ArraysAsJSON(app.server)
    app.layout = shell(prefix)
    register_callbacks(app)
    add_routes(app, prefix)
    add_live_class(app, prefix)
    add_headers(app, frame_ancestors)
    enforce_limits(app)
    answer_failures(app)
    scripts.serve(app)
    serve_static_files(app)
    strip_prefix(app, prefix)
    return app


app = create_app(
    os.environ.get("CLUBGOOD_PREFIX", ""), os.environ.get("CLUBGOOD_FRAME_ANCESTORS", "")
)
server = app.server


def main() -> None:
    run(app)


if __name__ == "__main__":
    main()
