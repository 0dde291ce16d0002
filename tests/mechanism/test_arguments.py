import dataclasses
import math
import pickle
from fractions import Fraction

import numpy as np
import pytest
from scipy import stats

from mechanism import Economy, certify, empirical, large_market, solve

PAIR = solve(Economy.from_pi(5 / 8, 1 / 4))


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: Economy(0), "buyers must be a whole number of at least 1"),
        (lambda: Economy(2.5), "buyers must be a whole number"),
        (lambda: Economy(cost=-1), "cost must be at least 0"),
        (lambda: Economy(cost=float("nan")), "cost must be a finite number"),
        (lambda: Economy(cost="abc"), "cost must be a finite number"),
        (lambda: Economy(3, value=[1, 2]), "value must list 3 numbers"),
        (lambda: Economy(value=[1, -2]), r"g\(2\) = -2"),
        (lambda: Economy(phi=[0, np.inf]), "phi must hold finite numbers"),
        (lambda: Economy(value=lambda t, k: np.log(t)), "-inf at theta = 0, k = 1"),
        (lambda: Economy(value=lambda t, k, n: t), r"function v\(theta, k\) or g\(k\)"),
        (lambda: Economy(phi=lambda k: np.log(k - 1)), r"phi\(k\).*-inf at k = 1"),
        (lambda: Economy(value=lambda k: 1.5 - k), r"g\(2\) = -0.5"),
        (lambda: Economy(types=stats.norm()), "must not take negative values"),
        (lambda: Economy(types=stats.geom(1e-7)), "more than 65,536 values"),
        (lambda: Economy(types=stats.zipf(1.5)), "finite mean"),
        (lambda: empirical([1, 2], weights=[1]), "each of the 2 values"),
        (lambda: empirical([1, 2], weights=[1, -1]), "weights must not be negative"),
        (lambda: empirical([1, 2], weights=[0, 0]), "weight above zero"),
        (lambda: Economy(types=[1, 2]), r"empirical\(values\)"),
        (lambda: Economy(types=stats.beta), "parameters"),
        (lambda: Economy(types=stats.beta(-1, 2)), "invalid parameters"),
        (lambda: Economy(types=stats.pareto(1)), "finite mean"),
        (lambda: Economy(value=lambda t, k: math.log(t)), "fails at theta = 0, k = 1"),
        (lambda: PAIR.outcome(np.ma.array([0.5, 0.9], mask=[0, 1])), "masked entries"),
        (lambda: solve(Economy(value=lambda t, k: t + (t > 0.7))), "jumps near theta = 0.7"),
        (lambda: solve(Economy(value=lambda t, k: t**2, types=stats.pareto(1.5))), "infinite"),
        (lambda: large_market(lambda t, k: t), r"\(theta, k, n\)"),
        (lambda: certify(PAIR), "must be an Economy"),
        (lambda: Economy.from_pi(7), "pi must be between 0 and 1"),
        (lambda: empirical([]), "at least one number"),
        (lambda: empirical([1, -1]), "must not be negative"),
        (lambda: solve("economy"), "must be an Economy"),
        (lambda: PAIR.outcome([0.5]), "each of the 2 buyers"),
        (lambda: PAIR.outcome([0.5, 1.5]), "between 0 and 1.*1.5 does not"),
        (lambda: PAIR.outcome([0.5, np.nan]), "finite"),
        (lambda: PAIR.interim([[0.5]]), "flat list"),
        (lambda: PAIR.cutoffs([0.1, 0.2]), "1 other"),
        (lambda: PAIR.virtual_value(0.5, 3), "at most 2"),
        (lambda: solve(Economy(3)).regions(), "exactly two buyers"),
        (lambda: certify(Economy(4)), "at most 3 buyers"),
        (lambda: certify(Economy(3), 10**9), "at most 10 types"),
    ],
)
def test_bad_arguments_name_their_cause(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()


def test_fractions_and_functions_in_disguise_stay_exact():
    assert Economy.from_pi(Fraction(5, 8), Fraction(1, 4)) == PAIR.economy
    disguised = Economy(2, 1 / 4, lambda theta, k: np.array([5 / 8, 3 / 8])[k - 1] * theta)
    assert solve(disguised).expected() == PAIR.expected()


def test_both_families_of_scipy_distributions_work():
    newer = stats.truncate(stats.Normal(mu=0.5, sigma=0.25), 0, 1)
    older = stats.truncnorm(-2, 2, 0.5, 0.25)
    profits = [solve(Economy(cost=0.3, types=types)).expected().profit for types in (newer, older)]
    assert profits[0] == pytest.approx(profits[1], abs=1e-8)


def test_results_are_frozen_and_print_briefly():
    outcome = PAIR.outcome([0.8, 0.75])
    assert repr(outcome) == "Outcome(served=[ True,  True], audience=2, payments=[0.25  , 0.2625])"
    assert pickle.loads(pickle.dumps(outcome)) == outcome
    assert Economy(types=empirical([1, 2])) == Economy(types=empirical([2, 1]))
    assert "profit=0.104537" in repr(PAIR.expected())
    assert len(repr(Economy(10_000, types=stats.beta(2, 2)))) < 140
    with pytest.raises(dataclasses.FrozenInstanceError):
        outcome.audience = 1


def test_masked_values_are_left_out():
    assert empirical(np.ma.masked_equal([2, 999, 5, 999], 999)) == empirical([2, 5])
    assert empirical(np.ma.masked_invalid([2, np.nan])) == empirical([2])
