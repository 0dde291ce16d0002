import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from mechanism import Economy, compare, empirical, solve
from mechanism.solving.solution import mechanism_of
from tests.support.economies import CONTINUOUS, draw_types, economies, not_factoring, samples
from tests.support.slow import value_of


def assert_ranked(economy):
    results = compare(economy, draws=1024)
    optimal, first_best = results["optimal"], results.pop("first_best")
    assert (first_best.profit, first_best.buyer_surplus) == (first_best.welfare, 0)
    for result in results.values():
        noise = 4 * sum(r.errors.get("welfare", 0) for r in (result, optimal, first_best))
        noise += 4 * (result.standard_error + optimal.standard_error) + 1e-7
        assert result.profit <= optimal.profit + noise
        assert result.welfare <= first_best.welfare + noise
        assert result.buyer_surplus >= -noise
    assert results["posted_price"].profit <= results["crowdfunding"].profit + 1e-9
    assert results["crowdfunding"].profit <= optimal.profit + 1e-6


@given(st.one_of(economies(), economies(1, 4), economies(1, 3, samples)))
def test_nothing_beats_the_optimum_and_the_first_best_has_most_welfare(economy):
    assert_ranked(economy)


@pytest.mark.parametrize("value", [[0.6, 0.4], [0.4, 0.6, 0.7]])
@pytest.mark.parametrize("types", CONTINUOUS)
def test_ranking_for_any_distribution(types, value):
    assert_ranked(Economy(len(value), 0.2, value, types=CONTINUOUS[types]))


@pytest.mark.parametrize("buyers", [2, 4])
def test_ranking_for_values_that_do_not_factor(buyers):
    assert_ranked(Economy(buyers, 0.5, not_factoring))


def offer_table(economy, cutoffs, shares):
    """The profit of every cutoff (rows) and minimum (columns), with SciPy's binomial."""
    value, sizes = value_of(economy), range(1, economy.buyers + 1)
    terms = [
        stats.binom.pmf(k, economy.buyers, shares)
        * (k * value(cutoffs, k) + economy.phi[k - 1] - economy.cost)
        for k in sizes
    ]
    return np.cumsum(terms[::-1], axis=0)[::-1].T


@given(economies(1, 4, st.sampled_from([None, CONTINUOUS["beta"], CONTINUOUS["two steps"]])))
def test_best_prices_match_a_fine_grid(economy):
    shares = np.linspace(0, 1, 8001)
    cutoffs = 1 - shares if economy.types is None else economy.types.isf(shares)
    table, results = offer_table(economy, cutoffs, shares), compare(economy, draws=32)
    assert results["posted_price"].profit == pytest.approx(table[:, 0].max(), abs=1e-6)
    assert results["crowdfunding"].profit == pytest.approx(table.max(), abs=1e-6)


@pytest.mark.parametrize("power", [0.2, -0.7])
def test_pruning_many_atoms_keeps_the_best_price(power):
    types = empirical(np.random.default_rng(0).lognormal(size=9000))
    economy = Economy(60, 3, np.arange(1, 61) ** power, types=types)
    table = offer_table(economy, types.atoms, np.cumsum(types.chances[::-1])[::-1].clip(0, 1))
    results = compare(economy, draws=32)
    assert results["posted_price"].profit == pytest.approx(table[:, 0].max(), rel=1e-10)
    assert results["crowdfunding"].profit == pytest.approx(table.max(), rel=1e-10)


@pytest.mark.parametrize("types", [None, stats.expon(scale=0.5)])
def test_crowdfunding_as_buyers_would_play_it(types):
    economy = Economy(5, 1.6, types=types)
    offer, theta = compare(economy, draws=32)["crowdfunding"], draw_types(economy, (400_000, 5))
    backs = theta >= offer.price
    made = backs.sum(axis=1) >= offer.minimum_backers
    assert offer.minimum_backers == np.ceil(economy.cost / offer.price)
    profit = made * (backs.sum(axis=1) * offer.price - economy.cost)
    surplus = made * (backs * (theta - offer.price)).sum(axis=1)
    assert (profit.mean(), surplus.mean()) == pytest.approx(
        (offer.profit, offer.buyer_surplus), abs=4e-3
    )


def test_no_price_is_named_where_every_price_loses():
    offer = compare(Economy.from_pi(0.5, 2))["posted_price"]
    assert (offer.profit, offer.price) == (0, None)


def test_an_atom_may_accept_at_random():
    offer = compare(Economy(10, 0, [1] * 3 + [0] * 7, types=empirical([5, 10])))["posted_price"]
    assert (offer.profit, offer.price) == pytest.approx((15.104, 6.486), abs=5e-4)
    # Type 10 is indifferent: the price is his value, given that at most two rivals accept.
    assert offer.price == pytest.approx(10 * stats.binom.cdf(2, 9, offer.audience / 10))
    assert offer.buyer_surplus == pytest.approx(0, abs=1e-12)


@given(economies(1, 6, samples))
def test_best_prices_for_atoms_match_a_fine_grid_of_mixed_strategies(economy):
    types, mixing = economy.types, np.linspace(0, 1, 2001)[:, None]
    shares = (np.cumsum(types.chances[::-1])[::-1] - mixing * types.chances).clip(0, 1)
    table = offer_table(economy, np.resize(types.atoms, shares.size), shares.ravel())
    results = compare(economy, draws=32)
    assert results["posted_price"].profit == pytest.approx(table[:, 0].max(), abs=1e-6)
    assert results["crowdfunding"].profit == pytest.approx(table.max(), abs=1e-6)


def test_the_surplus_at_a_mixed_price_is_what_keener_types_keep():
    economy = Economy(10, 0, [1] * 3 + [0] * 7, types=empirical([9] * 19 + [10]))
    offer = compare(economy)["posted_price"]
    has_room = stats.binom.cdf(2, 9, offer.audience / 10)
    assert 0.05 < offer.audience / 10 < 1
    assert offer.buyer_surplus == pytest.approx(10 * 0.05 * (10 * has_room - offer.price))


@pytest.mark.parametrize(("buyers", "seats"), [(100, 20), (1000, 100), (300, 2)])
def test_control_variates_add_no_noise_under_congestion(buyers, seats):
    economy = Economy(buyers, 0, 1.0 * (np.arange(buyers) < seats))
    results, optimal = compare(economy), solve(economy)
    plain = (sampler := mechanism_of(optimal).averaged).expected(sampler.profiles())
    for name, error in results["optimal"].errors.items():
        assert error <= 1.05 * plain.errors[name]
    assert results["optimal"].welfare <= results["first_best"].welfare
    # The j-th highest of N uniform types has the mean 1 − j/(N + 1).
    welfare = sum(1 - rank / (buyers + 1) for rank in range(1, seats + 1))
    assert abs(results["optimal"].welfare - welfare) <= 3 * results["optimal"].errors["welfare"]


def test_an_optimum_that_is_an_auction_is_estimated_as_one():
    economy = Economy(1000, 0.25, np.exp(-np.arange(1000)), types=stats.lognorm(1.2, scale=3))
    results = compare(economy, draws=1024)
    assert results["optimal"].profit == pytest.approx(results["myerson"].profit, rel=1e-4)
    assert results["optimal"].welfare <= results["first_best"].welfare
