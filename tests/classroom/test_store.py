"""The database: where it is, its schema, its expiry, and requests that race."""

import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from types import SimpleNamespace

import psutil
import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from sqlalchemy import func, select, text, update

from app import server
from callbacks.hosting.turns import FULL_REPLY, TURNS
from callbacks.live import closing
from classroom import location, rounds, schema
from classroom.database import VERSION_TABLE, Database
from classroom.rooms import SECONDS_KEPT
from classroom.waiting import WaitingLine
from tests.support.rooms import Room, send


def database():
    return server.extensions["rooms"].database()


def run(statement):
    with database().writing() as connection:
        connection.execute(statement)


def row_counts():
    with database().reading() as connection:
        tables = schema.TABLES.sorted_tables
        return [connection.scalar(select(func.count()).select_from(table)) for table in tables]


def test_the_migrations_build_the_declared_schema_however_many_start_at_once(store):
    with ThreadPoolExecutor(4) as workers:
        opened = list(workers.map(Database, [location.database_url(store)] * 4))
    with opened[0].reading() as connection:
        context = MigrationContext.configure(connection, opts={"version_table": VERSION_TABLE})
        assert compare_metadata(context, schema.TABLES) == []
    for one in opened:
        one.close()


def test_a_newer_database_is_left_alone(store, restart):
    Room.open()
    run(text(f"UPDATE {VERSION_TABLE} SET version_num = '99'"))
    restart()
    assert send("POST", "/api/rooms").refuses(503, "newer Clubgood")


def test_rooms_expire_and_leave_nothing(store):
    room = Room.open()
    (token,) = room.join()
    room.start()
    run(update(schema.rooms).values(opened=time.time() - SECONDS_KEPT + 600))
    assert room.me(token)["open"]
    run(update(schema.rooms).values(opened=time.time() - 30 * 24 * 3600 - 1))
    for reply in (room.send("GET", "/me", token), room.send("POST", "/seats"), room.control("GET")):
        assert reply.refuses(404, "expired")
    Room.open().control("DELETE")
    assert row_counts() == [0, 0, 0, 0]


def test_a_class_that_joins_at_once_gets_a_seat_each(store):
    room = Room.open()
    with ThreadPoolExecutor(16) as phones:
        seats = list(phones.map(lambda _: room.send("POST", "/seats").body, range(64)))
        opened = phones.map(lambda _: room.control("POST", "/rounds", format="serial"), range(4))
        assert sorted(reply.status for reply in opened) == [200, 409, 409, 409]
    assert len({seat["name"] for seat in seats}) == room.control("GET").body["joined"] == 64


@pytest.mark.slow(but_first=1)
def test_closing_while_actions_arrive_gives_one_result_with_all_that_were_acknowledged(store):
    room = Room.open()
    tokens = room.join(8)
    room.start()
    under_way = threading.Barrier(len(tokens) + 1)

    def act_until_refused(token):
        acknowledged = None
        for step in range(900):
            if (reply := room.act(token, [step / 1000])).status != 200:
                assert reply.refuses(409, "closed")
                break
            acknowledged = reply.body["action"][0]
            if step == 2:
                under_way.wait(60)
        return room.me(token)["name"], acknowledged

    # Past the one job that a process keeps for a round, as in separate replicas.
    def close_apart(_):
        return closing._settle(database(), room.code, 1)

    with ThreadPoolExecutor(12) as workers:
        acting = workers.map(act_until_refused, tokens)
        under_way.wait(60)
        summaries = list(workers.map(close_apart, range(4)))
        acknowledged = dict(acting)
    assert summaries == [room.close()] * 4
    assert [action for (action,) in summaries[0]["actions"]] == list(acknowledged.values())
    assert {row["name"]: float(row["action_1"]) for row in room.export()} == acknowledged


def test_a_round_that_was_left_half_closed_is_finished_by_a_poll(store, monkeypatch):
    room = Room.open()
    (token,) = room.join()
    room.start()
    room.act(token, [0.8])
    rounds.freeze(database(), room.code, 1)
    assert [room.me(token)[name] for name in ("open", "settled")] == [False, False]
    monkeypatch.setattr(closing, "ABANDONED_AFTER", 0)
    deadline = time.monotonic() + 30
    while not room.me(token)["result"] and time.monotonic() < deadline:
        time.sleep(0.02)
    assert room.me(token)["result"]["players"] == 1


def test_phones_do_not_wait_for_the_solver_and_it_holds_no_lock(store):
    room, other = Room.open(), Room.open()
    (token,), (early,) = room.join(), other.join()
    room.start()
    other.start()
    with ThreadPoolExecutor(1) as lecturer:
        with TURNS.turn(FULL_REPLY, lambda: True):
            waiting = lecturer.submit(other.close)
            while other.me(early)["open"]:
                time.sleep(0.01)
            assert room.act(token, [0.3]).status == 200
            assert room.me(room.join()[0])["type"] is not None
            assert not waiting.done()
        assert waiting.result()["players"] == 0


def test_the_default_is_a_file_in_the_users_folder_made_by_the_first_room(
    restart, tmp_path, monkeypatch
):
    monkeypatch.setattr(location, "user_data_path", lambda name, _: tmp_path / "data" / name)
    restart(DATABASE_URL="")
    assert [send("GET", path).status for path in ("/", "/room", "/join/BBBBBB")] == [200] * 3
    assert send("POST", "/api/rooms/BBBBBB/seats").status == 404
    assert not any(tmp_path.iterdir())
    room = Room.open()
    assert (tmp_path / "data/clubgood/rooms.sqlite3").stat().st_mode & 0o077 == 0
    restart()
    assert room.join()


@pytest.mark.parametrize(
    ("url", "cause"),
    [
        ("{folder}/a-file/rooms.sqlite3", "-v clubgood:/data"),
        ("{folder}/a-file", "is no database"),
        ("sqlite://", "needs a file"),
        ("mysql://me:hunter2@/rooms", "must be like"),
        ("postgresql://me:hunter2@/rooms?host={folder}", "cannot be opened"),
    ],
)
def test_without_a_database_rooms_are_off_and_the_rest_works(restart, tmp_path, url, cause, caplog):
    (tmp_path / "a-file").write_text(notes := "Somebody's notes, which are no database.")
    restart(DATABASE_URL=url.format(folder=tmp_path))
    reply = send("POST", "/api/rooms")
    assert reply.refuses(503, cause)
    assert "hunter2" not in reply.text + caplog.text
    assert (send("GET", "/").status, (tmp_path / "a-file").read_text()) == (200, notes)


def test_a_disk_that_may_not_last_is_noticed(monkeypatch):
    mounts = {"/": "overlay", "/data": "ext4", "/data/memory": "tmpfs"}
    disks = [SimpleNamespace(mountpoint=place, fstype=kind) for place, kind in mounts.items()]
    monkeypatch.setattr(psutil, "disk_partitions", lambda all: disks)
    files = "/database/rooms", "/data/clubgood/rooms", "/data/memory/rooms"
    assert [location.may_not_last(Path(file)) for file in files] == [True, False, True]


def test_whoever_waits_for_a_connection_is_not_overtaken():
    line, served = WaitingLine(1), []

    def visit(name, patience=30):
        with line.place(patience):
            served.append(name)

    with ThreadPoolExecutor(1) as other:
        with line.place(1):
            with pytest.raises(TimeoutError):
                visit("impatient", 0.01)
            other.submit(visit, "early")
            while not line._waiting:
                time.sleep(0.001)
        visit("late")
    assert served == ["early", "late"]
