"""Allocations and payments against brute force, and the incentives that they give."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from mechanism import Economy, empirical, solve
from tests.support import slow
from tests.support.economies import (
    CONTINUOUS,
    REGULAR,
    TWO_STEPS,
    draw_types,
    economies,
    lists_of,
    not_factoring,
    numbers,
    samples,
    seeds,
    with_base_value,
)

VALUES = {
    "hump": [0.6, 1.0, 1.1, 0.5],
    "capacity": [1, 1, 0, 0],
    "not factoring": not_factoring,
    "base value": with_base_value,
}


def assert_best_set(economy, theta):
    outcome = solve(economy).outcome(theta)
    profits = slow.virtual_profits(economy, theta)
    chosen = tuple(np.flatnonzero(outcome.served))
    assert outcome.audience == len(chosen)
    assert profits[chosen] == pytest.approx(max(profits.values()), abs=1e-10)
    return chosen, profits


def assert_honesty_pays(economy, theta, reports, tolerance=1e-9):
    optimal = solve(economy)
    honest = slow.payoffs(economy, theta, optimal.outcome(theta))
    assert honest.min() >= -tolerance
    for report in reports:
        lie = theta.copy()
        lie[:, 0] = report
        gain = slow.payoffs(economy, theta, optimal.outcome(lie)) - honest
        assert gain[:, 0].max() <= tolerance


@given(economies(1, 6), st.data())
def test_the_best_of_all_sets_is_served_and_larger_ones_win_ties(economy, data):
    chosen, profits = assert_best_set(economy, data.draw(lists_of(numbers(0, 1), economy.buyers)))
    tied = [members for members, profit in profits.items() if profit > profits[chosen] - 1e-12]
    valued = [len(members) for members in tied if not members or economy.value[len(members) - 1]]
    assert len(chosen) == (max(valued) if valued else min(map(len, tied)))


@pytest.mark.parametrize("value", VALUES)
@pytest.mark.parametrize("types", REGULAR)
def test_other_types_and_values_match_brute_force(types, value):
    economy = Economy(4, 0.4, VALUES[value], [0, 0.1, -0.1, 0.2], REGULAR[types])
    optimal, low = solve(economy), REGULAR[types].support()[0]
    for theta in draw_types(economy, (2, 4), seed=3):
        assert_best_set(economy, theta)
        buyer = theta.argmax()
        bisected = slow.bisected_payment(optimal, theta, buyer, low)
        assert optimal.outcome(theta).payments[buyer] == pytest.approx(bisected, abs=1e-9)


@given(st.one_of(economies(1, 5), economies(2, 5, samples)), seeds)
def test_no_lie_pays_and_nobody_loses(economy, seed):
    theta = draw_types(economy, (60, economy.buyers), seed)
    if economy.types is None:
        theta[:30] = np.round(theta[:30] * 8) / 8
    reports = np.linspace(0, 1, 9) if economy.types is None else economy.types.atoms
    assert_honesty_pays(economy, theta, reports, 1e-12)


@pytest.mark.parametrize("value", [[1, 0.7, 0.2], [0.5, 0.8, 1], with_base_value])
@pytest.mark.parametrize("types", ["two steps", "gap", "u-shaped", "exponential"])
def test_no_lie_pays_with_ironing_and_lotteries(types, value):
    economy = Economy(3, 0.2, value, types=CONTINUOUS[types])
    reports = CONTINUOUS[types].ppf(np.linspace(0.02, 0.98, 5))
    assert_honesty_pays(economy, draw_types(economy, (80, 3)), reports)


@pytest.mark.parametrize("types", [None, TWO_STEPS, empirical([1, 1, 2, 2, 3, 7])])
@pytest.mark.parametrize("power", [0.5, 0, -0.7])
def test_payments_in_a_crowd_match_bisection(types, power):
    economy = Economy(300, 3, np.arange(1, 301) ** power, types=types)
    optimal, theta = solve(economy), draw_types(economy, 300)
    outcome = optimal.outcome(theta)
    assert not outcome.payments[~outcome.served].any()
    for buyer in np.flatnonzero(outcome.served)[:6]:
        bisected = slow.bisected_payment(optimal, theta, buyer, economy.distribution.low)
        assert outcome.payments[buyer] == pytest.approx(bisected, abs=1e-9)


def test_a_far_atom_passes_many_audience_sizes_in_one_step():
    sizes, types = np.arange(1, 201), empirical([*range(1, 30), 9000], [1] * 29 + [1e-4])
    economy = Economy(200, 3, sizes / (sizes + 40), types=types)
    optimal, theta = solve(economy), np.append(9000, np.minimum(draw_types(economy, 199), 29))
    steps = optimal.cutoffs(theta[1:])
    assert np.diff(steps.audiences).max() > 10
    paid = optimal.outcome(theta).payments[0]
    assert [paid, steps.payments[-1]] == pytest.approx(
        [slow.bisected_payment(optimal, theta, 0, low=1)] * 2
    )


@given(economies(1, 5), seeds)
def test_cutoffs_describe_the_outcomes(economy, seed):
    optimal, theta = solve(economy), draw_types(economy, (40, economy.buyers), seed)
    theta[:, 1:] = theta[0, 1:]
    cutoffs, outcome = optimal.cutoffs(theta[0, 1:]), optimal.outcome(theta)
    rung = np.searchsorted(cutoffs.types, theta[:, 0])
    assert (np.append(0, cutoffs.audiences)[rung] == outcome.audience * outcome.served[:, 0]).all()
    assert np.append(0, cutoffs.payments)[rung] == pytest.approx(outcome.payments[:, 0], abs=1e-9)


def test_the_lottery_is_fair_and_seeded():
    optimal = solve(Economy(3, value=[1, 0, 0], types=TWO_STEPS))
    tied = np.tile([2.5, 3.0, 4.2], (6000, 1))
    outcome = optimal.outcome(tied)
    assert outcome.served.mean(axis=0) == pytest.approx([1 / 3] * 3, abs=0.02)
    assert outcome == optimal.outcome(tied)
    assert outcome != optimal.outcome(tied, seed=1)


def test_outcomes_keep_the_shape_of_their_input():
    outcome = solve(Economy(3)).outcome(np.full((4, 5, 3), 0.9))
    assert outcome.served.shape == outcome.payments.shape == (4, 5, 3)
    assert outcome.audience.shape == (4, 5)
    assert solve(Economy(3)).outcome(np.empty((0, 3))).payments.shape == (0, 3)


def test_changing_the_input_afterwards_does_not_change_payments():
    theta = np.array([0.9, 0.8])
    outcome = solve(Economy()).outcome(theta)
    theta[:] = 0
    assert outcome.payments == pytest.approx([0.5, 0.5])


def test_types_far_in_the_tail_pay_the_second_price():
    optimal = solve(Economy(2, value=[1, 0], types=stats.expon()))
    assert optimal.outcome([90.0, 60.0]).payments == pytest.approx([60, 0], abs=1e-9)
