"""The second pass over a table: the chosen column's cells, and which rows are not people."""

from array import array
from dataclasses import dataclass, field
from math import isnan

from mechanism.reading import labels, limits
from mechanism.reading.amounts import is_amount, parse_amount
from mechanism.reading.results import SkippedRow, shorten
from mechanism.reading.survey import Column, Survey
from mechanism.reading.table import cell_at, clean

SUMMARY_ROW = "a total or an average, not one person's value"
_SHIFTED = "more cells than the table has columns; put quotes around a cell that holds a separator"
_LONGEST_LABEL = 40


@dataclass
class Cells:
    """Parallel lists with one entry per row below the header."""

    lines: list[int] = field(default_factory=list)
    texts: list[str] = field(default_factory=list)
    names: list[str] = field(default_factory=list)
    with_point: "array[float]" = field(default_factory=lambda: array("d"))
    with_comma: "array[float]" = field(default_factory=lambda: array("d"))
    currencies: list[str] = field(default_factory=list)
    # Reasons, by position, for leaving out a row whatever its cell holds.
    excluded: dict[int, str] = field(default_factory=dict)
    # Positions of rows that are labelled like an average but stand among the answers.
    doubtful: list[int] = field(default_factory=list)


def extract(sheet: Survey, values: Column, names: Column | None) -> Cells:
    found = Cells()
    summaries: dict[int, str] = {}
    for line, cells in sheet.table:
        if line <= sheet.header_line:
            continue
        position = len(found.lines)
        text = clean(cell_at(cells, values.index))
        point, comma, currency = parse_amount(text)
        label = cells[0] or next(filter(None, cells))
        if len(label) < _LONGEST_LABEL and (
            labels.SUMMARY.fullmatch(label)
            or (position - 1 in summaries and labels.STATISTIC.fullmatch(label.strip()))
        ):
            summaries[position] = label.strip().casefold()
        if len(cells) > sheet.width and _is_shifted(cells, sheet):
            found.excluded[position] = _SHIFTED
            text = _joined(cells)
        found.lines.append(line)
        found.texts.append(shorten(text))
        found.with_point.append(point)
        found.with_comma.append(comma)
        found.currencies.append(currency)
        if names is not None:
            unused = isnan(point) and isnan(comma)
            found.names.append("" if unused else shorten(clean(cell_at(cells, names.index))))
    if len(found.lines) > limits.MAX_ROWS:
        raise ValueError(limits.TOO_MANY_ROWS)
    found.excluded |= dict.fromkeys(_true_summaries(summaries, found), SUMMARY_ROW)
    found.doubtful = [position for position in summaries if position not in found.excluded]
    return found


def numbers_above_header(sheet: Survey) -> list[SkippedRow]:
    """Titles pass without remark, but a number that is left out is always reported."""
    return [
        SkippedRow(line, shorten(_joined(cells)), "above the header")
        for line, cells in sheet.preamble
        if any(map(is_amount, cells))
    ]


def _joined(cells: list[str]) -> str:
    return clean(", ".join(filter(None, cells)))


def _is_shifted(cells: list[str], sheet: Survey) -> bool:
    if not sheet.table.cells_may_shift:
        return False
    if any(map(clean, cells[sheet.width :])):
        return True
    # An empty last cell may have been pushed out, unless stray separators are all there is to it.
    return len(cells) > sheet.padded_width and sheet.columns[-1].amounts == 0


def _true_summaries(summaries: dict[int, str], found: Cells) -> list[int]:
    """'Average' is also an answer, so it counts only where no ordinary value follows it."""
    end = len(found.texts)
    while end and (end - 1 in summaries or not is_amount(found.texts[end - 1])):
        end -= 1
    answers = {label for position, label in summaries.items() if position < end}
    return [
        position
        for position, label in summaries.items()
        if labels.TOTAL.fullmatch(label) or (position >= end and label not in answers)
    ]
