"""z-Tree writes all its tables into one text file, and names the table in each row."""

import re
from collections.abc import Iterator
from functools import partial
from itertools import islice

from mechanism.reading import limits
from mechanism.reading.table import Row, Table, clean

_SESSION = re.compile(r"\d{6}_\w{4}")
_MARGIN = 3


def unstacked(table: Table) -> list[Table]:
    """One table for each name, like the sheets of a workbook. Any other file stays whole."""
    start = [list(map(clean, cells)) for _, cells in islice(table, 2)]
    if not start or not all(cells[_MARGIN:] and _SESSION.fullmatch(cells[0]) for cells in start):
        return [table]
    if not (start[0][1].isdecimal() and start[0][2].isidentifier() and start[0][3].isidentifier()):
        return [table]
    tables: dict[str, list[Row]] = {}
    for count, (line, cells) in enumerate(table):
        if count > limits.MAX_ROWS or len(tables) > limits.MAX_SHEETS:
            raise ValueError("The file stacks too many tables or rows. Keep the one with the bids.")
        if (cells := list(map(clean, cells)))[_MARGIN:]:
            tables.setdefault(cells[2], []).append((line, cells[_MARGIN:]))
    return [
        Table(partial(_under_one_header, rows), sheet=name, warnings=table.warnings)
        for name, rows in tables.items()
    ]


def _under_one_header(rows: list[Row]) -> Iterator[Row]:
    """The header comes again in each period, and with other columns in a new treatment."""
    first = titles = rows[0][1]
    yield rows[0]
    for line, cells in rows[1:]:
        if cells[0] == first[0]:
            titles = cells
        else:
            by_title = dict(zip(titles, cells, strict=False))
            yield line, [by_title.get(title, "") for title in first]
