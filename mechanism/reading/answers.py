"""Every layout comes down to the same thing: the least and the most that a row would pay."""

import re
from dataclasses import dataclass, field

import numpy as np

from mechanism.reading import labels, limits, phrases
from mechanism.reading.cells import AMOUNT, INTERVAL, MISSING, NO, YES
from mechanism.reading.codes import is_code
from mechanism.reading.columns import is_about_money
from mechanism.reading.edits import Edits, key_of
from mechanism.reading.extraction import Rows
from mechanism.reading.notation import Parsed, parse, settle
from mechanism.reading.questions import (
    ALL_ASKED,
    BOTH_ANSWERS,
    ENDS,
    LADDER,
    SINGLE,
    TALLY,
    Question,
    offer_in,
)
from mechanism.reading.survey import Column
from mechanism.support.arguments import Array

LEFT_OUT = "left out on request"
_NO_END = re.compile(r"\+|∞|more|above|over|open|none|no limit|(?:or|and) (?:more|above|up)", re.I)


@dataclass
class Answers:
    """One entry for each row. `lower` is NaN where a row gives nothing."""

    lower: Array
    upper: Array
    # The column of amounts, or else the first one.
    source: Parsed
    decimal: str
    warnings: list[str]
    # Reasons, by position, that the cell alone does not show.
    reasons: dict[int, str] = field(default_factory=dict)
    # Rows whose meaning the user gave.
    recoded: Array | None = None
    # For a tally: how many said yes, and how many no.
    counts: Array | None = None


def answers_to(question: Question, rows: Rows, decimal: str | None, edits: Edits) -> Answers:
    columns = [parse(rows.texts[column.index]) for column in question.columns]
    if question.layout == SINGLE:
        return _amounts(_with_refusals(question, columns, rows), rows, decimal, edits)
    if question.layout == ENDS:
        return _ends(columns, rows, decimal)
    if question.layout == TALLY:
        return _tally(question, columns, rows, decimal)
    if question.layout == LADDER:
        titles = [str(offer_in(column.titles[-1])) for column in question.columns]
        offers = [parse([title] * len(rows.lines)) for title in titles]
        return _replies(offers, columns, question.columns, rows, decimal)
    return _replies(columns[::2], columns[1::2], question.columns[1::2], rows, decimal)


def _with_refusals(question: Question, columns: list[Parsed], rows: Rows) -> Parsed:
    """A no is worth nothing, whether it stands for the amount or spared them that question."""
    amounts, *screening = columns
    if screening:
        said_no = np.array([cell is NO for cell in screening[0].cells])[screening[0].which]
        texts = zip(rows.texts[question.first.index], said_no.tolist(), strict=True)
        amounts = parse([text or "no" * no for text, no in texts])
    elif not is_about_money(question.first):
        return amounts
    return amounts.with_no_as_nothing()


def _amounts(column: Parsed, rows: Rows, decimal: str | None, edits: Edits) -> Answers:
    (ends,), mark, warnings = settle([column], rows, decimal)
    found = Answers(ends[:, 0].copy(), ends[:, 1].copy(), column, mark, warnings)
    if any(cell.how == phrases.CEILING for cell in column.cells):
        _open_the_lowest_bracket(found)
    if edits.codes:
        keys = [key_of(text) for text in column.texts]
        meanings = np.array([edits.codes.get(key) or (np.nan, np.nan) for key in keys])
        given = np.array([key in edits.codes for key in keys])[column.which]
        given[list(rows.excluded)] = False
        found.lower[given], found.upper[given] = meanings[column.which[given]].T
        found.recoded = given
        dropped = np.flatnonzero(given & np.isnan(found.lower)).tolist()
        found.reasons = dict.fromkeys(dropped, LEFT_OUT)
    return found


def _open_the_lowest_bracket(found: Answers) -> None:
    """'Up to 5' is an amount among amounts, but the lowest bracket among brackets."""
    ceiling = found.source.each("how") == phrases.CEILING
    bracket, positive = found.source.each("kind") == INTERVAL, found.lower > 0
    ceilings = np.unique(found.lower[ceiling])
    lowest = found.lower[bracket & positive].min(initial=np.inf)
    amounts = (positive & ~bracket & ~ceiling).sum()
    if ceilings.size == 1 and ceilings[0] <= lowest < np.inf and bracket.sum() >= amounts:
        found.lower[ceiling] = 0


def _ends(columns: list[Parsed], rows: Rows, decimal: str | None) -> Answers:
    (low, high), mark, warnings = settle(columns, rows, decimal)
    lower, upper = low[:, 0].copy(), high[:, 1].copy()
    lower[(columns[0].each("kind") == MISSING) & (upper >= 0)] = 0
    no_end = [
        cell.kind == MISSING or bool(_NO_END.fullmatch(text))
        for text, cell in zip(columns[1].texts, columns[1].cells, strict=True)
    ]
    upper[np.array(no_end)[columns[1].which] | (upper < 0)] = np.inf
    top = upper[np.isfinite(upper)].max(initial=0)
    others = np.concatenate([lower[lower < top], upper[upper < top]])
    if is_code(top) and top > 2 * others.max(initial=0):
        count = int((upper == top).sum())
        warnings.append(
            f"The upper end {top:.12g} was read as a code for 'no upper end' ({count:,}×)."
        )
        lower[lower == top], upper[upper == top] = np.nan, np.inf
    faulty = np.flatnonzero((lower >= 0) & ~(upper >= lower))
    lower[faulty] = np.nan
    reasons = dict.fromkeys(faulty.tolist(), "its upper end is lower, or not a number")
    return Answers(lower, upper, columns[0], mark, warnings, reasons)


def _replies(
    offers: list[Parsed],
    replies: list[Parsed],
    titled: tuple[Column, ...],
    rows: Rows,
    decimal: str | None,
) -> Answers:
    """From the highest offer accepted up to the lowest one refused above it."""
    ends, mark, warnings = settle(offers, rows, decimal)
    price = np.array([np.where(each[:, 0] == each[:, 1], each[:, 0], np.nan) for each in ends])
    pairs = enumerate(zip(replies, titled, strict=True))
    said = np.array([_said(*pair, turn, warnings) for turn, pair in pairs])
    # With several offers, an empty cell may be one that was never made.
    empty = np.array([not text for text in replies[0].texts])[replies[0].which]
    ticks = len(replies) == 1 and not titled[0].mentions(labels.REFUSAL)
    if ticks and empty.any() and not (said == 0).any():
        said[0, empty] = 0
        warnings.append(f"Nobody says no in '{titled[0].name}', so an empty cell counts as a no.")
    valid = (price >= 0) & (price <= limits.MAX_VALUE)
    lower = np.where(valid & (said == 1), price, 0).max(axis=0)
    refused = valid & (said == 0)
    upper = np.where(refused & ((price > lower) | (lower == 0)), price, np.inf).min(axis=0)
    if muddled := int((refused & (price < lower)).any(axis=0).sum()):
        warnings.append(
            f"{muddled:,} refused one price and accepted a higher one; the higher one counts."
        )
    silent = ~(valid & (said >= 0)).any(axis=0)
    lower[silent] = np.where(valid[0], np.nan, price[0])[silent]
    reasons = dict.fromkeys(np.flatnonzero(silent & valid[0]).tolist(), "neither yes nor no")
    return Answers(lower, upper, offers[0], mark, list(dict.fromkeys(warnings)), reasons)


def _said(reply: Parsed, column: Column, turn: int, warnings: list[str]) -> Array:
    """1 for yes, 0 for no, −1 for anything else."""
    no = 2 if 2 in column.numbers and 0 not in column.numbers else 0
    if column.amounts > column.worded:
        warnings.append(f"In the answers, 1 was read as yes and {no} as no.")
    if sum(0 <= number <= 7 for number in column.numbers) > 2:
        raise ValueError(
            f"The column '{column.name}' holds a scale, not yes and no. Replace its numbers by "
            "yes and no, or by 1 and 0."
        )
    meanings = [
        1
        if cell is YES or (cell.kind == AMOUNT and low == 1)
        else 0
        if cell is NO or cell.how == phrases.ZERO_WORD or low == no
        else -1
        for cell, low in zip(reply.cells, reply.ends[:, 0].tolist(), strict=True)
    ]
    said, texts = np.array(meanings), np.array([text.lower()[:20] for text in reply.texts])
    for place in np.flatnonzero([bool(BOTH_ANSWERS.fullmatch(text)) for text in texts]):
        said[place] = texts[place][min(turn, 1)] == "y"
    # A cross is a no beside a tick, and a tick beside empty cells.
    if (said[texts != "x"] == 1).any():
        said[texts == "x"] = 0
    if any("likely" in text for text in texts):
        warnings.append("'Likely' counts as yes and 'unlikely' as no. Fewer will really buy.")
    if column.mentions(labels.REFUSAL):
        said[said >= 0] = 1 - said[said >= 0]
        warnings.append(f"A yes in '{column.name}' counts as turning the price down.")
    return said[reply.which]


def _tally(question: Question, columns: list[Parsed], rows: Rows, decimal: str | None) -> Answers:
    ends, mark, warnings = settle(columns, rows, decimal)
    price, yes, others = (each[:, 0] for each in ends)
    with np.errstate(invalid="ignore"):
        counts = np.column_stack(
            [yes, others - yes if question.columns[2].is_titled(ALL_ASKED) else others]
        )
    faulty = ~((counts >= 0) & (counts == counts.round())).all(axis=1)
    counts[faulty] = 0
    if counts.sum() > limits.MAX_ROWS:
        raise ValueError(limits.TOO_MANY_COUNTED)
    reasons = dict.fromkeys(np.flatnonzero(faulty).tolist(), "its counts are not whole numbers")
    lower = np.where(faulty, np.nan, price)
    return Answers(lower, price, columns[0], mark, warnings, reasons, counts=counts.astype(int))
