"""Bad requests get a message that names the cause, and change nothing."""

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from classroom import limits, names, rooms, rounds
from tests.support.rooms import Room, send

JSON = st.recursive(
    st.none() | st.booleans() | st.floats() | st.integers() | st.text(),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text(max_size=3), inner),
    max_leaves=4,
)
BAD_ACTIONS = {
    b'{"action": [NaN]}': "finite",
    b'{"action": [Infinity]}': "finite",
    b'{"action": [1e999]}': "finite",
    b'{"action": [1e300]}': "from 0 to 1",
    b'{"action": [%s]}' % (b"9" * 30): "from 0 to 1",
    b'{"action": [-0.001]}': "from 0 to 1",
    b'{"action": ["0.5"]}': "a number",
    b'{"action": [true]}': "a number",
    b'{"action": [[0.5]]}': "a number",
    b'{"action": 0.5}': "[report]",
    b'{"action": [0.5, 0.5]}': "[report]",
    b"": "[report]",
    b"[0.5]": "JSON object",
    b"action=0.5": "not valid JSON",
    b"\xff\xfe": "not valid JSON",
    b"[" * 5000: "not valid JSON",
}


def test_a_bad_action_leaves_the_earlier_one(store):
    room = Room.open()
    (token,) = room.join()
    assert room.act(token, [0.7]).refuses(404, "no such round")
    room.start()
    room.act(token, [0.7])
    for body, cause in BAD_ACTIONS.items():
        assert room.send("PUT", "/rounds/1/action", token, body).refuses(400, cause), body
    assert room.send("PUT", "/rounds/1/action", token, b" " * 70_000).refuses(413, "64 kB")
    for number in (0, 2, 10**30):
        assert room.act(token, [0.1], number).refuses(404, "no such round")
    assert room.control("POST", "/rounds", format="serial").refuses(409, "still open")
    room.close()
    room.start("posted_price")
    assert room.act(token, [0.1], 1).refuses(409, "closed")
    assert room.act(token, [0.5], 2).refuses(400, "1 (Yes), 0 (No)")
    assert [row["action_1"] for row in room.export() if row["bot"] == "0"] == ["0.7", ""]


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ("pi=7", "π: “7” is not a number from 0 to 1"),
        ("pie=1", "no setting called “pie”"),
        ("n=1", "groups of 2 to 10"),
        ("n=11", "groups of 2 to 10"),
        ("dist=data", "stays in your browser"),
        ("g=formula&v=__import__('os')", "v(θ, k)"),
        ("g=formula&v=1/(k-1)", "k"),
        ("v=\0", "v(θ, k)"),
        ("c=" + "1" * 40_000, "at most 30,000"),
        ({"pi": 1}, "must be a text"),
    ],
    ids=lambda part: repr(part)[:20],
)
def test_bad_settings_are_named(sqlite_store, given, cause):
    assert send("POST", "/api/rooms", None, {"settings": given}).refuses(400, cause)


def test_bad_rounds_are_named(sqlite_store):
    room = Room.open()
    for asked, cause in [
        ({"format": "first_best"}, "posted_price, crowdfunding"),
        ({"format": "gifts"}, "prefer to share"),
        ({"format": "optimal", "seconds": 0}, "from 1 to 3,600"),
        ({"format": "vote", "lesson": "x"}, "exclusion, allies"),
        ({"format": "vote", "lesson": "allies", "step": 4}, "from 1 to 3"),
        ({"format": "poll", "question": " "}, "needs a question"),
        ({"format": "poll", "question": "x" * 121}, "limit is 120"),
        ({"format": "poll", "question": "a\0"}, "control character"),
    ]:
        assert room.control("POST", "/rounds", **asked).refuses(400, cause), asked
    assert room.control("GET").body["rounds"] == []


@pytest.mark.slow
@settings(suppress_health_check=[HealthCheck.function_scoped_fixture], max_examples=12)
@given(junk=JSON, code=st.text(max_size=8))
def test_no_field_can_make_the_server_fail(store, junk, code):
    room = Room.open()
    (token,) = room.join()
    replies = [
        send("POST", "/api/rooms", None, {"settings": junk}),
        send("GET", f"/api/rooms/x{''.join(f'%{byte:02x}' for byte in code.encode())}/me", token),
        room.send("POST", "/seats", None, {"invitation": junk}),
        room.control("PUT", "/lock", locked=junk),
        room.control("POST", "/simulated", count=junk),
        room.control("POST", "/rounds", format=junk),
        room.control("POST", "/rounds", format="vote", lesson=junk),
        room.control("POST", "/rounds", format="vote", lesson="allies", step=junk),
        room.control("POST", "/rounds", format="poll", question=junk, seconds=junk),
        room.control("POST", "/rounds", format="poll", question="tea"),
        room.act(token, junk),
        room.act(token, [junk]),
    ]
    assert max(reply.status for reply in replies) < 500


def test_each_limit_is_stated_when_it_is_reached(store, monkeypatch):
    monkeypatch.setattr(rooms, "MOST_ROOMS", 1)
    monkeypatch.setattr(rounds, "MOST_ROUNDS", 1)
    monkeypatch.setattr(rounds, "MOST_CHANGES", 2)
    room = Room.open()
    room.control("POST", "/simulated", count=limits.MOST_SEATS - 1)
    room.start()
    (last,) = room.join()
    assert send("POST", "/api/rooms").refuses(429, "limit of 1 rooms")
    assert room.send("POST", "/seats").refuses(429, "2,000 seats")
    assert [room.act(last, [report]).status for report in (0.1, 0.2, 0.3)] == [200, 200, 429]
    assert (room.close()["players"], room.me(last)["action"]) == (limits.MOST_SEATS, [0.2])
    assert room.control("POST", "/rounds", format="optimal").refuses(429, "limit of 1 rounds")


def test_no_two_seats_share_a_name():
    given = {names.name_of("BCDFGH", seat) for seat in range(1, limits.MOST_SEATS + 1)}
    assert len(given) == limits.MOST_SEATS
