"""Settle a column's decimal mark from the cells that can be read only one way."""

import numpy as np
from numpy.typing import NDArray

from mechanism.reading.extraction import Cells
from mechanism.reading.results import Ambiguous


def settle(cells: Cells, decimal: str | None) -> tuple[NDArray[np.float64], str, list[str]]:
    """Each row's number (NaN if it has none), the mark used, and any warning."""
    point, comma = np.array(cells.with_point), np.array(cells.with_comma)
    point[list(cells.excluded)] = comma[list(cells.excluded)] = np.nan
    if decimal is not None:
        return (point if decimal == "." else comma), decimal, []

    by_point, by_comma = ~np.isnan(point), ~np.isnan(comma)
    points, commas = np.flatnonzero(by_point & ~by_comma), np.flatnonzero(by_comma & ~by_point)
    either = np.flatnonzero(by_point & by_comma & (point != comma))
    if either.size and bool(points.size) == bool(commas.size):
        first = either[0]
        raise Ambiguous(
            f"On line {cells.lines[first]}, {cells.texts[first]} is {point[first]:g} if the "
            f"decimal mark is '.' and {comma[first]:g} if it is ','. Choose the decimal mark.",
            "decimal",
            (".", ","),
        )
    warnings = []
    if points.size and commas.size:
        examples = " and ".join(_example(cells, rows[0]) for rows in (points, commas))
        warnings.append(f"The column mixes decimal marks, as in {examples}; both were accepted.")
    mark = "," if commas.size > points.size else "."
    usual, other = (point, comma) if mark == "." else (comma, point)
    return np.where(np.isnan(usual), other, usual), mark, warnings


def _example(cells: Cells, position: int) -> str:
    return f"{cells.texts[position]} (line {cells.lines[position]})"
