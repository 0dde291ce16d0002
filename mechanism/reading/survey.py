"""A first pass over a table: its size, its header and what each column holds."""

import random
import re
from collections import Counter
from dataclasses import dataclass, replace
from itertools import pairwise, zip_longest
from math import isnan

from mechanism.reading import labels, limits
from mechanism.reading.amounts import is_amount
from mechanism.reading.cells import (
    MISSING,
    TEXT,
    YES,
    YES_NO,
    Wordings,
    is_answer,
    is_missing,
    read_cell,
)
from mechanism.reading.header import EXPORT_DETAIL, find_header
from mechanism.reading.phrases import ZERO_WORD
from mechanism.reading.results import shorten
from mechanism.reading.table import Row, Table, cell_at, clean
from mechanism.support.effort import checkpoint
from mechanism.support.lazy import lazy

_HEAD_ROWS = 2 * limits.MAX_HEADING_ROWS
_SAMPLE_CELLS = 10_000
_WITH_A_UNIT = re.compile(r"([^\d\s%#]{1,4}) ?\d[\d.,]*|\d[\d.,]* ?([^\d\s%.,]{1,3}\.?)")
_LIST_WARNING = "The file is a single row of numbers; each was read as one person's value."


@dataclass(frozen=True, eq=False)
class Column:
    """The counts are of cells among the sampled rows."""

    index: int
    # One from each row of the header that says something: a code, its question, a unit.
    titles: tuple[str, ...]
    name: str
    filled: int
    # Amounts and intervals; those that are no plain number; and those with a currency.
    amounts: int
    worded: int
    priced: int
    yes_or_no: int
    # The different amounts and lower ends.
    numbers: frozenset[float]
    counts_up: bool
    # How many different texts there are; the first three of them; and the first rows' cells.
    different: int
    examples: tuple[str, ...]
    first_cells: tuple[str, ...]
    # An unknown currency, which most cells name beside their number.
    unit: str

    @property
    def title(self) -> str:
        return ": ".join(self.titles)

    @lazy
    def words(self) -> list[str]:
        return [labels.words(title) for title in self.titles]

    def mentions(self, pattern: re.Pattern[str]) -> bool:
        return any(map(pattern.search, self.words))

    def is_titled(self, *patterns: re.Pattern[str]) -> bool:
        return any(pattern.fullmatch(title) for pattern in patterns for title in self.words)


@dataclass(frozen=True)
class Survey:
    table: Table
    columns: tuple[Column, ...]
    # The header's last line, or 0, and the rows above it.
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
        head, header = down, range(0)
    else:
        header = find_header(head)

    first = head[header.stop :]
    body = [cells for _, cells in first + sample]
    usual = Counter(map(len, body)).most_common(1)[0][0]
    titles = _titles([head[position][1] for position in header])
    if titles and usual == len(titles) + 1 and _has_row_numbers(first, len(titles)):
        titles = [(), *titles]
    width = len(titles) or usual
    if not table.cells_may_shift:
        width = max(width, *map(len, body))
    titles += [()] * (width - len(titles))

    columns, known = [], Wordings()
    for index, name in enumerate(_names(titles)):
        checkpoint()
        cells = [cell_at(row, index) for row in body]
        shortest = 2 if header and not titles[index] else 3
        counts_up = _counts_up(cells[: len(first)], shortest)
        columns.append(_column(index, titles[index], name, cells, counts_up, known))
    header_line = head[header[-1]][0] if header else 0
    preamble = tuple(head[: header.start])
    return Survey(table, tuple(columns), header_line, preamble, width, max(width, usual))


def _titles(rows: list[list[str]]) -> list[tuple[str, ...]]:
    """Each column's titles, without an export's own markers and repeats."""
    found = []
    for cells in zip_longest(*rows, fillvalue=""):
        said = [cell for i, cell in enumerate(cells) if not (i and EXPORT_DETAIL.fullmatch(cell))]
        distinct = {labels.words(cell).replace(" ", ""): cell for cell in said if cell}
        found.append(tuple(distinct.values()))
    return found


def _column(
    index: int,
    titles: tuple[str, ...],
    name: str,
    texts: list[str],
    counts_up: bool,
    known: Wordings,
) -> Column:
    unit = _unit(texts) if any(map(labels.mentions_money, titles)) else ""
    readings = {text: read_cell(text, known, unit) for text in texts}
    cells = [readings[text] for text in texts if readings[text].kind != MISSING]
    money = [cell for cell in cells if cell.is_money]
    # 'None' and 'free' answer many other questions too.
    if len(named := [cell for cell in money if cell.how != ZERO_WORD]) < len(cells) - len(money):
        money = named
    replies = sum(cell.kind == YES_NO for cell in cells)
    if not named and YES in cells:
        # Beside a yes, 'Not interested' is a no.
        replies, money = replies + sum(cell.how == ZERO_WORD for cell in cells), []
    shown = [text for text, cell in readings.items() if cell.kind != MISSING]
    return Column(
        index,
        titles,
        name,
        filled=len(cells),
        amounts=len(money),
        worded=sum(bool(cell.how) for cell in money),
        priced=sum(bool(cell.currency) for cell in money),
        yes_or_no=replies,
        numbers=frozenset(cell.comma_low if isnan(cell.low) else cell.low for cell in money),
        counts_up=counts_up,
        different=len({text.casefold() for text in shown}) + (len(cells) < len(texts)),
        examples=tuple(shorten(str(text), 30) for text in shown[:3]),
        first_cells=tuple(shorten(str(text), 40) for text in texts[:5]),
        unit=unit,
    )


def _unit(texts: list[str]) -> str:
    unread = (text for text in texts[:200] if read_cell(text).kind == TEXT)
    units = Counter("".join(m.groups("")) for m in map(_WITH_A_UNIT.fullmatch, unread) if m)
    return next((unit for unit, n in units.most_common(1) if 2 * n > len(texts[:200])), "")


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
    answers = [cell for cell in cells if not is_missing(cell)]
    return sum(map(is_amount, answers)) > 1 and 2 * sum(map(is_answer, answers)) > len(answers)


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


def _names(titles: list[tuple[str, ...]]) -> list[str]:
    """A distinct name for each column, by which a user can choose it."""
    names = [shorten(": ".join(own), 200) or f"Column {i + 1}" for i, own in enumerate(titles)]
    while repeated := {name for name, count in Counter(names).items() if count > 1}:
        names = [
            f"{name} (column {i + 1})" if name in repeated else name for i, name in enumerate(names)
        ]
    return names
