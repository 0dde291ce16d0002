import json

import pytest

from layouts.teaching.lessons import LESSONS
from layouts.teaching.plan import PLAN
from tests.support.rooms import send


def check(file):
    return send("POST", "/api/plan", body=file)


def with_stop(**stop):
    return {"clubgood_plan": 1, "stops": [{"view": "room"}, stop]}


def test_the_fifty_minutes_are_a_plan_file_whose_games_open_with_contributions():
    assert check(PLAN).body == PLAN
    rounds = [(stop["title"], stop["round"]) for stop in PLAN["stops"] if "round" in stop]
    games = [asked["format"] for _, asked in rounds if "settings" in asked]
    assert games == ["contributions", "posted_price", "optimal", "exclusivity_bids"]
    for title, asked in (each for each in rounds if each[1]["format"] == "vote"):
        assert title == LESSONS[asked["lesson"]].steps[asked["step"] - 1].question


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_that_an_editor_on_windows_has_saved(encoding):
    text = json.dumps(PLAN, indent=1, ensure_ascii=False).replace("\n", "\r\n")
    assert check(text.encode(encoding)).body == PLAN


@pytest.mark.parametrize(
    ("file", "cause"),
    [
        (b"", "not valid JSON"),
        (b'{"clubgood_plan": 1,\n"stops": [,]}', "line 2"),
        (b"\x89PNG\r\n", "UTF-8"),
        (b"[" * 100_000, "not a plan"),
        ([1], "not a plan"),
        ({"clubgood_plan": True, "stops": []}, "not a plan"),
        ({"clubgood_plan": 2, "more": 1}, "newer Clubgood"),
        ({"clubgood_plan": 1}, "must be a list"),
        ({"clubgood_plan": 1, "stops": [{"view": ""}] * 201}, "at most 200"),
        (with_stop(title="x"), "Stop 2: A stop must have either"),
        (with_stop(view="https://example.org/"), "no page"),
        (with_stop(view="?pi=7"), "Stop 2: π"),
        (with_stop(view="?colour=red"), "no setting"),
        (with_stop(view="learn?lesson=allies&step=7"), "no step 7"),
        (with_stop(view="room", title="\ud800"), "control character"),
        (with_stop(view="room", controls=[{}]), "controls"),
        (with_stop(round={"format": "chess"}), "must be one of"),
        (with_stop(round={"format": "optimal", "settings": "n=50"}), "2 to 10"),
        (with_stop(round={"format": "question", "question": "?", "choices": ["a"]}), "2 to 6"),
        (
            with_stop(
                round={"format": "question", "question": "?", "choices": ["a", "b"], "answer": 3}
            ),
            "from 1 to 2",
        ),
    ],
    ids=lambda part: repr(part)[:30],
)
def test_a_bad_file_is_told_what_is_wrong(file, cause):
    assert check(file).refuses(400, cause)


def test_a_game_that_is_added_must_exist_in_its_economy():
    def add(settings):
        return send(
            "POST", "/api/plan/stop", body={"round": {"format": "bids", "settings": settings}}
        )

    assert add("pi=5/8").status == 200
    assert add("pi=3/8").refuses(400, "Exclusivity bids")
