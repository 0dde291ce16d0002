"""The engine for one price, against SciPy's binomial and brute force."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from mechanism import Economy, advise, compare, empirical
from mechanism.expectations import price_sums
from mechanism.expectations.price_sums import Seller, Summed, likely_audiences
from mechanism.expectations.pricing import best_offer, offer_at
from tests.support.economies import CONTINUOUS, draw_types, economies, samples
from tests.support.prices import profits
from tests.support.slow import value_of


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
    has_a_seat = stats.binom.cdf(2, 9, offer.audience / 10)
    assert 0.05 < offer.audience / 10 < 1
    assert offer.buyer_surplus == pytest.approx(10 * 0.05 * (10 * has_a_seat - offer.price))


@pytest.mark.parametrize("most_terms", [None, 65])
@pytest.mark.parametrize("buyers", [1, 30, 100, 5000, 10**7])
def test_the_likely_audiences_have_the_binomials_moments(buyers, most_terms):
    share = np.array([0, 1e-8, 0.3 / buyers, 0.13, 0.5, 1 - 0.3 / buyers, 1])
    seller = Seller(buyers, buyers, np.multiply, np.zeros_like)
    size, chance = likely_audiences(seller, share, Summed(8, most_terms))
    mean = buyers * share
    assert (chance * size).sum(axis=1) == pytest.approx(mean, rel=1e-7)
    variance = (chance * (size - mean[:, None]) ** 2).sum(axis=1)
    assert variance == pytest.approx(mean * (1 - share), rel=1e-6)


@pytest.mark.parametrize("crowdfund", [False, True])
@given(economy=economies())
def test_the_closed_form_for_two_uniform_buyers_agrees_with_the_sum(economy, crowdfund):
    offer, grid = best_offer(economy, crowdfund), np.linspace(0, 1, 1001)
    assert (offer.profit if offer else 0) >= offer_at(economy, grid, crowdfund).profit - 1e-12
    if offer and offer.profit > 1e-9:
        summed = offer_at(economy, np.array([offer.cutoff]), crowdfund and offer.minimum > 1)
        assert vars(offer) == pytest.approx(vars(summed))


@pytest.mark.parametrize(("buyers", "cost"), [(100, 60), (300, 180), (2000, 600), (2000, 400)])
def test_a_campaign_is_found_and_summed_however_seldom_it_succeeds(buyers, cost):
    def profit(cutoff):
        return profits(buyers, lambda theta, k: k * theta - cost, cutoff, 1 - cutoff, True)

    offer = best_offer(Economy(buyers, cost), crowdfund=True)
    assert offer.profit == pytest.approx(profit(offer.cutoff)[0], rel=1e-9, abs=0)
    assert offer.profit >= profit(np.linspace(0, 1, 257)).max() > 0
    assert offer.minimum == np.ceil(cost / offer.price)


def test_a_long_shot_sets_its_minimum_beyond_a_dip_in_side_income():
    # The audience of 61 would lose far more than the one of 60 gains, though both are very rare.
    phi = -1000.0 * (np.arange(1, 101) == 61)
    offer = best_offer(Economy(100, 59.5, phi=phi, types=empirical([0] * 9 + [1])), True)
    k = np.arange(62, 101)
    assert offer.minimum == 62
    assert offer.profit == pytest.approx(stats.binom.pmf(k, 100, 0.1) @ (k - 59.5), rel=1e-9, abs=0)


def test_of_two_equally_good_prices_a_format_takes_the_lower_and_the_advice_the_higher():
    assert compare(Economy(3, types=empirical([0, 2, 4])))["posted_price"].price == pytest.approx(2)
    assert advise([0] * 10 + [2] * 10 + [4] * 10).price == 4


@pytest.mark.parametrize("cost", [0, 0.2, 0.6])
def test_the_terms_summed_grow_like_the_root_of_the_market(monkeypatch, cost):
    terms, chances = [], price_sums.binomial_chances

    def counted(buyers, share, size):
        terms[-1] += size.size
        return chances(buyers, share, size)

    monkeypatch.setattr(price_sums, "binomial_chances", counted)
    for buyers in (10_000, 100_000):
        terms.append(0)
        best_offer(Economy(buyers, cost * buyers, np.sqrt(np.arange(1, buyers + 1) / buyers)), True)
    assert terms[0] < terms[1] < 4 * terms[0]
