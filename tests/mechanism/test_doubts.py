"""A second reading is asked about if it would move the advice by over a tenth, and only then."""

import numpy as np
import pytest

from mechanism import advise
from mechanism.reading import read_bytes
from tests.mechanism.reading.test_workbooks import book


def table(header, *rows):
    """Each row is its text and how often it occurs."""
    return "\n".join([header, *(text for text, times in rows for _ in range(times))]).encode()


ANSWERS = [["What is the most you would pay?"], *([8], [8], [3], [5]) * 5]
# The file, today's price, and the price and profit of the other reading.
DOUBTFUL = {
    "counts": (
        table(
            "Range,Personas",
            *((row, 1) for row in ("0-3,40", "3-5,35", "5-10,20", "10-20,4", "20+,1")),
        ),
        10,
        3,
        180,
    ),
    "shares": (
        table("Price,Share", ("2,60%", 1), ("4,30%", 1), ("9,6%", 1), ("20,4%", 1)),
        9,
        2,
        8,
    ),
    "weights": (table("wtp,poids", ("12,2.4", 60), ("35,0.3", 60)), 35, 12, 1440),
    "status": (
        table("Paid ($),Status", ("6,paid", 60), ("11,paid", 40), ("60,refunded", 15)),
        60,
        6,
        600,
    ),
    "status in Polish": (
        table("Kwota,Stan", ("6,opłacone", 60), ("11,opłacone", 40), ("60,zwrot", 15)),
        60,
        6,
        600,
    ),
    "answers in Finnish": (
        table("Hinta,Ostaa", ("5,kyllä", 30), ("20,kyllä", 5), ("20,ei", 25)),
        20,
        5,
        300,
    ),
    "refusals in words": (table("wtp", ("3", 15), ("$15 is more than I'd pay", 5)), 15, 3, 45),
    "skipped": (table("Prix", ("4", 40), ("0", 20), ("Je ne paierais pas", 50)), 4, 4, 160),
    "years": (table("Price per month", ("4", 8), ("$48 a year", 5)), 48, 4, 52),
    "years among bare amounts": (table("wtp", ("10", 10), ("120 p.a.", 5)), 120, 10, 150),
    "years in Czech": (table("Cena", ("10 € měsíčně", 10), ("120 € ročně", 5)), 120, 10, 150),
    "numbered options": (table("wtp", ("1 - $5", 5), ("2 - $10", 5), ("3 - $20", 10)), 3, 20, 200),
    "a date of refund": (
        table("amount,Refunded at", ("10,", 10), ("50,2026-03-01", 5)),
        50,
        10,
        100,
    ),
    "a note of refund": (table("pledge,Notes", ("10,", 10), ("50,refunded", 5)), 50, 10, 100),
    "fantasies": (table("wtp", ("50", 100), ("100", 40), ("2 million", 16)), 50, 2e6, 3.2e7),
    "a far tier": (table("wtp", ("5", 80), ("90", 10)), 90, 5, 400),
    "repeats": (
        table(
            "id,E-mail?,wtp", ("1,a@x.org,30", 6), *((f"{i},p{i}@x.org,5", 1) for i in range(2, 14))
        ),
        30,
        5,
        65,
    ),
    "sheets": (book(Costs=[["Cost"], *[[49]] * 30], Form=ANSWERS), 8, 49, 1470),
}


@pytest.mark.parametrize("kind", DOUBTFUL)
def test_a_doubt_shows_what_its_arguments_give_and_either_answer_settles_it(kind):
    data, today, price, profit = DOUBTFUL[kind]
    column = {"column": "Range"} if kind == "counts" else {}
    advice = advise(read_bytes(data, **column))
    doubt = advice.doubts[0]
    assert (advice.provisional, advice.price, doubt.text in advice.warnings) == (True, today, True)
    assert (doubt.price, doubt.profit) == pytest.approx((price, profit))
    changed = advise(read_bytes(data, **column, **doubt.arguments))
    kept = advise(read_bytes(data, **column, confirmed=[doubt.key]))
    assert (changed.price, changed.profit, kept.price) == pytest.approx((price, profit, today))
    assert doubt.key not in [other.key for other in changed.doubts + kept.doubts]


def test_answer_codes_stay_in_doubt_until_each_has_its_amount():
    data = table("WTP", *((str(code), 5) for code in range(1, 17)))
    amounts = {code: code**2 for code in range(1, 17)}
    for codes, provisional in (({}, True), ({1: 0}, True), (amounts, False)):
        assert advise(read_bytes(data, codes=codes)).provisional == provisional


@pytest.mark.parametrize(
    "data",
    [
        table("wtp", ("5", 95), ("depends", 5)),
        table("wtp", ("5", 50), ("8", 49), ("900", 1)),
        table("Paid ($),Status", ("6,paid", 97), ("6,refunded", 3)),
        table("wtp,weight", ("5,1.1", 50), ("8,0.95", 50)),
    ],
    ids=["skipped", "joke", "status", "weights"],
)
def test_a_doubt_that_moves_little_stays_quiet(data):
    reading = read_bytes(data)
    advice = advise(reading, 1000)
    assert reading.doubts
    assert not advice.provisional
    assert not {doubt.text for doubt in reading.doubts} & set(advice.warnings)


def test_a_cost_can_make_a_small_doubt_matter():
    reading = read_bytes(table("wtp", ("5", 95), ("depends", 5)))
    assert advise(reading, 1000, cost=4000).provisional


@pytest.mark.parametrize("seed", range(5))
def test_an_ordinary_survey_goes_straight_to_its_price(seed):
    random = np.random.default_rng(seed)
    rows = [
        f"{i},{random.integers(18, 70)},{region},{1 + i % 5},{value + 3 * (region == 'N')}"
        for i in range(150)
        for region, value in [(random.choice(list("NSW")), random.choice([0, 2, 5, 5, 10, 15, 25]))]
    ]
    data = "\n".join(["id,Age,Region,Stars,What is the most you would pay?", *rows]).encode()
    assert read_bytes(data).doubts == ()
