"""Standard errors against closed forms, from rare to certain provision."""

import numpy as np
import pytest
from scipy import stats
from scipy.optimize import brentq

from mechanism import Economy, second_best, solve, two_humped
from mechanism.expectations import averaging, estimator
from tests.support.closed_forms import (
    exponential_club,
    uniform_all_or_none,
    uniform_club,
    uniform_sponsored,
)

ECONOMIES = {
    uniform_club: Economy,
    uniform_all_or_none: lambda buyers, cost: Economy(buyers, cost, [0] * (buyers - 1) + [1]),
    uniform_sponsored: lambda buyers, income: Economy(buyers, phi=[0] * (buyers - 1) + [income]),
    exponential_club: lambda buyers, cost: Economy(buyers, cost, types=stats.expon()),
}
# For each weight, costs from certain provision to rare.
CASES = [
    *((uniform_club, 200, cost, 0) for cost in (20, 33, 35, 40, 50, 65)),
    *((uniform_club, 200, cost, 0.5) for cost in (30, 48, 50, 54, 67, 82)),
    *((uniform_club, 200, cost, 1) for cost in (60, 83, 85, 88, 100, 115)),
    *((uniform_club, 20, cost, w) for cost in (1, 5, 10, 14) for w in (0, 0.75, 1)),
    *((uniform_all_or_none, 30, cost, w) for cost in (4, 9, 12) for w in (0.125, 0.75, 1)),
    # A sponsor's threshold, from hardly ever met to nearly always.
    *((uniform_sponsored, 200, income, 0) for income in (34, 50, 65, 68)),
    *((uniform_sponsored, 200, income, 0.5) for income in (10, 24, 25)),
    *((exponential_club, 100, cost, 0) for cost in (12, 15, 40, 75)),
    *((exponential_club, 100, cost, 1) for cost in (65, 70, 100, 140)),
]


def distances(cases, seeds):
    """How many of its own errors each profit, welfare and surplus lies from the truth."""
    found = []
    for form, buyers, cost, weight in cases:
        profit, welfare = form(buyers, cost, weight)
        truth = {"profit": profit, "welfare": welfare, "buyer_surplus": welfare - profit}
        economy = ECONOMIES[form](buyers, cost)
        for seed in seeds:
            result = solve(economy, weight=weight, seed=seed).expected()
            found += [abs(getattr(result, n) - truth[n]) / result.errors[n] for n in truth]
    return np.array(found)


@pytest.mark.parametrize(
    ("case", "profit", "welfare"),
    [
        ((200, 35, 0), 15.000337, 39.993048),
        ((200, 85, 1), -84.986574, 15.000112),
        ((200, 50, 0.5), -5.552169, 38.885823),
        ((20, 5, 1), -4.999528, 5.000008),
    ],
)
def test_the_closed_form_has_the_values_of_the_model_notes(case, profit, welfare):
    assert uniform_club(*case) == pytest.approx((profit, welfare), abs=1e-6)


@pytest.mark.slow(but_first=1)
@pytest.mark.parametrize("seeds", [range(1), range(1, 21)], ids=str)
def test_97_percent_lie_within_three_errors_and_none_beyond_six(seeds):
    found = distances(CASES, seeds)
    assert (found <= 3).mean() >= 0.97
    assert found.max() <= 6


def test_that_fails_without_the_allowance_for_rare_events(monkeypatch):
    monkeypatch.setattr(estimator, "rare_side", lambda margin, within: (None, 0.0, 0.0))
    assert distances([(uniform_club, 200, 85, 1)], range(3)).max() > 20


def test_and_without_that_for_a_second_peak(monkeypatch):
    monkeypatch.setattr(averaging, "second_peak", lambda rule, sample: 0.0)
    assert distances([(uniform_sponsored, 200, 65, 0)], range(6)).max() > 6


@pytest.mark.parametrize(
    ("buyers", "cost", "weight"),
    [
        (5, 1, 0),
        (5, 1, 0.5),
        (5, 1, 1),
        (50, 10, 0),
        (200, 50, 0),
        (200, 100, 1),
        (200, 5, 0),
        (200, 20, 1),
    ],
)
def test_the_allowance_leaves_ordinary_cases_as_they_are(monkeypatch, buyers, cost, weight):
    errors = solve(Economy(buyers, cost), weight=weight).expected().errors
    monkeypatch.setattr(estimator, "rare_side", lambda margin, within: (None, 0.0, 0.0))
    assert errors == solve(Economy(buyers, cost), weight=weight).expected().errors


def test_ordinary_errors_are_not_too_wide_either():
    found = distances([(uniform_club, 5, 1, 0), (uniform_club, 50, 12, 0.5)], range(8))
    assert np.sqrt((found**2).mean()) > 0.5


@pytest.mark.slow(but_first=1)
@pytest.mark.parametrize(
    ("form", "buyers", "cost"),
    [(uniform_all_or_none, 30, 9), (uniform_all_or_none, 12, 5), (exponential_club, 40, 25)],
)
def test_a_sampled_second_best_is_one_rule_whose_weight_has_an_error(form, buyers, cost):
    weight = brentq(lambda w: form(buyers, cost, w)[0], 0, 1)
    for seed in range(4):
        best = second_best(ECONOMIES[form](buyers, cost), seed=seed)
        result = best.expected()
        assert len(best.lottery) == 1
        assert abs(best.weight - weight) <= 3 * best.weight_error
        assert best.weight_error < weight / 2
        assert result.welfare == pytest.approx(
            form(buyers, cost, weight)[1], abs=3 * result.errors["welfare"]
        )
        assert 0 <= result.profit <= result.standard_error


def test_thirty_who_need_each_other_break_even_at_the_known_weight():
    assert brentq(lambda w: uniform_all_or_none(30, 9, w)[0], 0, 1) == pytest.approx(
        0.0882, abs=1e-4
    )


def test_an_exact_weight_has_no_error():
    assert second_best(Economy.from_pi(3 / 8, 1 / 4)).weight_error == 0


def test_a_real_jump_in_a_sampled_profit_still_takes_a_lottery():
    best = second_best(Economy(400, 330, types=stats.randint(1, 4)), draws=1024)
    assert best.expected().method == "quasi-Monte Carlo"
    # Serving type 1 earns 1 from each, as does a price of 1; a price of 2 earns 4/3.
    assert best.weight == 1
    best = second_best(Economy(400, 450, types=stats.randint(1, 4)), draws=1024)
    (_, safe), (_, losing) = best.lottery
    assert safe.expected().profit == pytest.approx(400 * 4 / 3 - 450, abs=0.5)
    assert losing.expected().profit == pytest.approx(400 - 450, abs=0.5)
    # Type 1 scores 1 − 2·(1 − w), which turns positive at w = 1/2.
    assert best.weight == pytest.approx(0.5, abs=3 * best.weight_error + 1e-3)


@pytest.mark.parametrize("types", [stats.beta(8, 2), stats.beta(3, 3), two_humped()])
def test_a_weight_that_is_all_but_one_is_found(types):
    """With no effects the rule is one price, at which the weighted virtual value is zero."""
    buyers, cost = 30, types.mean()
    best = second_best(Economy(buyers, cost, types=types), draws=2048)
    price = brentq(lambda price: buyers * price * types.sf(price) - cost, 0, types.mean() / 4)
    rest = price * types.pdf(price) / types.sf(price)
    assert 1 - best.weight == pytest.approx(rest, rel=0.05, abs=0)


@pytest.mark.parametrize("draws", [256, 1024])
def test_few_draws_in_a_crowd_still_see_that_efficiency_loses_the_cost(draws):
    economy = Economy(1000, 0.25, lambda k: k**0.3)
    efficient = solve(economy, weight=1, draws=draws).expected()
    assert efficient.profit == pytest.approx(-0.25, abs=3 * efficient.standard_error)
    assert efficient.standard_error < 0.08
    # From w = 0.88 up everyone is served for nothing.
    assert second_best(economy, draws=draws).weight == pytest.approx(0.875, abs=0.01)


@pytest.mark.parametrize("seed", [0, 2, 4])
def test_a_weight_of_zero_from_sales_too_rare_to_draw_has_a_wide_error(seed):
    best = second_best(ECONOMIES[uniform_all_or_none](100, 20), seed=seed)
    assert abs(best.weight - 0.0374) <= 3 * best.weight_error


@pytest.mark.parametrize("cost", [1e-3, 1e-6, 1e-8])
def test_a_tiny_cost_takes_no_lottery(cost):
    best = second_best(Economy(2, cost))
    assert len(best.lottery) == 1
    # Each of the two pays a price of about 1 − w.
    assert 1 - best.weight == pytest.approx(cost / 2, rel=0.05)
