import numpy as np
import pytest
from scipy import stats

from mechanism import Economy, compare, solve
from mechanism.solving.solution import mechanism_of


@pytest.mark.parametrize(("buyers", "seats"), [(100, 20), (1000, 100), (300, 2)])
def test_control_variates_add_no_noise_under_congestion(buyers, seats):
    economy = Economy(buyers, 0, 1.0 * (np.arange(buyers) < seats))
    results, optimal = compare(economy), solve(economy)
    plain = mechanism_of(optimal).averaged.expected()
    for name, error in results["optimal"].errors.items():
        assert error <= 1.05 * plain.errors[name]
    assert results["optimal"].welfare <= results["first_best"].welfare
    # The j-th highest of N uniform types has the mean 1 − j/(N + 1).
    welfare = sum(1 - rank / (buyers + 1) for rank in range(1, seats + 1))
    assert abs(results["optimal"].welfare - welfare) <= 3 * results["optimal"].errors["welfare"]


def test_an_optimum_that_is_an_auction_is_estimated_as_one():
    economy = Economy(1000, 0.25, np.exp(-np.arange(1000)), types=stats.lognorm(1.2, scale=3))
    results = compare(economy, draws=1024)
    assert results["optimal"].profit == pytest.approx(results["myerson"].profit, rel=1e-4)
    assert results["optimal"].welfare <= results["first_best"].welfare
