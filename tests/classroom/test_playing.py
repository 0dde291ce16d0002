"""Each kind of round, from its opening to its slides and its rows in the export."""

import math
import time
from itertools import groupby
from urllib.parse import urlencode

import numpy as np
import pytest
from scipy import stats

from callbacks.economies import PAIR_KEYS
from layouts.live.points import at_least
from mechanism import Economy, exclusivity_bids, selling_format, solve
from mechanism.experiment.catalogue import PLAYABLE
from mechanism.reading import read_bytes
from tests.support.rooms import Room, send
from tests.sweep.sliders import random_request

DEFAULT = Economy.from_pi(5 / 8, 1 / 4)


def numbers(rows, column):
    return np.array([float(row[column]) for row in rows])


def groups_of(rows):
    matched = sorted((row for row in rows if row["group"]), key=lambda row: int(row["group"]))
    return [list(group) for _, group in groupby(matched, lambda row: row["group"])]


def test_a_round_with_a_latecomer_an_idler_and_an_odd_player(store):
    room = Room.open()
    *early, idler = room.join(7)
    assert room.me(idler)["round"] is None
    assert room.start() == 1
    players = [*early, *room.join()]
    for token in players:
        me = room.me(token)
        assert (me["round"], me["open"], me["action"], me["result"]) == (1, True, None, None)
        assert me["worth"] == pytest.approx([5 / 8 * me["type"], 3 / 8 * me["type"]])
        assert room.act(token, [0.1]).body["action"] == [0.1]
        assert room.act(token, [me["type"] ** 0.5]).body["action"] == [me["type"] ** 0.5]
    assert [room.control("GET").body[name] for name in ("joined", "acted")] == [8, 7]

    summary, rows = room.close(), room.export()
    assert [summary[name] for name in ("players", "groups", "full_groups", "bots")] == [7, 4, 3, 1]
    assert len({row["name"] for row in rows}) == 9
    optimal, profits = selling_format(DEFAULT, "optimal"), []
    for group in groups_of(rows):
        theta, outcome = numbers(group, "type"), optimal.outcome(numbers(group, "action_1"))
        worth = DEFAULT.worth_if_served(theta, outcome.served * outcome.audience)
        assert numbers(group, "served").tolist() == outcome.served.tolist()
        assert numbers(group, "payment").tolist() == outcome.payments.tolist()
        assert numbers(group, "payoff") == pytest.approx(worth - outcome.payments)
        if not numbers(group, "bot").any():
            profits.append(outcome.payments.sum() - 0.25 * (outcome.audience > 0))
    assert summary["profit"] == pytest.approx(np.mean(profits))
    assert summary["theory"]["profit"] == pytest.approx(1129 / 10800)
    (bot,) = (row for row in rows if row["bot"] == "1")
    assert (bot["name"], bot["action_1"], bot["forgone"]) == ("Bot 1", bot["type"], "")

    by_name = {row["name"]: row for row in rows}
    seats = [room.me(token) for token in players]
    for me in seats:
        assert me["result"]["payoff"] == float(by_name[me["name"]]["payoff"])
        assert me["result"]["theory_payoff"] >= me["result"]["payoff"] - 1e-12
    results = sorted((me["result"] for me in seats), key=lambda result: result["forgone"])
    assert [result["rank"] for result in results] == sorted(result["rank"] for result in results)
    left_out = room.me(idler)
    assert (left_out["open"], left_out["settled"], left_out["result"]) == (False, True, None)
    assert by_name[left_out["name"]]["group"] == ""
    assert list(room.slides()) == ["actions", "groups", "totals", "forgone"]


@pytest.mark.slow
def test_types_are_private_draws_that_change_with_each_round(sqlite_store):
    room = Room.open("dist=beta&a=2&b=5")
    room.control("POST", "/simulated", count=1500)
    for _ in range(2):
        room.close(room.start("posted_price"))
    first, second = numbers(room.export(), "type").reshape(2, -1)
    assert stats.kstest(first, stats.beta(2, 5).cdf).pvalue > 1e-7
    assert abs(np.corrcoef(first, second)[0, 1]) < 0.15


@pytest.mark.slow(but_first=1)
@pytest.mark.parametrize(("acting", "slides"), [(0, ["nobody"]), (1, ["actions", "forgone"])])
def test_a_round_with_too_few_has_no_class_average(store, acting, slides):
    room = Room.open("n=4")
    tokens = room.join(2)
    room.start("serial")
    for token in tokens[:acting]:
        room.act(token, [0.9])
    summary = room.close()
    assert (summary["players"], summary["bots"], summary["profit"]) == (acting, 3 * acting, None)
    assert list(room.slides()) == slides


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(6))
def test_every_format_that_exists_can_be_played_wherever_the_sliders_are(sqlite_store, seed):
    requests = (random_request(number) for number in range(100 * seed, 100 * seed + 100))
    wanted = "audience" if seed % 2 else ""
    query = next(one for one in requests if one["page"] == wanted and not one["values"])["query"]
    if wanted:
        query["n"] = str(2 * seed)
    else:
        query = {key: text for key, text in query.items() if key in PAIR_KEYS}
    room = Room.open(urlencode(query | {"dist2": ""}))
    formats = room.control("GET").body["formats"]
    assert [one["format"] for one in formats] == list(PLAYABLE)
    assert not any(one["obstacle"] for one in formats[:4])
    (token,) = room.join()
    room.control("POST", "/simulated", count=22)
    for one in formats:
        opened = room.control("POST", "/rounds", format=one["format"])
        if one["obstacle"]:
            assert opened.refuses(400, one["obstacle"])
            continue
        number, controls = opened.body["round"], room.me(token)["brief"]["controls"]
        assert room.act(token, [control.get("high", 1) for control in controls], number).body
        summary = room.close(number)
        assert math.isfinite(summary["profit"] + summary["welfare"] + sum(summary["forgone"]))
        assert "totals" in room.slides(number)
    assert all(math.isfinite(float(row["payoff"])) for row in room.export())


@pytest.mark.parametrize(
    ("settings", "economy", "weight"),
    [
        ("?pi=3/8&c=0,1&projector=1", Economy.from_pi(3 / 8, 0.1), 0),
        ("pi=3/8&weight=0.5", Economy.from_pi(3 / 8, 1 / 4), 0.5),
        ("n=3&g=list&glist=1;+1.5;+2&c=1", Economy(3, 1, [1, 1.5, 2]), 0),
    ],
)
def test_a_room_takes_the_economy_of_the_address(sqlite_store, settings, economy, weight):
    room = Room.open(settings)
    room.control("POST", "/simulated")
    theory = room.close(room.start())["theory"]
    assert theory["profit"] == pytest.approx(solve(economy, weight=weight).expected().profit)
    title = room.control("GET").body["rounds"][0]["title"]
    assert title == ("Best rule, w = 0.5" if weight else "Optimal mechanism")


@pytest.mark.slow
def test_honesty_is_not_called_an_equilibrium_where_a_lie_pays(sqlite_store):
    room = Room.open("pi=3/4")
    (token,) = room.join()
    room.control("POST", "/simulated")
    room.close(room.start("serial"))
    actions = room.slides()["actions"]
    assert not room.me(token)["brief"]["is_equilibrium"]
    assert "not an equilibrium" in actions["caption"]
    assert actions["figures"][0]["data"][0]["name"] == "honest"


@pytest.mark.slow
def test_one_wild_report_does_not_flatten_the_plot(sqlite_store):
    room = Room.open("dist=lognormal&spread=1.2")
    (token,) = room.join()
    room.start()
    room.act(token, [500])
    room.close()
    actions = room.slides()["actions"]
    x, y = (actions["figures"][0]["layout"][name]["range"][1] for name in ("xaxis", "yaxis"))
    assert y < 3 * x
    assert "1 report went higher than drawn" in actions["caption"]


@pytest.mark.slow
def test_the_fees_on_a_phone_buy_their_tiers(sqlite_store):
    room = Room.open()
    (token,) = room.join()
    room.start("bids")
    listed = {name: terms for name, terms, _ in room.me(token)["brief"]["price_list"]}
    for tier in exclusivity_bids(solve(DEFAULT)).tiers[1:]:
        assert listed[tier.name.capitalize()].startswith(f"price {at_least(tier.price[0])}, bid ")
        assert 0 <= float(at_least(tier.price[0])) / 100 - tier.price[0] <= 1e-4


def test_rounds_are_compared_side_by_side(store):
    room = Room.open()
    room.control("POST", "/simulated", count=10)
    summaries = [room.close(room.start(key)) for key in ("posted_price", "optimal")]
    room.close(room.start("poll", question="tea"))
    summaries.append(room.close(room.start("tips")))
    assert "comparison" not in room.slides(1)
    *traces, labels = room.slides(4)["comparison"]["figures"][0]["data"]
    (profit,) = (trace for trace in traces if trace["name"] == "profit")
    assert profit["x"] == pytest.approx([100 * summary["profit"] for summary in summaries])
    assert labels["text"][1] == " 2. Optimal mechanism (simulated)"


def test_simulated_students_are_marked_and_can_be_sent_away(store):
    room = Room.open()
    (token,) = room.join()
    room.control("POST", "/simulated", count=3)
    room.start()
    room.act(token, [0.5])
    assert room.close()["simulated"] == 3
    marks = [(row["bot"], row["simulated"], "(simulated)" in row["name"]) for row in room.export()]
    assert marks == [("0", "0", False), *[("1", "1", True)] * 3]
    assert sum("(simulated)" in one["name"] for one in room.me(token)["result"]["members"]) == 1
    assert room.control("DELETE", "/simulated").body == {"removed": 3}
    assert room.close(room.start())["players"] == 0


def test_a_vote_keeps_its_answer_until_the_reveal(store):
    room = Room.open()
    tokens = room.join(3)
    room.start("vote", lesson="allies", step=2)
    for token, choice in zip(tokens, (4, 1, 1), strict=True):
        room.act(token, [choice])
    assert room.act(tokens[0], [5]).refuses(400, "4 (Both)")
    assert room.control("POST", "/rounds/1/reveal").refuses(409, "Close it first")
    assert [room.close()[name] for name in ("votes", "answer")] == [[2, 0, 0, 1], 4]
    assert '"answer"' not in room.send("GET", "/me", tokens[0]).text
    assert "“Both”" in room.slides()["answer"]["verdict"]
    room.control("POST", "/rounds/1/reveal")
    assert room.me(tokens[0])["result"] == {
        "votes": [2, 0, 0, 1],
        "answer": 4,
        "players": 3,
        "simulated": 0,
    }


def test_a_poll_gives_demand_and_a_file_for_your_data(store):
    room, amounts = Room.open(), [0, 2.5, 2.5, 1.125, 4, 5, 6, 7, 8, 9, 10, 999_999]
    tokens = room.join(len(amounts))
    room.start("poll", question=' =HYPERLINK("x")\n<b>é')
    for token, amount in zip(tokens, amounts, strict=True):
        room.act(token, [amount])
    room.close()
    slide = room.slides()["demand"]
    curve = slide["figures"][0]["data"][0]
    shares = [np.mean(np.array(amounts) >= price) for price in curve["x"][:-1]]
    assert curve["y"][:-1] == pytest.approx(shares)
    assert "leaves out 1 far higher answer" in slide["caption"]
    answers = slide["answers"]
    assert read_bytes(answers["csv"].encode(), answers["column"], ".").values.tolist() == amounts
    assert {row["question"] for row in room.export()} == {"""'=HYPERLINK("x") <b>é"""}


def test_a_timer_closes_the_round_with_no_lecturer(store, monkeypatch):
    room = Room.open()
    (token,) = room.join()
    room.start(seconds=600)
    assert 500 < room.me(token)["seconds_left"] <= 600
    assert room.act(token, [0.9]).status == 200
    now = time.time
    monkeypatch.setattr(time, "time", lambda: now() + 600)
    assert room.act(token, [0.1]).refuses(409, "closed")
    for _ in range(600):
        if (me := room.me(token))["result"]:
            break
        time.sleep(0.05)
    assert (me["open"], me["action"], me["result"]["group"]) == (False, [0.9], 1)


def test_removing_locking_and_deleting(store):
    room, other = Room.open(), Room.open()
    stays, goes = room.join(2)
    room.start()
    for token in (stays, goes):
        room.act(token, [0.9])
    room.control("DELETE", "/seats/2")
    assert room.send("GET", "/me", goes).refuses(403, "removed you")
    assert room.control("DELETE", "/seats/3").refuses(404, "no such seat")
    assert [row["action_1"] for row in room.export()] == ["0.9"]
    assert room.close()["players"] == 1
    room.control("PUT", "/lock", locked=True)
    assert room.send("POST", "/seats").refuses(403, "locked")
    assert room.me(stays)["result"]
    room.control("PUT", "/lock", locked=False)
    typed = f"{room.code[:3]}-{room.code[3:]}".lower()
    assert send("POST", f"/api/rooms/{typed}/seats").body["name"]
    room.control("DELETE")
    assert room.send("GET", "/me", stays).refuses(404, "no such room")
    assert other.join()
