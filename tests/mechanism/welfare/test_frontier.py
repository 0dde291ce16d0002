"""The frontier against solving each weight, and the second best against a linear programme."""

import pickle
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from mechanism import Economy, all_pay, certify, compare, empirical, solve, two_humped
from mechanism.distributions.sources import as_distribution
from mechanism.plot_data.who_gains import who_gains
from mechanism.support.effort import DRAFT, Stopped, at_checkpoints
from mechanism.welfare.frontier import frontier
from mechanism.welfare.second_best import second_best
from tests.support import slow
from tests.support.economies import WITH_A_GAP, draw_types, economies, not_factoring, samples

POSITIVE = Economy.from_pi(3 / 8, 1 / 4)
NARROW = stats.truncnorm(-16, 4, 0.8, 0.05)
JUMPING = Economy(2, 5, types=empirical([1, 3, 5], [3, 1, 2]))
MARKETS = {
    "one buyer": Economy(1, 0.3, types=stats.lognorm(1, scale=0.4)),
    "two humped": Economy.from_pi(5 / 8, 1 / 4, types=two_humped()),
    "two, not factoring": Economy(2, 0.8, not_factoring, types=stats.beta(2, 2)),
    "listed atoms": Economy(4, 5, lambda k: k**-0.3, types=stats.binom(5, 0.4)),
    "gap": Economy(4, 1.2, types=WITH_A_GAP),
    "long tail": Economy(10, 0.25, lambda k: k / (k + 2), types=stats.lognorm(1.2, scale=0.4)),
    "narrow": Economy(5, 3.5, types=NARROW),
    "seats": Economy(60, 0.5, lambda k: 1.0 * (k <= 3), types=stats.expon()),
    "not factoring": Economy(6, 3, not_factoring, types=NARROW),
    "crowd": Economy(300, 50, lambda k: (k / 300) ** 0.3, types=two_humped()),
}


@pytest.mark.slow(but_first=1)
@pytest.mark.parametrize("name", MARKETS)
def test_the_frontier_matches_solving_each_weight(name):
    economy = MARKETS[name]
    """On other draws, so that the errors are put to the test too."""
    traced = frontier(economy, [0, 0.5, 0.9, 1], draws=4096, seed=1)
    for index, weight in enumerate(traced.weight):
        result = solve(economy, weight=weight, draws=4096).expected()
        for quantity in ("profit", "welfare"):
            errors = getattr(traced, f"{quantity}_error")[index], result.errors.get(quantity, 0)
            expected = pytest.approx(getattr(result, quantity), abs=4 * np.hypot(*errors) + 1e-7)
            assert getattr(traced, quantity)[index] == expected, (weight, quantity)
        assert traced.method == result.method
    assert traced.profit_error.max() < 0.02 * (traced.welfare[-1] + economy.cost)


@pytest.mark.slow(but_first=2)
@pytest.mark.parametrize("name", sorted(MARKETS.keys() - {"listed atoms"}))
def test_a_draft_lies_within_its_errors(name):
    economy = MARKETS[name]
    draft = who_gains(solve(replace(economy, types=as_distribution(economy.types, DRAFT))))
    rough, full = draft.frontier, frontier(economy, draft.frontier.weight)
    assert rough.method == "draft"
    assert (abs(rough.profit - full.profit) <= 4 * (rough.profit_error + full.profit_error)).all()
    assert (
        abs(rough.welfare - full.welfare) <= 4 * (rough.welfare_error + full.welfare_error)
    ).all()
    assert draft.break_even.weight == pytest.approx(full._break_even.weight, abs=0.05)


@given(st.one_of(economies(), economies(1, 4, samples)))
def test_it_runs_from_the_optimum_to_the_first_best(economy):
    traced, formats = frontier(economy), compare(economy)
    assert traced.profit[0] == pytest.approx(formats["optimal"].profit, abs=1e-11)
    assert traced.welfare[-1] == pytest.approx(formats["first_best"].welfare, abs=1e-11)
    for index in (5, 10, 15):
        result = solve(economy, weight=traced.weight[index]).expected()
        assert traced.profit[index] == pytest.approx(result.profit, abs=1e-11)


@pytest.mark.parametrize(
    ("economy", "weight", "welfare"),
    [
        (Economy.from_pi(5 / 8, 1 / 4), 1, 1043 / 5400),
        (POSITIVE, 0.710907, 0.355870),
        (Economy(2, 1, [0, 1]), 2 / 3, 9 / 64),
    ],
)
def test_the_second_best_of_two_uniform_buyers(economy, weight, welfare):
    best = second_best(economy)
    assert (best.weight, best.expected().welfare) == pytest.approx((weight, welfare), abs=1e-6)
    assert best.expected() == solve(economy, weight=best.weight).expected()
    assert best.expected().profit >= 0
    assert who_gains(best).break_even.welfare == pytest.approx(welfare, abs=1e-6)
    assert (0, 1) in best.regions()


@pytest.mark.parametrize(
    ("economy", "weight", "welfare"),
    [
        (Economy(5, 1.5), 0.580891, 0.767521),
        (Economy(3, 1, [1, 1.2, 1.3], [0, 0.1, 0.2]), 0.6628, 1.0061),
    ],
)
def test_a_sampled_second_best(economy, weight, welfare):
    best = second_best(economy)
    assert (best.weight, best.expected().welfare) == pytest.approx((weight, welfare), abs=4e-4)
    assert 0 <= best.expected().profit <= best.expected().standard_error


@given(economies(1, 3, samples), st.sampled_from(["dominant", "bayesian"]))
def test_the_linear_programme_finds_no_better_way_to_break_even(economy, constraints):
    certificate = certify(economy, constraints=constraints, break_even=True)
    assert certificate.agrees
    traced = who_gains(solve(economy)).break_even
    assert traced.welfare == pytest.approx(certificate.programme_value, abs=1e-6)


def test_atoms_break_even_by_a_lottery():
    best = second_best(JUMPING)
    (safe_chance, safe), (chance, losing) = best.lottery
    assert (best.weight, chance, safe_chance) == pytest.approx((7 / 8, 4 / 7, 3 / 7))
    assert safe.expected().profit > 0 > losing.expected().profit
    assert (best.expected().profit, best.expected().welfare) == (0, pytest.approx(26 / 21))
    profit = slow.realised_profit(JUMPING, best.outcome(draw_types(JUMPING, (90_000, 2))))
    assert profit.mean() == pytest.approx(0, abs=4 * profit.std() / 300)
    paid = 2 * best.interim([1, 3, 5]).payment @ JUMPING.types.chances
    assert paid == pytest.approx(5 * best.expected().provision_probability)
    assert pickle.loads(pickle.dumps(best)).expected() == best.expected()
    assert "lottery" in best._repr_html_()
    for refused in (best.regions, best.anatomy, lambda: best.cutoffs([3]), lambda: all_pay(best)):
        with pytest.raises(ValueError, match="lottery between two rules"):
            refused()


def test_an_ironed_interval_can_need_a_lottery_too():
    edges = [1, 1.01, 3, 3.01, 5, 5.01]
    types = stats.rv_histogram(([3, 0, 1, 0, 2], edges), density=False)
    economy = Economy(2, 5, types=types)
    best = second_best(economy)
    assert len(best.lottery) == 2
    assert best.expected().profit == pytest.approx(0, abs=1e-12)
    # Any mechanism without a loss has w · welfare at most the best objective for w.
    bound = slow.weighted_objective(economy, best.weight, edges) / best.weight
    assert best.expected().welfare == pytest.approx(bound, rel=1e-6)


def test_a_rule_that_just_breaks_even_gets_its_largest_weight():
    economy = Economy(2, 4.5, types=empirical([1, 3, 4], [2, 1, 1]))
    for cost in np.arange(8, 30) / 4:
        best = second_best(replace(economy, cost=cost))
        assert best.expected().profit >= -1e-12
        if best.weight < 1:
            assert solve(best.economy, weight=best.weight + 1e-6).expected().profit < 0


@pytest.mark.parametrize(
    "economy",
    [
        Economy(1, 0.92, types=stats.beta(2, 2, scale=3)),
        Economy(2, 0, types=stats.lognorm(1)),
        Economy(5, 0, not_factoring),
        Economy(40, 0, types=NARROW),
    ],
    ids=repr,
)
def test_an_efficient_profit_of_exactly_zero_is_no_loss(economy):
    assert second_best(economy, draws=512).weight == 1
    assert who_gains(solve(economy, draws=512)).break_even.weight == 1


@pytest.mark.parametrize(
    ("economy", "words"),
    [(Economy(2, 3), "with or without a loss"), (Economy(400, 160), "here without a loss")],
)
def test_it_says_so_where_nothing_can_be_gained(economy, words):
    best = second_best(economy, draws=1024)
    assert words in best.note
    assert words in repr(best)
    assert words in frontier(economy, draws=1024).note
    assert best.expected().welfare == pytest.approx(0, abs=1e-12)
    assert frontier(POSITIVE).note == ""


def test_a_frontier_is_not_called_optimal_where_a_lie_pays():
    economy = Economy(2, 0.1, lambda theta, k: theta ** (1 / k) * (1 - 0.6 * (k > 1) * theta))
    assert frontier(economy, [0.5]).status == second_best(economy).status == "upper bound"


def test_the_dots_cover_every_format_and_flag_those_that_invite_a_lie():
    dots = who_gains(solve(Economy.from_pi(3 / 4, 1 / 4), weight=0.3)).dots
    assert dots.keys() == {*compare(POSITIVE), "serial", "equal_shares"}
    doubtful = {key for key, dot in dots.items() if not dot.strategy_proof}
    assert doubtful == {"posted_price", "crowdfunding", "first_best", "serial"}


def test_tracing_can_be_stopped():
    optimal = solve(MARKETS["gap"])
    optimal.expected()

    def stop():
        raise Stopped

    with at_checkpoints(stop), pytest.raises(Stopped):
        who_gains(optimal)


def test_equal_calls_give_equal_frontiers():
    economy = MARKETS["narrow"]
    traced = frontier(economy, draws=512)
    assert traced == frontier(economy, draws=512) == pickle.loads(pickle.dumps(traced))
    assert traced != frontier(economy, draws=512, seed=1)
    assert "±" in traced._repr_html_()


@pytest.mark.parametrize("weights", [[], [[0.5]], [0.5, 2], ["a"], [np.nan]])
def test_bad_weights_are_refused(weights):
    with pytest.raises(ValueError, match=r"weights? must"):
        frontier(POSITIVE, weights)


def test_a_certificate_has_one_objective():
    with pytest.raises(ValueError, match="not both"):
        certify(POSITIVE, weight=0.5, break_even=True)


def test_a_value_that_ignores_the_type_leaves_the_buyers_nothing_at_any_weight():
    traced = frontier(Economy(3, 0.25, lambda theta, k: 1 + 0 * theta))
    assert traced.profit == pytest.approx(np.full(21, 2.75))
    assert traced.buyer_surplus == pytest.approx(np.zeros(21), abs=1e-9)


@pytest.mark.parametrize("types", [stats.fisk(4, 0.02, 0.01), stats.lognorm(0.3), two_humped()])
def test_near_weight_one_the_frontier_still_turns_the_rarest_low_types_away(types):
    economy, weights = Economy(60, 0.01, types=types), [0.999, 0.99999]
    traced = frontier(economy, weights)
    for weight, profit, error in zip(weights, traced.profit, traced.profit_error, strict=True):
        solved = solve(economy, weight=weight).expected()
        assert profit == pytest.approx(solved.profit, abs=4 * (error + solved.standard_error))
