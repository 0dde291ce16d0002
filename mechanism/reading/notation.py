"""A column's cells as numbers. Those that can be read only one way settle the decimal mark."""

from dataclasses import dataclass, replace
from math import nan
from operator import itemgetter

import numpy as np

from mechanism.reading.cells import NO, NOTHING, YES, Cell, Wordings, read_cell
from mechanism.reading.extraction import Rows
from mechanism.reading.results import Ambiguous, shorten
from mechanism.reading.table import StoredNumber
from mechanism.support.arguments import Array
from mechanism.support.effort import few_at_a_time

# Nobody who writes these signs means a decimal comma by 1,200.
_WITH_A_POINT = {"$", "£", "₹", "¥"}
_without_numbers = itemgetter(0, 5, 6, 7)


@dataclass(frozen=True)
class Parsed:
    """Each different text is read once. `which` gives each row's place among them."""

    texts: list[str]
    # Without their numbers, so that a large file's cells are few objects.
    cells: list[Cell]
    # For each text, both ends with a decimal point and both with a comma.
    ends: Array
    which: Array

    def with_no_as_nothing(self) -> "Parsed":
        said_no = np.array([cell is NO for cell in self.cells])
        cells = [NOTHING if cell is NO else cell for cell in self.cells]
        return replace(self, cells=cells, ends=np.where(said_no[:, None], 0.0, self.ends))

    def each(self, attribute: str) -> Array:
        return np.array([getattr(cell, attribute) for cell in self.cells], object)[self.which]


def parse(texts: list[str]) -> Parsed:
    distinct, which = _distinct(texts)
    cells: list[Cell] = []
    known, ends = Wordings(), np.empty((len(distinct), 4))
    bare = {_without_numbers(cell): cell for cell in (YES, NO)}
    for rows in few_at_a_time(len(distinct), 1, 512):
        read = [read_cell(text, known) for text in distinct[rows]]
        ends[rows] = [cell[1:5] for cell in read]
        for key in map(_without_numbers, read):
            cells.append(
                bare.get(key) or bare.setdefault(key, Cell._make((key[0], *[nan] * 4, *key[1:])))
            )
    return Parsed(distinct, cells, ends, which)


def _distinct(texts: list[str]) -> tuple[list[str], Array]:
    places: dict[object, int] = {}
    # A stored 1.234 equals the typed text, but only that is in doubt.
    keys = ((text,) if type(text) is StoredNumber else text for text in texts)
    which = np.fromiter((places.setdefault(key, len(places)) for key in keys), np.intp, len(texts))
    return [key[0] if isinstance(key, tuple) else str(key) for key in places], which


def settle(
    columns: list[Parsed], rows: Rows, decimal: str | None
) -> tuple[list[Array], str, list[str]]:
    """Each column's rows as (low, high), NaN if they have no number; the mark; any warning."""
    ends = np.empty((len(columns), len(rows.lines), 4))
    for column, own in zip(columns, ends, strict=True):
        column.ends.take(column.which, axis=0, out=own, mode="clip")
    ends[:, list(rows.excluded)] = np.nan
    point, comma = ends[..., :2], ends[..., 2:]
    if decimal is not None:
        return list(point if decimal == "." else comma), decimal, []

    def at(place: Array) -> tuple[str, int, Cell]:
        column, row = columns[place[0]], place[1]
        own = column.which[row]
        cell = column.cells[own]
        whole = Cell._make((cell.kind, *column.ends[own].tolist(), *cell[5:]))
        return shorten(column.texts[own]), rows.lines[row], whole

    by_point, by_comma = ~np.isnan(point[..., 0]), ~np.isnan(comma[..., 0])
    points, commas = np.argwhere(by_point & ~by_comma), np.argwhere(by_comma & ~by_point)
    either = np.argwhere(by_point & by_comma & (point != comma).any(axis=2))
    if either.size and bool(points.size) == bool(commas.size):
        text, line, cell = at(either[0])
        one, other = (cell.low, cell.comma_low) if cell.low else (cell.high, cell.comma_high)
        thousands = cell.currency in _WITH_A_POINT and cell[1:3] > cell[3:5]
        if points.size or not thousands:
            raise Ambiguous(
                f"On line {line}, {text} is {one:g} if the decimal mark is '.' and {other:g} if "
                "it is ','. Choose the decimal mark.",
                "decimal",
                (".", ","),
            )
    warnings = []
    if points.size and commas.size:
        examples = " and ".join("{} (line {})".format(*at(each[0])) for each in (points, commas))
        warnings.append(f"The column mixes decimal marks, as in {examples}; both were accepted.")
    mark = "," if commas.size > points.size else "."
    usual, unusual = (point, comma) if mark == "." else (comma, point)
    np.copyto(usual, unusual, where=np.isnan(usual))
    return list(usual), mark, warnings
