"""What a table may answer: an amount, a lower and an upper end, or yes or no to a price."""

import re
from statistics import fmean

from mechanism.reading import labels, words
from mechanism.reading import roles as role
from mechanism.reading.amounts import is_amount
from mechanism.reading.codes import is_code
from mechanism.reading.columns import is_about_money, is_bookkeeping, is_worded, measures
from mechanism.reading.phrases import DIGITS, currency_in
from mechanism.reading.roles import Roles
from mechanism.reading.survey import Column, Survey

# The answers to a first and a second offer in one cell.
BOTH_ANSWERS = re.compile("[yn][yn]", re.I)


def questions_in(sheet: Survey) -> list[Roles]:
    """Every way to read the sheet, those that take several columns first."""
    single = [alone(column) for column in sheet.columns if column.amounts]
    # A high and a low follow-up offer are no bracket.
    joint = _follow_ups(sheet) or _pairs_of_ends(sheet)
    return [*joint, *_ladder(sheet), *_tally(sheet), *single]


def alone(column: Column) -> Roles:
    too_high = column.mentions(labels.TOO_EXPENSIVE) and not column.mentions(labels.CHEAP)
    return Roles({column: role.TOO_EXPENSIVE if too_high else role.AMOUNT})


def is_alone(question: Roles) -> bool:
    return bool(question.of(role.AMOUNT, role.TOO_EXPENSIVE))


def yes_no_columns(sheet: Survey) -> list[Column]:
    """Of words, or of 0 and 1; under a title about buying, also of 1 and 2."""
    return [
        column
        for column in sheet.columns
        if not is_bookkeeping(column, sheet)
        and (
            2 * column.yes_or_no > column.filled
            or (column.amounts > 1 and not column.worded and column.numbers <= {0, 1})
            or (_answer_codes(column) in ({0, 1}, {1, 2}) and is_about_buying(column))
        )
    ]


def _answer_codes(column: Column) -> set[float]:
    """Its numbers, without those for "don't know"."""
    usual = {n for n in column.numbers if n >= 0 and n not in (8, 9) and not is_code(n)}
    return set() if column.priced else usual


def offer_in(title: str) -> str | None:
    """The price in a title such as 'Would you pay $5 for 3 months?' or 'buy_at_5'."""
    parts = DIGITS.split(title.replace("_", " "))
    beside = [(parts[i - 1], parts[i], parts[i + 1]) for i in range(1, len(parts), 2)]
    priced = [
        number
        for before, number, after in beside
        if any(map(currency_in, [*before.split()[-1:], *after.split()[:1]]))
    ]
    bare = [
        number
        for before, number, after in beside
        if re.search(r"\b(?:at|pay|price|for|buy|wtp) ?$", before, re.I)
        # A number that starts a longer title numbers the question.
        or not before + words.FILLER.sub("", words.PERIOD.sub("", after.lower()))
    ]
    found = priced or bare
    return found[0] if len(found) == 1 and is_amount(found[0]) else None


def is_about_buying(column: Column) -> bool:
    decides = column.mentions(labels.ACCEPTANCE) or column.mentions(labels.REFUSAL)
    return decides and not column.mentions(labels.ABOUT_THE_PERSON)


def _pairs_of_ends(sheet: Survey) -> list[Roles]:
    """Two titles that differ only as 'lower' does from 'upper'."""

    def stems(end: re.Pattern[str]) -> dict[tuple[str, ...], Column]:
        found = {}
        for column in sheet.columns:
            parts = re.findall(r"[^\W_]+", re.sub("(?<=[a-z])(?=[A-Z])", " ", column.name).lower())
            for i, part in enumerate(parts):
                if end.fullmatch(part) and column.amounts and not is_worded(column):
                    found[*parts[:i], "", *parts[i + 1 :]] = column
        return found

    lower, upper = stems(labels.LOWER_END), stems(labels.UPPER_END)
    return [
        Roles({column: role.LOWER, upper[stem]: role.UPPER})
        for stem, column in lower.items()
        if stem in upper and not is_bookkeeping(column, sheet) and not measures(column)
        if is_about_money(column) or set(stem) <= {"", "bound", "end", "limit", "bracket", "range"}
    ]


def _ladder(sheet: Survey) -> list[Roles]:
    steps = [c for c in yes_no_columns(sheet) if c.titles and offer_in(c.titles[-1])]
    # 'buy_1' and 'buy_2' are more likely numbered than priced.
    numbered = [offer_in(c.titles[-1]) for c in steps] == [str(i + 1) for i in range(len(steps))]
    if not steps or (numbered and not currency_in(steps[0].title)):
        return []
    return [Roles(dict.fromkeys(steps, role.ANSWER))]


def _follow_ups(sheet: Survey) -> list[Roles]:
    """A first and a second offer, each with its answer."""
    replies = [column for column in yes_no_columns(sheet) if is_about_buying(column)]
    offers = [
        column
        for column in sheet.columns
        if column.amounts and column.mentions(labels.OFFER) and column not in replies
    ]
    both = len(replies) == 1 and any(map(BOTH_ANSWERS.fullmatch, replies[0].examples))
    if not (1 < len(offers) < 4 and 1 < len(replies) + both <= len(offers)):
        return []
    stems = [labels.TURN.sub("", column.words[0]) for column in offers]
    if len(set(stems)) > 1:
        return []
    found = dict.fromkeys(offers, role.FOLLOW_UP) | dict.fromkeys(replies, role.ANSWER)
    # Of three offers, the first lies between the high and the low follow-up.
    first = sorted(offers, key=lambda c: fmean(c.numbers))[1] if len(offers) == 3 else offers[0]
    return [Roles(found | {first: role.OFFER})]


def _tally(sheet: Survey) -> list[Roles]:
    offers = [c for c in sheet.columns if c.amounts and c.mentions(labels.OFFER)]
    yes, no, asked = (
        [column for column in sheet.columns if column.amounts and column.is_titled(title)]
        for title in (labels.SAID_YES, labels.SAID_NO, labels.ALL_ASKED)
    )
    if len(offers) != 1 or not (no or asked) or all(c.numbers <= {0, 1} for c in yes):
        return []
    others = dict.fromkeys(no, role.SAID_NO) or {asked[0]: role.ASKED}
    return [Roles({offers[0]: role.OFFER} | dict.fromkeys(yes, role.SAID_YES) | others)]
