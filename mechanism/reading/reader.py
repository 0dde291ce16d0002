"""From a file's bytes to a sheet, its question, and the answers to it."""

import os
from collections.abc import Iterable, Mapping
from typing import Any

from mechanism.reading import limits
from mechanism.reading.assembly import read_sheet
from mechanism.reading.choosing import choose_question
from mechanism.reading.columns import choose_sheet
from mechanism.reading.delimited import text_table
from mechanism.reading.edits import checked_edits
from mechanism.reading.options import with_options_joined
from mechanism.reading.results import Reading
from mechanism.reading.stacked import unstacked
from mechanism.reading.survey import survey
from mechanism.reading.workbook import is_workbook, sheet_tables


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
) -> Reading:
    """Like ``read_values``, for an upload or pasted text. The bytes tell the format.

    ``codes`` gives the amount or bracket that an answer stands for, or None to leave it out.
    ``per_person`` keeps each person's "highest" or "last" row. ``leave_out`` lists lines to drop,
    and ``keep`` lines that count although they look like a total or a code. ``counts`` names the
    column that says how many people each row stands for. With more than ``most_names`` values the
    reading holds no names, which saves memory.
    """
    if decimal not in (None, ".", ","):
        raise ValueError(f"The decimal mark must be '.' or ',', not {decimal!r}.")
    titles = {"column": column, "answer": answer, "sheet": sheet, "counts": counts}
    for what, title in titles.items():
        if not isinstance(title, str | None):
            raise ValueError(f"Give the {what} by its title, such as 'value', not as {title!r}.")
    edits = checked_edits(codes, per_person, leave_out, keep, counts)
    if len(data) > limits.MAX_BYTES:
        raise ValueError(limits.TOO_LARGE)
    tables = sheet_tables(data) if is_workbook(data) else unstacked(text_table(data, decimal))
    sheets = [found for table in tables if (found := survey(with_options_joined(table)))]
    if not sheets:
        raise ValueError("The file is empty. It should hold one value per row.")
    chosen = choose_sheet(sheets, sheet, column)
    names = tuple(name for each in sheets if (name := each.table.sheet) is not None)
    try:
        question = choose_question(chosen, column, answer)
        return read_sheet(chosen, question, decimal, edits, names, sheet is not None, most_names)
    except ValueError as error:
        # The page offers the other sheets beside the refusal.
        error.sheets = names  # type: ignore[attr-defined]
        raise
