"""What a user can say about columns and texts, and what needs no question."""

from math import inf

import numpy as np
import pytest

from mechanism import advise
from mechanism.reading import read_bytes
from tests.support.surveys import demand, read

TABLE = "a,b,c,d,e / 5,9,kyllä,2,Al / 5,8,ei,1,Bo / 7,12,ei,3,Al"


@pytest.mark.parametrize(
    ("arguments", "roles", "values"),
    [
        ({"column": "b"}, {"b": "amount"}, [9, 8, 12]),
        ({"too_expensive": "b"}, {"b": "too expensive"}, [8.99, 7.99, 11.99]),
        ({"ends": ("a", "b")}, {"a": "lower end", "b": "upper end"}, [5, 5, 7]),
        ({"column": "a", "counts": "d"}, {"a": "amount", "d": "count"}, [5, 5, 5, 7, 7, 7]),
        ({"column": "a", "weights": "d"}, {"a": "amount", "d": "weight"}, [5, 5, 7]),
        ({"column": "b", "person": "e"}, {"b": "amount", "e": "person"}, [9, 8, 12]),
        ({"column": "b", "drop": {"e": ["AL"]}}, {"b": "amount", "e": "filter"}, [8]),
        ({"offer": "a", "answer": "c"}, {"a": "offer", "c": "answer"}, [5, 0, 0]),
    ],
    ids=str,
)
def test_each_role_has_an_argument_that_agrees_with_roles(arguments, roles, values):
    shared = {"codes": {"kyllä": "yes", "ei": "no"}, "drop": arguments.get("drop")}
    for reading in (read(TABLE, **shared | arguments), read(TABLE, roles=roles, **shared)):
        assert reading.values.tolist() == values
        assert reading.roles == dict.fromkeys("abcde", "unused") | roles


def test_a_later_role_overrules_an_earlier_one_and_the_guess_fills_in_the_rest():
    assert read(TABLE, roles={"a": "amount", "b": "amount"}).column == "b"
    assert read(TABLE, roles={"a": "unused", "d": "unused"}).column == "b"
    assert read("x,buy / 5,yes / 9,no", roles={"x": "offer"}).answer == "buy"
    assert read("min,max / 1,2 / 3,5", roles={"min": "lower end"}).upper.tolist() == [2, 5]
    assert read(TABLE, roles={"a": "lower end"}).upper.tolist() == [inf] * 3


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"roles": {"a": "price"}}, "no role 'price'"),
        ({"roles": {"z": "amount"}}, "no column 'z'"),
        ({"roles": {"b": "upper end"}}, "'lower end'"),
        ({"roles": {"b": "offer"}}, "column of answers"),
        ({"ends": ["a"]}, "two titles"),
        ({"drop": {"e": "x"}}, "as a list"),
        ({"period": "decade"}, "'month'"),
        ({"unread": -1}, "at least 0"),
    ],
    ids=str,
)
def test_a_bad_correction_is_named(arguments, cause):
    with pytest.raises(ValueError, match=cause):
        read(TABLE, **arguments)


def test_texts_are_grouped_with_their_count_and_reading():
    text = "wtp / 4 / ei / about 5 / ei / 5-9 / Ei"
    found = [(group.text, group.count, group.reading) for group in read(text).groups]
    assert found == [("ei", 2, None), ("about 5", 1, "5"), ("5-9", 1, "5-9"), ("Ei", 1, None)]
    assert read(text, codes={"ei": 0, "about 5": None}).values.tolist() == [4, 0, 0, 5, 0]


def test_a_correction_leaves_the_decimal_mark_as_it_was():
    text = "wtp;state / 4.5;old / 1,200;new / 3;new"
    assert read(text, codes={"4.5": 1}).values.tolist() == [1, 1200, 3]
    assert read(text, drop={"state": ["old"]}).values.tolist() == [1200, 3]


def test_weights_give_the_demand_of_as_many_copies_but_less_certainty():
    rows = [(3, 1), (5, 3), (8, 2), (12, 1)] * 30
    weighted = read_bytes(
        "\n".join(["wtp,w", *(f"{x},{w / 4}" for x, w in rows)]).encode(), weights="w"
    )
    ours, copies = advise(weighted, 1000), advise([x for x, w in rows for _ in range(w)], 1000)
    assert (ours.price, ours.profit) == pytest.approx((copies.price, copies.profit))
    assert np.ptp(ours.profit_range) > 1.2 * np.ptp(copies.profit_range)


def test_too_expensive_is_no_purchase():
    reading = read('id,"Too expensive, I would not buy" / 1,20 / 2,40 / 3,0')
    assert reading.values.tolist() == [19.99, 39.99, 0]


@pytest.mark.parametrize("titles", ["bid1,bid_high,bid_low", "Bid,BidH,BidL"])
def test_a_yes_is_followed_by_the_higher_offer_and_a_no_by_the_lower(titles):
    reading = read(f"{titles},answers / 5,10,2,yy / 5,10,2,yn / 5,10,2,ny / 5,10,2,nn")
    assert (reading.values.tolist(), reading.upper.tolist()) == ([10, 5, 2, 0], [inf, 10, 5, 2])


def test_follow_ups_are_found_in_any_order_and_beside_an_odd_answer():
    reading = read("answers,bid_low,bid_high,bid1 / ?!,2,10,5 / yy,2,10,5 / yn,2,10,5 / ny,2,10,5")
    assert (reading.values.tolist(), reading.upper.tolist()) == ([10, 5, 2], [inf, 10, 5])


@pytest.mark.parametrize(("count", "people"), [("n/a", 60), ("4.0E+01", 100), ("４０", 100)])
def test_one_odd_count_does_not_silence_the_question_about_counts(count, people):
    table = f"Price,Number of people / $1,{count} / $3,35 / $5,20 / $10,3 / $20,2"
    assert advise(read(table), buyers=1000).provisional
    counted = read(table, counts="Number of people")
    assert (counted.values.size, len(counted.skipped)) == (people, people < 100)


def test_a_tally_of_two_answers_counts_the_first():
    reading = read("bid,yy,yn,ny,nn / 4,60,25,5,10 / 8,35,35,12,18 / 16,12,28,25,35")
    assert (reading.values.size, demand(reading, [4, 8, 16])) == (
        300,
        pytest.approx([0.85, 0.7, 0.4]),
    )


@pytest.mark.parametrize("title", ["Q3P", "v2c", "Q7EUR", "5 € plan"])
def test_a_title_is_never_an_amount(title):
    reading = read(f"CASE,{title},Q9 / 1,2,12 / 2,1,35 / 3,4,15", "Q9")
    assert (reading.values.tolist(), reading.skipped) == ([12, 35, 15], ())


def test_the_number_of_a_question_is_no_offer():
    with pytest.raises(ValueError, match="No column holds numbers"):
        read("2. Do you use it?,8) Do you live nearby? / Yes,No / No,No")


@pytest.mark.parametrize("form", ["S${}", "S/ {}", "S/.{}", "NT${}", "₡{}", "Ksh {}", "{} лв."])
@pytest.mark.parametrize("title", ["What would you pay?", "wtp"])
def test_currencies_known_and_unknown(form, title):
    assert read_bytes(f"{title}\n{form.format(4)}\n{form.format(25)}".encode()).values.tolist() == [
        4,
        25,
    ]


def test_words_around_the_outer_brackets_open_them_in_any_language():
    reading = read("Harga / Kurang dari Rp 40000 / Rp 40000 - Rp 60000 / Lebih dari Rp 60000")
    assert (reading.values.tolist(), reading.upper.tolist()) == ([0, 4e4, 6e4], [4e4, 6e4, inf])


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"<stata_dta><header>\n4\n5\n", "Stata"),
        (b"$FL2@(#) SPSS\n4\n5\n", "SPSS"),
        (b"wtp\n" + b"4\n" * 3000 + bytes(range(256)) * 20, "binary"),
        (b"wtp\n" + b"4\n\0\0\0\0\0\0\x805\n" * 50, "binary"),
    ],
    ids=["Stata", "SPSS", "late", "zeros"],
)
def test_a_binary_file_is_never_read_as_text(data, cause):
    with pytest.raises(ValueError, match=cause):
        read_bytes(data)


@pytest.mark.parametrize(
    ("line", "values"),
    [
        ("50 100 150 200", [50, 100, 150, 200]),
        ("100,200,300", [100, 200, 300]),
        ("5, 10, 15, free, 20", [5, 10, 15, 0, 20]),
        ("5; 10; depends; 20", [5, 10, 20]),
        ("1 200 000", [1_200_000]),
    ],
)
def test_one_pasted_line_is_a_list(line, values):
    assert read(line).values.tolist() == values


def test_a_code_never_displaces_a_persons_answer():
    text = "Name,wtp / A,3 / B,999 / C,5 / D,8 / E,999 / B,10"
    assert read(text, per_person="highest").types.atoms.tolist() == [3, 5, 8, 10]
