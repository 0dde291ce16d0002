"""What becomes of the rooms when the server is full, or their file is copied, lost or damaged."""

import shutil
import sqlite3
from contextlib import closing
from dataclasses import replace

import pytest

from app import server
from classroom import export, rooms
from tests.support import servers
from tests.support.rooms import Room, send

QUESTION = "What would you pay for a zebra?"


@pytest.fixture
def file(sqlite_store, tmp_path):
    return tmp_path / "rooms.sqlite3"


def playing(port=None):
    room = Room.open(port=port)
    (token,) = room.join()
    room.start("poll", question=QUESTION)
    assert room.act(token, [7]).status == 200
    return room, token


def on_disk(file):
    return b"".join(path.read_bytes() for path in file.parent.glob(f"{file.name}*"))


def exists(room):
    return room.control("GET").status == 200


def test_unused_rooms_give_way_the_untouched_and_oldest_first(store, monkeypatch):
    monkeypatch.setattr(rooms, "MOST_ROOMS", 4)
    used, rehearsed, older, newer = (Room.open() for _ in range(4))
    used.join()
    rehearsed.control("POST", "/simulated")
    assert send("POST", "/api/rooms", body={"settings": "pi=nonsense"}).status == 400
    assert exists(older)
    for left in (
        [True, True, False, True],
        [True, True, False, False],
        [True, False, False, False],
    ):
        Room.open().join()
        assert list(map(exists, (used, rehearsed, older, newer))) == left
    assert send("POST", "/api/rooms").refuses(429, "students have joined them all")


def test_an_export_reads_each_round_only_when_it_is_wanted(store, monkeypatch):
    room, read = playing()[0], []
    room.close()
    room.start("optimal")
    row_of = export._exported
    monkeypatch.setattr(export, "_exported", lambda *given: read.append(given[0]) or row_of(*given))
    address, key = f"/api/rooms/{room.code}/export.csv", {"Clubgood-Secret": room.key}
    parts = server.test_client().get(address, headers=key).iter_encoded()
    assert next(parts).startswith(b'"round"')
    assert (QUESTION.encode() in next(parts), read) == (True, [1])
    room.control("DELETE")
    assert b"This file is incomplete" in next(parts)
    with pytest.raises(export.Missing):
        next(parts)


def test_a_deleted_rooms_text_is_erased_from_the_disk(file):
    room, _ = playing()
    assert QUESTION.encode() in on_disk(file)
    room.control("DELETE")
    assert QUESTION.encode() not in on_disk(file)


@pytest.mark.parametrize("endings", [[""], ["", "-wal", "-shm"]])
def test_nothing_is_confirmed_once_the_file_is_deleted(file, endings, restart):
    room, token = playing()
    for ending in endings:
        file.with_name(file.name + ending).unlink()
    assert room.act(token, [8]).refuses(404, "file of rooms was deleted")
    assert not on_disk(file)
    another, token = playing()
    restart()
    assert another.me(token)["action"] == [7]


def test_deleting_only_the_log_loses_nothing(file, restart):
    room, token = playing()
    file.with_name(f"{file.name}-wal").unlink()
    assert room.me(token)["action"] == [7]
    assert room.act(token, [8]).status == 200
    restart()
    assert room.me(token)["action"] == [8]


def test_a_backup_from_a_running_server_can_take_the_files_place(file, tmp_path):
    room, token = playing()
    with closing(sqlite3.connect(file)) as other:
        other.execute("VACUUM INTO ?", [str(backup := tmp_path / "backup")])
    room.act(token, [8])
    later = Room.open()
    backup.replace(file)
    assert (room.me(token)["action"], exists(later)) == ([7], False)


@pytest.mark.parametrize("intact", [0, 4096])
def test_a_damaged_file_is_called_so_and_left_as_it_is(file, intact, restart):
    room, token = playing()
    restart()
    whole = file.read_bytes()
    file.write_bytes(damaged := whole[:intact].ljust(len(whole), b"x"))
    for reply in (room.act(token, [8]), send("POST", "/api/rooms")):
        assert reply.refuses(503, "is damaged")
    assert file.read_bytes() == damaged


@pytest.mark.parametrize("filler", [b"", b"x"])
def test_nothing_is_confirmed_once_the_file_is_overwritten(file, filler):
    """A new file's pages are all in the log, so SQLite itself has no cause to read it."""
    room, token = playing()
    file.write_bytes(filler * file.stat().st_size)
    reply = room.act(token, [9])
    assert reply.refuses(503, "is damaged") or reply.refuses(404, "no such room")


@pytest.mark.slow
@pytest.mark.parametrize("way", servers.WAYS)
def test_after_a_clean_stop_the_file_alone_holds_the_rooms(way, file, tmp_path):
    port, original = servers.free_port(), tmp_path / "original"
    with servers.running(servers.WAYS[way], port, CLUBGOOD_DATABASE_URL=str(original)):
        played = [playing(port) for _ in range(4)]
    shutil.copy(original, file)
    assert [replace(room, port=None).me(token)["action"] for room, token in played] == [[7]] * 4
