"""The paper's picture, landmarks and working for any number of buyers."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from scipy import stats

from mechanism import Economy, empirical, selling_format, solve, two_humped
from mechanism.checks.landmarks import searched_anatomy
from mechanism.solving.solution import mechanism_of
from tests.support import slow
from tests.support.economies import TWO_STEPS, draw_types, economies, not_factoring, seeds
from tests.support.unequal import every_profile, landmarks_by_programmes

SPONSOR, FAN = stats.expon(scale=2), stats.beta(2, 2)


def drawn_sets(regions, points):
    inside = np.array([slow.inside(outline, points) for outline in regions.values()])
    return [list(regions)[at] for at in inside.argmax(axis=0)], inside.sum(axis=0)


@pytest.mark.slow(but_first=2)
@pytest.mark.parametrize(
    ("economy", "others"),
    [
        (Economy(3, 1, [1, 1.2, 1.3]), [0.8]),
        (Economy(3, 0.5, [1, 0.9, 0.6], types=[SPONSOR, FAN, FAN]), [0.7]),
        (Economy(4, 0.3, [1, 0.8, 0.5, 0.3], [0, 0.1, 0, 0.3]), [0.6, 0.85]),
        (Economy(4, 1, not_factoring, types=FAN), [0.3, 0.7]),
        (Economy(3, 2, [1, 1.1, 0.8], types=[TWO_STEPS, SPONSOR, FAN]), [0.9]),
        (Economy(200, 30, lambda k: k**0.2), np.linspace(0, 1, 198)),
        (Economy(2, 0.2, [0.7, 0.4], types=[empirical([0.2, 0.7, 1]), two_humped()]), []),
    ],
)
def test_regions_beside_others_are_the_outcomes(economy, others):
    optimal = solve(economy)
    regions = optimal.regions(others=others)
    corners = np.vstack(list(regions.values()))
    top = np.minimum(corners.max(axis=0), [economy.types_of(buyer).high for buyer in (0, 1)])
    points = np.random.default_rng(0).uniform(corners.min(axis=0), top, (2000, 2))
    served = optimal.outcome(np.column_stack([points, np.tile(others, (2000, 1))])).served
    sets, covers = drawn_sets(regions, points)
    wrong = [tuple(np.flatnonzero(row)) != drawn for row, drawn in zip(served, sets, strict=True)]
    assert len(regions) > 2
    assert sum(wrong) + (covers != 1).sum() <= 2


def test_the_corners_of_three_uniform_buyers():
    # Buyer 2 at 0.8 has the score 0.6. All three are served from 1.3·(J₀ + J₁ + 0.6) = 1.
    regions = solve(Economy(3, 1, [1, 1.2, 1.3])).regions(others=[0.8])
    assert regions[0, 1, 2].sum(axis=1).min() == pytest.approx((2 + 1 / 1.3 - 0.6) / 2, abs=1e-7)
    assert regions[0, 2][:, 0].min() == pytest.approx((1 + 1 / 1.2 - 0.6) / 2, abs=1e-7)


def test_positive_effects_need_not_make_complements():
    optimal = solve(Economy(3, 0, [1, 2, 2]))
    sets, _ = drawn_sets(optimal.regions(others=[0.9]), np.array([[0.3, 0.4], [0.45, 0.4]]))
    assert sets == [(1, 2), (0, 2)]
    found = optimal.anatomy()
    assert (found.regime, found.relation) == ("positive effects", "neither")
    assert "relation" in found.searched


@pytest.mark.parametrize(
    ("value", "cost", "lowest"),
    [
        ([5 / 8, 1 / 2, 3 / 8], 1 / 4, 11 / 20),
        ([1, 1.2, 1.3], 1, 5 / 12),
        ([0.9, 1, 0.7], 0.6, 9 / 20),
    ],
)
def test_the_lowest_type_served_among_three(value, cost, lowest):
    found = solve(Economy(3, cost, value)).anatomy()
    assert found.lowest_served == found.x == pytest.approx(lowest, abs=1e-12)
    assert found.searched == ("relation", "lowest_with_top_contract")


@pytest.mark.parametrize(
    ("economy", "regime", "relation", "lowest", "top"),
    [
        (Economy(1, 0.2), "public-like", "both", 0.6, 0.6),
        (Economy(6), "no effects", "both", 0.5, 0.5),
        (Economy(4, 0, [1, 0, 0, 0]), "auction-like", "substitutes", 0.5, 1),
        (Economy(3, 1, [0, 0, 1]), "public-like", "complements", 0, 1),
        (Economy(300, 20), "no effects", "complements", 0.5, 1),
        (Economy(3, 9), "never provided", "both", None, None),
        (Economy(3, 1, [1, 2, 3], types=stats.expon()), "positive effects", "neither", 0, 5),
    ],
)
@pytest.mark.slow(but_first=4)
def test_the_anatomy_of_classic_cases(economy, regime, relation, lowest, top):
    found = solve(economy).anatomy()
    assert (found.regime, found.relation) == (regime, relation)
    landmarks = found.lowest_served, found.lowest_with_top_contract
    assert landmarks == pytest.approx((lowest, top), abs=1e-9)


def test_unbounded_types_can_have_a_top_contract():
    """J is θ − 1, so from θ = 3 up even the lowest rival is worth having: 2·(2 − 1) ≥ 2."""
    optimal = solve(Economy(2, 1, [1, 2], types=stats.expon()))
    assert optimal.anatomy().lowest_with_top_contract == pytest.approx(3, abs=1e-6)
    assert (
        np.ptp(optimal.interim([3.001, 15]).payment)
        < 1e-7
        < np.ptp(optimal.interim([2.99, 3]).payment)
    )
    endless = solve(Economy(2, 1, [1, 2], types=stats.lognorm(0.5)))
    assert endless.anatomy().lowest_with_top_contract == np.inf


@pytest.mark.slow(but_first=1)
@pytest.mark.parametrize("seed", range(24))
def test_the_search_finds_what_programmes_over_every_set_do(seed):
    random = np.random.default_rng(seed)
    buyers = 3 + (seed % 3 == 2)
    lows, widths = random.random((2, buyers if seed % 2 else 1)) * [[0.6], [1]] + [[0], [0.5]]
    lows, widths = np.resize(lows, buyers), np.resize(widths, buyers)
    value, phi = 0.2 + random.random(buyers), random.random(buyers) * (seed % 4 > 1)
    economy = Economy(buyers, random.random(), value, phi, list(map(stats.uniform, lows, widths)))
    ranges = list(zip(lows - widths, lows + widths, strict=True))
    scores = landmarks_by_programmes(value, economy.net_income, ranges)
    slow_way = [None if score is None else (score + ranges[0][1]) / 2 for score in scores]
    found = solve(economy).anatomy(buyer=0)
    landmarks = [found.lowest_served, found.lowest_with_top_contract]
    assert landmarks == pytest.approx(slow_way, abs=1e-7)


@pytest.mark.slow
@pytest.mark.parametrize("pi", [0, 0.3, 3 / 8, 1 / 2, 5 / 8, 0.8, 1])
@pytest.mark.parametrize("types", [None, FAN, empirical([0.2, 0.5, 0.6, 1])])
def test_the_search_agrees_with_the_regions_of_two_equal_buyers(pi, types):
    optimal = solve(Economy.from_pi(pi, 1 / 4, types=types))
    drawn, found = optimal.anatomy(), searched_anatomy(mechanism_of(optimal).rule, 0)
    assert (found.regime, found.relation) == (drawn.regime, drawn.relation)
    for name in ("lowest_served", "lowest_with_top_contract"):
        assert getattr(found, name) == pytest.approx(getattr(drawn, name), abs=1e-6)


@pytest.mark.parametrize("value", [[1, 1.3, 0.9], [1, 0.7, 0.6], not_factoring])
def test_the_lowest_atom_served_is_that_of_some_profile(value):
    types = empirical([0.1, 0.3, 0.45, 0.7, 1, 1.6], [3, 3, 2, 2, 1, 1])
    optimal, (theta, _) = solve(Economy(3, 0.8, value, types=types)), every_profile([types] * 3)
    assert optimal.anatomy().lowest_served == theta[optimal.outcome(theta).served].min()


def test_the_working_of_three_buyers():
    optimal = solve(Economy(3, 1, [1, 1.2, 1.3]))
    rows = pd.DataFrame(optimal.explain([0.7, 0.9, 0.3]))
    assert rows.psi.tolist() == pytest.approx([0.8, 1.44, 1.04])
    assert rows.gamma.tolist() == pytest.approx([0, -0.16, -0.12])
    assert rows[["k", "buyer", "cost", "wins"]].to_numpy().tolist() == [
        [1, 1, 1, False],
        [2, 0, 1, True],
        [3, 2, 1, False],
    ]
    assert optimal.outcome([0.9, 0.7, 0.3]).payments == pytest.approx([0.86, 0.62, 0])
    assert "<td>1.44</td>" in optimal.explain([0.7, 0.9, 0.3])._repr_html_()


@given(economies(1, 5), seeds)
def test_the_working_follows_the_papers_definitions(economy, seed):
    theta, optimal = draw_types(economy, economy.buyers, seed), solve(economy)
    virtual, ranked, phi = slow.virtual_of(economy), np.sort(theta)[::-1], [0, *economy.phi]
    rows = optimal.explain(theta)
    for k, row in enumerate(rows, 1):
        crowding = sum(virtual(own, k - 1) - virtual(own, k) for own in ranked[: k - 1])
        assert row.psi == pytest.approx(virtual(ranked[:k], k).sum(), abs=1e-12)
        assert row.cost == pytest.approx(economy.cost - phi[k])
        assert row.gamma == pytest.approx(phi[k - 1] - phi[k] + crowding, abs=1e-12)
    winners = [row.buyer for row in rows[: sum(row.k * row.wins for row in rows)]]
    assert sorted(winners) == np.flatnonzero(optimal.outcome(theta).served).tolist()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda optimal: optimal.regions(), r"other 1: regions\(others"),
        (lambda optimal: optimal.regions([0.2, 0.3]), "the 1 other buyers"),
        (lambda optimal: optimal.regions([1.2]), "others must lie between 0 and 1"),
        (lambda optimal: optimal.explain([0.2, 0.3]), "the 3 buyers"),
        (lambda optimal: selling_format(optimal.economy, "serial").regions([0.2]), "exactly two"),
    ],
)
def test_bad_arguments(call, message):
    with pytest.raises(ValueError, match=message):
        call(solve(Economy(3)))


@pytest.mark.slow
def test_the_search_finds_narrow_cases_among_few_rivals():
    wide, narrow = stats.uniform(0, 3), stats.uniform()
    three = solve(Economy(3, 1.33, [0.35, 1.1, 1.12], types=[wide, narrow, wide]))
    witness = three.cutoffs([0.858, 1.467], buyer=0).types[-1]
    assert 2.98 < witness <= three.anatomy(buyer=0).lowest_with_top_contract
    types = [stats.uniform(0, 2), *[narrow] * 3]
    four = solve(Economy(4, 1.6, [1.2, 0.24, 0.7, 1.44], [0, 0, 0.2, -0.1], types=types))
    assert [four.outcome([own, 0.53, 0.82, 0.02]).audience for own in (1.66, 1.96)] == [3, 1]
    # The relation belongs to the one who is pushed out.
    assert four.anatomy(buyer=1).relation == "neither"


@pytest.mark.parametrize(
    ("value", "types", "buyer"),
    [
        ([1, 0.7], [stats.poisson(1.3), stats.expon()], 1),
        ([0.3, 0.8], [stats.pareto(1.5, scale=0.3), stats.lognorm(1.2, scale=0.5)], 0),
    ],
)
def test_no_top_contract_where_a_rival_can_push_a_cutoff_ever_further(value, types, buyer):
    anatomy = solve(Economy(2, 0.7, value, types=types)).anatomy(buyer=buyer)
    assert anatomy.lowest_with_top_contract == np.inf


def test_an_audience_that_only_a_tie_brings_about_does_not_change_the_regime():
    for types in (None, [stats.uniform(), stats.beta(1, 1)]):
        assert (
            solve(Economy(2, 0.2, [1, 0.5], types=types)).anatomy(buyer=0).regime == "auction-like"
        )


def test_two_unequal_buyers_who_share_in_a_sliver_are_no_auction():
    """They share at equal scores from 0.26 to 0.32 / 1.19 only."""
    types = [stats.uniform(), stats.uniform(0, 1.7)]
    optimal = solve(Economy(2, 0.104, [1.59, 0.2], [-0.32, 0], types=types))
    assert optimal.outcome([(1 + 0.264) / 2, (1.7 + 0.264) / 2]).audience == 2
    assert optimal.anatomy(buyer=0).regime == "negative effects"
