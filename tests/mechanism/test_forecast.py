"""The share of the audience, the fee, other prices, and the audience that buyers must expect."""

import numpy as np
import pytest

from mechanism import advise
from mechanism.advice.forecast import price_curve
from mechanism.advice.market import Market
from mechanism.advice.study import Study
from mechanism.reading.demand import Demand

VALUES = np.random.default_rng(0).choice([0, 2, 3, 5, 5, 8, 10, 15], 300)


def study(buyers, cost=0, value=None):
    return Study(Demand.of(VALUES), Market.of(buyers, cost, value, None))


def test_only_a_share_of_the_audience_buys_and_the_platform_keeps_its_fee():
    advice = advise(VALUES, 20_000, 1500, share=0.1, fee=0.2)
    buying = np.mean(advice.price <= VALUES)
    assert advice.price == 8
    assert advice.profit == pytest.approx(0.8 * 8 * 2000 * buying - 1500)
    assert advice.profits["optimal"] == pytest.approx(advice.profit, rel=0.01)
    assert advice.break_even_share == pytest.approx(np.ceil(1500 / 6.4) / buying / 20_000)
    assert advice.profit_range[0] < advice.profit < advice.profit_range[1]


@pytest.mark.parametrize(
    "arguments", [{"share": 0}, {"share": 10}, {"fee": 1}, {"fee": "x"}], ids=str
)
def test_shares_are_checked(arguments):
    with pytest.raises(ValueError, match=next(iter(arguments))):
        advise(VALUES, **arguments)


def test_the_curve_is_price_times_buyers_and_its_band_a_binomial_range():
    own, prices = study(1000, 200), np.array([1, 4.5, 5, 8, 12, 20])
    curve = price_curve(own.market, own.demand, own.best, prices, False)
    shares = (prices[:, None] <= VALUES).mean(axis=1)
    assert curve.profit == pytest.approx((1000 * prices * shares - 200) * (shares > 0))
    width = 2 * 1.645 * 1000 * prices * np.sqrt(shares * (1 - shares) / 300)
    assert curve.band[1] - curve.band[0] == pytest.approx(width, rel=0.2)


@pytest.mark.parametrize("value", [lambda k: 2 * k / (k + 500), lambda k: np.exp(1 - k / 300)])
def test_with_effects_the_curve_peaks_at_the_advice(value):
    own = study(1000, 100, value)
    prices = np.append(np.linspace(0, 30, 300), own.best.price)
    profit = price_curve(own.market, own.demand, own.best, prices, False).profit
    assert (profit[-1], profit.max()) == pytest.approx((own.best.profit,) * 2, rel=1e-3)


def test_a_profit_has_the_digits_that_the_answers_support():
    assert (study(20_000).about(48_666.67), study(300).about(731.5)) == ("49,000", "730")


def test_take_up_that_grows_by_itself_needs_no_critical_mass():
    advice = advise(VALUES, 2000, value=lambda k: 0.5 + k / (k + 1200))
    assert advice.critical_mass is None
    assert any("leaves no margin" in warning for warning in advice.warnings)


@pytest.mark.parametrize("buyers", [90, 333, 1000, 2001])
def test_a_critical_mass_is_never_more_than_the_plan(buyers):
    own = study(buyers, 0, lambda k: 2 * k / (k + buyers))
    assert 0 < own.critical_mass <= round(own.best.audience)


def test_a_minimum_that_does_not_cover_the_cost_is_explained():
    found = [
        advise(VALUES, 90, cost, lambda k: 0.4 ** (k / 50 - 1)) for cost in range(300, 400, 10)
    ]
    short = [
        advice
        for advice, cost in zip(found, range(300, 400, 10), strict=True)
        if advice.format == "crowdfunding" and advice.price * advice.minimum_backers < cost - 0.01
    ]
    assert short
    assert [any("backers would lose" in text for text in one.warnings) for one in found] == [
        one in short for one in found
    ]
