"""A column's cells as numbers. Those that can be read only one way settle the decimal mark."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from math import nan
from operator import attrgetter, itemgetter

import numpy as np

from mechanism.reading.cells import NO, YES, Cell, Wordings, read_cell
from mechanism.reading.results import Ambiguous, shorten
from mechanism.reading.table import StoredNumber
from mechanism.support.arguments import Array
from mechanism.support.effort import checkpoint, few_at_a_time, with_checkpoints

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

    def each(self, attribute: str) -> Array:
        checkpoint()
        return np.fromiter(map(attrgetter(attribute), self.cells), object, len(self.cells))

    def among(self, texts: Iterable[str]) -> Array:
        """Whether each text is one of these, which are in lower case."""
        wanted = set(texts)
        return np.array([text.casefold() in wanted for text in with_checkpoints(self.texts)])


def parse(texts: Iterable[str], unit: str = "") -> Parsed:
    """`unit` is an unknown currency that the amounts are written with."""
    places: dict[object, int] = {}
    # A stored 1.234 equals the typed text, but only that is in doubt.
    keys = ((text,) if type(text) is StoredNumber else text for text in with_checkpoints(texts))
    which = np.fromiter((places.setdefault(key, len(places)) for key in keys), np.intp)
    distinct = [key[0] if isinstance(key, tuple) else str(key) for key in places]
    del places
    cells: list[Cell] = []
    known, ends = Wordings(), np.empty((len(distinct), 4))
    bare = {_without_numbers(cell): cell for cell in (YES, NO)}
    for rows in few_at_a_time(len(distinct), 1, 512):
        read = [read_cell(text, known, unit) for text in distinct[rows]]
        ends[rows] = [cell[1:5] for cell in read]
        for key in map(_without_numbers, read):
            cells.append(
                bare.get(key) or bare.setdefault(key, Cell._make((key[0], *[nan] * 4, *key[1:])))
            )
    return Parsed(distinct, cells, ends, which)


def settle(
    columns: list[Parsed], lines: Sequence[int], live: Array, decimal: str | None
) -> tuple[list[Array], str, list[str]]:
    """Each column's texts as (low, high), NaN if they have no number; the mark; any warning."""
    starts = np.cumsum([0, *(len(column.texts) for column in columns)])
    point, comma = np.hsplit(np.concatenate([column.ends for column in columns]), 2)
    if decimal is not None:
        return np.split(point if decimal == "." else comma, starts[1:-1]), decimal, []
    # The texts of the rows that count, column after column.
    seen = np.concatenate([c.which[live] + at for c, at in zip(columns, starts, strict=False)])

    def first(mask: Array) -> tuple[str, int, Cell]:
        own, row = divmod(int(mask.argmax()), int(live.sum()))
        column, text = columns[own], seen[mask.argmax()] - starts[own]
        whole = Cell._make(("", *column.ends[text].tolist(), *column.cells[text][5:]))
        return shorten(column.texts[text]), lines[np.flatnonzero(live)[row]], whole

    by_point, by_comma = ~np.isnan(point[seen, 0]), ~np.isnan(comma[seen, 0])
    points, commas = by_point & ~by_comma, by_comma & ~by_point
    either = by_point & by_comma & (point != comma).any(axis=1)[seen]
    if either.any() and points.any() == commas.any():
        text, line, cell = first(either)
        one, other = (cell.low, cell.comma_low) if cell.low else (cell.high, cell.comma_high)
        if points.any() or not (cell.currency in _WITH_A_POINT and cell[1:3] > cell[3:5]):
            raise Ambiguous(
                f"On line {line}, {text} is {one:g} if the decimal mark is '.' and {other:g} if "
                "it is ','. Choose the decimal mark.",
                "decimal",
                (".", ","),
            )
    warnings = []
    if points.any() and commas.any():
        examples = " and ".join("{} (line {})".format(*first(each)) for each in (points, commas))
        warnings.append(f"The column mixes decimal marks, as in {examples}; both were accepted.")
    mark = "," if commas.sum() > points.sum() else "."
    usual, unusual = (point, comma) if mark == "." else (comma, point)
    return np.split(np.where(np.isnan(usual), unusual, usual), starts[1:-1]), mark, warnings
