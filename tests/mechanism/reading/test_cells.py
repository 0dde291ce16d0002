from math import inf

import pytest

from mechanism.reading.cells import AMOUNT, INTERVAL, MISSING, NO, TEXT, YES, read_cell


def each(text):
    return [part.strip() for part in text.replace("\n", "|").split("|") if part.strip()]


BRACKETS = {
    (5, 10): """$5-$10 | $5 – $10 | 5—10 | 5 to 10 | 5to10 | between 5 and 10 | Between $5 and $10
        5€-10€ | 5 - 10 € | €5–10 | Rs. 5-10 | Rs 5 - Rs 10 | from 5 to 10 dollars | 5 bis 10 Euro
        de 5 à 10 € | entre 5 y 10 | (5, 10] | [5,10) | 5~10 | $5-10/month | 5-10 per month
        b) $5-$10 | 2. 5-10 | 2 = $5-$10 | (2) 5 to 10 | maybe 5 or 10 | five to ten dollars
        More than $5 but less than $10 | 5 to under 10 | USD 5-10 | Plus ($5-$10) | ５～１０円
        5.00-10.00 | $5 to $10 for 3 months | 5 - 10 zł | R$ 5 a R$ 10 | от 5 до 10 руб""",
    (0, 5): """under 5 | Under $5 | Less than $5 | < 5 | <$5 | ≤ 5 | $5 or less | below 5 € | <=5
        unter 5 € | moins de 5 € | menos de 5 | Free - $5 | 0-5 | 1 - Less than $5 | (-inf, 5]
        less then 5 | £5 and under | a) under 5 | Less than 5 EUR per month | 5円以下""",
    (20, inf): """20+ | $20+ | 20 + | Over $20 | more than 20 | >20 | >= 20 | ≥ €20 | 20 or more
        $20 and above | 20€+ | at least 20 | über 20 € | plus de 20 € | ab 20 Euro | [20, inf)
        Above Rs. 20 | $20 & up | más de 20 | 20+ dollars | 20 plus | Php 20 above""",
    (5000, 10_000): "5-10k | 5k-10k | $5,000-$10,000 | 5 000 - 10 000 Kč | 5 to 10 thousand",
    (500, 1000): "500-1k | $500 - $1,000",
    (0.5, 1): "50 cents - $1 | $0.50-$1.00 | 50p-£1",
}
AMOUNTS = {
    25: """about $25 | ~25 | $25? | 25?? | I would go to 25 dollars | maybe 25 | 25ish | 25-ish
        around 25 bucks | $25/month | 25 per month | 25 a year | 25/mo | 25 € im Monat | ca. 25 €
        twenty-five | Twenty five dollars | max 25 | 25 max | up to $25 | no more than 25 | 25 tops
        I wouldn't pay more than $25 | Not sure, maybe 25 | $25 for 12 months | Tier 2 - $25
        Pro ($25/mo) | Premium 4K, 25 EUR | $25 - Supporter | Yes, $25 | 25/- | I'd say 25. | 25 :)
        25 quid | I'd pay 25 if it has 10 videos | $25 USD | approx. 25 | 25 I guess | 3. $25
        I don't know, 25?""",
    2000: "2k | $2K | 2 thousand | two thousand | 2k€ | about 2,000 dollars | 0.02 lakh",
    0.5: "50 cents | 50p | 50¢ | about $.50",
    1: "a dollar | one | One euro",
    0: """Nothing | nothing. | Zero | none | free | Free! | would not pay | I wouldn't pay for it
        I wouldn’t pay anything | not interested | No plan | nil | only if it's free | nichts
        It should be free | Nothing, I already pay $10 for music | not a cent | 1 = Nothing | rien
        None of these | Free plan | I would not buy it | Not willing to pay | kostenlos | Free ($0)
        I won't subscribe | I am not interested | I don't want to pay | 0 (would not pay)
        $0 - I would not pay | 0 € (not for me) | I wouldn't | not worth anything""",
}


@pytest.mark.parametrize(("ends", "texts"), BRACKETS.items(), ids=str)
def test_brackets(ends, texts):
    assert [text for text in each(texts) if read_cell(text)[:3] != (INTERVAL, *ends)] == []


@pytest.mark.parametrize(("amount", "texts"), AMOUNTS.items(), ids=str)
def test_amounts_in_words(amount, texts):
    assert [text for text in each(texts) if read_cell(text)[:2] != (AMOUNT, amount)] == []


def test_other_numbers_are_not_money():
    texts = """192.168.100.201 | 2025/03/01 10:02 | 2026-03-01 | 10:02 | Viewer 12 | r1 | 5 stars
        I have 3 kids | about 2-3 hours | 18-24 years | 4/5 | 5 - Strongly agree | 10% | maybe 10%
        $5 for one, $8 for two | I wouldn't pay $20 | $20 is too expensive | 10-5 | 5th | it depends
        I already pay $10 | Would you pay $5? | the cheapest one | 3 out of 5 | #5 | about -5
        99- | ad-free | 10-May | nothing special about it | I would not pay much"""
    assert [text for text in each(texts) if read_cell(text).kind != TEXT] == []


def test_yes_no_and_missing():
    yes = (
        "Yes | y | TRUE | ja | Oui | Sí | accepted | Yes, I would | 1. Yes | would buy | Definitely"
    )
    no = "No | N | false | nein | Non | rejected | No, too expensive | 2 = No | Probably not"
    missing = "NA | n/a | - | ? | Don't know | no idea | prefer not to say | #N/A | null | Not sure"
    assert [text for text in each(yes) if read_cell(text) is not YES] == []
    assert [text for text in each(no) if read_cell(text) is not NO] == []
    assert [text for text in each(missing) if read_cell(text).kind != MISSING] == []
