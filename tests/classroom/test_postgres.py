"""PostgreSQL as hosts offer it: behind a pooler, dropping idle connections, or gone silent."""

from concurrent.futures import ThreadPoolExecutor

import psycopg
import pytest

from classroom import postgres
from tests.support.postgres import pgbouncer, relay
from tests.support.rooms import Room

pytestmark = pytest.mark.slow


def test_a_class_plays_behind_pgbouncer_in_transaction_mode(new_postgres_database, restart):
    with pgbouncer(new_postgres_database()) as url:
        restart(DATABASE_URL=url)
        tokens = (room := Room.open()).join(40)
        room.start()
        with ThreadPoolExecutor(8) as phones:
            replies = phones.map(lambda token: room.act(token, [0.6]).status, tokens * 3)
        assert set(replies) == {200}
        assert room.close()["players"] == 40


def test_no_request_fails_after_idle_connections_were_dropped(new_postgres_database, restart):
    restart(DATABASE_URL=(url := new_postgres_database()))
    (token,) = (room := Room.open()).join()
    room.start()
    with psycopg.connect(url) as administrator:
        dropped = administrator.execute(
            "SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity "
            "WHERE datname = current_database() AND pid <> pg_backend_pid()"
        ).fetchall()
    assert (True,) in dropped
    assert room.act(token, [0.5]).status == 200


def test_a_silent_database_is_given_up_and_used_again_once_it_answers(
    new_postgres_database, restart, monkeypatch
):
    monkeypatch.setattr(postgres, "SECONDS_TO_CONNECT", 2)
    monkeypatch.setattr(postgres.Connection, "seconds_to_answer", 1)
    with relay(new_postgres_database()) as (url, passing):
        restart(DATABASE_URL=url)
        (token,) = (room := Room.open()).join()
        passing.clear()
        assert room.send("GET", "/me", token).refuses(503, "cannot be reached")
        passing.set()
        assert room.send("GET", "/me", token).status == 200
