from itertools import combinations

import numpy as np
import pytest

from mechanism import Economy, solve
from mechanism.experiment.catalogue import playable


def game(*economy):
    return playable(solve(Economy(*economy)), "contributions")


def test_it_is_made_for_all_if_the_pledges_cover_the_cost_less_side_income():
    rules = game(3, 0.5, [1, 1, 1], [0, 0.1, 0.2])
    outcome = rules.play(np.array([[0.1, 0.2, 0], [0.1, 0.19, 0]])[..., None], 0)
    assert outcome.served.tolist() == [[True] * 3, [False] * 3]
    assert outcome.payments.tolist() == [[0.1, 0.2, 0], [0, 0, 0]]
    assert rules.action(np.array([0.05, 0.5]))[:, 0] == pytest.approx([0, 0.1])


@pytest.mark.parametrize(("buyers", "players"), [(2, 2), (2, 9), (3, 7), (4, 6)])
def test_the_best_reply_is_that_of_trying_every_pledge_beside_every_set(buyers, players):
    rules, random = game(buyers, 0.6, [1] * buyers), np.random.default_rng(players)
    theta, pledges = random.random(players), random.integers(0, 40, players)
    best, forgone = rules.best_replies(theta, pledges[:, None] / 100)
    for player in range(players):
        sums = np.array([sum(s) for s in combinations(np.delete(pledges, player), buyers - 1)])
        payoffs = [(theta[player] - p / 100) * np.mean(sums + p >= 60) for p in range(61)]
        assert forgone[player] == pytest.approx(max(payoffs) - payoffs[pledges[player]])
        assert payoffs[round(100 * best[player])] == pytest.approx(max(payoffs))


def test_it_stands_beside_the_first_and_second_best():
    first, second, estimated = game(2, 1 / 4, [3 / 8, 5 / 8]).best_welfare()
    assert (first, second) == pytest.approx((0.381667, 0.355870), abs=1e-6)
    assert not estimated
