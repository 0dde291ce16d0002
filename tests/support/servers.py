"""Real servers on loopback, started the way users and the Dockerfile start them."""

import json
import os
import re
import shutil
import socket
import subprocess
import sys
import tempfile
import threading
import time
import urllib.request
from contextlib import contextmanager
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

CALLBACK = "/api/view"
ROOT = Path(__file__).parents[2]
BIN = Path(sys.executable).parent
DIRECT = urllib.request.build_opener(urllib.request.ProxyHandler({}))


def until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.002)


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def fetch(port, path, host="127.0.0.1"):
    with DIRECT.open(
        f"http://{f'[{host}]' if ':' in host else host}:{port}{path}", timeout=20
    ) as response:
        return response.read().decode()


def assert_serves_its_assets(port):
    addresses = re.findall(r'(?:src|href)="(/assets/[^"]+|/plotly[^"]+)"', fetch(port, "/"))
    kinds = {address.split("?")[0].rpartition(".")[2] for address in addresses}
    assert kinds == {"js", "css", "svg"}
    assert all(fetch(port, address) for address in addresses)
    assert "Viewer" in fetch(port, "/assets/invented-survey.csv")


def copy_from_the_repository(names, target):
    for name in names:
        if (ROOT / name).is_dir():
            shutil.copytree(
                ROOT / name, target / name, ignore=shutil.ignore_patterns("__pycache__")
            )
        else:
            shutil.copy(ROOT / name, target)


def dockerfile_commands():
    """The health check's command, then the server's."""
    found = re.findall(r"CMD (\[.*\])", (ROOT / "Dockerfile").read_text())
    return [[str(BIN / name), *rest] for name, *rest in map(json.loads, found)]


WAYS = {
    "alone": [sys.executable, "app.py", "--no-browser"],
    "with --host": [sys.executable, "app.py", "--no-browser", "--host", "127.0.0.1"],
    "as in the container": dockerfile_commands()[1],
}


@contextmanager
def running(command, port, cwd=ROOT, output=subprocess.DEVNULL, **variables):
    environment = {"PATH": os.environ["PATH"], "PORT": str(port), "CLUBGOOD_HOST": "127.0.0.1"}
    # No server may keep rooms in the real user's data folder.
    folder = tempfile.TemporaryDirectory()
    environment["CLUBGOOD_DATABASE_URL"] = f"{folder.name}/rooms.sqlite3"
    process = subprocess.Popen(
        command, cwd=cwd, env=environment | variables, stdout=output, stderr=subprocess.STDOUT
    )
    try:
        deadline = time.monotonic() + 90
        while not _healthy(port, (environment | variables)["CLUBGOOD_HOST"]):
            if process.poll() is not None or time.monotonic() > deadline:
                raise RuntimeError(f"{command} did not start.")
            time.sleep(0.1)
        yield process
    finally:
        process.terminate()
        process.wait(timeout=30)
        folder.cleanup()


def _healthy(port, host):
    try:
        return fetch(port, "/health", host) == "OK"
    except OSError:
        return False


def dashboard(port, **variables):
    return running(WAYS["alone"], port, **variables)


def plain_gunicorn(port, **variables):
    command = [BIN / "gunicorn", "--bind", f"127.0.0.1:{port}", "app:server"]
    return running(command, port, **variables)


@contextmanager
def static_site(folder):
    handler = partial(SimpleHTTPRequestHandler, directory=folder)
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}/"
        finally:
            server.shutdown()


def dash_envelope(request):
    return {
        "output": "reply.data",
        "outputs": {"id": "reply", "property": "data"},
        "inputs": [{"id": "request", "property": "data", "value": request}],
        "changedPropIds": ["request.data"],
    }
