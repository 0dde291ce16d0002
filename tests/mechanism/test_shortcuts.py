"""Each shortcut that keeps the sliders quick, against the plain way to the same numbers."""

import pickle
import tracemalloc
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from scipy import stats
from scipy.integrate import quad
from scipy.optimize import brentq

from mechanism import Economy, compare, empirical, solve, two_humped
from mechanism.allocation.rule import best_rule
from mechanism.allocation.virtual_values import GeneralVirtualValues
from mechanism.distributions.families import survival_and_density
from mechanism.distributions.sources import as_distribution
from mechanism.expectations.control_variates import auction_on_the_grid
from mechanism.expectations.draws import MOST_SOBOL_BUYERS, _sobol
from mechanism.expectations.inverses import BITS, Buckets, Entries, Inverse
from mechanism.expectations.lotteries import seating
from mechanism.expectations.relaxed import gap_to_the_bound
from mechanism.formats.rules import without_effects
from mechanism.solving.solution import mechanism_of, with_ironing
from mechanism.support.effort import DRAFT, FULL, REFINED
from mechanism.welfare.frontier import trace
from mechanism.welfare.nearly_even import NEAREST_TO_ONE, SOME_PROFIT, nearly_even


def curved(theta, size):
    return theta + 0.3 * (size - 1) * np.log1p(theta)


@pytest.mark.parametrize(
    "source",
    [
        two_humped(0.9, 0.9),
        stats.beta(0.5, 6.8),
        stats.lognorm(1.2),
        stats.pareto(2.5),
        stats.triang(0.3),
        stats.rv_histogram(([1, 0, 3, 3.0001, 2], np.arange(6.0)), density=True)(),
    ],
    ids=["humps", "beta", "lognormal", "pareto", "kink", "histogram"],
)
def test_polynomials_agree_with_scipy_everywhere_between_the_nodes(source):
    types = as_distribution(source)
    share = np.random.default_rng(0).random(types.nodes.size - 1)
    theta = types.nodes[:-1] + share * np.diff(types.nodes)
    theta = theta[(source.pdf(theta) > 1e-9) & (source.sf(theta) > 1e-4)]
    assert types.survival(theta) == pytest.approx(source.sf(theta), rel=1e-11, abs=0)
    assert types.inverse_hazard(theta) == pytest.approx(
        source.sf(theta) / source.pdf(theta), rel=1e-11, abs=0
    )
    beyond = np.array([-1, 2 * types.nodes[-1], np.inf])
    assert types.survival(beyond) == pytest.approx(source.sf(beyond), rel=1e-11, abs=0)


@pytest.mark.parametrize("cuts", [(-1, 2), (0, np.inf), (-20, 0), (-9, -2), (2.5, 7), (30, 31)])
def test_the_cut_normal_agrees_with_scipy(cuts):
    source = stats.truncnorm(*cuts, scale=0.25, loc=6)
    survival, density = survival_and_density(source)
    theta = np.append(source.ppf(np.linspace(0.001, 0.999, 50)), [-100, 100])
    # Near a finite top, SciPy loses digits to 1 − θ.
    least = 1e-15 if np.isfinite(source.support()[1]) else 1e-300
    assert survival(theta) == pytest.approx(source.sf(theta), rel=1e-9, abs=least)
    assert density(theta) == pytest.approx(source.pdf(theta), rel=1e-9, abs=1e-300)


@pytest.mark.parametrize("points", [16, 256])
def test_a_net_with_few_scrambled_bits_has_one_point_in_each_stratum(points):
    strata = _sobol(0, MOST_SOBOL_BUYERS, points) // (2**BITS // points)
    assert (np.sort(strata, axis=0) == np.arange(points)[:, None]).all()


@pytest.mark.parametrize(
    ("table", "types", "value"),
    [
        (Buckets, two_humped(), None),
        (Buckets, stats.lognorm(1), curved),
        (Buckets, empirical([1, 2, 5], [0.3, 0.6, 0.1]), None),
        (Entries, empirical([0, 1, 1, 2, 9]), None),
    ],
)
def test_tables_turn_draws_into_the_same_buyers_as_a_search(table, types, value):
    psi = mechanism_of(solve(Economy(3, 0, value, types=types))).rule.psi
    cells = np.random.default_rng(0).integers(2**BITS, size=(300, 100), dtype=np.uint32)
    (keys, theta), (true_keys, true_theta) = table(psi)(cells), Inverse(psi)(cells)
    assert keys == pytest.approx(true_keys, abs=5e-6)
    assert theta() == pytest.approx(true_theta(), abs=5e-6)


def test_keeping_the_draws_changes_no_number():
    kept, remade = (
        compare(Economy(600, 100, np.sqrt, types=as_distribution(stats.expon(), effort)))
        for effort in (REFINED, FULL)
    )
    assert kept == remade


@pytest.mark.parametrize("buyers", [2, 5])
def test_fewer_buyers_can_use_the_ironing_of_more(buyers):
    large = Economy(12, 0.8, curved, types=as_distribution(two_humped()))
    small = replace(large, buyers=buyers, cost=0.3, phi=None)
    shared, own = with_ironing(best_rule(large).psi, small, 2048), solve(small, draws=2048)
    assert shared.status == own.status
    assert shared.expected().profit == pytest.approx(own.expected().profit, abs=1e-6)


@pytest.mark.parametrize("leave", [0, 1])
def test_running_sums_serve_a_seller_who_ignores_the_audience(leave):
    psi = without_effects(best_rule(Economy(6, 1, curved, types=two_humped()))).psi
    ranked = -np.sort(-np.random.default_rng(0).random((40, 6 - leave)))
    assert psi.totals(ranked, leave) == pytest.approx(
        GeneralVirtualValues.totals(psi, ranked, leave)
    )


@pytest.mark.parametrize("buyers", [1, 4, 6])
def test_the_gap_to_the_bound_is_to_the_best_of_all_sets_in_each_profile(buyers):
    large = Economy(6, 0.8, curved, types=as_distribution(two_humped()))
    economy = replace(large, buyers=buyers, phi=None)
    model = mechanism_of(with_ironing(best_rule(large).psi, economy, 64)).averaged
    optimal, (batch,) = solve(economy), model.profiles()
    best, own = np.zeros((2, len(batch.theta)))
    audience, seats = seating(batch, model.rule)
    for size in range(1, buyers + 1):
        virtual = optimal.virtual_value(batch.theta, size, ironed=False)
        own += (audience == size) * ((seats * virtual).sum(axis=1) - economy.cost)
        for members in combinations(range(buyers), size):
            best = np.maximum(best, virtual[:, members].sum(axis=1) - economy.cost)
    assert gap_to_the_bound(model)[0] == pytest.approx((best - own).mean(), abs=1e-5)


SLIDER_FAMILIES = [
    stats.expon(),
    stats.expon(0.5, 3),
    stats.lognorm(0.1),
    stats.lognorm(s=1.2, loc=2, scale=0.3),
    stats.beta(0.5, 0.5),
    stats.beta(1, 8, 2, 5),
    stats.beta(6, 1, scale=40),
    stats.truncnorm(-1, 4, 0.2, 0.2),
    two_humped(),
    two_humped(0.9, 0.9),
]


@pytest.mark.parametrize("source", [*SLIDER_FAMILIES, stats.beta(900, 4000)])
def test_the_shorter_ways_agree_with_scipy_in_the_tails_and_beyond_the_ends(source):
    shares = np.append(np.geomspace(1e-9, 0.5, 30), 1 - np.geomspace(1e-3, 0.5, 30))
    low = source.support()[0]
    theta = np.append(source.isf(shares), [low - 1, low, 30 * source.mean()])
    survival, density = survival_and_density(source)
    # Near a finite top, SciPy loses digits to 1 − θ.
    least = 1e-15 if np.isfinite(source.support()[1]) else 1e-300
    assert survival(theta) == pytest.approx(source.sf(theta), rel=1e-9, abs=least)
    assert density(theta) == pytest.approx(source.pdf(theta), rel=1e-12, abs=1e-300)


@pytest.mark.parametrize("source", SLIDER_FAMILIES)
def test_a_remembered_table_needs_nothing_of_scipys_distribution(source):
    types = as_distribution(source, DRAFT)
    theta, stored = types.quantile(np.linspace(0.1, 0.9, 9)), pickle.dumps(types)
    assert b"scipy" not in stored
    assert pickle.loads(stored).density(theta) == pytest.approx(source.pdf(theta))


def test_what_a_solution_worked_out_stays_out_of_its_pickle():
    optimal = solve(Economy(200, 100, types=empirical([1, 2, 5], [0.3, 0.6, 0.1])))
    profit = optimal.expected().profit
    assert len(stored := pickle.dumps(optimal)) < 50_000
    assert solve(pickle.loads(stored).economy).expected().profit == profit


def test_fifty_curves_are_ironed_in_a_few_times_their_own_memory():
    economy = Economy(50, 1, curved, types=two_humped())
    tracemalloc.start()
    table = mechanism_of(solve(economy)).rule.psi.table
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 4 * table.nbytes


@pytest.mark.parametrize(
    "economy",
    [
        Economy(5, 1.5),
        Economy(40, 12, types=stats.lognorm(1)),
        Economy(300, 90, lambda k: k / (k + 30), types=stats.expon()),
    ],
)
def test_a_weight_read_off_the_frontier_leaves_no_profit_to_speak_of(economy):
    monopoly = solve(economy)
    optimal, note = nearly_even(monopoly, trace(monopoly))
    result = optimal.expected()
    assert (note, 0 < optimal.weight < 1) == ("", True)
    assert abs(result.profit) < 4 * result.standard_error + 1e-4 * result.welfare


@pytest.mark.parametrize("types", [stats.beta(8, 2), stats.beta(3, 3), stats.lognorm(0.4)])
def test_a_weight_that_is_all_but_one_is_found(types):
    """With no effects the rule is one price, at which the weighted virtual value is zero."""
    buyers, cost = 30, types.mean()
    monopoly = solve(Economy(buyers, cost, types=types))
    optimal, note = nearly_even(monopoly, trace(monopoly))
    price = brentq(lambda price: buyers * price * types.sf(price) - cost, 0, types.mean() / 2)
    rest = max(price * types.pdf(price) / types.sf(price), NEAREST_TO_ONE)
    assert 1 - optimal.weight == pytest.approx(rest, rel=0.05, abs=0)
    assert (note == SOME_PROFIT) == (rest == NEAREST_TO_ONE)


def second_highest(source, buyers):
    """Its mean. The share of buyers above it has a beta distribution."""
    share = stats.beta(2, buyers - 1)
    return quad(lambda q: source.isf(share.ppf(q)), 0, 1, epsabs=1e-10, limit=200)[0]


@pytest.mark.parametrize("source", [stats.beta(0.5, 0.5), stats.pareto(2.5), stats.beta(2, 8)])
def test_an_auction_among_a_thousand_earns_the_second_highest_value(source):
    optimum, revenue = (
        mechanism_of(solve(Economy(1000, types=source))),
        second_highest(source, 1000),
    )
    assert optimum.auction.expected.profit == pytest.approx(revenue, abs=5e-7, rel=1e-7)
    assert auction_on_the_grid(optimum.rule) == pytest.approx(revenue, rel=2e-5)


@pytest.mark.parametrize("types", [None, stats.lognorm(1), two_humped(), empirical([1, 2, 2, 9])])
@pytest.mark.parametrize(("buyers", "value"), [(3, None), (3, curved), (400, None)])
@pytest.mark.parametrize("cost", [0, 0.6, 12])
def test_the_auction_on_the_grid_agrees_with_quadrature(types, buyers, value, cost):
    optimum = mechanism_of(solve(Economy(buyers, cost, value, types=types)))
    profit = optimum.auction.expected.profit
    assert auction_on_the_grid(optimum.rule) == pytest.approx(profit, rel=2e-5, abs=1e-8)


@pytest.mark.parametrize("source", [stats.uniform(1, 2), *SLIDER_FAMILIES])
@pytest.mark.parametrize("above", [0.999, 0.4, 1e-3])
def test_the_mean_from_a_cutoff_up_agrees_with_scipys_integral(source, above):
    cutoff = float(source.isf(above))
    rent = quad(source.sf, cutoff, source.support()[1], epsabs=1e-13, limit=200)[0]
    assert as_distribution(source).mean_from(cutoff) == pytest.approx(
        cutoff + rent / above, rel=1e-7
    )
