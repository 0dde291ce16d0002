"""A CSV, TSV or text file as a table."""

import csv
import io
import re
from collections.abc import Callable, Iterator
from functools import partial

from mechanism.reading import limits
from mechanism.reading.encoding import detect_encoding
from mechanism.reading.separators import SPACES, find_separator, split
from mechanism.reading.table import Row, Table

_SNIFFED_LINES = 200
_DECLARED_SEPARATOR = re.compile(r'"?sep=([,;|\t:^~])"?[\s,;]*', re.I)
_BLANK = " \t\n\0\x1a\xa0\u200b\ufeff,;"


def text_table(data: bytes, decimal: str | None) -> Table:
    encoding, warnings = detect_encoding(data)
    lines = partial(_lines, data, encoding)
    start = _first_lines(lines())
    if not start:
        raise ValueError("The file is empty. It should hold one value per row.")
    if declared := _DECLARED_SEPARATOR.fullmatch(start[0]):
        separator = declared[1]
    else:
        separator, doubts = find_separator(start, decimal)
        warnings += doubts
    return Table(
        partial(_rows, lines, separator),
        cells_may_shift=separator in (",", SPACES),
        warnings=tuple(warnings),
    )


def _lines(data: bytes, encoding: str) -> Iterator[str]:
    errors = "surrogateescape" if encoding.startswith("utf-8") else "replace"
    stream = io.TextIOWrapper(io.BytesIO(data), encoding, errors)
    for number, line in enumerate(iter(partial(stream.readline, limits.MAX_ROW_LENGTH), ""), 1):
        if len(line) == limits.MAX_ROW_LENGTH:
            raise _too_long(number)
        if number > limits.MAX_LINES:
            raise ValueError(limits.TOO_MANY_ROWS)
        # Text copied from a README keeps its code fence.
        yield "\n" if line[0] == "`" and line.startswith("```") else line


def _first_lines(lines: Iterator[str]) -> list[str]:
    start: list[str] = []
    length = 0
    for line in lines:
        if line.strip(_BLANK):
            length += len(line)
            if len(start) == _SNIFFED_LINES or length > limits.MAX_ROW_LENGTH:
                break
            start.append(line)
    return start


def _rows(lines: Callable[[], Iterator[str]], separator: str) -> Iterator[Row]:
    record: list[str] = []
    number = 1

    def recorded() -> Iterator[str]:
        length = 0
        for line in lines():
            length = length + len(line) if record else len(line)
            if length > limits.MAX_ROW_LENGTH:
                raise _too_long(number)
            record.append(line)
            yield line

    blank = _BLANK + "-:" if separator == "|" else _BLANK  # The rule of a Markdown table.
    for cells in split(recorded(), separator):
        if len(record) > 1:
            _check_quotes(record, separator, number)
        if "".join(cells).strip(blank) and not (
            number == 1 and _DECLARED_SEPARATOR.fullmatch(record[0])
        ):
            yield number, cells
        number += len(record)
        record.clear()


def _check_quotes(record: list[str], separator: str, number: int) -> None:
    """A cell may span lines, but a stray quotation mark must not swallow the rows below it."""
    try:
        list(csv.reader(record, delimiter=separator, skipinitialspace=True, strict=True))
    except csv.Error:
        raise ValueError(
            f"A quotation mark on line {number} is never closed properly. Close or remove it."
        ) from None


def _too_long(number: int) -> ValueError:
    return ValueError(
        f"The row at line {number} is longer than the limit of {limits.MAX_ROW_LENGTH:,} "
        "characters. Put one value on each line, and close any open quotation mark."
    )
