import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from mechanism import Economy, advise, empirical, solve, two_humped
from mechanism.advice.market import Market
from mechanism.advice.offers import POSTED, best_offers, format_of
from mechanism.advice.optimum import Optimum, by_counts
from mechanism.advice.study import Study
from mechanism.reading import read_bytes
from mechanism.reading.demand import Demand
from tests.support.prices import best_for_atoms

ORDINARY = [0, 0, 2, 3, 3, 4, 5, 5, 5, 5, 6, 6, 8, 8, 10, 10, 10, 12, 15, 15, 20, 20, 25, 30]
SKEWED = np.random.default_rng(1).lognormal(2, 0.7, 900).round(2)


def column(*cells):
    return read_bytes("\n".join(map(str, ["wtp", *cells])).encode())


def best_revenue(values):
    prices = np.unique(values)
    revenue = prices * (values >= prices[:, None]).mean(axis=1)
    return prices[revenue.argmax()], revenue.max()


def shapes(buyers):
    """Arguments for a market of this size."""
    usual = buyers / 3
    return {
        "plain": {},
        "costly": {"cost": 4.4 * buyers},
        "together": {"value": lambda k: 0.3 + 1.4 * k / (k + usual), "cost": buyers},
        "crowding": {"value": lambda k: 0.5 ** (3 * k / usual - 1)},
        "per head": {"phi": lambda k: -6.0 * k},
        "sponsor": {"phi": lambda k: 3.0 * buyers * (k >= 0.8 * buyers)},
    }


@pytest.mark.parametrize("size", [30, 400])
def test_the_bootstrap_matches_plain_resampling(size):
    generator = np.random.default_rng(2)
    values = generator.exponential(10, size).round(1)
    study = Study(Demand.of(values), Market.of(20, 0, None, None))
    price, revenue = best_revenue(values)
    assert (format_of(study.best), study.best.price) == ("posted_price", price)
    assert study.best.profit == pytest.approx(20 * revenue)
    capped = np.minimum(values, study.demand.supported.high)
    resampled = np.array([best_revenue(generator.choice(capped, size)) for _ in range(1000)])
    prices, profits = np.quantile(resampled * [1, 20], [0.05, 0.95], axis=0).T
    assert study.bootstrap.profit == pytest.approx(profits, rel=0.08)
    assert study.bootstrap.price == pytest.approx(prices, rel=0.25)
    assert study.bootstrap.optimism > 0


def test_a_high_cost_calls_for_crowdfunding():
    advice = advise([0, 2, 5, 5, 9], 10, 32)
    assert (advice.format, advice.price, advice.minimum_backers) == ("crowdfunding", 5, 7)
    by_hand = sum(stats.binom.pmf(k, 10, 0.6) * (5 * k - 32) for k in range(7, 11))
    assert advice.profits["optimal"] >= advice.profit == pytest.approx(by_hand)


def test_nothing_is_advised_where_nothing_pays():
    for advice in (advise([0, 0, 0]), advise([1, 2], cost=100)):
        assert (advice.format, advice.price, advice.profit) == (None, None, 0)


@pytest.mark.parametrize(("top", "thin"), [([10**6], "1,000,000"), ([90, 400, 900], "900.00")])
def test_a_few_high_answers_do_not_set_the_price(top, thin):
    advice = advise(column(*ORDINARY, *top))
    assert advice.price <= 30
    assert f"A price of {thin} would earn more on paper" in advice.warnings[0]


@settings(max_examples=60)
@given(st.lists(st.integers(0, 6).map(lambda n: 3**n - 1), min_size=1, max_size=150))
def test_the_advised_price_is_the_best_that_enough_answers_accept(values):
    positive = sum(value > 0 for value in values)
    enough = min(max(5, math.ceil(positive / 20)), math.ceil(positive / 2))
    sales = {price: sum(value >= price for value in values) for price in values if price}
    earned = [(price * count, price) for price, count in sales.items() if count >= enough]
    study = Study(Demand.of(np.array(values, float)), Market.of(len(values), 0, None, None))
    if not earned:
        assert study.best is None
        return
    assert (study.best.profit, study.best.price) == pytest.approx(max(earned))
    assert bool(study.thin) == any(p * count > max(earned)[0] for p, count in sales.items())


def test_a_code_for_no_answer_is_set_aside():
    advice = advise(column(5, 8, 99, 10, 4, 12, 6, 99, 15, 10, -99, 7, 5, 20, 8))
    assert (advice.price, advice.profit) == (8, 56)
    assert any("looks like a code" in warning for warning in advice.warnings)


def test_a_price_that_everybody_refused_is_never_advised():
    rows = "5,yes\n20,no\n50,no\n5,yes\n20,yes\n50,no\n5,no\n20,no\n50,no\n"
    advice = advise(read_bytes(f"bid,accepted\n{rows * 10}".encode()), 900)
    assert (advice.price, advice.profit) == (20, pytest.approx(6000))
    refused = advise(read_bytes(b"price,buy\n5,no\n9,no\n5,no"))
    assert (refused.price, refused.warnings[0][:24]) == (None, "Every offer was refused.")


def test_brackets_get_the_cautious_price_and_the_hopeful_one_beside_it():
    advice = advise(column(*["Under $5", "$5-$10", "$5-$10", "$10-$20", "$20+"] * 10))
    assert (advice.price, advice.profit) == (20, 200)
    assert "a price of $20.00 earns about $400" in advice.warnings[0]


def test_only_a_small_sample_is_called_small():
    assert "small sample" in advise(ORDINARY).warnings[-1]
    assert advise(ORDINARY * 125).warnings == ()


@pytest.mark.slow(but_first=1)
@pytest.mark.parametrize("shape", shapes(1))
@pytest.mark.parametrize(
    ("buyers", "values", "seats"),
    [(7, ORDINARY, 7), (150, ORDINARY, 150), (150, ORDINARY, 20), (400, SKEWED, 400)],
)
def test_offers_agree_with_every_atom_and_minimum_tried_in_turn(shape, buyers, values, seats):
    given = {"cost": 0, "value": np.ones_like, "phi": np.zeros_like} | shapes(buyers)[shape]

    def gain(cutoff, accepting):
        k = np.minimum(accepting, seats)
        return k * cutoff * given["value"](k) + given["phi"](k) - given["cost"]

    offers = best_offers(Market.of(buyers, **given, seats=seats), empirical(values), False)
    for key, offer in offers.items():
        slow = best_for_atoms(buyers, gain, values, crowdfund=key != POSTED)
        assert (offer.profit if offer else 0) == pytest.approx(slow, rel=1e-9, abs=1e-9)


def test_the_search_finds_the_edge_of_a_sponsors_threshold():
    # The grant barely covers the cost, so profit is a narrow peak just beyond 30,000 buyers.
    buyers, values = 50_000, [2, 3, 5, 6, 8, 11, 14, 25]
    g, phi = lambda k: 0.5 ** (k / 5000), lambda k: 150_000.0 * (k >= 30_000)
    offer = best_offers(Market.of(buyers, 150_000, g, phi), empirical(values), False)[POSTED]
    k, shares = np.arange(29_000, 32_000), np.linspace(0.605, 0.615, 401)[:, None]
    slow = stats.binom.pmf(k, buyers, shares) @ (k * 6 * g(k) + phi(k) - 150_000)
    assert offer.profit == pytest.approx(slow.max(), rel=1e-4)


@pytest.mark.slow(but_first=1)
@pytest.mark.parametrize("shape", shapes(1))
def test_ten_million_buyers_are_summed_exactly_and_searched_within_a_thousandth(shape):
    buyers = 10_000_000
    given = {"cost": 0, "value": np.ones_like, "phi": np.zeros_like} | shapes(buyers)[shape]
    types = empirical(SKEWED[:60])

    def profit(cutoff, share, minimum=1):
        size = np.arange(max(minimum, int(buyers * share) - 15_000), int(buyers * share) + 15_000)
        size = size[size <= buyers]
        gain = size * cutoff * given["value"](size) + given["phi"](size) - given["cost"]
        return stats.binom.pmf(size, buyers, share) @ gain

    offers = best_offers(Market.of(buyers, **given), types, False)
    for offer in filter(None, offers.values()):
        assert offer.profit == pytest.approx(profit(offer.cutoff, offer.share, offer.minimum), 1e-7)
    searched = max(profit(atom, types.survival(atom)) for atom in types.atoms)
    found = offers["posted_price"].profit if offers["posted_price"] else 0
    assert found >= searched * (1 - 1e-3 * np.sign(searched))


def test_a_campaign_for_ten_million_states_its_break_even():
    advice = advise([0, 10], 10_000_000, cost=50_000_005)
    assert (advice.format, advice.price, advice.minimum_backers) == ("crowdfunding", 10, 5_000_001)
    assert advice.profit == pytest.approx(10 * 1581.14 / math.sqrt(2 * math.pi), rel=1e-3)
    sure = Study(Demand.of(np.array([0, 10.0])), Market.of(10**7, 1234, None, None))
    assert sure.offers["crowdfunding"].minimum == 124


@pytest.mark.parametrize("shape", shapes(1))
def test_the_optimum_from_counts_agrees_with_the_solver(shape):
    given, types = {"cost": 0, "value": None, "phi": None} | shapes(600)[shape], empirical(ORDINARY)
    slow = solve(Economy(600, **given, types=types), draws=4096).expected()
    fast = by_counts(Market.of(600, **given), types, 2048)
    slack = 4 * (slow.standard_error + fast.standard_error) + 1e-3 * slow.profit
    assert fast.profit == pytest.approx(slow.profit, abs=slack)


@pytest.mark.parametrize("broken", [Optimum(-5, False, 0.001), Optimum(-5, True, 0)])
def test_an_optimum_that_is_lifted_to_one_price_has_its_error_widened(monkeypatch, broken):
    given = Demand.of(np.array(ORDINARY, float)), Market.of(10, 40, None, None)
    truth = Study(*given).optimum
    monkeypatch.setattr("mechanism.advice.study.optimum", lambda *_: broken)
    study = Study(*given)
    found, one_price = study.optimum, max(study.profits.values())
    assert (found.profit, found.exact) == (one_price, False)
    assert found.standard_error == pytest.approx(broken.standard_error + one_price + 5)
    assert 0 < truth.profit - found.profit < found.standard_error


def test_an_exact_optimum_that_is_one_price_stays_exact():
    study = Study(Demand.of(np.array([0, 1, 1.0])), Market.of(3, 0, None, None))
    assert study.optimum == Optimum(pytest.approx(2), True, 0)


def test_limited_seats_raise_the_price_and_are_never_oversold():
    advice = advise(ORDINARY, 1000, seats=50)
    assert (advice.price, advice.profit) == (15, 750)
    few = advise([0, 10], 4, seats=2)
    assert few.profit == pytest.approx(10 * stats.binom(4, 0.5).expect(lambda k: np.minimum(k, 2)))
    assert few.profits["optimal"] == pytest.approx(few.profit)


@pytest.mark.parametrize("value", [lambda k: k / 1e6, lambda theta, k: theta * k / 1e6])
def test_the_critical_mass_of_the_textbook_case(value):
    # With uniform values worth k/N, a price of 2/9 is met by a third and by two thirds.
    study = Study(Demand.of(np.linspace(0, 1, 3001)), Market.of(10**6, 0, value, None))
    assert study.best.price == pytest.approx(2 / 9, rel=5e-3)
    (tipping,) = study.tippings
    assert (tipping.mass, tipping.profit) == (pytest.approx(10**6 / 3, rel=0.01), 0)


def test_the_critical_mass_of_a_small_market_counts_every_audience():
    def g(k):
        return k / (k + 10)

    study = Study(Demand.of(SKEWED), Market.of(40, 0, g, None))
    take_up, k = study.take_up, np.arange(1, 41)
    as_seen = stats.binom.pmf(k, 40, take_up.expected[:, None] / 40) * k
    lowest = study.best.price / (as_seen @ g(k) / as_seen.sum(axis=1))
    slow = 40 * study.demand.supported.survival(lowest * (1 - 1e-9))
    assert slow.min() < take_up.expected.min() < slow.max()
    assert take_up.joining == pytest.approx(slow)


def test_a_missed_critical_mass_says_what_is_left():
    # At 10, the people who answered 10 need the whole crowd; those who answered 40 need nobody.
    values, together = [10] * 90 + [40] * 10, lambda k: 0.5 + 0.5 * k / 1000
    advice = advise(values, 1000, value=together)
    assert (advice.price, advice.critical_mass) == (10, None)
    assert "whole planned audience of about 1,000 people" in advice.warnings[0]
    assert "only about 100 people will join, and you earn 1,000." in advice.warnings[0]
    assert advise(values, 1000).critical_mass is None


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"buyers": 10**7 + 1}, "at most 10,000,000"),
        ({"buyers": 0}, "at least 1"),
        ({"cost": -1}, "at least 0"),
        ({"seats": 0.5}, "seats must be a whole number"),
        ({"value": [1, 2]}, "list 3 numbers"),
        ({"value": lambda k: 2 - k}, "must not be negative"),
        ({"phi": lambda k: "much"}, "phi must be a function phi"),
        ({"reading": "survey.csv"}, "must come from read_values"),
    ],
)
def test_bad_arguments_are_named(arguments, cause):
    with pytest.raises(ValueError, match=cause):
        advise(**{"reading": [1, 2, 3]} | arguments)


def test_the_two_humped_distribution_is_consistent():
    types, theta = two_humped(0.3, 0.6), np.linspace(0, 1, 20_001)
    assert np.cumsum(types.pdf(theta)) / 20_000 == pytest.approx(1 - types.sf(theta), abs=2e-4)
    assert types.cdf(types.ppf([0.1, 0.8])) == pytest.approx([0.1, 0.8])
    assert types.mean() == pytest.approx(np.trapezoid(types.sf(theta), theta))
