"""An export with a column for each option of a question, as SurveyMonkey can write it."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice, pairwise

from mechanism.reading.cells import is_answer
from mechanism.reading.table import Row, Table, clean

_ROWS_COMPARED = 20


def with_options_joined(table: Table) -> Table:
    """The question stands over its first option, and a person's cell repeats the one chosen."""
    rows = [list(map(clean, cells)) for _, cells in islice(table, _ROWS_COMPARED)]
    if len(rows) < 3:
        return table
    starts = [place for place, title in enumerate(rows[0]) if title]
    groups = [
        slice(start, stop)
        for start, stop in pairwise([*starts, len(rows[1])])
        if sum(map(is_answer, rows[1][start:stop])) > 1 and all(rows[1][start : stop - 1])
        if all({*row[start:stop]} <= {"", *rows[1][start:stop]} for row in rows[2:])
        if any("" in row[start:stop] for row in rows[2:])
    ]

    def joined() -> Iterator[Row]:
        for position, (line, cells) in enumerate(table.rows()):
            cells = [*cells, *[""] * (len(rows[1]) - len(cells))]
            for group in reversed(groups):
                chosen = "; ".join(filter(None, map(clean, cells[group])))
                cells[group] = ["Response" if position == 1 else chosen]
            yield line, cells

    return replace(table, rows=joined) if groups else table
