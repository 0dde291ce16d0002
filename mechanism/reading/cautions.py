"""Plain sentences about values that were read but deserve a second look."""

import math
import re
from itertools import compress

import numpy as np
from numpy.typing import NDArray

from mechanism.reading import labels
from mechanism.reading.extraction import SUMMARY_ROW, Cells
from mechanism.reading.results import listed
from mechanism.reading.survey import Column

_OUTLIER_JUMP = 10
_OUTLIER_REACH = 100


def about_values(values: NDArray[np.float64], lines: tuple[int, ...]) -> list[str]:
    warnings = []
    if far := _count_outliers(values):
        top = int(values.argmax())
        others = f", as are {far - 1} more" if far > 2 else ", as is one more" * (far - 1)
        warnings.append(
            f"The value {values[top]:,.12g} on line {lines[top]} is far above the rest{others}. "
            "Check it: one such value can decide the best price."
        )
    # Short runs such as 1, 2, 3 or 5, 5, 10 add up by chance.
    if np.count_nonzero(values[:-1]) > 2 and math.isclose(values[-1], values[:-1].sum()):
        warnings.append(
            f"The last value, on line {lines[-1]}, is the sum of the others. "
            "If it is a total, remove it."
        )
    return warnings


def about_rows(cells: Cells, kept: list[bool]) -> list[str]:
    warnings = []
    if totals := [row for row, reason in cells.excluded.items() if reason == SUMMARY_ROW]:
        warnings.append(f"A total or average was skipped on {_lines(cells, totals)}.")
    if cells.doubtful:
        warnings.append(
            f"A row labelled like an average was kept, because it stands among the answers: "
            f"{_lines(cells, cells.doubtful)}."
        )
    currencies = sorted(set(compress(cells.currencies, kept)) - {""})
    if len(currencies) > 1:
        warnings.append(
            f"The column mixes currencies ({', '.join(currencies)}); nothing was converted."
        )
    if 2 * sum(kept) < len(cells.lines):
        warnings.append(f"Only {sum(kept):,} of {len(cells.lines):,} rows gave a value.")
    return warnings


def about_title(column: Column, header_line: int) -> list[str]:
    """A first answer such as 'about 5' cannot be told from a header."""
    if re.search(r"(?<![\w.])\d", column.title) and not labels.MONEY_TITLE.search(
        labels.words(column.title)
    ):
        return [f"Line {header_line}, {listed([column.title])}, was taken as the header."]
    return []


def _count_outliers(values: NDArray[np.float64]) -> int:
    # Zeros say nothing about scale, and many zeros are ordinary.
    ranked = np.sort(values[values > 0])[::-1]
    if ranked.size < 3:
        return 0
    top = max(1, ranked.size // 4)
    jumps = np.flatnonzero(ranked[:top] > _OUTLIER_JUMP * ranked[1 : top + 1])
    if jumps.size:
        return int(jumps[-1]) + 1
    return int(np.count_nonzero(ranked > _OUTLIER_REACH * ranked[ranked.size // 10]))


def _lines(cells: Cells, positions: list[int]) -> str:
    shown = ", ".join(str(cells.lines[position]) for position in positions[:5])
    rest = f" and {len(positions) - 5:,} more" if len(positions) > 5 else ""
    return f"{'line' if len(positions) == 1 else 'lines'} {shown}{rest}"
