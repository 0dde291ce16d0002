"""Put a reading together: the rows that count, the reasons for the others, and the warnings."""

import math
import re

import numpy as np

from mechanism.reading import cautions, labels, limits, people, phrases
from mechanism.reading.answers import LEFT_OUT, Answers, answers_to
from mechanism.reading.cells import YES_NO, read_cell
from mechanism.reading.choosing import choices_of
from mechanism.reading.codes import missing_value_codes
from mechanism.reading.columns import choose_identity, choose_names, the_column
from mechanism.reading.demand import AMOUNTS, BRACKETS, YES_OR_NO
from mechanism.reading.edits import Edits
from mechanism.reading.extraction import (
    HEADER_AGAIN,
    OTHER_TABLE,
    SUMMARY_ROW,
    Rows,
    extract,
    numbers_above_header,
)
from mechanism.reading.questions import (
    ENDS,
    LADDER,
    OFFERS,
    SINGLE,
    TALLY,
    Question,
    questions_in,
    yes_no_columns,
)
from mechanism.reading.results import Caution, Choice, Reading, Review, SkippedRow, listed, shorten
from mechanism.reading.survey import Column, Survey
from mechanism.support.arguments import Array
from mechanism.support.effort import checkpoint

_NOT_FINITE = re.compile(r"[-+]?(?:nan|inf|infinity|∞)", re.I)
_DAY_AND_MONTH = re.compile(
    r"\d\d?[-. ]+(?:jan|feb|m[aä]r|apr|ma[yi]|jun|jul|aug|sep|o[ck]t|nov|de[cz])|"
    r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)-\d\d|\d{4}-\d\d-\d\d(?: 00:00:00)?",
    re.I,
)
_WHOLE_NUMBER = re.compile(r"(\d{1,9}|\d{1,3}[,.' ]\d{3})(?:[.,]0{1,2})?", re.ASCII)
# These rows were never anybody's answer, or were dropped on purpose.
_NO_LOSS = (SUMMARY_ROW, HEADER_AGAIN, OTHER_TABLE, LEFT_OUT, people.SAME_PERSON)


class Unreadable(ValueError):
    """No row gave a value. The user could say what `codes` stand for."""

    codes: tuple[str, ...] = ()


def read_sheet(
    sheet: Survey,
    question: Question,
    decimal: str | None,
    edits: Edits,
    sheets: tuple[str, ...],
    asked_for: bool,
    most_names: int,
) -> Reading:
    names, identity = (
        choose_names(sheet, question.columns),
        choose_identity(sheet, question.columns),
    )
    counts = the_column(sheet, edits.counts) if edits.counts and question.layout != TALLY else None
    rows = extract(sheet, question.columns, [*identity, *filter(None, [names, counts])])
    _apply(edits, rows)
    answers = answers_to(question, rows, decimal, edits)
    offered = question.layout not in (SINGLE, ENDS)
    kept, person = _kept_rows(answers, rows, identity, edits.per_person, offered)
    checkpoint()
    skipped = _skipped(sheet, question, rows, answers, kept)
    if counts:
        kept = kept.repeat(_times(rows, counts, kept))
    if answers.counts is None:
        lower, upper = answers.lower[kept] + 0.0, answers.upper[kept]  # Turns -0 into 0.
    else:
        kept, lower, upper = _one_by_one(answers.counts, answers.lower, kept)
    if not kept.size:
        raise _nothing_in(question, skipped)
    lower.flags.writeable = upper.flags.writeable = False
    kind = YES_OR_NO if offered else BRACKETS if (upper > lower).any() else AMOUNTS
    lines, texts = np.array(rows.lines)[kept], _texts(question, rows, kept)
    cells = [
        answers.source.cells[i]
        for i in np.flatnonzero(np.bincount(answers.source.which[kept])).data
    ]
    currencies = ({cell.currency for cell in cells} - {""}) or _currencies_beside(sheet)
    inferred = _inferred(answers, kept, lines) if question.layout == SINGLE else {}
    first_texts = {own[0]: texts[np.searchsorted(lines, own[0])] for own in inferred.values()}
    checkpoint()
    counted, doubts = _doubts(question, answers, kept, lines, edits)
    lost = [row for row in skipped if row.reason not in _NO_LOSS]
    found = [
        *(Caution(text, routine=True) for text in sheet.table.warnings),
        *_about_sheets(sheet, sheets, asked_for),
        *cautions.about_columns(question, sheet),
        *([] if counts else cautions.about_counts(question, sheet)),
        *(Caution(text, routine="was read as" in text) for text in answers.warnings),
        *cautions.about_inferences(inferred, first_texts),
        *cautions.about_rows(rows),
        *cautions.about_units(currencies, {cell.period for cell in cells} - {""}),
        *cautions.about_losses(
            lost, int(np.count_nonzero(np.bincount(kept))), question.layout == SINGLE
        ),
        *cautions.about_people(person, identity, offered),
        *doubts,
    ]
    checkpoint()
    others = questions_in(sheet)
    choices = choices_of(others + [question] * all(q.name != question.name for q in others))
    replies = tuple(column.name for column in yes_no_columns(sheet) if column is not question.first)
    # A column of labels can be read too, once the user has priced them.
    labelled = [c for c in sheet.columns if c.filled > c.yes_or_no and not c.amounts]
    labelled = [c for c in labelled if c not in (*question.columns, *identity)]
    offer = (*choices, *(Choice(c.name, shorten(c.name, 70), c.examples) for c in labelled))
    # A large file's names and lines take the memory that this frees.
    mark, names = answers.decimal, names if kept.size <= most_names else None
    del answers, cells, person
    return Reading(
        values=lower,
        skipped=(*numbers_above_header(sheet), *skipped),
        column=str(question.name),
        columns=tuple(str(choice.value) for choice in choices),
        names=tuple(shorten(rows.beside[names.index][i]) for i in kept.data) if names else None,
        rows=tuple(lines.tolist()),
        decimal=mark,
        warnings=tuple(caution.text for caution in found),
        kind=kind,
        upper=upper,
        currency=_currency(currencies, question.first),
        answer=question.columns[1].name if question.layout == OFFERS else None,
        sheet=sheet.table.sheet,
        sheets=sheets,
        inferred=inferred,
        _review=Review(tuple(found), offer, replies, texts, counted),
    )


def _apply(edits: Edits, rows: Rows) -> None:
    for position, line in enumerate(rows.lines if edits.leave_out or edits.keep else ()):
        if line in edits.leave_out:
            rows.excluded[position] = LEFT_OUT
        elif line in edits.keep and rows.excluded.get(position) in (SUMMARY_ROW, OTHER_TABLE):
            del rows.excluded[position]
    rows.doubtful = [position for position in rows.doubtful if position not in rows.excluded]


def _kept_rows(
    answers: Answers, rows: Rows, identity: list[Column], rule: str | None, offered: bool
) -> tuple[Array, Array]:
    """The positions of the rows that count, and a number for each one's person."""
    kept = np.flatnonzero((answers.lower >= 0) & (answers.lower <= limits.MAX_VALUE))
    answers.upper[answers.upper > limits.MAX_VALUE] = np.inf
    person = people.persons([rows.beside[column.index] for column in identity], kept)
    if rule is None or not kept.size:
        return kept, person
    if not identity:
        raise ValueError("No column names the people, so per_person cannot tell who is who.")
    if offered and rule == "highest":
        answers.upper[kept] = people.lowest_refusals(
            person, answers.lower[kept], answers.upper[kept]
        )
    chosen = people.one_row_each(person, answers.lower[kept], rule)
    answers.reasons |= dict.fromkeys(np.delete(kept, chosen).tolist(), people.SAME_PERSON)
    return kept[chosen], person[chosen]


def _one_by_one(counts: Array, offers: Array, kept: Array) -> tuple[Array, Array, Array]:
    """A tally's rows, repeated for each yes and each no."""
    times = counts[kept].ravel()
    rows, yes = kept.repeat(2).repeat(times), np.tile([True, False], kept.size).repeat(times)
    return rows, np.where(yes, offers[rows], 0), np.where(yes, np.inf, offers[rows])


def _times(rows: Rows, counts: Column, kept: Array) -> list[int]:
    times = []
    for position in kept.tolist():
        text = rows.beside[counts.index][position]
        if not (whole := _WHOLE_NUMBER.fullmatch(text)):
            raise ValueError(
                f"On line {rows.lines[position]}, {listed([counts.name])} holds {listed([text])}, "
                "which is not a whole number of people."
            )
        times.append(int(re.sub(r"\D", "", whole[1])))
    if sum(times) > limits.MAX_ROWS:
        raise ValueError(limits.TOO_MANY_COUNTED)
    return times


def _texts(question: Question, rows: Rows, positions: Array) -> list[str]:
    columns = [rows.texts[column.index] for column in question.columns]
    if len(columns) == 1:
        return [columns[0][i] for i in positions.data]
    return [", ".join([column[i] for column in columns]).strip(", ") for i in positions.data]


def _skipped(
    sheet: Survey, question: Question, rows: Rows, answers: Answers, kept: Array
) -> list[SkippedRow]:
    positions = np.delete(np.arange(len(rows.lines)), kept)
    reasons, known = answers.reasons | rows.excluded, dict[str, str]()
    found = []
    for row, text in zip(positions.tolist(), _texts(question, rows, positions), strict=True):
        if not (reason := reasons.get(row) or known.get(text)):
            own = rows.texts[question.first.index][row] if question.layout != LADDER else text
            reason = known[text] = _reason(own, answers.lower[row], answers.decimal, sheet)
        found.append(SkippedRow(rows.lines[row], shorten(str(text)), reason))
    return found


def _reason(text: str, number: float, mark: str, sheet: Survey) -> str:
    if not text:
        return "empty" if sheet.table.sheet is None else "empty, or a formula without a result"
    if math.isinf(number) or _NOT_FINITE.fullmatch(text):
        return "not a finite number"
    if not math.isnan(number):
        return "negative" if number < 0 else f"larger than {limits.MAX_VALUE:,.0f}"
    if text.endswith("%"):
        return "a percentage, not an amount"
    if _DAY_AND_MONTH.fullmatch(text):
        return "a date; a spreadsheet may have made it from a bracket such as 5-10"
    if (cell := read_cell(text)).kind == YES_NO:
        return "a yes or no, without a price"
    return f"not a number with the decimal mark '{mark}'" if cell.is_money else "not a number"


def _nothing_in(question: Question, skipped: list[SkippedRow]) -> Unreadable:
    example = "".join(
        f"Line {row.line} holds {listed([row.text])} ({row.reason}). " for row in skipped[:1]
    )
    error = Unreadable(
        f"No usable values were found in {listed([question.name])}. {example}"
        "Each row should hold an amount of zero or more, such as 4.50, or a bracket such as 5-10."
    )
    error.codes = cautions.unread_texts(skipped) if question.layout == SINGLE else ()
    return error


def _inferred(answers: Answers, kept: Array, lines: Array) -> dict[str, tuple[int, ...]]:
    if not any(cell.how for cell in answers.source.cells):
        return {}
    how, bracket = answers.source.each("how")[kept], (answers.upper > answers.lower)[kept]
    own = True if answers.recoded is None else ~answers.recoded[kept]
    masks = {
        "bracket": bracket,
        "text": ~bracket
        & ((how == phrases.SENTENCE) | (how == phrases.LABEL) | (how == phrases.CEILING)),
        "zero": how == phrases.ZERO_WORD,
    }
    return {
        name: tuple(lines[mask & own].tolist())
        for name, mask in masks.items()
        if (mask & own).any()
    }


def _doubts(
    question: Question, answers: Answers, kept: Array, lines: Array, edits: Edits
) -> tuple[Array | slice, list[Caution]]:
    """Which values count, and what is odd about the numbers."""
    if question.layout != SINGLE:
        return slice(None), []
    values, source = answers.lower[kept], answers.source
    bare = np.array([not (cell.how or cell.currency) for cell in source.cells])[source.which[kept]]
    if answers.recoded is not None:
        bare &= ~answers.recoded[kept]
    codes = missing_value_codes(values, answers.lower[answers.lower < 0])
    suspect = bare & np.isin(values, codes) & ~np.isin(lines, list(edits.keep))
    found = cautions.about_missing_codes(np.unique(values[suspect]).tolist(), values[suspect])
    if answers.recoded is None or bare.all():
        found += cautions.about_meaning(question.first, values[~suspect], bool(bare.all()))
    if (answers.upper[kept] == values).mean() > 0.5:
        found += cautions.about_values(values[~suspect], lines[~suspect])
    return ~suspect, found


def _about_sheets(sheet: Survey, sheets: tuple[str, ...], asked_for: bool) -> list[Caution]:
    own = sheet.table.sheet or ""
    if asked_for or not (others := [name for name in sheets if name != own]):
        return []
    return [
        Caution(f"Only the sheet {listed([own])} was read, not {listed(others)}.", routine=True)
    ]


def _currencies_beside(sheet: Survey) -> set[str]:
    texts = (t for c in sheet.columns if c.is_titled(labels.CURRENCY_TITLE) for t in c.examples)
    return set(map(phrases.currency_in, texts)) - {""}


def _currency(in_cells: set[str], column: Column) -> str:
    if len(in_cells) > 1:
        return ""
    return next(iter(in_cells), phrases.currency_in(column.title))
