"""From a file's bytes to its values: table, column, decimal mark, then row by row."""

import math
import os
import re
from itertools import compress

import numpy as np

from mechanism.reading import cautions, limits
from mechanism.reading.amounts import is_amount
from mechanism.reading.columns import choose_names, choose_sheet, choose_values, count_warnings
from mechanism.reading.delimited import text_table
from mechanism.reading.extraction import extract, numbers_above_header
from mechanism.reading.notation import settle
from mechanism.reading.results import Reading, SkippedRow, listed
from mechanism.reading.survey import Survey, survey
from mechanism.reading.workbook import is_archive, sheet_tables

_NOT_FINITE = re.compile(r"[-+]?(?:nan|inf|infinity|∞)", re.I)
_TOO_LARGE = f"larger than {limits.MAX_VALUE:,.0f}"
_OTHER_MARK = {mark: f"not a number with the decimal mark '{mark}'" for mark in ".,"}


def read_values(
    path: str | os.PathLike[str], column: str | None = None, *, decimal: str | None = None
) -> Reading:
    """Read one value per person from a CSV, TSV, text or xlsx file.

    Raises ``Ambiguous`` if ``column`` (a title) or ``decimal`` ("." or ",") is needed to tell how,
    and ``ValueError`` naming the cause if the file cannot be read.
    """
    try:
        with open(os.fspath(path), "rb") as file:
            data = file.read(limits.MAX_BYTES + 1)
    except OSError as error:
        raise ValueError(f"The file '{path}' cannot be opened: {error.strerror}.") from error
    return read_bytes(data, column, decimal=decimal)


def read_bytes(data: bytes, column: str | None = None, *, decimal: str | None = None) -> Reading:
    """Like ``read_values``, for an upload or pasted text. The bytes tell the format."""
    if decimal not in (None, ".", ","):
        raise ValueError(f"The decimal mark must be '.' or ',', not {decimal!r}.")
    if not isinstance(column, str | None):
        raise ValueError(f"Give the column by its title, such as 'value', not as {column!r}.")
    if len(data) > limits.MAX_BYTES:
        raise ValueError(limits.TOO_LARGE)
    tables = sheet_tables(data) if is_archive(data) else [text_table(data, decimal)]
    sheets = [sheet for table in tables if (sheet := survey(table))]
    if not sheets:
        raise ValueError("The file is empty. It should hold one value per row.")
    sheet = choose_sheet(sheets, column)
    warnings = list(sheet.table.warnings)
    if others := [str(other.table.sheet) for other in sheets if other is not sheet]:
        warnings.append(
            f"Only the sheet {listed([str(sheet.table.sheet)])} was read, not {listed(others)}."
        )
    return _read_sheet(sheet, column, decimal, warnings)


def _read_sheet(
    sheet: Survey, wanted: str | None, decimal: str | None, warnings: list[str]
) -> Reading:
    column, column_warnings = choose_values(sheet, wanted)
    name_column = choose_names(sheet, column)
    cells = extract(sheet, column, name_column)
    numbers, mark, mark_warnings = settle(cells, decimal)
    usable = (numbers >= 0) & (numbers <= limits.MAX_VALUE)
    kept = usable.tolist()
    skipped = [
        SkippedRow(
            cells.lines[row],
            str(cells.texts[row]),
            cells.excluded.get(row) or _reason(cells.texts[row], numbers[row], mark, sheet),
        )
        for row in map(int, np.flatnonzero(~usable))
    ]
    if not any(kept):
        raise ValueError(
            f"No usable values were found in {listed([column.name])}. Line {skipped[0].line} holds "
            f"{listed([skipped[0].text])} ({skipped[0].reason}). "
            "Each row should hold an amount of zero or more, such as 4.50."
        )
    values = numbers[usable] + 0.0  # Turns -0 into 0.
    values.flags.writeable = False
    rows = tuple(compress(cells.lines, kept))
    warnings += column_warnings + count_warnings(sheet, column) + mark_warnings
    warnings += cautions.about_title(column, sheet.header_line)
    warnings += cautions.about_rows(cells, kept) + cautions.about_values(values, rows)
    return Reading(
        values=values,
        skipped=(*numbers_above_header(sheet), *skipped),
        column=str(column.name),
        columns=tuple(str(each.name) for each in sheet.columns if each.amounts or each is column),
        names=tuple(map(str, compress(cells.names, kept))) if name_column else None,
        rows=rows,
        decimal=mark,
        warnings=tuple(warnings),
    )


def _reason(text: str, number: float, mark: str, sheet: Survey) -> str:
    if not text:
        return "empty" if sheet.table.sheet is None else "empty, or a formula without a result"
    if math.isinf(number) or _NOT_FINITE.fullmatch(text):
        return "not a finite number"
    if not math.isnan(number):
        return "negative" if number < 0 else _TOO_LARGE
    if text.endswith("%"):
        return "a percentage, not an amount"
    return _OTHER_MARK[mark] if is_amount(text) else "not a number"
