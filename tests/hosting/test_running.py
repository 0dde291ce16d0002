"""The ways to start Clubgood: the command, gunicorn and the Dockerfile's recipe."""

import os
import re
import socket
import subprocess
import sys
from contextlib import suppress

import psutil
import pytest

from callbacks.hosting.process import core_for_a_worker
from tests.support.rooms import Room
from tests.support.servers import (
    BIN,
    ROOT,
    assert_serves_its_assets,
    copy_from_the_repository,
    dockerfile_commands,
    free_port,
    plain_gunicorn,
    running,
    until,
)

pytestmark = pytest.mark.slow


def copied_by_the_dockerfile():
    lines = re.findall(r"^COPY (.*) \S+$", (ROOT / "Dockerfile").read_text(), re.MULTILINE)
    return " ".join(lines).split()


def test_a_busy_port_is_explained():
    with socket.create_server(("127.0.0.1", 0)) as other_program:
        port = other_program.getsockname()[1]
        command = [sys.executable, "app.py", "--no-browser", "--port", str(port)]
        result = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, timeout=90)
    assert result.returncode == 1
    assert result.stderr.startswith(f"Port {port} is already in use")


@pytest.mark.quick
def test_plain_gunicorn(tmp_path):
    port = free_port()
    with plain_gunicorn(port, HOME=str(tmp_path)):
        assert_serves_its_assets(port)


def test_the_dockerfiles_files_and_commands(tmp_path):
    copy_from_the_repository(copied_by_the_dockerfile(), tmp_path)
    (health_check, command), port = dockerfile_commands(), free_port()
    files = set(tmp_path.rglob("*"))

    def health():
        variables = {"PORT": str(port), "PYTHONDONTWRITEBYTECODE": "1"}
        return subprocess.call(health_check, cwd=tmp_path, env=variables)

    with running(
        command, port, tmp_path, PYTHONDONTWRITEBYTECODE="1", HOME=str(tmp_path)
    ) as process:
        assert_serves_its_assets(port)
        assert health() == 0
        assert Room.open(port=port).join()
    assert process.returncode == 0
    assert health() != 0
    assert set(tmp_path.rglob("*")) == files


@pytest.mark.parametrize(
    ("cores", "taken", "expected"),
    [({2, 5}, [], 2), ({2, 5}, [2], 5), ({2, 5}, [5, 2, 2], 5), ({0, 1, 2}, [], None)],
)
def test_a_worker_gets_a_core_only_if_each_core_gets_a_worker(monkeypatch, cores, taken, expected):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: cores)
    assert core_for_a_worker(2, taken) == expected


def test_a_serving_process_has_one_blas_thread():
    script = """
import app, threadpoolctl
from callbacks.hosting.process import tune
threadpoolctl.threadpool_limits(2)
tune()
print({pool["num_threads"] for pool in threadpoolctl.threadpool_info()})
"""
    printed = subprocess.check_output([sys.executable, "-c", script], cwd=ROOT, text=True)
    assert printed == "{1}\n"


def test_a_new_worker_takes_the_core_of_one_that_died():
    cores, port = sorted(os.sched_getaffinity(0))[:2], free_port()
    command = ["taskset", "--cpu-list", ",".join(map(str, cores)), *dockerfile_commands()[1]]
    with running(command, port, WEB_CONCURRENCY=str(len(cores))) as process:
        master = psutil.Process(process.pid)

        def each_has_its_own(dead=None):
            with suppress(psutil.NoSuchProcess):
                kept = [worker.cpu_affinity() for worker in master.children() if worker != dead]
                return sorted(kept) == [[core] for core in cores]

        until(each_has_its_own)
        (first := master.children()[0]).kill()
        until(lambda: each_has_its_own(first))
        assert len(master.children()) == len(cores)


def test_the_dockerfile_passes_hadolint():
    result = subprocess.run(
        [BIN / "hadolint", "Dockerfile"], cwd=ROOT, capture_output=True, text=True
    )
    assert (result.returncode, result.stdout) == (0, "")
