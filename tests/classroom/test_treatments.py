"""One room, many experiments: each round's economy, and what a phone is told of it."""

import json
from types import SimpleNamespace

import numpy as np
import pytest

from app import server
from classroom.ledger import ledger
from layouts.live.reasons import explained
from mechanism import Economy, solve
from mechanism.experiment.catalogue import playable
from mechanism.experiment.entries import entries
from mechanism.experiment.ladders import ladders
from tests.support.rooms import Room


def play(room, tokens, actions, format="optimal", **more):
    number = room.start(format, **more)
    for token, action in zip(tokens, actions, strict=True):
        assert room.act(token, action, number).status == 200
    room.close(number)
    return [room.me(token) for token in tokens]


def test_the_same_seats_play_two_economies(store):
    room = Room.open("")
    tokens = room.join(3)
    first = play(room, tokens, [[1]] * 3)
    second = play(room, tokens, [[1]] * 3, settings="n=3&g=none&c=1/2")
    assert [len(seats[0]["worth"]) for seats in (first, second)] == [2, 3]
    assert first[0]["brief"]["changes"] == []
    assert second[0]["brief"]["changes"][:2] == [
        "The group size is now 3; it was 2.",
        "The cost of making the good is now 50; it was 25.",
    ]
    room.control("PUT", "/settings", settings="c=0.1")
    play(room, tokens, [[1]] * 3)
    exported = {row["round"]: row["settings"] for row in room.export()}
    assert exported == {"1": "pi=5/8&c=1/4", "2": "pi=5/8&c=1/2&n=3&g=none", "3": "pi=5/8&c=0.1"}
    figure = room.slides(3)["comparison"]["figures"][0]
    assert figure["layout"]["xaxis"]["title"]["text"] == "points for each player"
    assert figure["data"][-1]["text"][::2] == [
        " 1. Optimal mechanism, groups of 2, π = 0.625, cost 25",
        " 3. Optimal mechanism, groups of 2, π = 0.625, cost 10",
    ]
    assert "groups of 3" in figure["data"][-1]["text"][1]


def test_a_bad_economy_changes_nothing(sqlite_store):
    room = Room.open("pi=3/8")
    assert room.control("POST", "/rounds", format="tips", settings="n=11").refuses(400, "2 to 10")
    assert room.control("PUT", "/settings", settings="c=x").refuses(400, "not a number")
    view = room.control("GET").body
    assert (view["settings"], view["rounds"]) == ("pi=3/8", [])


def test_contributions(store):
    room = Room.open()
    tokens = room.join(2)
    rider, payer = play(room, tokens, [[0], [0.25]], "contributions")
    assert rider["ledger"]["payoff"] == pytest.approx(rider["worth"][1], abs=1e-4)
    assert payer["result"]["payment"] == 0.25
    assert rider["result"]["why"][1] == "It would have been made with nothing from you."
    assert (rider["result"]["forgone"], rider["result"]["theory_action"]) == (0, None)
    slides = room.slides()
    assert "made in 1 of 1 group" in slides["totals"]["caption"]
    assert slides["totals"]["figures"][0]["data"][0]["y"][2] == pytest.approx(19.3148, abs=1e-3)
    assert "equilibrium" not in json.dumps(slides)


def test_a_phone_says_why_a_lower_report_can_pay_more(sqlite_store):
    room = Room.open()
    # Sharing beats buyer 1 alone while 3·J₂ ≥ 2·J₁, where J = 2θ − 1.
    low, high = play(room, room.join(2), [[0.8], [0.9]])
    assert low["result"]["payment"] > high["result"]["payment"]
    assert low["result"]["why"][:2] == [
        "With the others' reports as they were, 76.67 was the lowest that got you in.",
        "Type 76.67 values the good at 28.75 with 1 other. That is what you pay.",
    ]


def test_fee_and_bid_are_apart_and_the_total_adds_up(store):
    room, shown = Room.open(), []
    tokens = room.join(2)
    for _ in range(3):
        seat = play(room, tokens, [[0.0417, 0.45], [0, 0]], "bids")[0]
        account = seat["ledger"]
        assert account["paid"] == [["Fee, due in any case", 0.0417], ["Bid, due if alone", 0.45]]
        assert account["payoff"] == pytest.approx(account["worth"] - 0.4917, abs=1e-12)
        shown.append(account["payoff"])
    assert seat["total"] == pytest.approx(sum(shown), abs=1e-12)


def test_a_ledger_adds_up_where_rounding_each_amount_would_not():
    account = ledger({"payoff": 0.00012, "payment": 0.00004})
    assert (account["worth"], account["paid"][0][1], account["payoff"]) == (0.0002, 0, 0.0002)


@pytest.mark.parametrize(
    "economy", [Economy.from_pi(5 / 8, 1 / 4), Economy(4, 0.6, [1, 1.2, 0.9, 0.5])]
)
def test_the_lowest_report_that_gets_in_is_the_solvers_first_cutoff(economy):
    optimal = solve(economy)
    reports = np.random.default_rng(1).random((12, economy.buyers))
    found = entries(playable(optimal, "optimal"), reports[..., None], 0)
    for (group, member), theta in np.ndenumerate(found.theta):
        cutoffs = optimal.cutoffs(np.delete(reports[group], member))
        assert bool(found.audience[group, member]) == bool(len(cutoffs.types))
        if len(cutoffs.types):
            assert theta == pytest.approx(cutoffs.types[0], abs=2e-6)
            assert found.audience[group, member] == cutoffs.audiences[0]


def test_a_payment_with_two_steps_is_explained_as_two():
    result = {"served": True, "audience": 1, "payment": 0.46875}
    result |= {"entry_type": 2 / 3, "entry_audience": 2, "entry_worth": 0.25}
    rules = SimpleNamespace(parts=("report",), key="optimal")
    assert "21.88 more for being served alone" in explained(rules, [0.95], result)["why"][1]


@pytest.mark.parametrize(
    ("pi", "key"), [(5 / 8, "exclusivity_bids"), (3 / 8, "community_gifts"), (1, "pay_if_served")]
)
def test_the_ladders_say_what_any_action_buys(pi, key):
    rules = playable(solve(Economy.from_pi(pi, 1 / 4)), key)
    lows = [0, -0.1 * (key == "community_gifts")][: len(rules.parts)]
    highs = [0.8 if pi == 1 else 0.45, 0.5 if pi == 5 / 8 else 0.1][: len(rules.parts)]
    actions, each = np.random.default_rng(0).uniform(lows, highs, (300, len(lows))), ladders(rules)
    for action, chance in zip(actions, rules.game.prospect(0.5, actions).probability, strict=True):
        reached = [(0, 0)]
        for ladder in each:
            rung = np.searchsorted(ladder.amounts, action @ ladder.weights, "right") - 1
            if rung >= 0 and action[0] >= ladder.fee and (action[-1] < 0) == ladder.discount:
                reached.append((ladder.rank[rung], ladder.served[rung]))
        assert max(reached)[1] == pytest.approx(chance, abs=0.015)


def test_her_own_question_keeps_its_answer_until_the_reveal(store):
    room = Room.open()
    tokens, choices = room.join(2), ["=1+1", "<b>No</b>"]
    room.start("question", question="Well?", choices=choices, answer=2)
    assert '"answer"' not in json.dumps(room.me(tokens[0]))
    for token, choice in zip(tokens, (1, 2), strict=True):
        room.act(token, [choice])
    room.close()
    assert '"answer"' not in json.dumps(room.me(tokens[0]))
    assert room.slides()["answer"]["choices"] == choices
    rows = [(row["choice"], row["right"], row["unit"]) for row in room.export()]
    assert rows == [("'=1+1", "0", "choice number"), ("<b>No</b>", "1", "choice number")]
    room.close(room.start("question", question="Tea?", choices=["Yes", "No"]))
    assert list(room.slides(2)) == ["votes"]


def test_a_rehearsal_is_set_aside_with_its_students(store):
    room = Room.open()
    room.control("POST", "/simulated", count=4)
    room.close(room.start(settings="c=0"))
    room.control("DELETE", "/simulated")
    (seat, _) = play(room, room.join(2), [[1]] * 2)
    assert [each["rehearsal"] for each in room.control("GET").body["rounds"]] == [True, False]
    assert (seat["brief"]["changes"], "comparison" in room.slides(2)) == ([], False)


def test_a_late_action_is_told_what_was_stored(sqlite_store):
    room = Room.open()
    tokens = room.join()
    play(room, tokens, [[0.7]])
    late = room.act(tokens[0], [0.8])
    assert (late.status, late.json["action"]) == (409, [0.7])


def test_a_proxys_login_leaves_room_for_a_secret_and_only_clubgood_signs_a_refusal(sqlite_store):
    room, client = Room.open(), server.test_client()

    def ask(secret):
        headers = {"Authorization": "Basic Y2xhc3M6cHc=", "Clubgood-Secret": secret}
        reply = client.get(f"/api/rooms/{room.code}", headers=headers)
        return reply.status_code, "Clubgood-Refusal" in reply.headers

    assert (ask(room.key), ask("wrong")) == ((200, False), (403, True))
