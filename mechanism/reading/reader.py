"""From a file's bytes to a sheet, its roles, its answers, and the other ways to read it."""

import os
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from itertools import chain, islice
from typing import Any

import numpy as np

from mechanism.reading import limits
from mechanism.reading.answers import Answers, answers_in
from mechanism.reading.assembly import currency_of, groups_in, reading_of, skipped_rows
from mechanism.reading.choosing import given_roles, roles_in
from mechanism.reading.columns import choose_names, choose_sheet, is_about_money
from mechanism.reading.corrections import Corrections
from mechanism.reading.delimited import text_table
from mechanism.reading.doubts import doubts_about, spare_columns
from mechanism.reading.extraction import Rows, extract
from mechanism.reading.layouts import Layout
from mechanism.reading.options import with_options_joined
from mechanism.reading.results import Doubt, Reading, Review, listed
from mechanism.reading.roles import PERSON, UNUSED, Roles
from mechanism.reading.stacked import unstacked
from mechanism.reading.survey import Survey, survey
from mechanism.reading.workbook import is_workbook, sheet_tables

MOST_DOUBTS, _MOST_SHEETS = 10, 3


def read_values(
    path: str | os.PathLike[str],
    column: str | None = None,
    decimal: str | None = None,
    answer: str | None = None,
    **corrections: Any,
) -> Reading:
    """Read one answer per person from a CSV, TSV, text, xlsx, xls or ods file.

    Raises ``Ambiguous`` if ``column`` (a title), ``decimal`` ("." or ",") or ``answer`` (the
    column that says yes or no) is needed to tell how, and ``ValueError`` naming the cause if the
    file cannot be read. The corrections are those of ``read_bytes``.
    """
    try:
        with open(os.fspath(path), "rb") as file:
            data = file.read(limits.MAX_BYTES + 1)
    except OSError as error:
        raise ValueError(f"The file '{path}' cannot be opened: {error.strerror}.") from error
    return read_bytes(data, column, decimal, answer, **corrections)


def read_bytes(
    data: bytes,
    column: str | None = None,
    decimal: str | None = None,
    answer: str | None = None,
    *,
    sheet: str | None = None,
    codes: Mapping[Any, float | str | None] | None = None,
    per_person: str | None = None,
    leave_out: Iterable[int] = (),
    keep: Iterable[int] = (),
    counts: str | None = None,
    most_names: int = limits.MAX_ROWS,
    **more: Any,
) -> Reading:
    """Like ``read_values``, for an upload or pasted text. The bytes tell the format.

    docs/data-files.md explains each correction, such as ``roles={"Q4": "amount"}``. With more
    than ``most_names`` values the reading holds no names, which saves memory.
    """
    more |= {"codes": codes, "per_person": per_person, "leave_out": leave_out, "keep": keep}
    wanted = Corrections(column, decimal, answer, sheet, counts=counts, **more)
    if len(data) > limits.MAX_BYTES:
        raise ValueError(limits.TOO_LARGE)
    tables = sheet_tables(data) if is_workbook(data) else unstacked(text_table(data, decimal))
    sheets = [found for table in tables if (found := survey(with_options_joined(table)))]
    if not sheets:
        raise ValueError("The file is empty. It should hold one value per row.")
    chosen = choose_sheet(sheets, sheet, column)
    roles, layout = given_roles(chosen, wanted), None
    try:
        roles = roles_in(chosen, wanted)
        names = choose_names(chosen, tuple(c for c in roles if roles[c] not in (PERSON, UNUSED)))
        beside = [*roles, *filter(None, [names]), *chain(*spare_columns(chosen, roles))]
        layout = _layout(roles, extract(chosen, roles.lead, beside), wanted)
        answers = _somebody(layout)
    except ValueError as error:
        # Beside the refusal, the page offers the sheets, the roles and the texts to correct.
        groups = groups_in(layout, True) if layout else ()
        error.review = replace(_review(sheets, chosen, roles), groups=groups)  # type: ignore[attr-defined]
        raise
    doubts = list(islice(_weighable(answers, sheets), MOST_DOUBTS))
    names = names if answers.kept.size <= most_names else None
    return reading_of(answers, _review(sheets, chosen, roles), doubts, names)


def _layout(roles: Roles, rows: Rows, wanted: Corrections) -> Layout:
    return Layout(roles, rows, wanted, np.full(len(rows.lines), "", object))


def _somebody(layout: Layout) -> Answers:
    if (answers := answers_in(layout)).counted.any():
        return answers
    first = skipped_rows(layout)[:1]
    example = "".join(
        f"Line {row.line} holds {listed([row.text])} ({row.reason}). " for row in first
    )
    raise ValueError(
        f"No usable values were found in {listed([layout.roles.name])}. {example}"
        "Each row should hold an amount of zero or more, such as 4.50, or a bracket such as 5-10."
    )


def _review(sheets: list[Survey], chosen: Survey, roles: Roles) -> Review:
    names = tuple(name for each in sheets if (name := each.table.sheet) is not None)
    columns = tuple((c.name, roles.get(c, UNUSED), c.first_cells) for c in chosen.columns)
    return Review(chosen.table.sheet, names, columns)


def _weighable(answers: Answers, sheets: list[Survey]) -> Iterator[Doubt]:
    """The doubts that are still open, each with the demand that its other reading gives."""
    rows, wanted = answers.layout.rows, answers.layout.wanted
    others = {
        str(sheet.table.sheet): sheet
        for sheet in sheets
        if sheet is not rows.sheet and wanted.sheet is None
        if any(column.amounts and is_about_money(column) for column in sheet.columns)
    }
    own = listed([str(rows.sheet.table.sheet)])
    about_sheets = [
        Doubt(
            f"sheet {name}",
            f"Are the answers on {own} or on {listed([name])}?",
            f"On {own}",
            f"On {listed([name])}",
            {"sheet": name},
        )
        for name in list(others)[:_MOST_SHEETS]
    ]
    for doubt in [*about_sheets, *doubts_about(answers)]:
        if doubt.key in wanted.confirmed:
            continue
        # A reading that fails is no plausible one.
        with suppress(ValueError):
            if doubt.arguments:
                more = wanted.with_more(doubt.arguments)
                roles = roles_in(sheet := others.get(more.sheet or "", rows.sheet), more)
                same = sheet is rows.sheet and roles.keys() <= rows.texts.keys()
                cells = rows if same else extract(sheet, roles.lead, list(roles))
                other = _somebody(_layout(roles, cells, more))
                demand, people = other.demand(currency_of(other)), int(other.counted.sum())
                doubt = replace(doubt, demand=demand, people=people)
            yield doubt
