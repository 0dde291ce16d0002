"""A first pass over a table: its size, its header and what each column holds."""

import random
from collections import Counter
from dataclasses import dataclass, replace
from itertools import pairwise

from mechanism.reading import labels, limits
from mechanism.reading.amounts import is_amount
from mechanism.reading.header import find_header
from mechanism.reading.results import shorten
from mechanism.reading.table import Row, Table, cell_at, clean

_HEAD_ROWS = 2 * limits.MAX_HEADING_ROWS
_SAMPLE_CELLS = 10_000
_LIST_WARNING = "The file is a single row of numbers; each was read as one person's value."


@dataclass(frozen=True)
class Column:
    """``filled`` and ``amounts`` count cells among the sampled rows."""

    index: int
    title: str
    name: str
    filled: int
    amounts: int
    counts_up: bool
    example: str


@dataclass(frozen=True)
class Survey:
    table: Table
    columns: tuple[Column, ...]
    # The header's line, or 0, and the rows above it.
    header_line: int
    preamble: tuple[Row, ...]
    # A row may have ``width`` cells, and empty ones after them up to ``padded_width``.
    width: int
    padded_width: int


def survey(table: Table) -> Survey | None:
    """Describe a table from its first rows and a seeded sample of the rest; None if empty."""
    head, sample = _sample(table)
    if not head:
        return None
    if len(head) == 1 and _is_list(head[0][1]):
        line, cells = head[0]
        down = [(line, [cell]) for cell in cells if cell]
        table = replace(table, rows=down.__iter__, warnings=(*table.warnings, _LIST_WARNING))
        head, position = down, None
    else:
        position = find_header(head)

    first = head if position is None else head[position + 1 :]
    body = [cells for _, cells in first + sample]
    usual = Counter(map(len, body)).most_common(1)[0][0]
    titles = [] if position is None else head[position][1]
    if titles and usual == len(titles) + 1 and _has_row_numbers(first, len(titles)):
        titles = ["", *titles]
    width = len(titles) or usual
    if not table.cells_may_shift:
        width = max(width, *map(len, body))

    columns = []
    for index, name in enumerate(_names(titles, width)):
        cells = [cell_at(row, index) for row in body]
        filled = [cell for cell in cells if not labels.MISSING.fullmatch(cell)]
        amounts = sum(map(is_amount, filled))
        title, example = cell_at(titles, index), cell_at(filled, 0)
        counts_up = _counts_up(cells[: len(first)], shortest=2 if titles and not title else 3)
        columns.append(Column(index, title, name, len(filled), amounts, counts_up, example))
    header_line = 0 if position is None else head[position][0]
    preamble = tuple(head[: position or 0])
    return Survey(table, tuple(columns), header_line, preamble, width, max(width, usual))


def _sample(table: Table) -> tuple[list[Row], list[Row]]:
    head: list[Row] = []
    sample: list[Row] = []
    size = _SAMPLE_CELLS
    draw = random.Random(0).random
    for count, row in enumerate(table, 1):
        if len(row[1]) > limits.MAX_COLUMNS:
            if any(row[1][limits.MAX_COLUMNS :]):
                raise ValueError(limits.TOO_WIDE)
            del row[1][limits.MAX_COLUMNS :]
        if count > limits.MAX_ROWS + limits.MAX_HEADING_ROWS:
            raise ValueError(limits.TOO_MANY_ROWS)
        if count <= _HEAD_ROWS:
            head.append(row)
        elif len(sample) < size:
            sample.append(row)
            size = min(size, max(_HEAD_ROWS, _SAMPLE_CELLS // len(row[1])))
        elif (slot := int(draw() * (count - _HEAD_ROWS))) < size:
            sample[slot] = row
            if len(sample) * len(row[1]) > 10 * _SAMPLE_CELLS:  # Rows have become much wider.
                size = _HEAD_ROWS
                del sample[size:]
    return _cleaned(head), _cleaned(sample)


def _cleaned(rows: list[Row]) -> list[Row]:
    return [(line, list(map(clean, cells))) for line, cells in rows]


def _is_list(cells: list[str]) -> bool:
    answers = [cell for cell in cells if not labels.MISSING.fullmatch(cell)]
    return len(answers) > 1 and all(map(is_amount, answers))


def _counts_up(cells: list[str], shortest: int) -> bool:
    """Whether whole numbers rise by one, but for the odd deleted row."""
    digits = [cell.removesuffix(".0").removesuffix(".") for cell in cells]
    numbers = [int(cell) for cell in digits if cell.isdecimal() and len(cell) < 20]
    steps = [after - before for before, after in pairwise(numbers)]
    return (
        len(numbers) >= max(shortest, 0.7 * len(cells))
        and min(steps) > 0
        and steps.count(1) >= 0.8 * len(steps)
    )


def _has_row_numbers(rows: list[Row], titled: int) -> bool:
    """Whether the one cell that a header lacks is the first, as R and pandas write it."""
    return (
        rows[0][1][0] in ("0", "1")
        and _counts_up([cells[0] for _, cells in rows], shortest=2)
        and any(cell_at(cells, titled) for _, cells in rows)
    )


def _names(titles: list[str], width: int) -> list[str]:
    """A distinct name for each column, by which a user can choose it."""
    names = [shorten(cell_at(titles, i), 200) or f"Column {i + 1}" for i in range(width)]
    while repeated := {name for name, count in Counter(names).items() if count > 1}:
        names = [
            f"{name} (column {i + 1})" if name in repeated else name for i, name in enumerate(names)
        ]
    return names
