"""`solve` with a weight on the buyers' surplus."""

import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from mechanism import (
    Economy,
    all_pay,
    certify,
    community_gifts,
    compare,
    exclusivity_bids,
    solve,
    two_humped,
)
from mechanism.formats.comparison import compare_with
from mechanism.formats.selling_format import selling_format
from mechanism.plot_data.pairs import explain, ironed_squares, overlay_regions, payoff_by_report
from tests.support import slow
from tests.support.economies import (
    CONTINUOUS,
    TWO_STEPS,
    WITH_A_GAP,
    draw_types,
    economies,
    not_factoring,
    numbers,
    samples,
    seeds,
)

weights = numbers(0, 1)
SMALL_NEGATIVE, POSITIVE = Economy.from_pi(5 / 8, 1 / 4), Economy.from_pi(3 / 8, 1 / 4)


@pytest.mark.parametrize(
    ("economy", "weight", "profit", "welfare"),
    [
        (SMALL_NEGATIVE, 0.5, 3473 / 36450, 643 / 3645),
        (SMALL_NEGATIVE, 1, 43 / 1350, 1043 / 5400),
        (POSITIVE, 0.5, 2659 / 36450, 1127 / 3645),
        (POSITIVE, 1, -47 / 300, 229 / 600),
    ],
)
def test_two_uniform_buyers_are_exact(economy, weight, profit, welfare):
    result = solve(economy, weight=weight).expected()
    assert (result.profit, result.welfare) == pytest.approx((profit, welfare), abs=1e-12)
    assert result.method == "exact"


def test_five_buyers_are_sampled_as_well_as_without_a_weight():
    economy = Economy(5, 1.5)
    half, whole = (solve(economy, weight=weight).expected() for weight in (0.5, 1))
    assert half.profit == pytest.approx(0.069694, abs=4 * half.standard_error)
    assert half.welfare == pytest.approx(0.708621, abs=4 * half.errors["welfare"])
    assert whole.profit == pytest.approx(-14419 / 11520, abs=4 * whole.standard_error)
    # A standard error is itself an estimate, and varies by half from seed to seed.
    errors = [solve(economy, weight=1, seed=seed).expected().standard_error for seed in range(7)]
    assert max(half.standard_error, np.median(errors)) < 3e-4


def test_each_weight_is_ironed_afresh():
    optimal = solve(Economy(2, 0, [1, 0], types=TWO_STEPS), weight=0.5)
    ((start, end, by_lottery),) = ironed_squares(optimal)
    assert (start, end, by_lottery) == (pytest.approx(2.587977), pytest.approx(3.921311), True)
    assert ironed_squares(solve(optimal.economy, weight=1)) == []


AWKWARD = CONTINUOUS | {
    "humps": two_humped(),
    "narrow": stats.truncnorm(-16, 4, 0.8, 0.05),
    "pareto": stats.pareto(2.5, scale=0.3),
}


@pytest.mark.slow(but_first=1)
@pytest.mark.parametrize("weight", [0.4, 0.95])
@pytest.mark.parametrize("name", AWKWARD)
def test_two_buyers_match_a_concave_hull_and_its_derivative(name, weight):
    types = AWKWARD[name]
    economy = Economy(2, 0.6 * types.mean(), [0.625, 0.45], [0, 0.02], types)
    corners = {"two steps": [3], "gap": [0.4, 0.7]}.get(name, [])
    result, step = solve(economy, weight=weight).expected(), 0.005
    below, at, above = (
        slow.weighted_objective(economy, weight + shift, corners, 2500)
        for shift in (-step, 0, step)
    )
    assert result.profit + weight * result.buyer_surplus == pytest.approx(at, rel=1e-5)
    # By the envelope theorem the objective's slope in the weight is the buyers' surplus.
    assert result.buyer_surplus == pytest.approx((above - below) / (2 * step), rel=1e-3)


def test_a_value_that_does_not_factor_matches_the_hull_too():
    economy = Economy(2, 0.8, not_factoring, types=stats.beta(2, 2))
    optimal = solve(economy, weight=0.6)
    found = optimal.expected().profit + 0.6 * optimal.expected().buyer_surplus
    assert found == pytest.approx(slow.weighted_objective(economy, 0.6), rel=5e-6)
    assert optimal.status == "optimal"


@pytest.mark.parametrize("types", [WITH_A_GAP, stats.truncnorm(-16, 4, 0.8, 0.05)])
@pytest.mark.parametrize("weight", [0.9, 1])
def test_rent_among_types_that_are_never_drawn_is_counted(types, weight):
    economy = Economy(3, 1.3, [1, 1, 0], types=types)
    optimal = solve(economy, weight=weight)
    profit = slow.realised_profit(economy, optimal.outcome(draw_types(economy, (40_000, 3))))
    assert optimal.expected().profit == pytest.approx(profit.mean(), abs=4 * profit.std() / 200)
    assert optimal.expected().standard_error < 1e-3


@given(economies(1, 3, samples), weights, st.sampled_from(["dominant", "bayesian"]))
def test_the_linear_programme_agrees(economy, weight, constraints):
    assert certify(economy, constraints=constraints, weight=weight).agrees


def test_the_certificate_can_tell_weights_apart():
    half, none = (certify(POSITIVE, 10, weight=weight) for weight in (0.5, 0))
    assert half.objective == "profit + 0.5 · buyers' surplus"
    assert half.programme_value > none.programme_value + 0.05
    assert none.programme_value == none.programme_profit


@given(st.one_of(economies(), economies(1, 4, samples)), weights, weights)
def test_profit_falls_and_welfare_rises(economy, one, other):
    less, more = (solve(economy, weight=weight).expected() for weight in sorted((one, other)))
    assert more.profit <= less.profit + 1e-11
    assert more.welfare >= less.welfare - 1e-11


@given(st.one_of(economies(), economies(1, 4, samples)), weights)
def test_no_incentive_compatible_format_lies_beyond(economy, weight):
    ours = solve(economy, weight=weight).expected()
    shared = {key: selling_format(economy, key).expected() for key in ("serial", "equal_shares")}
    for key, rival in (compare(economy) | shared).items():
        if rival.status in ("optimal", "incentive compatible"):
            lead = ours.profit - rival.profit + weight * (ours.buyer_surplus - rival.buyer_surplus)
            assert lead >= -1e-11, key


@given(economies(1, 5, st.sampled_from([None, *CONTINUOUS.values()])), seeds)
def test_full_weight_is_the_efficient_allocation_with_vcg_payments(economy, seed):
    theta = draw_types(economy, economy.buyers, seed)
    weights, income = np.array(economy.value), np.array(economy.phi) - economy.cost

    def most_welfare(types):
        return max((weights * np.sort(types)[::-1].cumsum() + income).max(), 0)

    outcome = solve(economy, weight=1).outcome(theta)
    utility = slow.payoffs(economy, theta, outcome)
    assert utility.sum() + slow.realised_profit(economy, outcome) == pytest.approx(
        most_welfare(theta)
    )
    assert (outcome.served == selling_format(economy, "first_best").outcome(theta).served).all()
    lowest = economy.types.support()[0] if economy.types else 0
    for buyer, gain in enumerate(utility):
        at_lowest = most_welfare(np.where(np.arange(theta.size) == buyer, lowest, theta))
        assert gain == pytest.approx(most_welfare(theta) - at_lowest, abs=1e-9)


@given(economies(2, 4, st.sampled_from(list(CONTINUOUS.values()))), weights, seeds)
def test_payments_match_bisection(economy, weight, seed):
    optimal, theta = solve(economy, weight=weight), draw_types(economy, economy.buyers, seed)
    paid = slow.bisected_payment(optimal, theta, 0, economy.types.support()[0])
    assert optimal.outcome(theta).payments[0] == pytest.approx(paid, abs=1e-8)


@pytest.mark.parametrize(
    ("build", "economy"),
    [(all_pay, POSITIVE), (community_gifts, POSITIVE), (exclusivity_bids, SMALL_NEGATIVE)],
)
@pytest.mark.parametrize("weight", [0.5, 1])
def test_the_games_implement_a_weighted_optimum(build, economy, weight):
    optimal = solve(economy, weight=weight)
    game, theta = build(optimal), draw_types(economy, (2000, 2))
    assert (game.play(game.action(theta)).served == optimal.outcome(theta).served).all()
    grid = np.linspace(0.013, 0.987, 40)
    for own, utility in zip(grid[::5], optimal.interim(grid[::5]).utility, strict=True):
        assert game.prospect(own, game.action(grid)).payoff.max() == pytest.approx(
            utility, abs=1e-8
        )


def test_the_helpers_speak_of_the_weighted_rule_and_the_formats_do_not():
    optimal, plain = solve(POSITIVE, weight=0.5), solve(POSITIVE)
    profile = explain(optimal, (0.6, 0.4))
    assert (profile.served, explain(plain, (0.6, 0.4)).served) == ((0, 1), ())
    assert profile.virtual_profits[0, 1] == pytest.approx(0.625 * (1.5 * 1.0 - 1) - 0.25)
    assert payoff_by_report(optimal, profile)[1][-1] == pytest.approx(
        0.625 * 0.6 - profile.payments[0]
    )
    assert optimal.virtual_value(0.5, 2, ironed=False) == pytest.approx(0.625 * 0.25)
    assert optimal.anatomy().x < plain.anatomy().x
    assert compare_with(optimal) == compare(POSITIVE)
    for key in ("myerson", "posted_price"):
        ours, theirs = overlay_regions(optimal, key), overlay_regions(plain, key)
        assert all(np.array_equal(ours[consumers], theirs[consumers]) for consumers in theirs)


def test_a_cutoff_at_zero_is_found():
    economy = Economy(3, 3.5, lambda theta, k: np.sqrt(7 * theta) / k, [0, 3.5, 3.5])
    optimal = solve(economy, weight=1)
    assert optimal.outcome([0.5, 0, 0]).payments == pytest.approx(0, abs=1e-9)


def test_with_no_cost_efficiency_is_free_for_all():
    assert [solve(Economy(3), weight=w).trivial for w in (0.9, 1)] == [None, "free for all"]


def test_a_weight_survives_a_pickle():
    optimal = solve(POSITIVE, weight=0.5)
    again = pickle.loads(pickle.dumps(optimal))
    assert again == optimal != solve(POSITIVE)
    assert again.outcome([0.6, 0.4]) == optimal.outcome([0.6, 0.4])


@pytest.mark.parametrize("weight", [-0.1, 1.0000001, np.nan, "half", None, [0.2, 0.4]])
def test_a_bad_weight_is_refused(weight):
    with pytest.raises(ValueError, match="weight must be"):
        solve(POSITIVE, weight=weight)
