"""Real servers: one that is killed, and two replicas."""

import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from http.client import HTTPException

import pytest

from tests.support import servers
from tests.support.rooms import Room

pytestmark = pytest.mark.slow


def test_a_killed_server_loses_no_acknowledged_action(store, tmp_path):
    port, acknowledged = servers.free_port(), {}
    with (
        (tmp_path / "log").open("w") as log,
        servers.dashboard(port, output=log, CLUBGOOD_DATABASE_URL=store) as process,
    ):
        room = Room.open(port=port)
        assert "--host 0.0.0.0" in room.control("GET", "/invitation").body["advice"]
        tokens = room.join(60)
        room.start()

        def act(token):
            try:
                acknowledged[token] = room.act(token, [tokens.index(token) / 100]).body["action"]
            except (OSError, HTTPException):
                return
            if len(acknowledged) >= 20:
                process.kill()

        with ThreadPoolExecutor(8) as phones:
            list(phones.map(act, tokens))
    assert 20 <= len(acknowledged) < 60
    assert not any(secret in (tmp_path / "log").read_text() for secret in (room.key, *tokens))
    revived = replace(room, port=None)
    assert revived.me(tokens[0])["open"]
    assert revived.close()["players"] >= len(acknowledged)
    assert {token: revived.me(token)["action"] for token in acknowledged} == acknowledged


def test_two_replicas_share_a_room(new_postgres_database):
    ports, command = [servers.free_port(), servers.free_port()], servers.dockerfile_commands()[1]
    variables = {"CLUBGOOD_DATABASE_URL": new_postgres_database(), "WEB_CONCURRENCY": "1"}
    with (
        servers.running(command, ports[0], **variables),
        servers.running(command, ports[1], **variables),
    ):
        with ThreadPoolExecutor(2) as lecturers:
            one, _ = lecturers.map(lambda port: Room.open("n=3", port), ports)
        other = replace(one, port=ports[1])
        tokens = one.join(2) + other.join(2)
        other.start("all_pay")
        for token, replica in zip(tokens, (other, one) * 2, strict=True):
            assert replica.act(token, [0.2]).status == 200
        with ThreadPoolExecutor(6) as lecturers:
            summaries = list(lecturers.map(Room.close, (one, other) * 3))
        assert summaries == summaries[:1] * 6
        assert (summaries[0]["players"], len(one.export())) == (4, 6)
        assert one.me(tokens[0]) == other.me(tokens[0])


def test_the_dashboard_does_not_load_the_store():
    code = (
        "import sys, app; client = app.server.test_client(); client.get('/'); client.get('/room');"
        "print({'sqlalchemy', 'alembic', 'psycopg'} & sys.modules.keys())"
    )
    assert subprocess.check_output([sys.executable, "-c", code], cwd=servers.ROOT) == b"set()\n"
