"""Ironing against the definition of a hull, and where flats touch or hide no fall."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from mechanism import Economy, solve, two_humped
from mechanism.checks import incentives
from mechanism.distributions.ironing import concave_hull
from mechanism.distributions.sources import as_distribution
from tests.support.economies import TWO_STEPS


def histogram(counts, width=5):
    return stats.rv_histogram((counts, width * np.arange(len(counts) + 1)))


@given(st.lists(st.tuples(st.integers(-9, 9), st.integers(1, 5)), min_size=1, max_size=9))
def test_the_hull_has_the_slopes_of_the_highest_chords(segments):
    """On segment i, that is the max over a ≤ i of the min over b ≥ i of the mean from a to b."""
    (slopes, chances), count = np.array(segments, dtype=float).T, len(segments)

    def mean(a, b):
        return np.average(slopes[a : b + 1], weights=chances[a : b + 1])

    slow = [
        max(min(mean(a, b) for b in range(i, count)) for a in range(i + 1)) for i in range(count)
    ]
    hull = concave_hull(slopes, chances)
    assert hull.slopes.repeat(hull.stops - hull.starts) == pytest.approx(slow)


@pytest.mark.parametrize("weight", [0, 0.5])
def test_a_flats_ends_are_placed_off_the_grid(weight):
    """ψ = (2 − w)·θ − (1 − w)·m, where m is 4 below θ = 3 and 8 above, and the density is 1/4 or
    1/20. A flat reaches d to the left of 3 and e to the right. Its ends have the same ψ, so
    d + e = 4(1 − w)/(2 − w), and that is its mean ψ, so d²/4 = e²/20.
    """
    d = 4 * (1 - weight) / (2 - weight) / (1 + 5**0.5)
    flat = [3 - d, 3 + 5**0.5 * d, (2 - weight) * (3 - d) - 4 * (1 - weight)]
    types = as_distribution(TWO_STEPS)
    (general,) = types.iron(lambda theta, size: theta + 0 * size, 1, weight)
    for curve in (types.weighted_type(weight), general):
        assert curve.ironed == pytest.approx(np.array([flat]), abs=1e-9)


def test_intervals_that_touch_keep_their_own_levels():
    optimal = solve(Economy(2, 4, types=histogram([9, 5, 0, 1, 0, 1])))
    paid = optimal.outcome([(26, 1), (16, 1), (15, 1)]).payments[:, 0]
    assert paid == pytest.approx([15, 15, 15], abs=1e-12)
    assert optimal.expected().profit == pytest.approx(2.90625, abs=1e-8)


@pytest.mark.slow
@given(st.lists(st.sampled_from([0, 0, 1, 1, 2, 5, 9]), min_size=2, max_size=8).filter(any))
def test_ironed_values_are_the_slopes_of_the_best_price_for_each_cost(counts):
    """At cost c one buyer is served from the price that maximises (p − c)·(1 − F(p))."""
    types, prices = histogram(counts), np.linspace(0, 5 * len(counts), 4000 * len(counts) + 1)
    for cost in np.linspace(0.3, 5 * len(counts), 6)[:-1]:
        optimal, profit = solve(Economy(1, cost, types=types)), (prices - cost) * types.sf(prices)
        assert optimal.expected().profit == pytest.approx(profit.max(), abs=1e-6)
        if profit.max() > 1e-9:
            (price,) = optimal.outcome([prices[-1]]).payments
            assert (price - cost) * types.sf(price) == pytest.approx(profit.max(), abs=1e-6)


def test_every_step_is_paid_for_after_a_tie():
    optimal = solve(Economy(2, 0, lambda t, k: np.sqrt(t) / k, types=TWO_STEPS))
    paid = optimal.outcome([(4.5, 3), (6, 3), (8, 3)]).payments[:, 0]
    assert paid == pytest.approx([1.80932] * 3, abs=1e-5)


@pytest.mark.parametrize("types", [TWO_STEPS, two_humped(0.25, 0.6)])
def test_no_sliver_beside_an_interval_gets_a_bargain(types):
    optimal = solve(Economy(2, 0, lambda t, k: np.sqrt(t) / k, types=types))
    rival = types.ppf(0.74)
    start, end = optimal.cutoffs([rival]).types
    close = np.geomspace(1e-15, 1e-6, 40)
    reports = np.outer([start, end], 1 + np.concatenate([-close, [0], close])).ravel()
    outcome = optimal.outcome(np.column_stack([reports, np.full(reports.size, rival)]))
    alone = outcome.served[:, 0] & (outcome.audience == 1)
    assert alone.any()
    assert outcome.payments[alone, 0] == pytest.approx((start**0.5 + end**0.5) / 2, abs=1e-8)


def test_the_search_for_lies_sees_the_payments_that_are_charged(monkeypatch):
    charge = incentives.payments

    def with_a_rebate_at_the_top(allocation, billed):
        return charge(allocation, billed) - 0.01 * (allocation.theta > 7.9)

    economy = Economy(2, 0, lambda t, k: np.sqrt(t) / k, types=TWO_STEPS)
    assert solve(economy).status == "incentive compatible"
    monkeypatch.setattr(incentives, "payments", with_a_rebate_at_the_top)
    assert solve(economy).status == "upper bound"


@pytest.mark.parametrize(("buyers", "chance"), [(2, 0.7), (3, (1 - 0.4**3) / (3 * 0.6))])
def test_types_whose_value_has_stopped_rising_draw_lots(buyers, chance):
    optimal = solve(Economy(buyers, 0, lambda t, k: np.minimum(t, 0.4) / k**2))
    assert optimal.interim([0.5, 1]).probability == pytest.approx([chance] * 2, abs=2e-3)
    assert optimal.status == "optimal"


def test_a_kink_in_the_value_is_placed_to_six_digits():
    # ψ jumps from 0.1 to 0.3 at the kink, across the cost.
    economy = Economy(2, 0, lambda t, k: np.minimum(t, 0.275 + t / 2), phi=[-0.2, -0.4])
    assert solve(economy).expected().audience == pytest.approx(2 * 0.45, abs=1e-5)
