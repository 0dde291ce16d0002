import re

import numpy as np
import pytest

from layouts.settings import SETTINGS
from layouts.teaching.seller_steps import COSTLY, STEPS
from mechanism import Economy, compare, solve
from mechanism.formats.by_hand import at_price, best_edges, lowest_served, with_edges
from mechanism.solving.solution import mechanism_of
from tests.support.views import reply_to

PAPER = mechanism_of(solve(Economy.from_pi(5 / 8, 1 / 4)))
ECONOMY = Economy.from_pi(**COSTLY)
MIDPOINTS = (np.arange(400) + 0.5) / 400
EVENINGS = np.stack(np.meshgrid(MIDPOINTS, MIDPOINTS), axis=-1).reshape(-1, 2)


def profit_by_playing(running):
    outcome = running.outcome(EVENINGS, 0)
    return (outcome.payments.sum(axis=1) - COSTLY["cost"] * (outcome.audience > 0)).mean()


@pytest.mark.parametrize(
    ("edges", "profit"),
    [((7 / 10, 4 / 3), 1129 / 10800), ((1 / 2, 1), 11 / 144), ((2 / 5, 2 / 3), 43 / 1350)],
)
def test_two_edges_hold_the_optimum_and_the_efficient_rule(edges, profit):
    assert with_edges(PAPER, *edges).expected.profit == pytest.approx(profit, abs=1e-12)
    assert best_edges(PAPER.economy) == pytest.approx((7 / 10, 4 / 3))


@pytest.mark.parametrize("edges", [(0.6, 0.8), (0.7, 1.5), (0.2, 1.9), (1, 0.3), (0, 0)])
def test_any_edges_earn_what_honest_payments_add_up_to(edges):
    rule = with_edges(mechanism_of(solve(ECONOMY)), *edges)
    assert rule.expected.profit == pytest.approx(profit_by_playing(rule), abs=3e-3)
    assert rule.incentives.holds


@pytest.mark.parametrize(("price", "minimum"), [(0, 1), (0.3, 1), (0.5, 1), (0.7, 1), (0.7, 2)])
def test_at_any_price_exactly_those_buy_who_gain_by_it(price, minimum):
    sale = at_price(mechanism_of(solve(ECONOMY)), price, minimum)
    assert sale.expected.profit == pytest.approx(profit_by_playing(sale), abs=3e-3)
    buys = sale.accepts(0, MIDPOINTS) > 0
    if_alone = (0.6 * MIDPOINTS - price) * (minimum == 1)
    gain = buys.mean() * (MIDPOINTS - price) + (1 - buys.mean()) * if_alone
    assert (gain[buys] > -2e-3).all()
    assert (gain[~buys] < 2e-3).all()


def test_the_ringed_fans_pay_the_lowest_values_that_get_them_in():
    rule = with_edges(mechanism_of(solve(ECONOMY)), 0.83, 1.2)
    # Fan 2 must make sharing beat fan 1 alone: 0.9 + θ − 1.2 = 0.6·(0.9 − 0.83).
    entries = [lowest_served(rule, rival) for rival in (0.4, 0.9)]
    assert entries == pytest.approx([0.8, 0.342])
    assert rule.outcome(np.array([[0.9, 0.4]]), 0).payments[0] == pytest.approx(entries)


def test_the_gap_to_one_price_is_large():
    profits = {key: result.profit for key, result in compare(ECONOMY).items()}
    assert profits["optimal"] > 1.6 * profits["posted_price"]
    assert profits["optimal"] > 1.15 * profits["crowdfunding"]


def test_a_clicker_plays_it_through_with_no_greek_before_the_end():
    page, query, scores = "seller", {}, []
    while page == "seller":
        reply = reply_to(page, query)
        words = " ".join(text for name, text in reply["texts"].items() if name != "settings")
        done, last = reply["texts"]["seller-moral"], query.get("step") == str(len(STEPS))
        assert bool(re.search("[α-ω]", words + str(reply["plots"]))) == bool(done and last)
        if done:
            scores += re.findall(r"'((?:You|The best rule) earn[^']*)", str(reply["panels"]))
        _, page, changes = reply["moves"]["next"]
        query |= changes
    assert scores[:5] == [
        "You earn 5 × 55 = 275",
        "You earn 50 an evening",
        "You earn 10.9 an evening",
        "You earn 15.2 an evening",
        "You earn 18 an evening",
    ]
    landed = float(reply_to(page, query)["texts"]["profit"])
    assert (page, query["pi"]) == ("", "0.75")
    assert scores[5] == f"The best rule earns {100 * landed:.1f}"


@pytest.mark.parametrize("step", range(1, len(STEPS) + 1))
def test_each_step_holds_at_the_ends_of_its_sliders(step):
    for key in reply_to("seller", {"step": str(step)})["shown"]:
        for end in SETTINGS[key].slider[:2]:
            reply = reply_to("seller", {"step": str(step), key: str(end)})
            assert reply["errors"] == {}
            assert reply["texts"]["seller-answer"].endswith(".")
            assert "nan" not in str(reply["panels"])


def test_a_step_that_does_not_exist_says_so():
    assert "no step 12" in reply_to("seller", {"step": "12"})["errors"]["step"]
