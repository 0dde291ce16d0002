"""The flags, variables, routes and entry points of every release."""

import os
import re
import signal
import socket
import subprocess
import sys
import threading
import tomllib
from types import SimpleNamespace
from unittest.mock import Mock

import pytest
import uvicorn
from dash import Dash

import app
from tests.support.servers import BIN, ROOT
from tests.support.views import packed

pytestmark = pytest.mark.slow(but_first=1)

PAGES = ["", "benchmarks", "audience", "schemes", "data", "learn", "embed"]
FILES = ["assets/invented-survey.csv", "assets/icon.svg"]


@pytest.fixture
def start(monkeypatch):
    """Runs `app.main` up to the point of serving, without listening anywhere."""

    def run(*flags):
        listen = Mock(side_effect=lambda address, **_: Mock(getsockname=lambda: address))
        thread = Mock()
        monkeypatch.setattr(socket, "create_server", listen)
        monkeypatch.setattr(threading, "Thread", thread)
        monkeypatch.setattr(uvicorn, "Server", Mock())
        monkeypatch.setattr(signal, "signal", Mock())
        monkeypatch.setattr(sys, "argv", ["clubgood", *flags])
        app.main()
        return listen.call_args.args[0], SimpleNamespace(
            browser=thread.called, debug=app.server.debug
        )

    monkeypatch.delenv("PORT", raising=False)
    monkeypatch.setitem(app.server.config, "DEBUG", False)
    return run


def test_flags_and_their_defaults(start, monkeypatch):
    assert start() == (("127.0.0.1", 8050), SimpleNamespace(browser=True, debug=False))
    monkeypatch.setenv("PORT", "8123")
    assert start()[0] == ("127.0.0.1", 8123)
    flags = "--host", "::1", "--port", "8124", "--no-browser", "--debug"
    assert start(*flags) == (("::1", 8124), SimpleNamespace(browser=False, debug=True))


def printed_by(command, variables):
    environment = {"PATH": os.environ["PATH"]} | variables
    return subprocess.check_output(command, cwd=ROOT, env=environment, text=True)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("variables", "address", "workers"),
    [
        ({}, "0.0.0.0:8050", 2),
        ({"CLUBGOOD_HOST": "127.0.0.1", "PORT": "81", "WEB_CONCURRENCY": "5"}, "127.0.0.1:81", 5),
    ],
)
def test_the_gunicorn_config_and_its_variables(variables, address, workers):
    config = "python:callbacks.hosting.gunicorn_config"
    printed = printed_by(
        [BIN / "gunicorn", "--print-config", "--config", config, "app:server"], variables
    )
    settings = dict(re.findall(r"^(\w+) += (.*)$", printed, re.MULTILINE))
    assert (settings["bind"], settings["workers"]) == (str([address]), str(workers))


@pytest.mark.slow
@pytest.mark.parametrize(("variables", "prefix"), [({}, "/"), ({"CLUBGOOD_PREFIX": "/a"}, "/a/")])
def test_the_prefix_variable(variables, prefix):
    code = "import app; print(app.app.config.requests_pathname_prefix)"
    assert printed_by([sys.executable, "-c", code], variables).strip() == prefix


@pytest.mark.slow
def test_the_frame_ancestors_variable():
    code = "import app; print(app.server.test_client().get('/').headers)"
    variables = {"CLUBGOOD_FRAME_ANCESTORS": "https://a.example.edu, self"}
    headers = printed_by([sys.executable, "-c", code], variables)
    assert "frame-ancestors https://a.example.edu 'self'" in headers
    assert "X-Frame-Options" not in headers


@pytest.mark.slow
def test_the_installed_command():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    assert (project["name"], "clubgood" in project["scripts"]) == ("clubgood", True)
    assert "postgresql" in project["optional-dependencies"]
    usage = printed_by([sys.executable, "-m", "clubgood", "--help"], {})
    assert {"--host", "--port", "--no-browser", "--debug"} <= set(usage.split())


def test_entry_points():
    assert app.server is app.app.server
    made = [app.create_app(), app.create_app("a"), app.create_app(prefix="/b/")]
    assert all(isinstance(one, Dash) for one in made)
    assert [one.config.requests_pathname_prefix for one in made] == ["/", "/a/", "/b/"]
    framed = app.create_app("", frame_ancestors="*").server.test_client().get("/")
    assert "frame-ancestors *" in framed.headers["Content-Security-Policy"]


@pytest.mark.parametrize("path", [*PAGES, *FILES])
def test_pages_and_files(path):
    response = app.server.test_client().get(f"/{path}")
    assert (response.status_code, response.mimetype == "text/html") == (200, path in PAGES)
    assert ("X-Frame-Options" in response.headers) == (path != "embed")


def test_health():
    assert app.server.test_client().get("/health").text == "OK"


def test_upload():
    choices = {"X-Column": "b", "X-Decimal": ","}
    response = app.server.test_client().post("/upload", data="a;b\n1;2,5\n3;7\n", headers=choices)
    assert (response.status_code, response.json["column"], response.json["decimal"]) == (
        200,
        "b",
        ",",
    )


def test_an_uploads_corrections():
    edits = {"X-Edits": '{"leave_out": [2], "codes": {"7": 8}}'}
    response = app.server.test_client().post("/upload", data="bid\n2\n5\n7\n", headers=edits)
    assert response.json["values"] == packed([5, 8])


def test_dashs_own_route_answers_the_callback():
    body = {
        "output": "reply.data",
        "outputs": {"id": "reply", "property": "data"},
        "inputs": [{"id": "request", "property": "data", "value": {"query": {"pi": "1"}}}],
        "changedPropIds": ["request.data"],
    }
    response = app.server.test_client().post("/_dash-update-component", json=body)
    assert response.json["response"]["reply"]["data"]["texts"]["profit"] == "0.2461"
