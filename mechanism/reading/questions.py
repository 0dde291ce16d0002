"""What a table may answer: an amount, a lower and an upper end, or yes or no to a price."""

import re
from dataclasses import dataclass, replace
from itertools import permutations

from mechanism.reading import labels
from mechanism.reading.amounts import is_amount
from mechanism.reading.codes import is_code
from mechanism.reading.columns import (
    is_about_money,
    is_bookkeeping,
    is_worded,
    measures,
)
from mechanism.reading.phrases import DIGITS, currency_in
from mechanism.reading.results import told_apart
from mechanism.reading.survey import Column, Survey

# The layouts: one column; a lower and an upper one; offers and their answers in turn; answers
# whose titles hold the offers; and offers with the counts of yes and of no, or of all.
SINGLE, ENDS, OFFERS, LADDER, TALLY = "single", "ends", "offers", "ladder", "tally"

_SAID_YES = re.compile(
    r"(?:n |num |number |count )?"
    r"(?:yes|accepted|buyers|bought|purchases|sales|sold|orders|conversions|sign ?ups)(?: count)?"
)
_SAID_NO = re.compile(r"(?:n |num |number |count )?(?:no|rejected|refused|declined)(?: count)?")
ALL_ASKED = re.compile(
    r"n|total|(?:n |number )?(?:asked|shown)|respondents|sample size|visitors|views|impressions"
)
# The answers to a first and a second offer in one cell.
BOTH_ANSWERS = re.compile("[yn][yn]", re.I)


@dataclass(frozen=True)
class Question:
    layout: str
    name: str
    # A single column may have a second, which says whether the person would pay at all.
    columns: tuple[Column, ...]
    # The plausible questions that were passed over.
    rivals: tuple[str, ...] = ()
    # Columns that might yet say yes or no to the amounts.
    loose_replies: tuple[str, ...] = ()

    @property
    def first(self) -> Column:
        return self.columns[0]


def questions_in(sheet: Survey) -> list[Question]:
    """Every way to read the sheet, in the order of its columns."""
    single = [
        Question(SINGLE, column.name, (column,)) for column in sheet.columns if column.amounts
    ]
    return [*_pairs_of_ends(sheet), *_ladder(sheet), *_follow_ups(sheet), *_tally(sheet), *single]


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
        for before, number, _ in beside
        if re.search(r"(?:\b(?:at|pay|price|for|buy|wtp) ?|^)$", before, re.I)
    ]
    found = priced or bare
    return found[0] if len(found) == 1 and is_amount(found[0]) else None


def is_about_buying(column: Column) -> bool:
    decides = column.mentions(labels.ACCEPTANCE) or column.mentions(labels.REFUSAL)
    return decides and not column.mentions(labels.ABOUT_THE_PERSON)


def _joint(layout: str, columns: list[Column], word: str) -> list[Question]:
    ends = told_apart([columns[0].name, columns[-1].name])
    return [Question(layout, f" {word} ".join(ends), tuple(columns))]


def _pairs_of_ends(sheet: Survey) -> list[Question]:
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
        question
        for stem, column in lower.items()
        if stem in upper and not is_bookkeeping(column, sheet) and not measures(column)
        if is_about_money(column) or set(stem) <= {"", "bound", "end", "limit", "bracket", "range"}
        for question in _joint(ENDS, [column, upper[stem]], "to")
    ]


def _ladder(sheet: Survey) -> list[Question]:
    steps = [c for c in yes_no_columns(sheet) if c.titles and offer_in(c.titles[-1])]
    # 'buy_1' and 'buy_2' are more likely numbered than priced.
    numbered = [offer_in(c.titles[-1]) for c in steps] == [str(i + 1) for i in range(len(steps))]
    if not steps or (numbered and not currency_in(steps[0].title)):
        return []
    return (
        _joint(LADDER, steps, "to") if steps[1:] else [Question(LADDER, steps[0].name, (*steps,))]
    )


def _follow_ups(sheet: Survey) -> list[Question]:
    """A first and a second offer, each with its answer."""
    replies = [column for column in yes_no_columns(sheet) if is_about_buying(column)]
    offers = [
        column
        for column in sheet.columns
        if column.amounts and column.mentions(labels.OFFER) and column not in replies
    ]
    if len(replies) == 1 and all(map(BOTH_ANSWERS.fullmatch, replies[0].examples)):
        replies *= 2
    if not 1 < len(offers) == len(replies) < 4:
        return []
    turn = re.compile(r"\d|first|second|third|initial|follow ?up|\s")
    if any(
        turn.sub("", a.words[0]) != turn.sub("", b.words[0]) for a, b in permutations(offers, 2)
    ):
        return []
    in_turn = tuple(column for pair in zip(offers, replies, strict=True) for column in pair)
    return [replace(_joint(OFFERS, offers, "and")[0], columns=in_turn)]


def _tally(sheet: Survey) -> list[Question]:
    numeric = [column for column in sheet.columns if column.amounts]
    found = [
        [column for column in numeric if column.mentions(labels.OFFER)],
        [column for column in numeric if column.is_titled(_SAID_YES)],
        [column for column in numeric if column.is_titled(_SAID_NO)]
        or [column for column in numeric if column.is_titled(ALL_ASKED)],
    ]
    if any(len(columns) != 1 for columns in found) or found[1][0].numbers <= {0, 1}:
        return []
    offers, yes, others = (columns[0] for columns in found)
    return [Question(TALLY, f"{offers.name}, counted", (offers, yes, others))]
