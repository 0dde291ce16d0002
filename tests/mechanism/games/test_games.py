from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from mechanism import (
    Economy,
    all_pay,
    community_gifts,
    empirical,
    exclusivity_bids,
    pay_if_served,
    solve,
    two_humped,
)
from mechanism.games.prices import AllPay
from mechanism.games.simulation import simulate
from tests.support.best_response import best_gain
from tests.support.economies import (
    CONTINUOUS,
    draw_types,
    economies,
    not_factoring,
    samples,
    seeds,
    with_base_value,
)
from tests.support.slow import value_of


def pair(pi, cost=1 / 4, phi=(0, 0), types=None):
    return solve(Economy.from_pi(pi, cost, phi, types=types))


def games_for(optimal):
    """Every game that must exist, and paying only if served where it does."""
    economy, games = optimal.economy, [all_pay(optimal)]
    if economy.buyers == 2 and economy.distribution.high > 0:
        alone, shared = (value_of(economy)(1.0, k) for k in (1, 2))
        games += [community_gifts(optimal)] if shared > alone else []
        games += [exclusivity_bids(optimal)] if shared < alone else []
    try:
        return [*games, pay_if_served(optimal)]
    except ValueError as error:
        if "price" not in str(error):
            raise
        return games


def assert_implements(optimal, tolerance, seed=0):
    economy = optimal.economy
    theta = draw_types(economy, (2000, economy.buyers), seed)
    direct, own = optimal.outcome(theta), np.sort(theta[:60, 0])
    interim = optimal.interim(own)
    for game in games_for(optimal):
        played = game.play(game.action(theta))
        assert (played.served == direct.served).all(), game
        assert (played.audience == direct.audience).all()
        actions = game.action(own)
        paid = game.prospect(own[0], actions).payment
        assert (np.abs(paid - interim.payment) <= tolerance + 3 * interim.payment_error).all(), game
        for tier in game.tiers if game.tiers[:1] and game.tiers[0].name != "pledge" else []:
            members = actions[(tier.start + 1e-6 < own) & (own < tier.stop - 1e-6)]
            assert (np.diff(members, axis=0) >= -tolerance).all(), (game, tier)


@pytest.mark.slow
@settings(max_examples=120)
@given(economies(), seeds)
def test_equilibrium_play_is_the_optimal_mechanism(economy, seed):
    assert_implements(solve(economy), 3e-8, seed)


@settings(max_examples=60)
@given(economies(1, 4, samples), seeds)
def test_equilibrium_play_with_atoms(economy, seed):
    assert_implements(solve(economy), 1e-7, seed)


def test_types_just_above_a_jump_keep_their_contract():
    assert_implements(pair(2 / 3, 0, (-3 / 8, 0), CONTINUOUS["gap"]), 1e-6)


def test_atoms_that_pay_nothing_but_rank_differently_are_told_apart():
    types = empirical([0, 0.25, 0.25, 0.25, 1, 1.25])
    assert_implements(solve(Economy(3, 0, [1.5, 0, 0.125], [-0.5, 0.137, -0.375], types)), 1e-7)


@pytest.mark.slow
@settings(max_examples=30)
@given(economies(types=st.sampled_from(list(CONTINUOUS.values()))))
def test_equilibrium_play_with_any_distribution(economy):
    assert_implements(solve(economy), 1e-6)


@settings(max_examples=20)
@given(economies(1, 6, st.sampled_from([None, CONTINUOUS["exponential"], CONTINUOUS["two steps"]])))
def test_equilibrium_play_with_any_number_of_buyers(economy):
    assert_implements(solve(economy, draws=2048), 1e-6)


@pytest.mark.parametrize("buyers", [2, 3])
@pytest.mark.parametrize("value", [not_factoring, with_base_value])
def test_equilibrium_play_with_any_value_function(value, buyers):
    assert_implements(solve(Economy(buyers, 0.4, value), draws=1024), 1e-6)


@pytest.mark.parametrize("pi", [0.3, 3 / 8, 11 / 20, 5 / 8, 1])
def test_round_types_on_boundaries_keep_their_outcome(pi):
    optimal = pair(pi)
    theta = np.stack(np.meshgrid(*[np.arange(41) / 40] * 2), axis=-1).reshape(-1, 2)
    # The lowest type ever served is so with probability zero, and pays what abstainers pay.
    theta = theta[np.abs(theta - optimal.anatomy().x).min(axis=1) > 1e-9]
    for game in games_for(optimal):
        assert (game.play(game.action(theta)).served == optimal.outcome(theta).served).all(), game


@pytest.mark.slow
@settings(max_examples=25)
@given(economies())
def test_no_action_beats_the_equilibrium(economy):
    optimal = solve(economy)
    assert max(best_gain(game, optimal) for game in games_for(optimal)) <= 1e-6


@pytest.mark.slow(but_first=1)
@pytest.mark.parametrize(
    ("pi", "cost", "types"),
    [
        (0.3, 0, None),
        (3 / 8, 1 / 4, None),
        (11 / 20, 1 / 4, None),
        (5 / 8, 1 / 4, None),
        (0.9, 0.1, None),
        (0.5, 0.5, None),
        (1, 0, "two steps"),
    ]
    + [(pi, 0.15, types) for pi in (0.4, 0.6) for types in ("beta", "exponential", "shifted")],
)
def test_no_action_beats_the_equilibrium_in_named_cases(pi, cost, types):
    optimal = pair(pi, cost, types=CONTINUOUS.get(types))
    assert max(best_gain(game, optimal) for game in games_for(optimal)) <= 1e-6


def test_the_search_catches_a_game_that_sells_the_jump_at_a_discount():
    optimal = pair(0.3, 0)
    left, right = optimal.interim([0.5 - 1e-9, 0.5]).payment

    class Generous(AllPay):
        def _claim(self, actions):
            claim = super()._claim(actions)
            in_jump = (left < actions[..., 0]) & (actions[..., 0] < right)
            return replace(claim, theta=np.where(in_jump, 0.5, claim.theta))

    sound = all_pay(optimal)
    assert best_gain(Generous(sound._contracts, sound.tiers), optimal) > 0.03


@given(economies(), seeds)
def test_play_is_defined_and_consistent_for_any_action(economy, seed):
    for game in games_for(solve(economy)):
        actions = np.random.default_rng(seed).normal(0.1, 0.3, (500, 2, len(game.parts)))
        actions[:20] *= 1e12
        outcome = game.play(actions)
        assert (outcome.audience == outcome.served.sum(axis=1)).all()
        assert (outcome.payments >= 0).all()
        assert (outcome.payments <= np.abs(actions).sum(axis=2)).all()


def test_the_gift_menu_of_figure_5a_as_corrected():
    game = community_gifts(pair(3 / 8))
    discount, middle, gift = game.tiers
    assert (*discount.price, *discount.extra) == pytest.approx(
        (5 / 24, 5 / 24, -1 / 48, 0), abs=1e-9
    )
    assert middle.price == pytest.approx((5 / 144, 5 / 16 * 25 / 36 - 7 / 960))
    assert np.sign(game.action([0.2, 0.33, 0.6, 0.9])[:, 1]).tolist() == [0, -1, 0, 1]
    assert gift.price[0] == pytest.approx(middle.price[1])
    assert game.play(game.action([0.33, 0.6])).payments[0] == 0
    assert game.play(game.action([0.33, 0.99])).payments[0] == pytest.approx(
        game.action(0.33).sum()
    )


def test_correction_the_printed_discount_is_positive():
    interim = pair(3 / 8).interim([0.3 + 1e-6, 11 / 30])
    printed = interim.payment / interim.probability - 5 / 144
    assert printed == pytest.approx([0.153, 0.174], abs=5e-4)


def test_the_bid_menu_of_figure_5b_as_corrected():
    tiers = exclusivity_bids(pair(5 / 8)).tiers
    assert [tier.name for tier in tiers] == ["own price", "subscriber", "premium"]
    assert [tier.start for tier in tiers] == pytest.approx([19 / 30, 0.7, 5 / 6])
    assert [tier.price[1] for tier in tiers] == pytest.approx([1 / 24, 1 / 24, 1699 / 4320])


def test_correction_with_z_below_y_the_fee_is_the_limit_from_the_right():
    optimal, theta = pair(11 / 20), np.linspace(8 / 11, 1, 20)
    left, right = optimal.interim([8 / 11 - 1e-12, 8 / 11]).payment
    interim, game = optimal.interim(theta), exclusivity_bids(optimal)
    assert (np.diff((interim.payment - left) / interim.by_audience[:, 0]) < 0).all()
    assert game.action(theta)[:, 0] == pytest.approx(right)
    assert (np.diff(game.action(theta)[:, 1]) > 0).all()


def test_the_auction_end():
    theta = np.linspace(0.63, 1, 9)
    first_price = (theta**2 + 25 / 64) / (2 * theta)
    assert pay_if_served(pair(1)).action(theta)[:, 0] == pytest.approx(first_price, abs=1e-10)
    fee, bid = exclusivity_bids(pair(1)).action(theta).T
    assert fee == pytest.approx(25 / 64)
    assert bid == pytest.approx(first_price - fee / theta)
    assert pay_if_served(pair(0)).tiers[0].price[0] == pytest.approx(1 / 8, abs=1e-3)


@pytest.mark.parametrize(
    ("build", "optimal", "reason"),
    [
        (pay_if_served, pair(3 / 8), "same price.*community_gifts"),
        (pay_if_served, pair(3 / 8, phi=(-0.1, 0)), "same price"),
        (pay_if_served, pair(5 / 8), "same price.*exclusivity_bids"),
        (pay_if_served, solve(Economy(3, 0.25, [0.66, 0.36, 0.3])), "share a price.*all_pay"),
        (community_gifts, pair(5 / 8), "prefer to share.*exclusivity_bids"),
        (exclusivity_bids, pair(1 / 2), "do not mind.*all_pay"),
        (community_gifts, solve(Economy(3)), "two buyers.*all_pay"),
        (all_pay, solve(Economy(2, 0.1, lambda t, k: t + (k - 1) * t**8)), "not incentive compat"),
        (all_pay, Economy(), r"solve\(economy\)"),
    ],
)
def test_a_missing_game_says_why(build, optimal, reason):
    with pytest.raises(ValueError, match=reason):
        build(optimal)


@pytest.mark.parametrize("actions", [[0.1, 0.2], [[0.1, np.nan], [0, 0]], np.zeros((3, 2))])
def test_malformed_actions_are_refused(actions):
    with pytest.raises(ValueError, match="actions must"):
        community_gifts(pair(3 / 8)).play(actions)


@pytest.mark.parametrize(
    ("build", "pi"),
    [(all_pay, 0.5), (community_gifts, 3 / 8), (exclusivity_bids, 5 / 8), (pay_if_served, 1)],
)
def test_simulated_profit_closes_in_on_the_theory(build, pi):
    optimal = pair(pi)
    played, direct = simulate(optimal, build(optimal), 100_000, seed=1)
    assert played.profits.mean() == pytest.approx(optimal.expected().profit, abs=3e-3)
    assert direct.paid_for_nothing == 0
    assert (played.paid_for_nothing > 0) == (build is not pay_if_served)


@pytest.mark.parametrize("build", [all_pay, pay_if_served])
def test_a_step_in_the_density_is_one_jump_that_no_small_price_can_cross(build):
    game = build(solve(Economy(3, 0.3, [1, 1.2, 1.3], types=CONTINUOUS["gap"])))
    prices = np.linspace(1e-4, 0.98 * game.action(0.71)[0], 200)
    actions = np.zeros((200, 3, 1))
    actions[:, 0, 0] = prices
    assert game.play(game.action([0.71, 0, 0])).served[0]
    assert not game.play(actions).served.any()


@pytest.mark.parametrize(
    ("pi", "cost", "types"),
    [
        (0.49, 0.26, two_humped(0.56, 0.61)),
        (0.48, 0.29, stats.beta(1.6, 5.5)),
        (0.375, 0.25, stats.beta(2, 8)),
    ],
)
def test_the_lowest_served_type_pays_his_value_however_rare_his_partners(pi, cost, types):
    optimal = solve(Economy.from_pi(pi, cost, types=types))
    discount = community_gifts(optimal).tiers[0]
    assert discount.name == "discount"
    least = discount.price[0] + discount.extra[0]
    assert least == pytest.approx((1 - pi) * optimal.anatomy().lowest_served, abs=1e-5)
