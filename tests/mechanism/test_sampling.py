"""The parts of the sampled expectations, each against the plain way to the same numbers."""

import pickle
from itertools import combinations

import numpy as np
import pytest
from scipy import stats
from scipy.integrate import quad

from mechanism import Economy, compare, empirical, selling_format, solve, two_humped
from mechanism.expectations.averaging import seating
from mechanism.expectations.draws import MOST_SOBOL_BUYERS, Sample, sobol_net
from mechanism.expectations.estimator import controlled_mean
from mechanism.expectations.quantile_tables import BITS, look_up, types_at
from mechanism.expectations.relaxed import gap_to_the_bound
from mechanism.solving.solution import mechanism_of
from tests.support.economies import not_factoring


@pytest.mark.parametrize("points", [16, 256])
def test_a_net_with_few_scrambled_bits_has_one_point_in_each_stratum(points):
    strata = sobol_net(0, MOST_SOBOL_BUYERS, points) // (2**BITS // points)
    assert (np.sort(strata, axis=0) == np.arange(points)[:, None]).all()


@pytest.mark.parametrize(
    "types", [two_humped(), stats.lognorm(1), empirical([1, 2, 5], [0.3, 0.6, 0.1])]
)
def test_tables_turn_draws_into_the_same_buyers_as_a_search(types):
    types = Economy(types=types).distribution
    draws = np.random.default_rng(0).integers(2**BITS, size=(300, 100), dtype=np.uint32)
    for curve in (types.weighted_type(1), types.virtual_type):
        searched = curve.interpolated(types_at(types, draws))
        assert look_up(curve, types, types.mean, draws) == pytest.approx(searched, abs=5e-6)


def test_a_control_variate_gives_the_intercept_of_least_squares():
    random = np.random.default_rng(0)
    controls = random.normal(size=(32, 1))
    totals = 3 + 2 * controls + random.normal(0, 0.01, (32, 1))
    (mean,), (error,) = controlled_mean(totals, controls, np.array([1e-12]), 4096)
    fit = stats.linregress(controls[:, 0], totals[:, 0])
    assert (mean, error) == pytest.approx((fit.intercept, fit.intercept_stderr))


@pytest.mark.parametrize("buyers", [2, 4, 6])
def test_the_gap_to_the_bound_is_to_the_best_of_all_sets_in_each_profile(buyers):
    economy = Economy(buyers, 0.8, not_factoring, types=two_humped())
    optimal = solve(economy, draws=64)
    rule, sample = mechanism_of(optimal).rule, mechanism_of(optimal).sample
    (batch,) = sample.profiles()
    best, own = np.zeros((2, len(batch.theta)))
    audience, margin, seats = seating(rule, batch)
    for size in range(1, buyers + 1):
        virtual = optimal.virtual_value(batch.theta, size, ironed=False)
        own += ((audience == size) & (margin >= 0)) * ((seats * virtual).sum(axis=1) - economy.cost)
        for members in combinations(range(buyers), size):
            best = np.maximum(best, virtual[:, members].sum(axis=1) - economy.cost)
    assert gap_to_the_bound(rule, sample)[0] == pytest.approx((best - own).mean(), abs=1e-5)


def test_cornelli_allocates_as_if_value_were_its_mean_over_sizes():
    economy = Economy(4, 0.9, not_factoring, [0, 0.2, 0.4, 0.1], two_humped())
    believed = Economy(4, 0.9, lambda t, k: not_factoring(t, 2.5 + 0 * k), types=economy.types)
    theta = economy.types.ppf(np.random.default_rng(0).random((500, 4)))
    served = selling_format(economy, "cornelli").outcome(theta).served
    assert (served == solve(believed).outcome(theta).served).all()
    assert 0 < served.mean() < 1


def test_what_a_solution_worked_out_stays_out_of_its_pickle():
    optimal = solve(Economy(200, 100, types=empirical([1, 2, 5], [0.3, 0.6, 0.1])))
    profit = optimal.expected().profit
    assert len(stored := pickle.dumps(optimal)) < 50_000
    assert solve(pickle.loads(stored).economy).expected().profit == profit


@pytest.mark.parametrize("source", [stats.beta(0.5, 0.5), stats.pareto(2.5), stats.beta(2, 8)])
def test_an_auction_among_a_thousand_earns_the_second_highest_value(source):
    # The share of buyers above the second highest has a beta distribution.
    share = stats.beta(2, 999)
    revenue = quad(lambda q: source.isf(share.ppf(q)), 0, 1, epsabs=1e-10, limit=200)[0]
    profit = compare(Economy(1000, types=source), draws=32)["myerson"].profit
    assert profit == pytest.approx(revenue, abs=5e-7, rel=1e-7)


def test_no_draw_falls_below_the_lowest_type_where_the_density_starts_at_infinity():
    economy = Economy(5, types=stats.weibull_min(0.5))
    batches = list(Sample(economy, 2**16, 0).profiles())
    assert batches[0].groups[0].tabulated
    assert 0 <= min(batch.theta.min() for batch in batches) < 1e-10
