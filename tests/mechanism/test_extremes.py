"""Steep values, heavy tails and odd scales. With one buyer the answer is the monopoly price."""

import numpy as np
import pytest
from scipy import stats

from mechanism import Economy, certify, compare, empirical, large_market, solve


def monopoly(value, types):
    shares = np.append(np.linspace(1e-6, 1, 400_001), np.geomspace(1e-9, 1e-2, 100_000))
    revenue = value(types.isf(shares), 1) * shares
    return revenue.max(), types.isf(shares[revenue.argmax()])


@pytest.mark.parametrize(
    ("value", "types"),
    [
        (lambda t, k: t**0.2, stats.lognorm(5)),
        (lambda t, k: t**0.1, stats.powerlaw(0.1)),
        (lambda t, k: t**2, stats.lognorm(0.5, scale=0.1)),
        (lambda t, k: t**0.1, stats.gamma(0.5)),
        (lambda t, k: t**0.25, stats.beta(0.5, 2)),
        (lambda t, k: np.minimum(t, 0.4), stats.uniform()),
        (lambda t, k: t - 1000, stats.uniform(1000, 1)),
        (lambda t, k: 1 - (1 - t) ** 1.5, stats.uniform()),
        (lambda t, k: np.sqrt(t - 1), stats.uniform(1, 1)),
        (lambda t, k: t * k**-1, stats.pareto(1.05)),
        (lambda t, k: t, stats.lomax(1.05)),
        (lambda t, k: t, stats.fisk(1.5)),
    ],
)
def test_one_buyer_pays_the_monopoly_price(value, types):
    result = solve(Economy(1, 0, value, types=types)).expected()
    assert result.profit == pytest.approx(monopoly(lambda t, k: value(t, 1.0), types)[0], abs=1e-6)


@pytest.mark.parametrize("shape", [1.05, 1.5])
def test_welfare_includes_the_whole_of_a_heavy_tail(shape):
    results = compare(Economy(2, types=stats.pareto(shape)))
    for key in ("optimal", "posted_price", "first_best"):
        assert results[key].welfare == pytest.approx(2 * shape / (shape - 1), rel=1e-6)


def test_a_tail_too_heavy_to_sample_gets_no_finite_standard_error():
    assert solve(Economy(3, types=stats.pareto(1.16))).expected().errors["welfare"] == np.inf
    assert solve(Economy(3, types=stats.lognorm(1.2))).expected().errors["welfare"] < 0.1


@pytest.mark.parametrize("types", [stats.lognorm(1), stats.lognorm(3), stats.pareto(1.5)])
def test_a_large_market_without_effects_posts_the_monopoly_price(types):
    limit = large_market(lambda t, k, n: t, types=types)
    assert (
        limit.price == limit.cutoff == pytest.approx(monopoly(lambda t, k: t, types)[1], rel=1e-3)
    )
    assert limit.settled


def test_slowly_converging_prices_stay_finite():
    for sign in (1, -1):
        limit = large_market(lambda t, k, n, sign=sign: t * (1 + sign * k**-0.1))
        assert limit.price == pytest.approx(0.5, abs=1e-4)


@pytest.mark.parametrize("unit", [1e-9, 1e12])
def test_the_certificate_does_not_depend_on_the_unit_of_money(unit):
    certificate = certify(Economy.from_pi(5 / 8, unit / 4, types=stats.uniform(0, unit)), 10)
    assert certificate.programme_profit == pytest.approx(0.12075 * unit, rel=1e-6, abs=0)
    assert certificate.agrees


@pytest.mark.parametrize("types", [stats.beta(0.5, 0.5), stats.gamma(0.3), stats.weibull_min(0.6)])
def test_an_infinite_density_at_zero_is_ironed_from_the_very_bottom(types):
    theta = np.append(0, np.geomspace(1e-40, 1, 400))
    virtual = solve(Economy(types=types)).virtual_value(theta)
    assert virtual[0] < 0
    assert (np.diff(virtual) >= 0).all()


@pytest.mark.parametrize("centre", np.arange(0, 101, 5) / 100)
def test_a_range_that_scipy_rounds_still_holds_its_ends(centre):
    types = stats.truncnorm(-centre / 0.2, (1 - centre) / 0.2, centre, 0.2)
    optimal = solve(Economy(1, types=types))
    assert optimal.outcome([[0], [1]]).served.tolist() == [[False], [True]]
    assert optimal.economy.distribution.low == 0
    lowest = -1 / stats.truncnorm.pdf(*types.args[:1], *types.args[:2]) * 0.2
    assert optimal.virtual_value(0) == pytest.approx(lowest)


@pytest.mark.parametrize("buyers", [2, 3])
@pytest.mark.parametrize("income", [1e6, 1e25])
def test_a_huge_side_income_leaves_the_choice_of_audience_alone(buyers, income):
    weights = [0.6, 0.4, 0.3][:buyers]
    huge, ample = (Economy(buyers, 0.25, weights, [phi] * buyers) for phi in (income, 10))
    result, usual = solve(huge).expected(), solve(ample).expected()
    assert result.profit == pytest.approx(income, rel=1e-6)
    assert result.audience == pytest.approx(usual.audience, abs=1e-4)
    assert result.buyer_surplus == pytest.approx(usual.buyer_surplus, abs=1e-3)
    assert certify(huge, 4).agrees


def test_a_huge_side_cost_rules_a_size_out_in_the_programme_too():
    certificate = certify(Economy(2, 0, phi=[0, -1e25]), 4)
    assert certificate.programme_profit == certify(Economy(2, 0, [1, 0]), 4).programme_profit


LOOKED_UP = np.ones(200)


@pytest.mark.parametrize(
    "value",
    [
        lambda t, k: t * 2**k / (100 + 2**k),
        lambda t, k: LOOKED_UP[k - 1] * t * 2**k / (100 + 2**k),
        lambda t, k: t * k**12 / (100 + k**12),
        lambda t, k: LOOKED_UP.tolist()[k - 1] * t,
        lambda t, k: LOOKED_UP[k - 1] * t + 0 * k.astype(float),
    ],
)
def test_the_audience_size_never_overflows(value):
    assert solve(Economy(200, 0, value), draws=256).expected().profit == pytest.approx(50, abs=1e-6)


def test_rounding_far_out_in_a_tail_makes_no_cutoffs():
    optimal = solve(Economy(2, 10, lambda t, k: t - 2.5 * (k - 1), types=stats.lomax(1.5, 0, 5)))
    assert optimal.cutoffs([0]).types == pytest.approx([40])
    assert optimal.outcome([2e17, 0]).payments == pytest.approx([40, 0])


def test_ties_hold_where_the_mean_type_has_no_value():
    types = empirical([0, 0, 1000, 6000, 25_000])
    optimal = solve(Economy(3, 0, lambda t, k: np.maximum(t - 20_000, 0) / k, types=types))
    assert optimal.interim([25_000]).by_audience[0] == pytest.approx([0.64, 0.32, 0.04])
    assert optimal.expected().buyer_surplus == pytest.approx(0, abs=1e-9)
