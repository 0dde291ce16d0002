import numpy as np
import pytest

from mechanism import Economy, empirical, two_humped
from mechanism.formats.advice import advise


def best_revenue(values):
    prices = np.unique(values)
    revenue = prices * (values >= prices[:, None]).mean(axis=1)
    return prices[revenue.argmax()], revenue.max()


@pytest.mark.parametrize("size", [30, 400])
def test_the_bootstrap_matches_plain_resampling(size):
    generator = np.random.default_rng(2)
    values = generator.exponential(10, size).round(1)
    advice = advise(Economy(20, types=empirical(values)))
    price, revenue = best_revenue(values)
    posted = advice.formats["posted_price"]
    assert (advice.recommended, posted.price, posted.profit) == (
        "posted_price",
        pytest.approx(price),
        pytest.approx(20 * revenue),
    )
    resampled = np.array([best_revenue(generator.choice(values, size)) for _ in range(1000)])
    prices, profits = np.quantile(resampled * [1, 20], [0.05, 0.95], axis=0).T
    assert advice.bootstrap.profit == pytest.approx(profits, rel=0.08)
    assert advice.bootstrap.price == pytest.approx(prices, rel=0.25)
    assert advice.bootstrap.optimism > 0


def test_a_high_cost_calls_for_crowdfunding():
    advice = advise(Economy(10, 32, types=empirical([0, 2, 5, 5, 9])))
    assert advice.recommended == "crowdfunding"
    assert advice.formats["optimal"].profit > advice.formats["crowdfunding"].profit > 0


def test_the_two_humped_distribution_is_consistent():
    types, theta = two_humped(0.3, 0.6), np.linspace(0, 1, 20_001)
    assert np.cumsum(types.pdf(theta)) / 20_000 == pytest.approx(1 - types.sf(theta), abs=2e-4)
    assert types.cdf(types.ppf([0.1, 0.8])) == pytest.approx([0.1, 0.8])
    assert types.mean() == pytest.approx(np.trapezoid(types.sf(theta), theta))
