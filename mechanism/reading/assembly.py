"""Put a reading together: the values, the rows that gave none, the notes and the doubts."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from mechanism.reading import labels, meanings, phrases
from mechanism.reading import roles as role
from mechanism.reading.answers import Answers
from mechanism.reading.choosing import plausible
from mechanism.reading.columns import currencies_beside
from mechanism.reading.doubts import CODES, UNREAD, WORDS
from mechanism.reading.extraction import OTHER_TABLE, SUMMARY_ROW, numbers_above_header
from mechanism.reading.layouts import Layout
from mechanism.reading.questions import is_alone, questions_in
from mechanism.reading.results import Doubt, Group, Reading, Review, SkippedRow, listed, shorten
from mechanism.reading.survey import Column
from mechanism.support.arguments import Array
from mechanism.support.effort import with_checkpoints

_MOST_GROUPS, _FEW_NUMBERS = 300, 25
_INFERENCES = {
    "bracket": ("is a bracket, and counts", "are brackets, and count", " at the lower end"),
    "text": ("was", "were", " read from text"),
    "zero": ("is a word", "are words", " for zero"),
}


def reading_of(
    answers: Answers, review: Review, doubts: list[Doubt], names: Column | None
) -> Reading:
    layout, roles, sheet = answers.layout, answers.layout.roles, answers.layout.rows.sheet
    answers.lower.flags.writeable = answers.upper.flags.writeable = False
    texts, inferred = _texts(layout, answers.kept), _inferred(answers)
    notes = [*sheet.table.warnings, *_about_columns(layout, review), *dict.fromkeys(layout.notes)]
    for how, lines in inferred.items():
        one, many, rest = _INFERENCES[how]
        start = f"1 answer {one}" if len(lines) == 1 else f"{len(lines):,} answers {many}"
        example = listed([texts[np.searchsorted(answers.lines, lines[0])]])
        notes.append(f"{start}{rest}, as in {example}: {_lines(lines)}.")
    notes += _about_rows(layout)
    demand = answers.demand(currency_of(answers))
    groups = groups_in(
        layout, any(doubt.key == CODES for doubt in doubts) or bool(answers.coded.any())
    )
    return Reading(
        values=answers.lower,
        skipped=(*numbers_above_header(sheet), *skipped_rows(layout)),
        column=roles.name,
        columns=tuple(dict.fromkeys(q.name for q in [*questions_in(sheet), roles])),
        names=tuple(
            shorten(layout.rows.texts[names][i]) for i in with_checkpoints(answers.kept.data)
        )
        if names
        else None,
        rows=tuple(answers.lines.tolist()),
        decimal=layout.decimal,
        warnings=(*notes, *(d.text for d in doubts if d.key not in (WORDS, UNREAD))),
        kind=answers.kind,
        upper=answers.upper,
        currency=demand.currency,
        answer=next((c.name for c in roles.of(role.ANSWER) if roles.of(role.OFFER)), None),
        sheet=review.sheet,
        sheets=review.sheets,
        inferred=inferred,
        doubts=tuple(doubts),
        _review=replace(
            review,
            groups=groups,
            notes=tuple(notes),
            texts=texts,
            counted=answers.counted,
            demand=demand,
        ),
    )


def _texts(layout: Layout, rows: Array) -> list[str]:
    columns = [layout.rows.texts[c] for c in layout.roles.of(*role.PRICING, role.ANSWER)]
    own, places = layout.rows.texts[layout.roles.lead], with_checkpoints(rows.data)
    if is_alone(layout.roles):
        return [own[i] for i in places]
    return [", ".join([column[i] for column in columns]).strip(", ") for i in places]


def skipped_rows(layout: Layout) -> list[SkippedRow]:
    rows = np.flatnonzero(layout.reasons != "")
    return [
        SkippedRow(layout.rows.lines[row], shorten(str(text)), layout.reasons[row])
        for row, text in zip(with_checkpoints(rows.tolist()), _texts(layout, rows), strict=True)
    ]


def groups_in(layout: Layout, with_numbers: bool) -> tuple[Group, ...]:
    """The texts that are no plain amounts, the commonest first, and each filter's values."""
    found = []
    for column in layout.roles.of(
        *role.LEADING, role.UPPER, role.FOLLOW_UP, role.ANSWER, role.FILTER
    ):
        parsed, read = layout.rows.parsed(column), layout.meanings.get(column)
        counts = np.bincount(
            np.delete(parsed.which, list(layout.rows.excluded)), minlength=len(parsed.texts)
        )
        recoded = any(isinstance(key, float) for key in layout.wanted.meanings)
        shown, order = counts > 0, np.argsort(-counts, kind="stable")
        if read and counts.size <= _FEW_NUMBERS and (with_numbers or recoded):
            order = np.argsort(parsed.ends[:, 0], kind="stable")
        elif read:
            shown &= (read.how != "") | np.isnan(read.low)
        found += [
            Group(
                column.name,
                str(parsed.texts[text]),
                int(counts[text]),
                read.written(text) if read else None,
            )
            for text in order[shown[order]][:_MOST_GROUPS].tolist()
        ]
    return tuple(found)


def _inferred(answers: Answers) -> dict[str, tuple[int, ...]]:
    read = answers.layout.meanings[answers.layout.roles.lead]
    if not is_alone(answers.layout.roles):
        return {}
    ways = {
        "bracket": (read.high > read.low) & (read.how != meanings.GIVEN),
        "text": read.read(phrases.SENTENCE, phrases.CEILING, *meanings.LOOSE),
        "zero": read.read(phrases.ZERO_WORD),
    }
    found = {
        name: answers.lines[own[read.parsed.which[answers.kept]]] for name, own in ways.items()
    }
    return {name: tuple(lines.tolist()) for name, lines in found.items() if lines.size}


def _about_columns(layout: Layout, review: Review) -> Iterator[str]:
    roles, sheet, lead = layout.roles, layout.rows.sheet, layout.roles.lead
    if not layout.wanted.sheet and (
        others := [name for name in review.sheets if name != review.sheet]
    ):
        yield f"Only the sheet {listed([review.sheet or ''])} was read, not {listed(others)}."
    rivals = [q.name for q in plausible(sheet, questions_in(sheet)) if q.lead not in roles]
    if rivals and not (layout.wanted.column or layout.wanted.given):
        yield f"The values were taken from {listed([roles.name])}, not from {listed(rivals)}."
    if roles[lead] == role.OFFER:
        yield f"{listed([lead.name])} was read as the price offered."
    if lead.unit:
        yield f"{listed([lead.unit])} was taken for the name of a currency."
    # A first answer such as '5 if it is good' cannot be told from a header.
    if (
        is_alone(roles)
        and labels.NUMBERED.search(lead.title)
        and not labels.mentions_money(lead.title)
    ):
        yield f"Line {sheet.header_line}, {listed([lead.title])}, was taken as the header."


def _about_rows(layout: Layout) -> Iterator[str]:
    lines, lost = np.array(layout.rows.lines), layout.unread
    if totals := lines[layout.reasons == SUMMARY_ROW].tolist():
        yield f"A total or average was skipped on {_lines(totals)}."
    if stacked := lines[layout.reasons == OTHER_TABLE].tolist():
        yield f"The file has stacked tables. The one that starts on line {stacked[0]} was skipped."
    read = int((layout.reasons == "").sum())
    if 10 * lost.size > read + lost.size:
        reasons = Counter(reason.split(";")[0] for reason in layout.reasons[lost]).most_common(3)
        yield (
            f"Only {read:,} of {read + lost.size:,} rows gave a value, so more than a tenth are "
            f"lost ({'; '.join(f'{count:,} {reason}' for reason, count in reasons)})."
        )


def _lines(lines: Sequence[int]) -> str:
    rest = f" and {len(lines) - 8:,} more" if len(lines) > 8 else ""
    return f"{'line' if len(lines) == 1 else 'lines'} {', '.join(map(str, lines[:8]))}{rest}"


def currency_of(answers: Answers) -> str:
    """From the cells, a column of currencies or the title. Empty if they are mixed."""
    lead, rows = answers.layout.roles.lead, answers.layout.rows
    signs = set(
        rows.parsed(lead).each("currency")[np.unique(rows.parsed(lead).which[answers.kept])]
    )
    signs = signs - {""} or currencies_beside(rows.sheet) or {phrases.currency_in(lead.title)}
    return signs.pop() if len(signs) == 1 else ""
