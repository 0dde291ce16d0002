"""The pages with a weight on the buyers. Values are for two uniform buyers unless named."""

import numpy as np
import pytest

from tests.support.views import amounts_in, packed, reply_to, traces

CLUB = {"pi": "3/8"}


def point(reply, name):
    trace = traces(reply, "frontier")[name]
    return trace["y"][0], trace["x"][0] + trace["y"][0]


def test_the_frontier_has_each_format_and_both_special_points():
    reply = reply_to("benchmarks", CLUB | {"weight": "0.5"})
    assert point(reply, "your weight") == pytest.approx((2659 / 36450, 1127 / 3645))
    assert point(reply, "Efficient")[0] == pytest.approx(-47 / 300)
    assert point(reply, "Break even") == pytest.approx((0, 0.355870), abs=1e-6)
    assert point(reply, "Takers split the cost (serial)") == pytest.approx((0, 197 / 600))
    assert point(reply, "All split the cost (equal shares)") == pytest.approx((0, 8 / 25))
    words = str([trace.get("text") for trace in reply["plots"]["frontier"][1]["data"]])
    for name in ("Most profit", "Break even", "Efficient", "Posted price"):
        assert name in words


def test_audience_has_the_frontier_of_its_own_market():
    reply = reply_to("audience", {"g": "none", "c": "3/2", "weight": "0.5"})
    assert point(reply, "your weight") == pytest.approx((0.069694, 0.708621), abs=3e-3)
    assert point(reply, "Break even") == pytest.approx((0, 0.767521), abs=5e-3)
    assert "about" in reply["texts"]["frontier-caption"]


def test_serial_sharing_under_congestion_is_marked():
    reply = reply_to("benchmarks", {"pi": "3/4", "beside": "serial"})
    assert "Takers split the cost (serial) would reward lies" in reply["texts"]["frontier-caption"]


def test_full_weight_draws_the_first_best():
    drawn = traces(reply_to("", CLUB | {"weight": "1"}), "regions")
    corners = set(
        zip(np.round(drawn["both"]["x"], 6), np.round(drawn["both"]["y"], 6), strict=True)
    )
    assert {(0.4, 0), (0, 0.4)} <= corners


@pytest.mark.parametrize(
    ("page", "query", "weight"),
    [
        ("", CLUB, 0.710907),
        ("", {"pi": "0", "c": "1"}, 2 / 3),
        ("audience", {"g": "none", "c": "3/2"}, 0.580891),
    ],
)
def test_just_breaking_even(page, query, weight):
    reply = reply_to(page, query | {"weight": "even"})
    assert reply["sliders"]["weight"][3] == pytest.approx(weight, abs=2e-3 if page else 1e-6)
    profit, *error = reply["texts"]["profit"].replace("−", "-").split(" ± ")
    assert abs(float(profit)) <= 3 * sum(map(float, error))
    assert "no expected loss" in reply["texts"]["objective"]


@pytest.mark.parametrize("buyers", [500, 1000])
def test_a_crowd_breaks_even_although_efficiency_loses_only_a_small_cost(buyers):
    reply = reply_to("audience", {"n": str(buyers), "g": "growing", "weight": "even"})
    assert reply["sliders"]["weight"][3] == pytest.approx(0.875, abs=0.004)
    profit, error = amounts_in(reply["texts"]["profit"])
    assert 0 <= profit <= error < 0.05
    assert "Efficiency loses the seller about 0.2" in reply["texts"]["frontier-caption"]


def test_breaking_even_with_atoms_says_that_it_takes_a_lottery():
    query = {"dist": "data", "pi": "1/2", "s": "2", "c": "5", "weight": "even"}
    reply = reply_to("", query, values=packed([1, 1, 1, 3, 5, 5]))
    assert reply["texts"]["profit"] == "0.1111"
    assert "lottery" in reply["texts"]["objective"]


@pytest.mark.parametrize("page", ["", "benchmarks", "audience"])
def test_every_sentence_names_its_objective(page):
    texts = reply_to(page, {"weight": "0.4"})["texts"]
    about_no_objective = {"values-caption", "income-caption", "frontier-caption"}
    for name in {name for name in texts if name.endswith("caption")} - about_no_objective:
        assert texts[name].startswith(("At w = 0.4: ", "For profit alone: ")), name
    assert "profit + 0.4 × buyers' surplus" in texts["objective"]
    assert texts.get("profit-at") == (None if page == "benchmarks" else " at w = 0.4")
    assert reply_to(page)["texts"]["objective"] == "The seller seeks the most profit."


@pytest.mark.slow
def test_schemes_stay_with_profit():
    weighted, plain = reply_to("schemes", {"weight": "1"}), reply_to("schemes")
    assert weighted["plots"] == plain["plots"]
    assert "weight" not in weighted["shown"]


@pytest.mark.parametrize(
    ("key", "name", "edges"),
    [
        ("serial", "Takers split the cost (serial)", {0.2, 2 / 3}),
        ("crowdfunding", "Crowdfunding", None),
    ],
)
def test_further_overlays(key, name, edges):
    drawn = traces(reply_to("", CLUB | {key: "1", "posted_price": "1"}), "regions")
    inner = {x for x in drawn[name]["x"] if x and x < 1}
    assert sorted(inner) == pytest.approx(sorted(edges), abs=1e-6) if edges else len(inner) == 1
    assert len({x for x in drawn["Posted price"]["x"] if x and x < 1}) == 1


@pytest.mark.parametrize("weight", ["0.5", "even"])
def test_the_programme_verifies_the_chosen_objective(weight):
    query = {"n": "2", "pi": "3/8", "weight": weight, "verify": "1"}
    text = reply_to("audience", query)["texts"]["certificate"]
    assert "They agree." in text
    assert ("no expected loss" in text) == (weight == "even")


def test_copied_python_has_the_weight(capsys):
    exec(reply_to("", CLUB | {"weight": "0.5"}, link="x")["share"]["python"], {})
    assert "profit=0.07294" in capsys.readouterr().out
