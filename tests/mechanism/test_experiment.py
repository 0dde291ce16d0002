"""Formats played by people who may do anything, against plain loops and plain averages."""

import numpy as np
import pytest
from scipy import stats

from mechanism import Economy, empirical, selling_format, solve
from mechanism.experiment.catalogue import PLAYABLE, playable
from mechanism.experiment.groups import careless_actions, deal_types, play_groups, sampling_range

RIVALS, ALLIES = Economy.from_pi(5 / 8, 1 / 4), Economy.from_pi(3 / 8, 1 / 4)
CONGESTED = Economy.from_pi(3 / 4, 1 / 4)
CLUB = Economy(4, 0.9, lambda k: k**0.3, lambda k: 0.02 * k, stats.beta(2, 3))
CASES = [
    *((RIVALS, key) for key in ("posted_price", "serial", "optimal", "exclusivity_bids")),
    *((ALLIES, key) for key in ("crowdfunding", "all_pay", "community_gifts")),
    (Economy.from_pi(1, 0.1), "pay_if_served"),
    *((CLUB, key) for key in ("posted_price", "crowdfunding", "serial", "optimal", "all_pay")),
    (CONGESTED, "serial"),
]
every_case = pytest.mark.parametrize(("economy", "key"), CASES, ids=lambda part: str(part)[:40])


def payoff_of_the_first(rules, theta, outcome):
    size = np.maximum(outcome.audience, 1)
    return outcome.served[:, 0] * rules.economy.worth(theta, size) - outcome.payments[:, 0]


def odd_actions(rules, random, count):
    if rules.parts == ("buy",):
        return random.integers(2, size=(count, 1)).astype(float)
    if rules.parts == ("report",):
        return random.random((count, 1))
    return random.random((count, len(rules.parts))) * 0.3 - [0, 0.1][: len(rules.parts)]


def test_the_cases_cover_every_format():
    assert {key for _, key in CASES} == set(PLAYABLE) - {"contributions"}


@pytest.mark.slow(but_first=1)
@every_case
def test_the_payoff_forgone_is_what_many_rounds_would_lose(economy, key):
    rules, random = playable(solve(economy), key), np.random.default_rng(1)
    theta, actions = np.array([0.3, 0.62, 0.8, 0.95]), odd_actions(rules, random, 4)
    profiles = rules.action(economy.distribution.quantile(random.random((20_000, economy.buyers))))

    def payoffs(own_type, action):
        profiles[:, 0] = action
        return payoff_of_the_first(rules, own_type, rules.play(profiles, 0))

    for own_type, action, forgone in zip(
        theta, actions, rules.forgone(theta, actions), strict=True
    ):
        tried = [rules.action(np.array([own_type]))[0]]
        if not rules.is_equilibrium:
            tried += [[report] for report in np.linspace(0, 1, 101)]
        best = max((payoffs(own_type, one) for one in tried), key=np.mean)
        lost = best - payoffs(own_type, action)
        assert forgone == pytest.approx(lost.mean(), abs=4 * stats.sem(lost) + 1e-3)


@every_case
def test_an_equilibrium_is_claimed_only_where_no_action_beats_it(economy, key):
    rules, random = playable(solve(economy), key), np.random.default_rng(2)
    theta = deal_types(economy, 3000, random)
    usual = rules.expected_payoff(theta, rules.action(theta))
    gain = (rules.expected_payoff(theta, odd_actions(rules, random, theta.size)) - usual).max()
    assert rules.is_equilibrium == (gain < 1e-6) == (economy is not CONGESTED)


@every_case
def test_a_class_that_follows_theory_gets_the_formats_own_outcome(economy, key):
    rules = playable(solve(economy), key)
    theta = economy.distribution.quantile(np.random.default_rng(3).random(200))
    groups = play_groups(rules, theta, rules.action(theta), seed=5)
    direct = "price" not in rules.parts
    outcome = selling_format(economy, key if direct else "optimal").outcome(groups.theta)
    assert np.array_equal(groups.served, outcome.served)
    assert not direct or groups.payments == pytest.approx(outcome.payments)
    assert groups.usual_payoffs == pytest.approx(groups.payoffs)


@pytest.mark.parametrize("players", [1, 4, 7])
def test_crowdfunding_in_groups_against_a_loop(players):
    rules, random = playable(solve(CLUB), "crowdfunding"), np.random.default_rng(players)
    offer = selling_format(CLUB, "crowdfunding").expected()
    assert offer.minimum_backers > 1
    theta, actions = deal_types(CLUB, players, random), np.ones((players, 1))
    actions[2::3] = 0
    groups = play_groups(rules, theta, actions, seed=players)

    def payoff(types, pledges, member):
        funded = pledges[member] and sum(pledges) >= offer.minimum_backers
        return funded * (sum(pledges) ** 0.3 * types[member] - offer.price)

    assert sorted(groups.members.ravel()) == list(range(groups.members.size))
    assert (groups.members[:-1] < players).all()
    for group, members in enumerate(groups.members):
        types, usual = groups.theta[group], groups.usual_actions[group, :, 0].tolist()
        pledges = [actions[who, 0] if who < players else usual[n] for n, who in enumerate(members)]
        for n in range(4):
            mended = [*pledges[:n], usual[n], *pledges[n + 1 :]]
            assert groups.payoffs[group, n] == pytest.approx(payoff(types, pledges, n))
            assert groups.usual_payoffs[group, n] == pytest.approx(payoff(types, mended, n))
        backers = sum(pledges) * (sum(pledges) >= offer.minimum_backers)
        profit = backers * (offer.price + 0.02) - 0.9 * bool(backers)
        assert groups.profit[group] == pytest.approx(profit)
        assert groups.welfare[group] == pytest.approx(profit + groups.payoffs[group].sum())


def test_a_buyer_may_decline_a_price_that_every_type_would_take():
    rules = playable(solve(Economy(2, types=stats.uniform(5, 1))), "posted_price")
    assert rules.action(np.array([5.0])).tolist() == [[1]]
    assert rules.play(np.array([[[0.0], [1.0]]]), 0).served.tolist() == [[False, True]]


@pytest.mark.parametrize("groups", [12, 150])
def test_the_sampling_range_holds_nineteen_classes_in_twenty(groups):
    rules, format = playable(solve(ALLIES), "optimal"), selling_format(ALLIES, "optimal")
    expected = np.array([format.expected().profit, format.expected().welfare])
    theta = np.random.default_rng(4).random((2000, groups, 2))
    outcome = format.outcome(theta)
    profit = outcome.payments.sum(axis=-1) - 0.25 * (outcome.audience > 0)
    worth = np.array([0, 3 / 8, 5 / 8])[outcome.audience] * (theta * outcome.served).sum(axis=-1)
    means = profit.mean(axis=1), (worth - 0.25 * (outcome.audience > 0)).mean(axis=1)
    for (low, high), mean in zip(sampling_range(rules, groups, 0, expected), means, strict=True):
        assert ((low <= mean) & (mean <= high)).mean() == pytest.approx(0.95, abs=0.02)


def test_only_the_optimum_and_its_schemes_follow_the_weight():
    caring = solve(ALLIES, weight=0.5)
    for key in ("optimal", "all_pay"):
        assert playable(caring, key).expected() == caring.expected() != solve(ALLIES).expected()
    price = selling_format(ALLIES, "posted_price").expected().price
    assert playable(caring, "posted_price").expected().price == price


def test_simulated_students_are_sometimes_careless():
    rules, random = playable(solve(RIVALS), "optimal"), np.random.default_rng(0)
    theta = deal_types(RIVALS, 500, random)
    reports = careless_actions(rules, theta, random)[:, 0]
    assert 0.3 < (reports == theta).mean() < 0.55
    assert reports.max() <= 1


def test_what_cannot_be_played_is_named():
    with pytest.raises(ValueError, match="key must be one of posted_price"):
        playable(solve(RIVALS), "first_best")
    with pytest.raises(ValueError, match="atoms"):
        playable(solve(Economy(2, types=empirical([1, 2]))), "optimal")
    with pytest.raises(ValueError, match="one type, or one for each action"):
        playable(solve(RIVALS), "all_pay").expected_payoff(np.ones(2), np.ones((3, 1)))
