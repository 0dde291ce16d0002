"""Curves, regions and expected values against averages of single outcomes."""

from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from scipy import integrate, stats

from mechanism import Economy, compare, empirical, solve
from mechanism.allocation.cutoffs import cutoff_steps, rivals_from
from mechanism.solving.solution import mechanism_of
from tests.support import slow
from tests.support.economies import (
    CONTINUOUS,
    REGULAR,
    TWO_STEPS,
    draw_types,
    economies,
    not_factoring,
    samples,
    seeds,
    with_base_value,
)

pytestmark = pytest.mark.slow(but_first=1)

PAIR_VALUES = {"negative": [0.6, 0.4], "positive": [0.4, 0.6], "curved": not_factoring}


def assert_mean(draws, expected, extra_error=0.0):
    error = np.hypot(np.std(draws) / len(draws) ** 0.5, extra_error)
    assert np.mean(draws) == pytest.approx(expected, abs=4.5 * error + 2e-4)


def assert_matches_simulation(economy, rounds=20_000):
    optimal, theta = solve(economy, draws=4096), draw_types(economy, (rounds, economy.buyers))
    expected, outcome = optimal.expected(), optimal.outcome(theta)
    errors = expected.errors
    assert_mean(slow.realised_profit(economy, outcome), expected.profit, expected.standard_error)
    surplus = slow.payoffs(economy, theta, outcome).sum(axis=1)
    assert_mean(surplus, expected.buyer_surplus, errors.get("buyer_surplus", 0))
    assert_mean(outcome.audience, expected.audience, errors.get("audience", 0))
    assert_mean(outcome.audience > 0, expected.provision_probability, errors.get("audience", 0))
    theta[:, 0] = np.quantile(theta, 0.8, method="lower")
    outcome, interim = optimal.outcome(theta), optimal.interim(theta[0, :1])
    assert_mean(outcome.served[:, 0], interim.probability[0], interim.probability_error[0])
    assert_mean(outcome.payments[:, 0], interim.payment[0], interim.payment_error[0])
    assert interim.by_audience.sum() == pytest.approx(interim.probability[0], abs=1e-9)


@settings(max_examples=25)
@given(economies(1, 4))
def test_payments_less_cost_average_to_virtual_profit(economy):
    assert_matches_simulation(economy)


@pytest.mark.slow
@settings(max_examples=25)
@given(economies(1, 4, samples))
def test_atoms_and_lotteries_average_out(economy):
    assert solve(economy).expected().exact
    assert_matches_simulation(economy)


@pytest.mark.parametrize("value", [[0.7, 0.4], [0.4, 0.6], [1, 0.7, 0.3, 0.3]])
@pytest.mark.parametrize("types", CONTINUOUS)
def test_any_distribution_matches_simulation(types, value):
    assert_matches_simulation(Economy(len(value), 0.2, value, types=CONTINUOUS[types]), 10_000)


@pytest.mark.parametrize("buyers", [1, 2, 3])
@pytest.mark.parametrize("value", [not_factoring, with_base_value])
@pytest.mark.parametrize("types", [None, TWO_STEPS, empirical([0.2, 0.5, 0.5, 1])])
def test_any_value_function_matches_simulation(types, value, buyers):
    economy = Economy(buyers, 0.3, value, types=types)
    assert solve(economy).status != "upper bound"
    assert_matches_simulation(economy, 4000)


def test_many_atoms_are_sampled():
    values = np.random.default_rng(1).lognormal(size=400).round(1)
    economy = Economy(12, 2, np.arange(1, 13) ** -0.6, types=empirical(values))
    assert not solve(economy).expected().exact
    assert_matches_simulation(economy, 10_000)


@pytest.mark.parametrize("value", PAIR_VALUES)
@pytest.mark.parametrize("types", ["beta", "exponential", "lognormal"])
def test_two_buyer_values_match_an_integral_of_cutoffs(types, value):
    """The route by cutoffs shares nothing with the slices that `interim` and `expected` use."""
    distribution = REGULAR[types]
    optimal = solve(Economy(2, 0.2, PAIR_VALUES[value], types=distribution))
    sampler = mechanism_of(optimal).averaged
    theta = distribution.ppf([0.35, 0.6, 0.9])
    exact, averaged = optimal.interim(theta), sampler.buyers[0].interim(theta)
    assert exact.payment == pytest.approx(averaged.payment, abs=1e-4)
    assert exact.by_audience == pytest.approx(averaged.by_audience, abs=2e-4)


@pytest.mark.parametrize("types", [*CONTINUOUS.values(), stats.pareto(2.5)])
@pytest.mark.parametrize("pi", [0.4, 0.6])
def test_two_buyer_values_reach_six_digits(types, pi):
    """Each cutoff is a posted price, so SciPy can integrate revenue over the rival."""
    economy = Economy.from_pi(pi, 0.2, types=types)
    optimal, own = solve(economy), types.ppf(0.85)
    rule = mechanism_of(optimal).rule
    share = (np.arange(2**18) + 0.5) / 2**18
    share, weight = 1 - (1 - share) ** 2, 2 * (1 - share) / 2**18
    rivals = rivals_from(rule, rule.psi.key(types.ppf(share))[:, None])
    profit = payment = 0.0
    for wins in (True, False):
        top = np.full(share.size, rule.psi.shared.highest)
        steps = cutoff_steps(rule, rivals, np.full(share.size, wins), top, interpolated=True)
        paid = steps.prices(economy) * weight[steps.row] / 2
        cost = 0.2 * (
            1 / np.maximum(steps.after, 1) - (steps.before > 0) / np.maximum(steps.before, 1)
        )
        profit += 2 * (paid - cost * weight[steps.row] / 2) @ types.sf(steps.cutoff)
        payment += paid[steps.cutoff <= own].sum()
    assert optimal.expected().profit == pytest.approx(profit, abs=1e-6)
    assert optimal.interim([own]).payment[0] == pytest.approx(payment, abs=5e-6)


def test_curved_values_reach_six_digits():
    economy = Economy(2, 0.5, not_factoring)
    virtual, optimal = slow.virtual_of(economy), solve(economy)
    theta = (np.arange(3000) + 0.5) / 3000
    alone, joint = virtual(theta, 1) - 0.5, virtual(theta, 2)
    best = np.maximum(np.maximum.outer(alone, alone), np.add.outer(joint, joint) - 0.5).clip(0)
    assert optimal.expected().profit == pytest.approx(best.mean(), abs=2e-7)

    def marginal_utility(t):
        return optimal.interim([t]).by_audience[0] @ [1, 1 + 0.3 / (1 + t)]

    anatomy = optimal.anatomy()
    utility = integrate.quad(marginal_utility, 0, 0.9, points=[anatomy.x, anatomy.y, anatomy.z])
    assert optimal.interim([0.9]).utility[0] == pytest.approx(utility[0], abs=1e-7)


@given(economies(2, 3, samples))
def test_listed_profiles_equal_a_plain_sum(economy):
    optimal, types = solve(economy), economy.types
    profit = 0.0
    for profile in product(range(types.atoms.size), repeat=economy.buyers):
        ranked = np.sort(types.atoms[list(profile)])[::-1]
        objectives = [
            optimal.virtual_value(ranked[:k], k).sum() + economy.phi[k - 1] - economy.cost
            for k in range(1, economy.buyers + 1)
        ]
        profit += types.chances[list(profile)].prod() * max(0, *objectives)
    assert optimal.expected().profit == pytest.approx(profit, abs=1e-12)
    paid = economy.buyers * optimal.interim(types.atoms).payment @ types.chances
    income = np.dot(optimal.expected().audience_distribution[1:], economy.net_income)
    assert paid + income == pytest.approx(profit, abs=1e-12)


def assert_regions_match_outcomes(economy, seed=0, slack=0):
    optimal, (low, high) = solve(economy), economy.distribution.window
    points = np.random.default_rng(seed).uniform(low, high, (2000, 2))
    served, regions = optimal.outcome(points).served, optimal.regions()
    found = np.zeros(len(points), dtype=int)
    for consumers, outline in regions.items():
        matches = (served == np.isin([0, 1], consumers)).all(axis=1)
        # Inside an ironed square the one seat goes by lottery.
        level = optimal.virtual_value(points)
        matches |= (len(consumers) == 1) & (level[:, 0] == level[:, 1]) & (served.sum(axis=1) == 1)
        found += slow.inside(outline, points) * np.where(matches, 1, 10)
    assert (found != 1).sum() <= slack


@given(economies(), seeds)
def test_polygons_match_outcomes(economy, seed):
    assert_regions_match_outcomes(economy, seed)


@pytest.mark.parametrize(
    "value", [*PAIR_VALUES.values(), [1, 0], lambda t, k: t + (k - 1) * np.sin(6 * t) / 9]
)
@pytest.mark.parametrize("types", CONTINUOUS)
def test_curved_regions_match_outcomes(types, value):
    assert_regions_match_outcomes(Economy(2, 0.2, value, types=CONTINUOUS[types]), slack=2)


@pytest.mark.parametrize("buyers", [4, 40])
def test_standard_errors_are_honest(buyers):
    economy = Economy(buyers, 0.24 * buyers, 1 + 0.2 * np.linspace(0, 1, buyers))
    theta = [0.5, 0.7, 0.9]

    def estimates(draws, seed):
        optimal = solve(economy, draws=draws, seed=seed)
        interim, expected = optimal.interim(theta), optimal.expected()
        values = [*interim.probability, *interim.payment, expected.profit, expected.audience]
        errors = [expected.standard_error, expected.errors["audience"]]
        return np.array([values, [*interim.probability_error, *interim.payment_error, *errors]])

    truth = estimates(2**17, 99)[0]
    scores = np.array([(v - truth) / e for v, e in (estimates(2048, seed) for seed in range(30))])
    assert np.abs(scores).max() < 4.5
    assert 0.6 < scores.std() < 1.25


def test_estimates_say_so_and_repeat():
    economy = Economy(5, 1)
    assert (
        solve(economy).expected() == solve(economy).expected() != solve(economy, seed=1).expected()
    )
    assert solve(economy).interim([0.7]) == solve(economy).interim([0.7])
    assert {key for key, result in compare(economy).items() if result.exact} == {
        "posted_price",
        "crowdfunding",
        "myerson",
    }
    assert "quasi-Monte Carlo" in repr(solve(economy).expected())
