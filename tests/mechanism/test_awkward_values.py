"""Values that do not factor, where rounding or a long tail could spoil the result."""

import numpy as np
import pytest
from scipy import stats
from scipy.optimize import minimize_scalar

from mechanism import Economy, compare, solve
from mechanism.solving.solution import mechanism_of


@pytest.mark.slow(but_first=1)
@pytest.mark.parametrize("buyers", [2, 5])
@pytest.mark.parametrize(("power", "spread"), [(3, 1.2), (3, 0.5), (2, 1.2), (4, 1.2)])
def test_a_power_of_a_lognormal_type_is_sold_at_the_posted_price(buyers, power, spread):
    values = stats.lognorm(power * spread)
    log_price = minimize_scalar(lambda x: -x - values.logsf(np.exp(x)), bracket=(0, 5)).x
    profit = buyers * np.exp(log_price) * values.sf(np.exp(log_price))
    welfare = buyers * values.mean() * stats.norm.sf(log_price / values.args[0] - values.args[0])

    optimal = solve(Economy(buyers, 0, lambda t, k: t**power + 0 * k, types=stats.lognorm(spread)))
    found = optimal.expected()
    assert optimal.status != "upper bound"
    assert found.profit == pytest.approx(profit, rel=1e-5, abs=3 * found.standard_error)
    assert found.welfare == pytest.approx(welfare, rel=1e-4, abs=3 * found.errors.get("welfare", 0))
    assert found.standard_error < 0.01 * profit


@pytest.mark.parametrize("median", [0.1, 1, 3])
def test_rounding_in_the_far_tail_is_no_lie(median):
    types = stats.lognorm(1.2, scale=median)
    assert solve(Economy(2, 1, lambda t, k: t**2 * k**0.5, types=types)).status != "upper bound"


@pytest.mark.parametrize("bonus", [0.1, 10])
@pytest.mark.parametrize(
    "types", [stats.lognorm(0.1, scale=0.1), stats.beta(8, 8), stats.truncnorm(-18, 2, 0.9, 0.05)]
)
def test_a_bonus_for_company_is_side_income_however_thin_the_lower_tail(types, bonus):
    """The good costs so much that the lowest type is never served, and so keeps no rent."""
    cost = 4 * bonus + types.mean()
    optimal = solve(Economy(2, cost, lambda t, k: t + bonus * k, types=types))
    same = solve(Economy(2, cost, phi=[bonus, 4 * bonus], types=types))
    assert optimal.expected().profit == pytest.approx(same.expected().profit, abs=2e-6 * cost)
    # Each wiggle of rounding would be a range of its own.
    assert len(mechanism_of(optimal).rule.psi.gain_from_sharing(np.zeros(1))) < 100


def test_a_value_that_levels_off_adds_few_nodes():
    economy = Economy(40, 9.9, lambda t, k: 1 - np.exp(-t * k), types=stats.beta(8, 3))
    psi = mechanism_of(solve(economy)).rule.psi
    assert psi.curve(40).flats[-1, 1:] == pytest.approx([np.inf, 1])
    assert psi.nodes.size < 1.1 * economy.distribution.nodes.size


@pytest.mark.parametrize("buyers", [2, 3])
def test_the_first_best_leaves_out_high_types_whose_value_has_fallen(buyers):
    def value(theta, size):
        return theta * (2 - theta / size)

    found = compare(Economy(buyers, 1, value, types=stats.expon(scale=3)))["first_best"]
    theta = np.random.default_rng(0).exponential(3, (400_000, buyers))
    gains = [np.sort(value(theta, k))[:, -k:].sum(axis=1) - 1 for k in range(1, buyers + 1)]
    assert found.welfare == pytest.approx(np.max(gains, axis=0).clip(0).mean(), rel=0.01)
    assert not found.exact
