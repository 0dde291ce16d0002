"""The kernel on scores, against trying every set of buyers and every order of tickets."""

from itertools import combinations, permutations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from mechanism import Economy, empirical, solve, two_humped
from mechanism.allocation import envelope, payments
from mechanism.allocation.kernel import (
    Rivals,
    best_audience,
    highest_totals,
    seat_chances,
    seated,
    tie_chance,
)

# Whole numbers make many ties.
falling = st.lists(st.integers(-3, 3), min_size=1, max_size=5).map(
    lambda scores: np.array([sorted(scores, reverse=True)], dtype=float)
)
seeds = st.integers(0, 999)


def best_of_all_sets(scores, multipliers, income, without=None):
    """The objective and the size. Of equally good sets the largest wins."""
    buyers = [buyer for buyer in range(len(scores)) if buyer != without]
    sets = (members for k in range(1, len(buyers) + 1) for members in combinations(buyers, k))
    objectives = (
        (multipliers[len(s) - 1] * sum(scores[b] for b in s) + income[len(s) - 1], len(s))
        for s in sets
    )
    return max([(0, 0), *objectives])


@given(falling, seeds)
def test_the_best_audience_is_the_best_of_all_sets(scores, seed):
    multipliers, income = np.random.default_rng(seed).integers([[0], [-4]], 4, (2, scores.size))
    size, objective = best_audience(multipliers * scores.cumsum(axis=1) + income)
    assert (objective[0], size[0]) == best_of_all_sets(scores[0], multipliers, income)


@given(falling, seeds)
def test_rivals_say_what_a_newcomer_adds_to_the_best_audience(others, seed):
    sizes = np.arange(1, others.size + 2)
    multipliers, income = np.random.default_rng(seed).integers([[0], [-4]], 4, (2, sizes.size))
    beside_him = multipliers * np.append(0, others.cumsum())[None] + income
    rivals = Rivals.of(sizes, beside_him, others, multipliers)
    alone, size = best_of_all_sets(others[0], multipliers, income)
    assert rivals.size_without[0] == size
    assert not size or rivals.marginal[0] == others[0, size - 1]
    for own in range(-4, 5):
        best = best_of_all_sets([own, *others[0]], multipliers, income)[0]
        assert best - alone == max((rivals.head_start + multipliers * own).max(), 0)


@given(falling, seeds)
def test_seat_chances_are_the_lottery_averaged_over_every_order_of_tickets(scores, seed):
    size = np.array([1 + seed % scores.size])
    tickets = np.array(list(permutations(range(scores.size))))
    drawn = seated(scores.repeat(len(tickets), axis=0), size.repeat(len(tickets)), tickets)
    assert (drawn.sum(axis=1) == size).all()
    assert seat_chances(scores, size)[0] == pytest.approx(drawn.mean(axis=0))
    others, last = np.delete(scores, size - 1, axis=1), scores[:, size[0] - 1]
    assert tie_chance(others, last, size, joining=True) == pytest.approx(
        drawn.mean(axis=0)[size - 1]
    )


def test_highest_totals_rank_the_buyers_afresh_for_each_size():
    scores = np.random.default_rng(0).normal(size=(6, 4, 4))
    for profile, totals in zip(scores, highest_totals(scores), strict=True):
        best = [max(map(sum, combinations(profile[:, k], k + 1))) for k in range(4)]
        assert totals == pytest.approx(best)


@pytest.mark.parametrize("lines", [1, 5, 60])
def test_the_breakpoints_lead_to_the_highest_line_at_every_score(lines):
    random = np.random.default_rng(lines)
    # Whole numbers give parallel lines, equal lines and three that meet in a point.
    slopes = random.integers(0, 25, lines).astype(float)
    heights = random.integers(-6, 6, (200, lines)) - (slopes**2 / 4).round()
    scores, top = np.arange(0.01, 14, 0.25), random.uniform(0, 14, 200)
    first = (heights + slopes * scores[0]).argmax(axis=1)
    row, level, before, after = envelope.overtakings(slopes, heights, first, top)
    for case, own in enumerate(heights):
        path, reached = np.append(first[case], after[row == case]), scores[scores <= top[case]]
        assert before[row == case].tolist() == path[:-1].tolist()
        chosen = path[np.searchsorted(level[row == case], reached)]
        highest = (own + slopes * reached[:, None]).max(axis=1)
        assert own[chosen] + slopes[chosen] * reached == pytest.approx(highest)
    assert (level <= top[row]).all()


SIZES = np.arange(1, 121)


@pytest.mark.parametrize("types", [None, two_humped(), stats.lognorm(1.2), empirical([0, 1, 1, 4])])
@pytest.mark.parametrize(
    "value",
    [np.sqrt(SIZES / 120), SIZES**-0.7, 1.0 * (SIZES <= 40), np.random.default_rng(0).random(120)],
    ids=["growing", "crowded", "seats", "ragged"],
)
def test_dropping_hopeless_sizes_changes_no_payment_and_no_curve(monkeypatch, value, types):
    economy = Economy(120, 3, value, 20.0 * (SIZES >= 100), types)
    theta = economy.distribution.quantile(np.random.default_rng(1).random((4, 120)))

    def found():
        optimal = solve(economy, weight=0.3, draws=64)
        return optimal.outcome(theta).payments, optimal.interim(theta[0, :9]).payment

    pruned = found()
    for module in (envelope, payments):
        monkeypatch.setattr(module, "FEW_SIZES", 10**6)
    for few, every in zip(pruned, found(), strict=True):
        assert few == pytest.approx(every, abs=1e-9)
