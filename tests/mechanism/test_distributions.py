"""Tabulated distributions, their averages and their rents, against SciPy and plain sums."""

import pickle
import tracemalloc

import numpy as np
import pytest
from scipy import stats
from scipy.integrate import quad

from mechanism import Economy, empirical, solve, two_humped
from mechanism.distributions.families import survival_and_density
from mechanism.distributions.sources import as_distribution
from mechanism.expectations.rents import rent_above
from mechanism.solving.solution import mechanism_of
from mechanism.support.effort import DRAFT
from tests.support.economies import WITH_A_GAP, not_factoring

WITH_OWN_FORMULAS = [
    stats.beta(0.5, 0.5),
    stats.beta(1, 8, 2, 5),
    stats.beta(6, b=1, scale=40),
    stats.truncnorm(-1, 4, 0.2, 0.2),
]
SLIDER_FAMILIES = [
    *WITH_OWN_FORMULAS,
    stats.expon(),
    stats.expon(0.5, 3),
    stats.lognorm(0.1),
    stats.lognorm(s=1.2, loc=2, scale=0.3),
    two_humped(),
    two_humped(0.9, 0.9),
]


@pytest.mark.slow(but_first=1)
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
def test_a_distribution_agrees_with_scipy_everywhere_between_the_nodes(source):
    types = as_distribution(source)
    share = np.random.default_rng(0).random(types.nodes.size - 1)
    theta = types.nodes[:-1] + share * np.diff(types.nodes)
    theta = theta[(source.pdf(theta) > 1e-9) & (source.sf(theta) > 1e-4)]
    assert types.survival(theta) == pytest.approx(source.sf(theta), rel=1e-11, abs=0)
    assert types.inverse_hazard(theta) == pytest.approx(
        source.sf(theta) / source.pdf(theta), rel=1e-11, abs=0
    )
    # The grid's error of 1e-8 is checked at each cell's middle, and may be larger beside a kink.
    assert types.below(theta) == pytest.approx(source.cdf(theta), abs=2e-8)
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


@pytest.mark.parametrize("source", [*WITH_OWN_FORMULAS, stats.beta(900, 4000)])
def test_our_own_formulas_agree_with_scipy_in_the_tails_and_beyond_the_ends(source):
    shares = np.append(np.geomspace(1e-9, 0.5, 30), 1 - np.geomspace(1e-3, 0.5, 30))
    low = source.support()[0]
    theta = np.append(source.isf(shares), [low - 1, low, 30 * source.mean()])
    survival, density = survival_and_density(source)
    # Near the top, SciPy loses digits to 1 − θ.
    assert survival(theta) == pytest.approx(source.sf(theta), rel=1e-9, abs=1e-15)
    assert density(theta) == pytest.approx(source.pdf(theta), rel=1e-12, abs=1e-300)


@pytest.mark.parametrize("source", SLIDER_FAMILIES)
def test_a_remembered_table_gives_the_same_numbers(source):
    types = as_distribution(source, DRAFT)
    theta = types.quantile(np.linspace(0.1, 0.9, 9))
    virtual = types.virtual_type(theta)
    recalled = pickle.loads(pickle.dumps(types))
    assert recalled.density(theta) == pytest.approx(source.pdf(theta))
    assert recalled.virtual_type(theta).tolist() == virtual.tolist()


@pytest.mark.parametrize("source", [stats.uniform(1, 2), *SLIDER_FAMILIES])
@pytest.mark.parametrize("share", [0.999, 0.4, 1e-3])
def test_the_mean_from_a_cutoff_up_agrees_with_scipys_integral(source, share):
    cutoff = float(source.isf(share))
    rent = quad(source.sf, cutoff, source.support()[1], epsabs=1e-13, limit=200)[0]
    assert as_distribution(source).mean_from(cutoff) == pytest.approx(
        cutoff + rent / share, rel=1e-7
    )


@pytest.mark.parametrize("source", [stats.beta(2, 3), stats.pareto(2.5), WITH_A_GAP])
@pytest.mark.parametrize("value", [[1, 0.5, 2], not_factoring])
def test_the_rent_is_the_mean_gain_over_the_cutoffs_value(source, value):
    economy, cutoffs = Economy(3, 0, value, types=source), source.ppf([0, 0.3, 0.9])

    def integrated(cutoff, size):
        def gain(share):
            return economy.worth(source.isf(share), size) - economy.worth(cutoff, size)

        top = source.sf(cutoff)
        # The histogram's gap has a third of the buyers above it.
        return quad(gain, 0, top, points=[min(1 / 3, top)], epsabs=1e-11)[0]

    slow = [[0, integrated(cutoff, 1), integrated(cutoff, 3)] for cutoff in cutoffs]
    rents = rent_above(economy, cutoffs[:, None], np.array([0, 1, 3]))
    assert rents == pytest.approx(np.array(slow), abs=1e-8)


@pytest.mark.parametrize("value", [[1, 0.5], not_factoring])
def test_the_rent_of_atoms_is_a_plain_sum(value):
    values = np.array([0, 1, 1, 2.5, 9])
    economy = Economy(2, 0, value, types=empirical(values))
    gains = economy.worth(values, 2) - economy.worth(values[:, None], 2)
    rents = rent_above(economy, values, np.array(2))
    assert rents == pytest.approx(gains.clip(0).mean(axis=1), abs=1e-14)


def test_fifty_curves_are_ironed_in_a_few_times_their_own_memory():
    economy = Economy(50, 1, not_factoring, types=two_humped())
    tracemalloc.start()
    table = mechanism_of(solve(economy)).rule.psi.table
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 4 * table.nbytes


def test_nobody_is_above_a_histograms_last_full_bin():
    edges = 1000 * np.array([6, 9, 13, 16, 18, 22, 24, 28, 32.0])
    types = stats.rv_histogram(([7, 0, 2, 6, 7, 6, 5, 0], edges), density=False)
    survival = Economy(types=types).distribution.survival(np.array([28_000, 30_000.0]))
    assert ((survival >= 0) & (survival < 1e-15)).all()
