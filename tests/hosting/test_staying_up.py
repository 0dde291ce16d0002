"""Real servers among bad connections. How quickly they answer is in `benchmarks/stalls.py`."""

import http.client
import json
import os
import signal
import socket
import sqlite3
import subprocess
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress

import psutil
import pytest

from tests.support import servers
from tests.support.rooms import Room, send
from tests.support.servers import WAYS, fetch, free_port, running, until
from tests.support.stalls import STALLS, stalled

pytestmark = pytest.mark.slow


def slider_moves(port):
    with closing(http.client.HTTPConnection("127.0.0.1", port, timeout=20)) as line:
        body = json.dumps({"given": {"query": {"pi": "0.4"}}})
        line.request("POST", servers.CALLBACK, body, {"Content-Type": "application/json"})
        return b'"plots"' in line.getresponse().read()


def assert_serves_everyone(port):
    assert fetch(port, "/health") == "OK"
    assert slider_moves(port)
    assert Room.open(port=port).join()
    assert send("POST", "/upload", body=b"5\n7\n9\n" * 50_000, port=port).status == 200


@pytest.mark.parametrize("way", WAYS)
def test_500_stalled_connections_hold_up_neither_others_nor_the_stop(way):
    with running(WAYS[way], port := free_port()) as process:
        for sent in STALLS.values():
            with stalled(port, sent):
                assert_serves_everyone(port)
        with stalled(port, STALLS["a download"], 20), stalled(port, STALLS["half an upload"], 20):
            assert slider_moves(port)
            process.terminate()
            assert process.wait(20) == 0


def test_in_a_full_server_the_longest_silent_connection_gives_way():
    command = ["prlimit", "--nofile=400", *WAYS["alone"]]
    with running(command, port := free_port()), stalled(port, b"GET /health", 500) as lines:
        assert_serves_everyone(port)
        with suppress(ConnectionResetError):
            assert lines[0].recv(1) == b""
        lines[-1].sendall(b" HTTP/1.1\r\nHost: a\r\n\r\n")
        assert lines[-1].recv(12) == b"HTTP/1.1 200"


def test_a_locked_database_holds_up_only_those_who_write(tmp_path):
    port, file = free_port(), tmp_path / "rooms"
    with servers.dashboard(port, CLUBGOOD_DATABASE_URL=str(file)):
        tokens = (room := Room.open(port=port)).join(100)
        room.start()
        with ThreadPoolExecutor(100) as phones, closing(sqlite3.connect(file)) as other:
            other.execute("BEGIN IMMEDIATE")
            acting = [phones.submit(room.act, token, [0.5]) for token in tokens]
            assert all(slider_moves(port) and room.me(token)["open"] for token in tokens[:10])
            assert not any(action.done() for action in acting)
        assert {action.result().status for action in acting} == {200}


def is_gone(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() == psutil.STATUS_ZOMBIE
    return True


@pytest.mark.parametrize("way", ["alone", "with --host"])
def test_closing_the_terminal_stops_the_server(way):
    with running(["setsid", "env", "--default-signal=HUP", *WAYS[way]], free_port()) as process:
        workers = psutil.Process(process.pid).children()
        os.killpg(process.pid, signal.SIGHUP)
        assert process.wait(20) == 0
        until(lambda: all(map(is_gone, workers)))


def test_under_nohup_it_goes_on():
    with running(["nohup", *WAYS["alone"]], port := free_port()) as process:
        process.send_signal(signal.SIGHUP)
        assert_serves_everyone(port)


def test_the_container_and_its_health_check_can_use_ipv6():
    try:
        socket.create_server(("::1", 0), family=socket.AF_INET6).close()
    except OSError:
        pytest.skip("This computer has no IPv6 loopback.")
    (health_check, command), port = servers.dockerfile_commands(), free_port()
    with running(command, port, CLUBGOOD_HOST="::1"):
        variables = {"PORT": str(port), "CLUBGOOD_HOST": "::1"}
        assert subprocess.run(health_check, cwd=servers.ROOT, env=variables).returncode == 0
