"""Invented surveys in which people accept or decline a price."""

from math import inf

import numpy as np
import pytest
from scipy.optimize import minimize

from mechanism.reading import Ambiguous
from mechanism.reading.demand import Demand
from tests.support.surveys import demand, read


@pytest.mark.parametrize(
    "text",
    [
        "id,bid,accepted / 1,5,yes / 2,5,Yes / 3,9,no / 4,9,yes",
        "price;would_buy;age / 5,00;1;31 / 5,00;1;47 / 9,00;0;20 / 9,00;1;64",
        "Price shown,Q7 / $5,TRUE / $5,TRUE / $9,FALSE / $9,TRUE",
        "Preis,Kaufen / 5,ja / 5,ja / 9,nein / 9,ja",
        "offer,response,income,female / 5,1,900,0 / 5,1,400,1 / 9,2,700,1 / 9,1,200,0",
        "bid,wtp,distance / 5,1,12 / 5,1,3 / 9,0,44 / 9,1,8",
        'Price,Would you buy it at this price? / 5,"Yes, I would" / 5,Y / 9,No thanks / 9,yes',
        "Would you pay $5 a month?,Would you pay $9 a month? / Yes,No / Yes,Yes",
        "id,$5,$9 / a,yes, / b,yes, / c,,no / d,,yes",
        "cost,vote / 5,For / 5,For / 9,Against / 9,For",
        "price,buy / 5,Yes / 9,Not interested / 9,Yes / 20,I would not / 20,No thanks",
        "buy_at_5,buy_at_9 / 1,0 / 1,1",
        "bid1,answer1,bid2,answer2 / 5,yes,9,no / 5,yes,9,yes / 9,no,5,yes / 9,yes,20,no",
        "price,yes,no / 5,12,0 / 9,6,6",
        "price,asked,bought / 5,12,12 / 9,8,4",
    ],
)
def test_offers_become_a_demand_curve_and_never_values(text):
    reading = read(text)
    assert reading.kind == "yes/no"
    assert demand(reading, [5, 9, 9.01]) == pytest.approx([1, 0.5, 0], abs=1e-6)


def test_a_rising_share_of_yes_is_pooled():
    reading = read("price,buy / 2,no / 2,yes / 4,yes / 4,yes / 4,yes / 4,no / 8,no / 8,maybe")
    assert reading.values.tolist() == [0, 2, 4, 4, 4, 0, 0]
    assert demand(reading, [2, 4, 8]) == pytest.approx([4 / 6, 4 / 6, 0])
    assert [(row.line, row.reason) for row in reading.skipped] == [(9, "neither yes nor no")]


def test_follow_up_offers_get_the_most_likely_demand():
    random, prices = np.random.default_rng(0), np.array([0, 2, 4, 8, 16, inf])
    values, first = random.exponential(7, 300), random.integers(2, 4, 300)
    second = first + np.where(values >= prices[first], 1, -1)
    asked = prices[np.column_stack([first, second])]
    lower = np.where(asked <= values[:, None], asked, 0).max(axis=1)
    upper = np.where(asked > values[:, None], asked, inf).min(axis=1)
    covers = (prices[:-1] >= lower[:, None]) & (prices[:-1] < upper[:, None])
    fit = minimize(
        lambda x: 300 * np.log(np.exp(x).sum()) - np.log(covers @ np.exp(x)).sum(), [0] * 5
    )
    types = Demand.of(lower, upper, "yes/no").cautious
    assert types.chances == pytest.approx(np.exp(fit.x) / np.exp(fit.x).sum(), abs=1e-4)


def test_an_unclear_yes_or_no_is_asked_about():
    text = "Q1,Q2 / 5,yes / 5,no / 9,no / 9,no"
    with pytest.raises(Ambiguous) as caught:
        read(text)
    assert (caught.value.option, caught.value.choices) == ("answer", ("Q2", "(none)"))
    assert read(text, answer="Q2").values.tolist() == [5, 0, 0, 0]
    assert read(text, answer="(none)").values.tolist() == [5, 5, 9, 9]


@pytest.mark.parametrize(
    ("title", "yes", "no", "warning"),
    [
        ("How likely are you to buy at this price?", "Very likely", "Unlikely", "'Likely' counts"),
        ("Are you willing to pay this?", "Yes (1)", "No (0)", "price offered"),
        ("outcome", "converted", "bounced", "price offered"),
        ("bought", "x", "", "an empty cell counts as a no"),
        ("bought", "✓", "x", "price offered"),
        ("Is this too expensive?", "No", "Yes", "turning the price down"),
        ("churned", "FALSE", "TRUE", "turning the price down"),
        ("declined", "0", "1", "turning the price down"),
    ],
)
def test_other_ways_to_accept_an_offer(title, yes, no, warning):
    reading = read(f"price,{title} / 5,{yes} / 5,{yes} / 10,{yes} / 10,{no} / 20,{no} / 20,{no}")
    assert (reading.kind, demand(reading, [5, 10, 20])) == ("yes/no", [1, 0.5, 0])
    assert any(warning in text for text in reading.warnings)


@pytest.mark.parametrize(("yes", "no", "unsure"), [(1, 0, 9), (1, 2, -1), ("Yes", "No", "Maybe")])
def test_the_undecided_do_not_turn_offers_into_values(yes, no, unsure):
    reading = read(f"bid,accept / 5,{yes} / 5,{unsure} / 9,{unsure} / 9,{no} / 9,{unsure}")
    assert (reading.kind, reading.values.tolist(), len(reading.skipped)) == ("yes/no", [5, 0], 3)


def test_offers_with_answers_that_cannot_be_read_are_refused():
    text = "Price,% who would buy / $5,80% / $10,45%"
    with pytest.raises(Ambiguous, match="holds '80%', '45%', not yes and no"):
        read(text)
    assert read(text, answer="(none)").values.tolist() == [5, 10]


def test_two_answers_in_one_cell_and_a_shops_tally():
    both = read("bid1,bid2,answers / 10,20,yy / 10,20,yn / 10,5,ny / 10,5,nn")
    assert (both.values.tolist(), both.upper.tolist()) == ([20, 10, 5, 0], [inf, 20, 10, 5])
    shop = read("price,visitors,purchases / 5,10,6 / 10,10,3")
    assert demand(shop, [5, 10]) == pytest.approx([0.6, 0.3])
