"""Invented surveys in the shapes that people run them."""

from math import inf

import pytest

from mechanism.reading import Ambiguous
from tests.support.surveys import read


def remedied(text, warning):
    (doubt,) = (d for d in read(text).doubts if warning in d.text)
    return read(text, **doubt.arguments)


@pytest.mark.parametrize(
    ("text", "lower", "upper"),
    [
        ("Under $5 / $5 to $10 / Over $10", [0, 5, 10], [5, 10, inf]),
        ("Most you would pay / Less than 5 / 5 - 10 / 0", [0, 5, 0], [5, 10, 0]),
        ("wtp / Up to $5 / $5.01-$10 / $10.01-$20", [0, 5.01, 10.01], [5, 10, 20]),
        ("Preis / unter 2,50 € / 2,50 - 5,00 € / 5,00 - 7,50 €", [0, 2.5, 5], [2.5, 5, 7.5]),
        ("price / $500-$1,000 / $1,000-$2,000", [500, 1000], [1000, 2000]),
        ('price / "$1,000-$2,000" / "Under $1,000"', [1000, 0], [2000, 1000]),
        ("id,answer / 1,5-10 / 2,10-20 / 7,5-10", [5, 10, 5], [10, 20, 10]),
        ("Age group;Q2;Kids / 18-24;5-10;2 / 25-34;20+;0", [5, 20], [10, inf]),
        ("Income,Fee,Stars / $20k-$40k,$1-$3,4 / Over $40k,$3-$6,5", [1, 3], [3, 6]),
        ("Hours a week,Q5,Q6 / 1-2,£1-£3,4 / 3-5,£3-£6,9", [1, 3], [3, 6]),
        ("id,lower,upper / 1,0,10 / 2,40,999 / 3,10,40", [0, 40, 10], [10, inf, 40]),
        ("wtp_min,wtp_max,age / 5,10,31 / 20,,45 / ,5,22", [5, 20, 0], [10, inf, 5]),
        ("priceFrom;priceTo / 1,5;3 / 3;Inf / 80;99", [1.5, 3, 80], [3, inf, 99]),
        ("Lower bound (€),Upper bound (€) / 5,10 / 10,-1", [5, 10], [10, inf]),
        ("name   bid / Ada   5-10 / Bo Li   under 5", [5, 0], [10, 5]),
    ],
)
def test_brackets(text, lower, upper):
    reading = read(text)
    assert (reading.kind, reading.values.tolist(), reading.upper.tolist()) == (
        "brackets",
        lower,
        upper,
    )
    assert reading.skipped == ()


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("Plan,Stars / Basic 3 EUR a month,4 / No plan,2 / Plus 7 EUR a month,5", [3, 0, 7]),
        ("Which tier would you pick / Basic $3 / Plus $7 / Free", [3, 7, 0]),
        ("Tier,Q9 / Fan ($3),12 / Patron ($10),40", [3, 10]),
        ("about 5 / 4 / nothing", [5, 4, 0]),
        ("wtp / up to 5 / up to 20 / 8", [5, 20, 8]),
        ("What would you pay? / 20 / Not sure, maybe 10 / $5; no more", [20, 10, 5]),
        ("Ada $5 / Bo $7", [5, 7]),
        ("Would pay,Comment / 4,I pay $10 for music / 6,fine / 5,none / 9,ok", [4, 6, 5, 9]),
        ("How much would you pay?,Would you buy it? / 5,yes / 5,no / 9,yes", [5, 5, 9]),
        ("bid,won / 5,no / 5,no / 9,yes / 9,yes", [5, 5, 9, 9]),
        ("price,student / 5,yes / 5,no / 5,yes", [5, 5, 5]),
        ("Would pay,How many episodes do you watch? / 14,2 / 6,5", [14, 6]),
        ("name,bid / Ada,4 / name,bid / Bo,5", [4, 5]),
        ("name,bid / Ada,4 / Bo,5 /  / Payouts / name,profit / Ada,70 / Bo,90", [4, 5]),
    ],
)
def test_amounts_among_other_things(text, values):
    reading = read(text)
    assert (reading.kind, reading.values.tolist()) == ("amounts", values)


def test_what_was_inferred_is_said_and_counted():
    reading = read("wtp / 20 / about $25 / ~15 / Nothing / 5-10")
    assert reading.inferred == {"bracket": (6,), "text": (3, 4), "zero": (5,)}
    assert "2 answers were read from text, as in 'about $25': lines 3, 4." in reading.warnings
    assert (reading.currency, read("Preis (in Euro) / 4").currency) == ("$", "€")


@pytest.mark.parametrize(
    ("header", "name"),
    [
        (
            "ResponseId,Q4 / Response ID,Most for 1 term / "
            '"{""ImportId"":""_id""}","{""ImportId"":""QID4""}"',
            "Q4: Most for 1 term",
        ),
        ("V1,Q4 / ResponseID,What would you pay?", "Q4: What would you pay?"),
        ("Respondent ID,What would you pay? / ,Open-Ended Response", "What would you pay?"),
    ],
)
def test_several_header_rows(header, name):
    text = f"{header} / R_a,4 / R_b,9"
    reading = read(text)
    assert (reading.column, reading.values.tolist(), reading.skipped) == (name, [4, 9], ())
    for title in name.split(": "):
        assert read(text, title) == reading


def test_the_question_shows_examples_and_the_best_guess_first():
    start = "Thinking about a monthly pass for the new climbing hall, at what price would it be"
    with pytest.raises(Ambiguous) as caught:
        read(f'Q1,"{start} a bargain?","{start} too expensive?" / 7,20,45 / 3,15,30')
    question = caught.value
    assert question.choices == (f"{start} too expensive?", f"{start} a bargain?", "Q1")
    assert question.examples[question.choices[0]] == ("45", "30")
    assert "too expensive?' (45; 30)" in str(question)


@pytest.mark.parametrize(
    "text",
    ["Q1,Q2 / 5-10,4 / 10-20,2", "price,Fee / 4,$5-$10 / 2,$10-$20", "value,Q2 / 4,5-9 / 2,1-5"],
)
def test_a_numeric_column_never_wins_unasked_over_brackets(text):
    with pytest.raises(Ambiguous):
        read(text)


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("name,Stars / A,4 / B,5", "looks like a rating"),
        ("People in your home / 2 / 14", "looks like a count"),
        ("pay_band / 2 / 3 / 1 / 3 / 5 / 4", "1 to 5 may be answer codes"),
        ("age / 21 / 34", "looks like background"),
        ("Offered price / 5 / 20", "prices that were offered"),
        ("Price,Attending / 5,yes / 7,no / 9,yes", "they are offers, not values"),
        ("wtp / $5 a month / $50 a year", "mixes periods"),
        ("wtp / 4 / 10-May / 9", "1 a date"),
        ("wtp / " + "14 / " * 17 + "depends / a lot", "more than a tenth"),
    ],
)
def test_doubts(text, warning):
    assert any(warning in sentence for sentence in read(text).warnings)


@pytest.mark.parametrize(
    "text",
    [
        "wtp / " + "14 / " * 9 + "depends",
        "wtp / 9 / 29 / 99 / 99 / 29 / 9",
        "wtp / 40 / 99 / 60 / 99 / 80 / 120",
        "name,bid / Anonymous,14 / Anonymous,6 / Ada,9",
    ],
)
def test_no_false_alarm(text):
    assert read(text).warnings == ()


@pytest.mark.parametrize("code", [99, 999, 9999, 98, 888, 999.99])
def test_a_repeated_far_code_is_set_aside_until_it_is_confirmed(code):
    text = f"wtp / 5 / {code} / 8 / 20 / {code} / 12"
    assert (read(text).values.max(), read(text).types.high) == (code, 20)
    confirmed = remedied(text, "looks like a code")
    assert confirmed.types.high == read(text, keep=[3]).types.high == code


def test_codes_take_amounts_and_brackets():
    reading = read(
        "band / 1 / 2.0 / 3 / Gold / 9", codes={1: 0, "2": "5-10", 3: 12.5, "gold": "20+", 9: None}
    )
    assert (reading.values.tolist(), reading.upper.tolist()) == (
        [0, 5, 12.5, 20],
        [0, 10, 12.5, inf],
    )
    assert [(row.line, row.reason) for row in reading.skipped] == [(6, "left out on request")]
    with pytest.raises(ValueError, match="'1' cannot stand for 'cheap'"):
        read("1 / 2", codes={1: "cheap"})


def test_one_person_on_several_rows():
    text = "bidder,bid / fox,10 / owl,12 / Fox,18 / elk,5 / owl,20 / fox,14"
    assert remedied(text, "6 rows hold only 3").values.tolist() == [18, 5, 20]
    assert read(text, per_person="last").values.tolist() == [5, 20, 14]
    ladder = "respondent,price,buy / a,3,yes / a,6,yes / a,9,no / b,3,no / b,6,no"
    combined = remedied(ladder, "5 rows hold only 2")
    assert (combined.values.tolist(), combined.upper.tolist()) == ([6, 0], [9, 3])


def test_any_row_can_be_left_out_or_put_back():
    assert remedied("4 / 5 / 6 / 900", "far above").values.tolist() == [4, 5, 6]
    assert read("name,bid / A,4 / B,7 / Total,6", keep=[4]).values.tolist() == [4, 7, 6]


def test_the_tables_that_z_tree_stacks_are_read_like_sheets():
    rows = ["globals Period Endowment", "globals 1 100", "subjects Period Subject Profit Bid"]
    rows += [
        "subjects 1 1 0 5",
        "subjects 1 2 3 9",
        "subjects Period Subject Bid",
        "subjects 2 1 6",
    ]
    text = "\n".join(f"250301_0900 1 {row}" for row in rows).replace(" ", "\t")
    reading = read(text)
    assert (reading.values.tolist(), reading.sheets) == ([5, 9, 6], ("globals", "subjects"))


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("wtp;sex / 1,50;1 / ,50;2 / ,99;1", [1.5, 0.5, 0.99]),
        ("wtp / 1,50 / ,50", [1.5, 0.5]),
        (",5 / ,7 / ,12", [5, 7, 12]),
        ("wtp / 4€50 / 5 dollars 50 / $1M / half a dollar / not less than $6", [4.5, 5.5, 6]),
        ("wtp / 3 / $40 would be a rip-off / I only earn $900 / maybe in 2026", [3]),
        ("wtp / $5 but less than $10 / $10 up to $20 / $2/month - $5/month", [5, 10, 2]),
        ('Email,Plan / a@x.org,"Basic (720p, 1 screen) $6.99" / b@x.org,4K - $15', [6.99, 15]),
        ('Would you pay for it?,"If yes, how much?" / Yes,5 / No, / Yes, / No,2', [5, 0, 2]),
        ('How much would you pay? / "Yes, $5" / No / 7', [5, 0, 7]),
        ("Id,Your price?,, / ,$0-$5,$5-$9,$9+ / 71,,$5-$9, / 93,$0-$5,, / 12,,,$9+", [5, 0, 9]),
    ],
)
def test_more_spellings(text, values):
    assert read(text).values.tolist() == values


def test_a_rare_code_beside_a_repeated_one_is_set_aside_too():
    reading = read("wtp / 5 / 8 / 10 / 3 / 12 / 97 / 98 / 98 / 99 / 99")
    assert (len(reading.set_aside), reading.types.high) == (5, 12)


@pytest.mark.parametrize(
    "text",
    [
        "Price,Responses / $5,2 / $10,0 / $20,1",
        "Answer Choices,Responses, / $5-$10,67%,2 / $10-$20,0%,0 / $20+,33%,1 / ,Answered,3",
    ],
)
def test_a_column_of_counts_is_one_click_away(text):
    reading = remedied(text, "not used as a count")
    assert reading.values.tolist() == [5, 5, 20]
    assert not any("as a count" in warning for warning in reading.warnings)


@pytest.mark.parametrize(("count", "cause"), [("1.5", "whole number"), ("900000", "limit")])
def test_counts_must_be_people(count, cause):
    with pytest.raises(ValueError, match=cause):
        read(f"wtp,n / 5,2 / 7,{count}", counts="n")


def test_a_column_of_currencies_is_heeded():
    assert read("Pledge,Currency / 5,EUR / 9,EUR").currency == "€"
    assert "mixes currencies" in read("Pledge,Currency / 5,USD / 500,JPY").warnings[0]


def test_what_people_spend_today_is_not_the_best_guess():
    with pytest.raises(Ambiguous) as asked:
        read("What do you currently spend?,The most you would give / $10-$20,5 / $40+,7")
    assert asked.value.choices[0] == "The most you would give"
