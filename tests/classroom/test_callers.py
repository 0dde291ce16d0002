"""Each route with each kind of caller, and what a student may learn."""

import json
import re
from concurrent.futures import ThreadPoolExecutor

import pytest

from callbacks.live.routes import ROUTES
from classroom import guessing
from classroom.refusals import TooMany
from tests.support.rooms import Room, send

OPEN_TO_ALL = {"open_room", "take_seat"}
FOR_A_SEAT = {"show_seat", "show_ladders", "act"}
BODIES = {
    "act": {"action": [0.5]},
    "lock_room": {"locked": True},
    "open_round": {"format": "optimal"},
}


@pytest.fixture
def no_waiting(monkeypatch):
    """Lists the waits instead of sleeping through them."""
    waits = []
    clock = type("Clock", (), {"monotonic": lambda: 1000 + sum(waits), "sleep": waits.append})
    monkeypatch.setattr(guessing, "time", clock)
    return waits


def everything_in(room):
    """But for the seconds since a round closed."""
    return re.sub(r'"age":[\d.e-]+', "", room.control("GET").text), room.export()


@pytest.mark.slow(but_first=1)
@pytest.mark.parametrize("route", sorted(ROUTES.keys() - OPEN_TO_ALL))
def test_only_its_own_caller_gets_through(sqlite_store, route):
    room, other = Room.open(), Room.open()
    (token, removed), (foreign,) = room.join(2), other.join()
    room.control("DELETE", "/seats/2")
    room.start("poll", question="tea")
    if route in ("open_round", "reveal"):
        room.close()
    method, path = ROUTES[route]
    path = path.removeprefix("/<code>").replace("<int:number>", "1")
    right, wrong = (token, room.key) if route in FOR_A_SEAT else (room.key, token)
    before = everything_in(room)
    assert room.send(method, path, None, BODIES.get(route)).refuses(401, "Bearer")
    assert room.send(method, f"{path}?key={right}&token={right}").status == 401
    for secret in (wrong, removed, foreign, other.key, room.code, right[:-1], "é", "x" * 5000):
        reply = room.send(method, path, secret, BODIES.get(route))
        assert (reply.status, list(reply.json)) == (403, ["error"])
    assert everything_in(room) == before
    assert room.send(method, path, right, BODIES.get(route)).status == 200
    assert method != "GET" or everything_in(room) == before


def test_a_student_learns_nothing_of_anothers_type_or_action(sqlite_store):
    room = Room.open()
    mine, theirs = room.join(2)
    room.start("all_pay")
    room.act(theirs, [0.123456])
    assert room.send("PUT", "/rounds/1/action", mine, {"action": [0], "seat": 2}).status == 400
    room.act(mine, [0.2])
    room.close()
    me = room.me(mine)
    assert room.me(theirs)["action"] == [0.123456]
    assert "123456" not in json.dumps(me)
    assert {*me["result"]["members"][0], *me["result"]["members"][1]} == {"name", "served"}
    assert me["brief"] == room.me(theirs)["brief"]
    assert not {"seed", "theory", "summary"} & {*me, *me["brief"]}


def test_secrets_are_neither_stored_nor_in_the_qr_code(sqlite_store, tmp_path):
    room = Room.open()
    secrets = [room.key, *room.join(2)]
    stored = b"".join(file.read_bytes() for file in tmp_path.iterdir())
    (way,) = room.control("GET", "/invitation?origin=https://example.edu").body["ways"]
    assert room.code.encode() in stored
    assert way["link"].startswith(f"https://example.edu/join/{room.code}#")
    for secret in secrets:
        assert len(secret) >= 32
        assert secret.encode() not in stored
        assert secret not in json.dumps(way)
    assert room.send("GET", "", way["link"].partition("#")[2]).status == 403


def test_a_preview_of_the_link_takes_no_seat(sqlite_store):
    room = Room.open()
    assert send("GET", f"/join/{room.code}").status == 200
    assert room.send("GET", "/seats").status == 404
    assert room.control("GET").body["joined"] == 0


def test_a_host_can_require_a_teacher_key(sqlite_store, restart, no_waiting):
    restart(TEACHER_KEY="open sesame")
    assert send("POST", "/api/rooms").refuses(401, "teacher key")
    for _ in range(guessing.FREE_MISSES + 3):
        assert send("POST", "/api/rooms", "open").refuses(403, "teacher key")
    assert no_waiting
    room = Room(**send("POST", "/api/rooms", "open sesame").body)
    assert room.join()
    assert room.send("DELETE", "", "open sesame").status == 403


def test_guessing_is_slowed_but_a_class_is_not(sqlite_store, no_waiting):
    room = Room.open()
    (token, *_), link = room.join(60), room.control("GET", "/invitation").body["ways"][0]["link"]
    assert not no_waiting
    for _ in range(guessing.FREE_MISSES + 51):
        assert send("POST", "/api/rooms/BBBBBB/seats").status == 404
    assert sum(no_waiting) == pytest.approx(50 * guessing.SECONDS_A_MISS)
    waits = len(no_waiting)
    assert room.me(token)
    assert room.send("POST", "/seats", None, {"invitation": link.partition("#")[2]}).status == 200
    assert len(no_waiting) == waits
    # A right guess must wait too, or a guesser would not stay for the answer.
    assert room.send("POST", "/seats", None, {"invitation": "forged"}).status == 200
    assert len(no_waiting) == waits + 1


def test_other_routes_soon_stop_telling_a_right_code_from_a_wrong_one(sqlite_store, no_waiting):
    room = Room.open()
    for _ in range(guessing.FREE_MISSES + 2):
        wrong = send("GET", "/api/rooms/BBBBBB/me", "guess")
    assert room.send("GET", "/me", "guess") == room.send("GET", "", "guess") == wrong
    assert room.join()
    assert not no_waiting


def test_guessing_in_parallel_is_refused_instead_of_holding_threads():
    guesses = guessing.Guesses()

    def is_answered(_):
        try:
            return guesses.wait(wrong=True) is None
        except TooMany:
            return False

    with ThreadPoolExecutor(16) as guessers:
        answered = sum(guessers.map(is_answered, range(200)))
    assert guessing.FREE_MISSES < answered < 100
