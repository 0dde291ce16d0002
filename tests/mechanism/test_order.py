"""Theory's order among formats and weights: on raw estimates, and with the solver broken."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from mechanism import Economy, compare, frontier, selling_format, solve, two_humped
from mechanism.allocation.rule import best_rule
from mechanism.expectations.averaging import Averaged
from mechanism.model.results import MONEY
from mechanism.solving import direct
from mechanism.solving.solution import mechanism_of
from tests.support.economies import CONTINUOUS, draw_types, economies, not_factoring, samples
from tests.support.order import assert_raw_estimates_are_ordered, assert_raw_frontier_is_ordered
from tests.support.slow import realised_profit

CLUB = Economy(5, 1, [1, 1.05, 1.1, 1.1, 1.2])


@given(st.one_of(economies(), economies(1, 4), economies(1, 3, samples)))
def test_nothing_beats_the_optimum_and_the_first_best_has_most_welfare(economy):
    assert_raw_estimates_are_ordered(economy, draws=1024)


@pytest.mark.parametrize("value", [[0.6, 0.4], [0.4, 0.6, 0.7]])
@pytest.mark.parametrize("types", CONTINUOUS)
def test_the_order_for_any_distribution(types, value):
    economy = Economy(len(value), 0.2, value, types=CONTINUOUS[types])
    assert_raw_estimates_are_ordered(economy, draws=1024)
    assert_raw_frontier_is_ordered(economy, [0, 0.3, 0.8, 1], draws=1024)


@pytest.mark.parametrize(
    "economy", [CLUB, Economy(2, 0.5, not_factoring), Economy(4, 0.5, not_factoring)]
)
def test_the_order_in_the_economies_that_are_broken_below(economy):
    assert_raw_estimates_are_ordered(economy, draws=1024)
    assert_raw_frontier_is_ordered(economy, [0, 0.5, 1], draws=1024)


def break_estimates(monkeypatch, change, chosen=lambda rule: True):
    expected = Averaged.expected

    def broken(self, *given):
        result = expected(self, *given)
        return replace(result, **change(result)) if chosen(self.rule) else result

    monkeypatch.setattr(Averaged, "expected", broken)


def lose_five(result):
    return {"profit": -5.0, "buyer_surplus": result.welfare + 5}


def test_the_order_fails_if_sampled_profits_are_wrong(monkeypatch):
    break_estimates(monkeypatch, lose_five)
    with pytest.raises(AssertionError, match="beats the optimum"):
        assert_raw_estimates_are_ordered(CLUB)


def test_the_order_fails_if_the_first_best_is_too_low(monkeypatch):
    break_estimates(
        monkeypatch, lambda r: {"welfare": r.welfare / 2}, lambda rule: not rule.charges
    )
    with pytest.raises(AssertionError, match="beats the first best"):
        assert_raw_estimates_are_ordered(CLUB)


def test_the_order_fails_if_buyers_are_overcharged(monkeypatch):
    break_estimates(monkeypatch, lambda r: {"profit": r.welfare + 0.1, "buyer_surplus": -0.1})
    with pytest.raises(AssertionError, match="buyers lose"):
        assert_raw_estimates_are_ordered(CLUB)


def test_the_order_fails_if_a_campaign_is_searched_badly(monkeypatch):
    search = direct.best_offer

    def spoiled(economy, crowdfund):
        offer = search(economy, crowdfund=crowdfund)
        return replace(offer, profit=offer.profit / 2) if crowdfund else offer

    monkeypatch.setattr(direct, "best_offer", spoiled)
    with pytest.raises(AssertionError, match="a campaign"):
        assert_raw_estimates_are_ordered(CLUB)


@pytest.mark.parametrize("economy", [CLUB, Economy.from_pi(3 / 8, 1 / 4)])
def test_the_frontiers_order_fails_if_the_weight_is_misread(monkeypatch, economy):
    monkeypatch.setattr(direct, "best_rule", lambda economy, w: best_rule(economy, 1.01 - w))
    with pytest.raises(AssertionError, match="profit rises"):
        assert_raw_frontier_is_ordered(economy, [0, 0.5, 1])


def test_the_frontiers_order_fails_if_welfare_is_lost(monkeypatch):
    break_estimates(monkeypatch, lambda r: {"welfare": 0.0}, lambda rule: rule.weight)
    with pytest.raises(AssertionError, match="welfare falls"):
        assert_raw_frontier_is_ordered(CLUB, [0, 0.5, 1])


def test_an_estimate_that_is_moved_has_its_error_widened_by_the_move(monkeypatch):
    truth = compare(CLUB)
    break_estimates(monkeypatch, lose_five)
    moved = compare(CLUB)
    assert moved["optimal"].profit == pytest.approx(moved["crowdfunding"].profit)
    assert moved["optimal"].standard_error > 5 + moved["optimal"].profit
    for name in MONEY:
        off = abs(getattr(moved["optimal"], name) - getattr(truth["optimal"], name))
        assert off <= moved["optimal"].errors[name]


def test_a_frontier_that_is_moved_has_its_errors_widened_too(monkeypatch):
    truth = frontier(CLUB, [0, 0.25, 0.5])
    break_estimates(monkeypatch, lambda r: {"profit": r.welfare}, lambda rule: rule.weight == 0.5)
    moved = frontier(CLUB, [0, 0.25, 0.5])
    assert moved.profit[2] == moved.profit[1]
    assert abs(moved.profit[2] - truth.profit[2]) <= moved.profit_error[2]


def test_an_estimate_in_order_is_left_as_it_is():
    optimal = solve(CLUB)
    assert optimal.expected() == replace(mechanism_of(optimal).expected, status="optimal")


@pytest.mark.slow(but_first=1)
@pytest.mark.parametrize(
    ("economy", "welfare"),
    [
        # E[(Σ(1 − θ) − 1/4)⁺] is 3/2 − 1/4, plus c⁴/24 for the sums that fall short.
        (Economy(3, 0.25, lambda t, k: 1 - t), 1.25 + 0.25**4 / 24),
        (Economy(2, 0.25, lambda t, k: 1 - t), 0.75 + 0.25**3 / 6),
        (Economy(1, 0, lambda t, k: 4 * t * (1 - t)), 2 / 3),
        (Economy(3, 0, lambda t, k: np.exp(-t), types=stats.expon()), 1.5),
    ],
    ids=repr,
)
def test_where_value_falls_no_bound_lies_above_the_first_best(economy, welfare):
    results = compare(economy)
    first_best = results["first_best"]
    assert first_best.welfare == pytest.approx(welfare, abs=4 * first_best.standard_error + 1e-7)
    assert first_best.standard_error < 1e-3
    others = [solve(economy, weight=0.5).expected(), selling_format(economy, "serial").expected()]
    for result in [*results.values(), *others]:
        assert max(result.profit, result.welfare) <= first_best.welfare
    traced = frontier(economy, [0, 0.5, 1], draws=2**16)
    assert max(*traced.profit, *traced.welfare) <= first_best.welfare


@pytest.mark.slow
@pytest.mark.parametrize("weight", [0, 0.6])
def test_a_bound_from_unironed_values_stays_below_the_first_best(weight):
    economy = Economy(3, 1, lambda t, k: t**2 * np.sqrt(k) + t / k, types=two_humped())
    bound = solve(economy, weight=weight).expected()
    assert max(bound.profit, bound.welfare) <= compare(economy)["first_best"].welfare


def test_where_value_falls_the_first_best_serves_those_who_value_it_most():
    economy = Economy(4, 0.3, lambda t, k: (1 - t) / k**1.2)
    first_best = selling_format(economy, "first_best")
    outcome = first_best.outcome([[0.5, 0.1, 0.8, 0.9], [0.9, 0.8, 0.95, 0.99]])
    assert outcome.payments == pytest.approx(np.array([[0, 0.9, 0, 0], [0, 0, 0, 0]]))
    profits = realised_profit(economy, first_best.outcome(draw_types(economy, (20_000, 4))))
    assert profits.mean() == pytest.approx(first_best.expected().profit, abs=0.005)
    # Sharing destroys value here, so the lowest type is served alone if his value covers the cost.
    curves = first_best.interim([0.1, 0.5, 0.9])
    assert curves.probability == pytest.approx([0.9**3, 0.5**3, 0], abs=1e-3)
    assert curves.payment == pytest.approx([0.9**4, 0.5**4, 0], abs=1e-3)
    with pytest.raises(ValueError, match="Value falls with the type"):
        selling_format(replace(economy, buyers=2, phi=None), "first_best").regions()
