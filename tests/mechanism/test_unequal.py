"""Unequal buyers. Exact values are from fractions, worked out apart from the solver."""

import pickle
from itertools import permutations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from scipy.integrate import quad

import mechanism
from mechanism import Economy, certify, compare, empirical, selling_format, solve, two_humped
from mechanism.experiment.catalogue import playable
from mechanism.formats.catalogue import EVERY_FORMAT
from mechanism.solving.solution import mechanism_of
from tests.support import slow
from tests.support.economies import TWO_STEPS, WITH_A_GAP, economies, not_factoring, samples
from tests.support.unequal import best_price_for_a_pair, every_profile, mean_multiplier

ONE, TWO = stats.uniform(0, 1), stats.uniform(0, 2)
PAIR = Economy.from_pi(5 / 8, 1 / 4, types=[ONE, TWO])


def with_types(economy, types):
    return Economy(economy.buyers, economy.cost, economy.value, economy.phi, types)


@st.composite
def unequal_atoms(draw, most=3):
    economy = draw(economies(2, most))
    return with_types(economy, [draw(samples) for _ in range(economy.buyers)])


@pytest.mark.parametrize(
    ("value", "cost", "profit", "welfare"),
    [
        ([5 / 8, 3 / 8], 1 / 4, 41237 / 172800, 30167 / 86400),
        ([3 / 8, 5 / 8], 1 / 4, 1283 / 5400, 18503 / 43200),
        ([1, 0], 0, 31 / 48, 11 / 12),
    ],
)
@pytest.mark.parametrize("order", [1, -1])
def test_two_uniform_buyers_are_exact_and_any_two_accurate(value, cost, profit, welfare, order):
    exact = solve(Economy(2, cost, value, types=[ONE, TWO][::order])).expected()
    assert (exact.profit, exact.welfare) == pytest.approx((profit, welfare), abs=1e-13)
    assert exact.method == "exact"
    disguised = [stats.beta(1, 1), stats.beta(1, 1, 0, 2)][::order]
    close = solve(Economy(2, cost, value, types=disguised)).expected()
    assert (close.profit, close.welfare) == pytest.approx((profit, welfare), abs=1e-8)
    assert close.method == "quadrature"


def test_an_auction_among_five_unequal_bidders():
    types = [stats.uniform(0, top) for top in range(1, 6)]
    result = solve(Economy(5, value=[1, 0, 0, 0, 0], types=types)).expected()
    assert (result.profit, result.method) == (pytest.approx(2.297617, abs=1e-6), "quadrature")


def test_the_lower_bidder_wins_and_pays_what_matches_the_rivals_score():
    auction = solve(Economy(2, value=[1, 0], types=[ONE, TWO]))
    outcome = auction.outcome([0.9, 1.2])
    assert outcome.served.tolist() == [True, False]
    assert outcome.payments == pytest.approx([0.7, 0])
    assert auction.cutoffs([1.2], buyer=0).types == pytest.approx([0.7])
    assert auction.cutoffs([0.9], buyer=1).types == pytest.approx([1.4])
    assert auction.virtual_value(1.2, buyer=1) == pytest.approx(0.4)
    assert auction.interim([0.9], buyer=0).probability == pytest.approx([0.7])
    assert auction.interim([1.2], buyer=1).probability == pytest.approx([0.7])


@pytest.mark.slow(but_first=1)
@pytest.mark.parametrize("weight", [0, 0.6])
@pytest.mark.parametrize(
    "types",
    [
        [TWO_STEPS, stats.expon(scale=2)],
        [empirical([0.2, 0.5, 0.6, 1.4], [4, 1, 3, 1]), WITH_A_GAP],
        [two_humped(), two_humped(0.4, 0.7, scale=1.2)],
    ],
)
def test_a_pairs_totals_are_integrals_of_each_buyers_curves(types, weight):
    optimal = solve(Economy(2, 0.2, [0.9, 0.6], [0, 0.05], types), weight=weight)
    result, paid = optimal.expected(), 0.0
    for buyer, own in enumerate(types):
        if hasattr(own, "atoms"):
            paid += own.chances @ optimal.interim(own.atoms, buyer).payment
        else:
            shares = np.linspace(0, 1, 400_001) ** 2
            theta = optimal.economy.types_of(buyer).quantile(1 - (shares[1:] + shares[:-1]) / 2)
            paid += np.diff(shares) @ optimal.interim(theta, buyer).payment
    income = np.dot(result.audience_distribution[1:], optimal.economy.net_income)
    assert result.profit == pytest.approx(paid + income, abs=3e-6)


@pytest.mark.slow
def test_a_pair_of_smooth_distributions_against_a_double_integral():
    first, second = stats.beta(2, 2), stats.expon(scale=0.5)

    def given_the_first(theta):
        own = theta - first.sf(theta) / first.pdf(theta)

        def best(other):
            scores = own, other - 0.5
            return max(0, 0.7 * max(scores) - 0.2, 0.5 * sum(scores) - 0.2) * second.pdf(other)

        kinks = 0.5 + np.array([0.2 / 0.7, 0.4 - own, 0.4 * own, 2.5 * own])
        return quad(best, 0, 20, points=kinks[kinks > 0], epsabs=1e-9)[0] * first.pdf(theta)

    profit = solve(Economy(2, 0.2, [0.7, 0.5], types=[first, second])).expected().profit
    assert profit == pytest.approx(quad(given_the_first, 0, 1, epsabs=1e-7)[0], abs=5e-7)


@pytest.mark.slow
@given(unequal_atoms(), st.sampled_from([0, 0.5, 1]), st.sampled_from(["dominant", "bayesian"]))
def test_the_linear_programme_agrees(economy, weight, constraints):
    assert certify(economy, constraints=constraints, weight=weight).agrees
    assert certify(economy, break_even=True).agrees


def test_the_linear_programme_rounds_each_buyers_own_types():
    found = certify(PAIR, 20)
    assert found.agrees
    assert found.programme_profit == pytest.approx(41237 / 172800, abs=0.02)


@pytest.mark.slow
@given(unequal_atoms(), st.sampled_from(["optimal", "myerson", "cornelli", "serial"]))
def test_totals_and_curves_are_means_of_outcomes_over_every_lottery(economy, key):
    sold, (theta, chances) = selling_format(economy, key), every_profile(economy.types)
    repeats = 400
    outcome = sold.outcome(np.broadcast_to(theta, (repeats, *theta.shape)))
    noise = 1e-9 + 0.15 * np.ptp(outcome.served.astype(int), axis=0).max()
    profit = slow.realised_profit(economy, outcome).mean(axis=0) @ chances
    unsure = 1e-9 + 0.15 * np.ptp(outcome.payments, axis=0).sum(axis=1) @ chances
    assert sold.expected().profit == pytest.approx(profit, abs=unsure)
    assert sold.expected().audience == pytest.approx(outcome.audience[0] @ chances, abs=1e-9)
    for buyer, types in enumerate(economy.types):
        weights = (theta[:, buyer] == types.atoms[:, None]) * chances / types.chances[:, None]
        served = weights @ outcome.served[..., buyer].mean(axis=0)
        assert sold.interim(types.atoms, buyer).probability == pytest.approx(served, abs=noise)


# The middle atoms' virtual types are 0.3, by sums that round differently.
TIED = [empirical([0.1, 0.5, 0.7], [1, 1, 1]), empirical([0.1, 0.6, 0.9], [2, 1, 1])]


@pytest.mark.parametrize("buyers", [2, 3])
def test_buyers_of_different_distributions_tie_fairly(buyers):
    types = [TIED[0], TIED[1], TIED[1]][:buyers]
    raw = [float(each.virtual_type(each.atoms[1])) for each in TIED]
    assert raw[0] != raw[1] == pytest.approx(raw[0])
    optimal = solve(Economy(buyers, value=np.eye(buyers)[0], types=types))
    middle = [each.atoms[1] for each in types]
    wins = optimal.outcome(np.tile(middle, (6000, 1))).served.mean(axis=0)
    assert wins == pytest.approx(np.full(buyers, 1 / buyers), abs=0.025)
    # Over every order of the tickets, the closed form's chance and payment are met exactly.
    rule, (theta, chances) = mechanism_of(optimal).rule, every_profile(types)
    orders = [np.tile(order, (len(theta), 1)) for order in permutations(range(buyers))]
    served = np.mean([rule.allocate(theta, tickets).served for tickets in orders], axis=0)
    for buyer, own in enumerate(middle):
        among = theta[:, buyer] == own
        chance = np.average(served[among, buyer], weights=chances[among])
        assert optimal.interim(own, buyer).probability == pytest.approx([chance], abs=1e-13)


def test_round_types_with_equal_scores_draw_lots():
    auction = solve(Economy(2, value=[1, 0], types=[ONE, TWO]))
    for theta in ([0.8, 1.3], [0.6, 1.1], [0.7, 1.2]):
        outcome = auction.outcome(np.tile(theta, (2000, 1)))
        assert outcome.served.mean(axis=0) == pytest.approx([0.5, 0.5], abs=0.04)
        assert outcome.payments == pytest.approx(outcome.served * theta)


@pytest.mark.parametrize(
    "make", [lambda: None, lambda: stats.beta(2, 3), lambda: empirical([1, 2, 4]), two_humped]
)
@pytest.mark.parametrize("buyers", [2, 4])
@pytest.mark.slow(but_first=2)
def test_a_list_of_equal_distributions_gives_the_results_of_one(make, buyers):
    alike = Economy(buyers, 0.3, np.linspace(1, 0.7, buyers), types=make())
    listed = with_types(alike, [make() for _ in range(buyers)])
    assert compare(listed, draws=256) == compare(alike, draws=256)
    assert solve(listed, draws=256).interim([1]) == solve(alike, draws=256).interim([1], buyer=1)
    assert mechanism.all_pay(solve(listed, draws=256)).tiers
    assert Economy(buyers, 0, not_factoring, types=listed.types).factors is False


def test_distributions_are_told_apart_by_what_they_are():
    assert not Economy(types=[stats.beta(2, 3), stats.beta(b=3.0, a=2)]).unequal
    assert not Economy(types=[None, ONE]).unequal
    assert not Economy(types=[empirical([1, 2]), empirical([1, 1, 2, 2])]).unequal
    mirrored = [
        stats.rv_histogram((counts, range(6)), density=False)
        for counts in ([1, 2, 1, 2, 1], [1, 1, 3, 1, 1])
    ]
    assert Economy(types=mirrored).unequal


def assert_is_an_equilibrium(economy, key):
    """Every type's choice is a best reply, and the profit is that of those choices."""
    sold = selling_format(economy, key)
    result, offer = sold.expected(), sold._running.offer
    if offer is None:
        return
    shares = np.array(offer.shares)[economy.group_of]
    for buyer in range(economy.buyers):
        theta = economy.types_of(buyer).quantile(np.linspace(0, 0.999, 200))
        spare = theta * mean_multiplier(economy, shares, buyer, offer.minimum) - result.price
        curves = sold.interim(theta, buyer)
        assert (curves.utility >= -1e-7).all()
        assert (curves.probability[spare > 1e-7] == curves.probability.max()).all()
        assert curves.probability.max() > 0 or spare.max() <= 1e-7 or offer.minimum > 1
    income = np.dot(result.audience_distribution[1:], economy.net_income)
    assert result.profit == pytest.approx(result.price * result.audience + income, abs=1e-9)


@pytest.mark.slow(but_first=1)
@pytest.mark.parametrize("types", [[ONE, TWO], [stats.beta(5, 2), stats.uniform(0.3, 0.8)]])
@pytest.mark.parametrize(
    ("value", "cost"),
    [([5 / 8, 3 / 8], 0.25), ([0.2, 1], 0.6), ([1, 0], 0), ([1, 0.1], 0.1), ([0, 1], 0.3)],
)
def test_one_price_is_the_best_equilibrium_on_a_grid(types, value, cost):
    economy = Economy(2, cost, value, types=types)
    results = compare(economy)
    for key, minima in (("posted_price", [1]), ("crowdfunding", [1, 2])):
        assert_is_an_equilibrium(economy, key)
        on_the_grid = best_price_for_a_pair(economy, minima, points=120)
        assert on_the_grid - 1e-7 <= results[key].profit <= on_the_grid + 5e-4


def test_one_price_without_effects_is_the_monopoly_price_of_the_summed_demand():
    # Demand is (1 − p) + (1 − p/2), so revenue peaks at p = 2/3.
    result = compare(Economy(2, types=[ONE, TWO]))["posted_price"]
    assert result.profit == pytest.approx(2 / 3, abs=1e-13)
    assert result.price == pytest.approx(2 / 3, abs=1e-6)
    assert result.buyer_surplus == pytest.approx(1 / 18 + 4 / 9, abs=1e-6)


@pytest.mark.slow
@given(unequal_atoms())
def test_one_price_among_atoms_is_an_equilibrium(economy):
    for key in ("posted_price", "crowdfunding"):
        assert_is_an_equilibrium(economy, key)


@pytest.mark.slow(but_first=1)
@pytest.mark.parametrize(("buyers", "groups"), [(3, 2), (4, 4), (12, 2), (12, 12), (300, 2)])
@pytest.mark.parametrize("power", [0.3, -0.4])
def test_nearly_equal_buyers_give_nearly_the_results_of_equal_ones(buyers, groups, power):
    alike = Economy(buyers, 0.1 * buyers ** (1 + power), lambda k: k**power)
    tops = 1 + 1e-7 * (np.arange(buyers) % groups)
    ours, theirs = (
        compare(with_types(alike, [stats.uniform(0, top) for top in tops])),
        compare(alike),
    )
    for key, result in ours.items():
        noise = 5.5 * np.hypot(result.standard_error, theirs[key].standard_error)
        assert result.profit == pytest.approx(theirs[key].profit, rel=2e-5, abs=noise + 1e-6), key


def test_every_format_runs_and_the_frontier_falls():
    for key in EVERY_FORMAT:
        regions = selling_format(PAIR, key).regions()
        assert np.vstack(list(regions.values())).max(axis=0).tolist() == [1, 2]
    traced = mechanism.frontier(PAIR)
    assert traced.profit[0] == pytest.approx(41237 / 172800)
    assert (np.diff(traced.profit) < 0).all()
    club = Economy.from_pi(3 / 8, 1 / 2, types=[ONE, TWO])
    assert mechanism.second_best(club).expected().profit == pytest.approx(0, abs=1e-9)
    assert pickle.loads(pickle.dumps(solve(PAIR))).expected() == solve(PAIR).expected()


def test_sharing_is_strategy_proof_where_no_rival_can_take_the_seat():
    apart = [stats.uniform(0, 0.3), stats.uniform(0.3, 0.7)]
    assert selling_format(Economy.from_pi(3 / 4, 1 / 4, types=apart), "serial").strategy_proof
    assert not selling_format(
        Economy.from_pi(3 / 4, 1 / 4, types=[ONE, TWO]), "serial"
    ).strategy_proof


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Economy(2, 0, not_factoring, types=[ONE, TWO]), "not g.k.·θ needs equal buyers"),
        (lambda: mechanism.all_pay(solve(PAIR)), "game needs equal buyers"),
        (lambda: mechanism.pay_if_served(solve(PAIR)), "game needs equal buyers"),
        (lambda: mechanism.community_gifts(solve(PAIR)), "game needs equal buyers"),
        (lambda: mechanism.exclusivity_bids(solve(PAIR)), "game needs equal buyers"),
        (lambda: playable(solve(PAIR), "optimal"), "class needs equal buyers"),
        (lambda: mechanism.large_market(lambda t, k, n: t, types=[ONE, TWO]), "needs equal buyers"),
        (lambda: PAIR.distribution, "needs equal buyers"),
        (lambda: solve(PAIR).interim([0.5]), "say which one"),
        (lambda: solve(PAIR).cutoffs([0.5]), "say which one"),
        (lambda: solve(PAIR).virtual_value(0.5), "say which one"),
        (lambda: solve(PAIR).anatomy(), "say which one"),
        (lambda: solve(PAIR).interim([0.5], buyer=2), "at most 1, not 2"),
        (lambda: solve(PAIR).interim([1.5], buyer=0), "between 0 and 1"),
        (lambda: solve(PAIR).outcome([1.5, 0.5]), "buyer 0 .* between 0 and 1"),
        (lambda: solve(PAIR).cutoffs([1.5], buyer=1), "buyer 0 .* between 0 and 1"),
        (lambda: Economy(3, types=[ONE, TWO]), "each of the 3 buyers; it has 2"),
        (lambda: Economy(2, types=[ONE, 3]), r"types\[1\]"),
        (lambda: Economy(2, types=[1, 3]), "empirical"),
    ],
)
def test_what_cannot_be_done_is_refused_with_its_reason(call, message):
    with pytest.raises(ValueError, match=message):
        call()
