"""The ways to start Clubgood: the command, a wheel, gunicorn and the Dockerfile's recipe."""

import re
import shutil
import socket
import subprocess
import sys

from tests.support.servers import (
    BIN,
    ROOT,
    dockerfile_commands,
    fetch,
    free_port,
    plain_gunicorn,
    running,
)


def assert_serves_its_assets(port):
    addresses = re.findall(r'(?:src|href)="(/assets/[^"]+|/plotly[^"]+)"', fetch(port, "/"))
    assert {address.split("?")[0].rpartition(".")[2] for address in addresses} == {
        "js",
        "css",
        "svg",
    }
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


def copied_by_the_dockerfile():
    lines = re.findall(r"^COPY (.*) \S+$", (ROOT / "Dockerfile").read_text(), re.MULTILINE)
    return " ".join(lines).split()


def test_the_wheel_runs_from_any_folder_and_opens_the_browser(tmp_path):
    source, site, port = tmp_path / "source", tmp_path / "site", free_port()
    source.mkdir()
    copy_from_the_repository([*copied_by_the_dockerfile(), "pyproject.toml", "README.md"], source)
    pip = [sys.executable, "-m", "pip", "install", "--quiet", "--no-deps", "--no-build-isolation"]
    subprocess.run([*pip, "--no-index", "--target", site, source], check=True)
    shutil.rmtree(source)
    with (tmp_path / "log").open("w") as log:
        variables = {"PYTHONPATH": str(site), "BROWSER": "echo opened %s"}
        with running([site / "bin" / "clubgood"], port, tmp_path, log, **variables) as process:
            assert_serves_its_assets(port)
    printed = (tmp_path / "log").read_text()
    assert f"running at http://127.0.0.1:{port}/" in printed
    assert f"opened http://127.0.0.1:{port}/" in printed
    assert process.returncode == 0


def test_a_busy_port_is_explained():
    with socket.create_server(("127.0.0.1", 0)) as other_program:
        port = other_program.getsockname()[1]
        command = [sys.executable, "app.py", "--no-browser", "--port", str(port)]
        result = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, timeout=90)
    assert result.returncode == 1
    assert result.stderr.startswith(f"Port {port} is already in use")


def test_plain_gunicorn(tmp_path):
    port = free_port()
    with plain_gunicorn(port, HOME=str(tmp_path)):
        assert_serves_its_assets(port)


def test_the_dockerfiles_files_and_commands(tmp_path):
    copy_from_the_repository(copied_by_the_dockerfile(), tmp_path)
    (health_check, command), port = dockerfile_commands(), free_port()
    files = set(tmp_path.rglob("*"))

    def health():
        return subprocess.run(health_check, env={"PORT": str(port)}, capture_output=True).returncode

    with running(
        command, port, tmp_path, PYTHONDONTWRITEBYTECODE="1", HOME=str(tmp_path)
    ) as process:
        assert_serves_its_assets(port)
        assert health() == 0
    assert process.returncode == 0
    assert health() != 0
    assert set(tmp_path.rglob("*")) == files


def test_the_dockerfile_passes_hadolint():
    result = subprocess.run(
        [BIN / "hadolint", "Dockerfile"], cwd=ROOT, capture_output=True, text=True
    )
    assert (result.returncode, result.stdout) == (0, "")
