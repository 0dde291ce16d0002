"""From an upload to the replies of each page, as the browser would carry it."""

import json
import tracemalloc
from urllib.parse import quote

import numpy as np
import pytest

from app import server
from callbacks.memory import MEMORY
from callbacks.uploads import read_upload
from layouts.settings import SETTINGS
from mechanism import Economy, empirical, solve
from tests.support.views import packed, post, reply_to, traces

pytestmark = pytest.mark.slow(but_first=1)

VALUES = [0, 2, 3, 3, 5, 5, 5, 8, 10, 10, 12, 20]
PLAIN = "\n".join(["wtp", *(f"${value}" for value in VALUES)])
BRACKETS = "fee\n" + "Under €5\n€5-€10\n€5-€10\n€10+\n" * 5
OFFERS = "price,buy\n" + "3,yes\n3,yes\n6,yes\n6,no\n9,no\n" * 6


def upload(text, **edits):
    headers = {"X-Edits": quote(json.dumps(edits))}
    return server.test_client().post("/upload", data=text.encode(), headers=headers).json


def carried(text, **edits):
    reading = upload(text, **edits)
    about = {key: reading[key] for key in ("kind", "currency")} | {"arguments": json.dumps(edits)}
    about["doubts"] = json.dumps(reading["doubts"])
    return {key: reading[key] for key in ("values", "names", "ranges")} | {"about": about}


def test_brackets_show_both_demands_in_the_files_currency():
    reply = reply_to("data", **carried(BRACKETS))
    curves = traces(reply, "demand")
    assert "post a price of €5.00, for an expected profit of about €75." in reply["texts"]["advice"]
    assert curves["cautious"]["y"] == [0.75, 0.75, 0.25, 0]
    assert curves["hopeful"]["y"] == [1, 1, 0.75, 0.25]


def test_offers_are_a_demand_curve_and_never_a_room_of_bids():
    reply = reply_to("data", {"use": "room"}, **carried(OFFERS))
    offers = traces(reply, "demand")["prices offered"]
    assert (offers["x"], offers["y"]) == ([3, 6, 9], [1, 0.5, 0])
    assert "not a bid" in reply["errors"]["use"]


def test_a_curve_of_mostly_zeros_fills_its_plot():
    reply = reply_to("data", values=packed([0] * 970 + [4, 9, 15] * 10))
    layout = reply["plots"]["demand"][1]["layout"]
    assert layout["yaxis"]["range"][1] < 0.04
    assert 15 < layout["xaxis"]["range"][1] < 20


def test_the_default_mean_bid_is_the_mean():
    reply = reply_to("data", {"use": "room"}, values=packed([0, 1, 2, 13]))
    assert reply["placeholders"]["prior_mean"] == "4"


@pytest.mark.parametrize("effect", ["together", "crowding"])
def test_at_the_audience_in_mind_the_good_is_worth_what_people_said(effect):
    query = {"effect": effect, "customers": "10,000,000", "imagined": "5000000", "doubled": "90"}
    same, fewer = (
        traces(reply_to("data", query | changed, values=packed([0, 8])), "demand")["best price"]
        for changed in ({}, {"customers": "1000000"})
    )
    assert same["x"] == [pytest.approx(8, rel=1e-6)]
    assert (fewer["x"][0] < 8) == (effect == "together")


def test_the_page_asks_the_first_question_that_matters_with_both_results():
    orders = "Paid ($),Status\n" + "6,paid\n" * 100 + "60,refunded\n" * 15
    texts = reply_to("data", **carried(orders))["texts"]
    assert texts["advice"].startswith("Provisional.")
    assert ("pay $60.00" in texts["doubt-now"], "pay $6.00" in texts["doubt-then"]) == (True, True)
    settled = reply_to("data", **carried(orders, confirmed=[texts["doubt-key"]]))
    assert not settled["visible"]["doubt"]


def test_weights_reach_the_page():
    text = "wtp,w\n" + "12,2.4\n35,0.3\n" * 60
    assert "price of 12.00" in reply_to("data", **carried(text, weights="w"))["texts"]["advice"]


def test_the_forecast_states_what_it_rests_on():
    query = {"customers": "20000", "budget": "$1500", "fee": "10", "versus": "8"}
    asked, told = (
        reply_to("data", query | more, **carried(PLAIN)) for more in ({}, {"alike": "10"})
    )
    assert (asked["visible"]["ask-alike"], told["visible"]["ask-alike"]) == (True, False)
    assert told["texts"]["advice"].startswith("If 2,000 of your 20,000 people are like")
    assert "a cost of $1,500.00 and a fee of 10%. You break even with 209" in told["texts"]["terms"]
    assert traces(told, "profit")["your price"]["y"] == pytest.approx(
        [0.9 * 8 * 2000 * 5 / 12 - 1500]
    )
    assert not told["visible"]["earnings-figure"]


def test_a_price_that_few_would_pay_is_not_said_to_earn_nothing():
    reply = reply_to("data", {"customers": "20000", "versus": "12"}, **carried(PLAIN))
    drawn = traces(reply, "profit")
    assert (max(drawn["profit"]["x"]), "your price" in drawn) == (pytest.approx(8, abs=1e-4), False)
    assert "Above $8.00 there are too few answers" in reply["texts"]["profit-caption"]


@pytest.mark.parametrize(
    ("key", "typed", "number"),
    [
        ("budget", "$1500", 1500),
        ("budget", "$1,500", 1500),
        ("budget", "1,500.50", 1500.5),
        ("budget", "1.500,50 €", 1500.5),
        ("budget", "1 500", 1500),
        ("budget", "1.125", 1.125),
        ("per_viewer", "-$0.30", -0.3),
        ("customers", "5.000", 5000),
        ("customers", "1.000.000", 1e6),
        ("alike", "20%", 20),
        ("c", "1.500", 1.5),
    ],
)
def test_money_and_people_are_typed_as_people_write_them(key, typed, number):
    assert SETTINGS[key].parse(typed) == number


@pytest.mark.parametrize("typed", ["1.500", "1,500", "€1.500"])
def test_a_cost_that_could_be_two_numbers_is_refused(typed):
    with pytest.raises(ValueError, match=r"type 1500 or 1\.5\."):
        SETTINGS["budget"].parse(typed)


def test_a_covered_answer_gives_nothing_away():
    reply = reply_to("data", {"reveal": "0", "effect": "together"}, **carried(BRACKETS))
    assert not any(text for name, text in reply["texts"].items() if name.startswith("caveat"))
    assert not reply["visible"]["takeup-figure"]


@pytest.mark.parametrize("text", [PLAIN + "\n999\n999", BRACKETS, OFFERS], ids=len)
@pytest.mark.parametrize("effect", ["none", "together", "crowding", "seats"])
def test_the_snippet_repeats_the_corrections_and_the_effect(
    text, effect, capsys, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "values.csv").write_text(text, encoding="utf-8")
    query = {"effect": effect, "customers": "20000", "budget": "900", "alike": "20", "fee": "8"}
    reply = reply_to("data", query, link="http://localhost/", **carried(text, leave_out=[3]))
    exec(reply["share"]["python"], {})
    printed = [float(line.split()[1]) for line in capsys.readouterr().out.splitlines()[:3]]
    assert printed == pytest.approx(traces(reply, "earnings")["expected profit"]["x"])


@pytest.mark.parametrize("page", ["", "benchmarks", "audience", "schemes"])
def test_an_upload_gives_the_types_and_is_not_remembered(page):
    # A fuller cache would shrink under a long job.
    MEMORY.clear()
    reply_to(page, fresh=True)
    before = MEMORY.bytes
    for draft in (True, False):
        reply = reply_to(page, {"dist": "data", "c": "2"}, draft=draft, **carried(PLAIN))
    assert (reply["errors"], MEMORY.bytes) == ({}, before)
    assert reply["sliders"]["c"][1] > 10
    assert "$20.00" in reply["texts"]["types-note"]


def test_allocation_solves_for_the_uploaded_types():
    reply = reply_to("", {"dist": "data", "c": "2", "pin": "pi:1;dist:data"}, **carried(PLAIN))
    profit = solve(Economy.from_pi(5 / 8, 2, types=empirical(VALUES))).expected().profit
    assert traces(reply, "formats")["seller's profit"]["x"][0] == pytest.approx(profit)
    assert reply["sliders"]["t1"][:2] == [0, 20]


def test_captions_speak_of_the_highest_type_that_there_is():
    request = carried(OFFERS)
    texts = reply_to("schemes", {"dist": "data", "c": "2", "pi": "1"}, **request)["texts"]
    assert "type 6 chooses a price of 0.000" not in texts["actions-caption"]
    assert "type 6 chooses" in texts["actions-caption"]
    assert "Type θ = 6 " in reply_to("", {"dist": "data"}, **request)["texts"]["payment-caption"]


def test_a_link_without_its_upload_says_so_and_shows_uniform_types():
    reply = reply_to("", {"dist": "data", "pin": "pi:1;dist:data"})
    assert "Bring some on Your data" in reply["errors"]["dist"]
    assert reply["texts"]["profit"] == reply_to()["texts"]["profit"]


@pytest.mark.slow
def test_very_many_different_brackets_are_widened_to_fit_a_request():
    lower = np.random.default_rng(0).uniform(1, 90, 6000).round(3)
    text = "\n".join(["lower,upper", *(f"{end:.4f},{end + 1:.4f}" for end in lower)])
    assert "digits of each count" in upload(text)["notes"][-1]
    assert "post a price of 4" in reply_to("data", **carried(text))["texts"]["advice"]


@pytest.mark.parametrize(
    "damage",
    [
        {"ranges": packed([1, 2])},
        {"ranges": packed([5, 1, 20])},
        {"ranges": packed([1, 5, 70])},
        {"ranges": packed([1, np.nan, 20])},
        {"about": {"kind": "guesses"}},
        {"about": {"doubts": "[1]"}},
        {"about": {"doubts": '{"key": 1}'}},
        {"about": {"currency": "<b>"}},
        {"about": {"arguments": '{"x); print(1": 1}'}},
    ],
    ids=str,
)
def test_a_damaged_upload_is_refused(damage):
    response = post({"page": "data"} | carried(BRACKETS) | damage)
    assert (response.status_code, "damaged" in response.json["error"]) == (400, True)


@pytest.mark.parametrize(
    "edits",
    [
        {"codes": [1]},
        {"codes": {"2": [1]}},
        {"codes": {"2": 10**400}},
        {"keep": "3"},
        {"path": "x"},
    ],
    ids=lambda edits: str(edits)[:20],
)
def test_bad_corrections_get_a_message(edits):
    assert upload(PLAIN, **edits)["error"].endswith(".")


@pytest.mark.slow
def test_ids_and_names_add_little_to_the_memory_of_a_large_upload():
    def peak(header, row):
        data = "\n".join([header, *(row.format(i=i) for i in range(25_000))]).encode()
        tracemalloc.start()
        assert read_upload(data, None, None)["column"] == "wtp"
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return most

    assert peak("id,name,wtp", "R{i},Viewer {i},{i}.25") < 1.1 * peak("wtp", "{i}.25")
