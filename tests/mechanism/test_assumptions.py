import numpy as np
import pytest
from scipy import stats

from mechanism import Economy, certify, compare, empirical, solve
from tests.support import slow
from tests.support.economies import TWO_STEPS, draw_types, not_factoring, with_base_value


def failing(economy):
    return {check.name: check.detail for check in solve(economy).assumptions() if not check.holds}


def crowd_bonus_for_the_very_top(theta, k):
    return theta + (k - 1) * theta**8


@pytest.mark.parametrize(
    "value",
    [[0.3, 1, 0], not_factoring, with_base_value, lambda t, k: k * t**0.5, lambda t, k: t**0.9],
)
def test_the_papers_economies_pass(value):
    economy = Economy(3, 0.3, value)
    assert failing(economy) == {}
    assert solve(economy).expected().status == "optimal"


def test_ironing_is_reported_with_its_interval_and_stays_optimal():
    economy = Economy(2, 0.3, [1, 0.8], types=TWO_STEPS)
    assert "from 2.38 to 4.38" in failing(economy)["regularity"]
    assert "hazard rate" in failing(economy)
    assert solve(economy).status == "optimal"


def test_a_heavy_tail_fails_only_the_hazard_rate():
    assert list(failing(Economy(types=stats.pareto(3)))) == ["hazard rate"]


@pytest.mark.parametrize(
    ("value", "name"),
    [
        (lambda t, k: t * (1.4 - t), "values increase"),
        (lambda t, k: t + 0.5 * (k - 1) * (t - 0.4), "effects in one direction"),
        (lambda t, k: t + 0.3 * (k - 1) * (1 - t), "single crossing of values"),
        (lambda t, k: t + (k - 1) * t**4, "single crossing of virtual values"),
    ],
)
def test_each_failure_is_named_with_its_place(value, name):
    assert "at θ from" in failing(Economy(2, 0.2, value))[name]


@pytest.mark.parametrize("buyers", [2, 3])
def test_a_result_that_invites_lies_is_an_upper_bound(buyers):
    economy = Economy(buyers, 0.1, crowd_bonus_for_the_very_top)
    assert "incentive compatibility" in failing(economy)
    assert solve(economy).status == compare(economy, draws=256)["optimal"].status == "upper bound"
    optimal, theta = solve(economy), draw_types(economy, (1500, buyers))
    honest = slow.payoffs(economy, theta, optimal.outcome(theta))
    lies = theta.copy()
    lies[:, 0] = np.random.default_rng(5).random(1500)
    assert (slow.payoffs(economy, theta, optimal.outcome(lies)) - honest)[:, 0].max() > 1e-4


@pytest.mark.parametrize("seed", range(12))
def test_every_status_is_borne_out_by_the_linear_programme(seed):
    generator = np.random.default_rng(seed)
    bend, wave = generator.uniform(-0.6, 1, 2)
    types = empirical(generator.integers(1, 9, 7) / 8)
    economy = Economy(
        2, 0.3, lambda t, k: t + (k - 1) * (bend * t**2 + wave * np.sin(5 * t) / 6), types=types
    )
    certificate, status = certify(economy), solve(economy).status
    gap = certificate.solver_profit - certificate.programme_profit
    assert {"optimal": abs(gap), "upper bound": -gap, "incentive compatible": gap}[status] < 1e-7


def test_ironing_by_size_is_not_called_optimal():
    assert solve(Economy(2, 1, with_base_value, types=TWO_STEPS)).status == "incentive compatible"


@pytest.mark.parametrize("cap", [14, 40])
def test_a_lie_is_found_far_out_in_the_tail(cap):
    economy = Economy(2, 0, lambda t, k: t if k == 1 else min(t, cap), types=stats.expon())
    assert solve(economy).status == "upper bound"
