"""The second pass over a table: the chosen columns' texts, and which rows are not people."""

from array import array
from collections.abc import Iterable, MutableSequence, Sequence
from dataclasses import dataclass, field

import numpy as np

from mechanism.reading import labels, limits
from mechanism.reading.amounts import is_amount
from mechanism.reading.cells import TEXT, is_answer, read_cell
from mechanism.reading.header import is_known_title
from mechanism.reading.notation import Parsed, parse
from mechanism.reading.results import SkippedRow, shorten
from mechanism.reading.survey import Column, Survey
from mechanism.reading.table import PackedTexts, cell_at, clean
from mechanism.support.arguments import Array
from mechanism.support.effort import with_checkpoints
from mechanism.support.lazy import once

SUMMARY_ROW = "a total or an average, not one person's value"
HEADER_AGAIN = "the header again"
OTHER_TABLE = "in another table, stacked below the first"
SHIFTED = "more cells than the table has columns; put quotes around a cell that holds a separator"
_LONGEST_LABEL = 40


@dataclass
class Rows:
    """Parallel lists with one entry per row below the header."""

    sheet: Survey
    texts: dict[Column, list[str] | PackedTexts]
    lines: MutableSequence[int] = field(default_factory=lambda: array("q"))
    # Reasons, by position, for leaving out a row whatever its cell holds.
    excluded: dict[int, str] = field(default_factory=dict)
    # Positions of rows that are labelled like an average but stand among the answers.
    doubtful: list[int] = field(default_factory=list)

    @once
    def parsed(self, column: Column) -> Parsed:
        return parse(self.texts[column], column.unit)

    def holds(self, column: Column, texts: Iterable[str]) -> Array:
        """For each row, whether its cell is one of these, which are in lower case."""
        return self.parsed(column).among(texts)[self.parsed(column).which]

    @once
    def persons(self, *identity: Column) -> Array:
        """A number for each row, which is the same for the same person."""

        def name_at(row: int) -> str:
            return " ".join([self.texts[column][row] for column in identity]).casefold()

        # A large file's names do not fit in memory twice, so only those that hash alike are kept.
        person = np.arange(len(self.lines))
        hashes = np.fromiter(
            map(hash, map(name_at, with_checkpoints(person.data))), np.int64, person.size
        )
        ordered, first = np.sort(hashes), dict[str, int]()
        alike = np.flatnonzero(np.isin(hashes, ordered[1:][ordered[1:] == ordered[:-1]]))
        for i in with_checkpoints(alike.tolist()):
            if not labels.NOBODY.fullmatch((name := name_at(i)).strip()):
                person[i] = first.setdefault(name, i)
        return person


def extract(sheet: Survey, values: Column, beside: Sequence[Column]) -> Rows:
    own: list[str] = []
    found = Rows(sheet, {column: PackedTexts() for column in beside})
    found.texts[values] = own
    wanted = [(column.index, texts) for column, texts in found.texts.items()]
    summaries: dict[int, str] = {}
    stacked, previous = False, sheet.header_line
    for line, cells in sheet.table:
        if line <= sheet.header_line:
            continue
        position = len(found.lines)
        found.lines.append(line)
        for index, texts in wanted:
            texts.append(clean(cells[index]) if index < len(cells) else "")
        if label := _summary_label(cells, position - 1 in summaries):
            summaries[position] = label
        if own[-1] in values.titles and not is_answer(own[-1]):
            found.excluded[position], stacked = HEADER_AGAIN, False
        elif stacked or (line > previous + 1 and position and _starts_a_table(cells, values)):
            found.excluded[position], stacked = OTHER_TABLE, True
        elif len(cells) > sheet.width and _is_shifted(cells, sheet):
            found.excluded[position], own[-1] = SHIFTED, _joined(cells)
        # A lone cell may be the next table's caption.
        previous = line if len(cells) > 1 and any(cells[1:]) else previous
    if len(found.lines) > limits.MAX_ROWS:
        raise ValueError(limits.TOO_MANY_ROWS)
    found.excluded |= dict.fromkeys(_true_summaries(summaries, own), SUMMARY_ROW)
    found.doubtful = [position for position in summaries if position not in found.excluded]
    return found


def numbers_above_header(sheet: Survey) -> list[SkippedRow]:
    """Titles pass without remark, but a number that is left out is always reported."""
    return [
        SkippedRow(line, shorten(_joined(cells)), "above the header")
        for line, cells in sheet.preamble
        if any(map(is_answer, cells))
    ]


def _summary_label(cells: list[str], follows_one: bool) -> str:
    label = cells[0] or next(filter(None, cells), "")
    if len(label) < _LONGEST_LABEL and (
        labels.SUMMARY.fullmatch(label)
        or (follows_one and labels.STATISTIC.fullmatch(label.strip()))
    ):
        return label.strip().casefold()
    return ""


def _starts_a_table(cells: list[str], values: Column) -> bool:
    """After a gap: a row of titles alone, of which one is well known."""
    if len(cells) < 2 or not values.titles or is_amount(own := clean(cell_at(cells, values.index))):
        return False
    titles = [title for title in map(clean, cells) if title]
    if len(titles) < 2 or any(read_cell(title).kind != TEXT for title in titles):
        return False
    return is_known_title(own) or (" " not in own and any(map(is_known_title, titles)))


def _joined(cells: list[str]) -> str:
    return clean(", ".join(filter(None, cells)))


def _is_shifted(cells: list[str], sheet: Survey) -> bool:
    if not sheet.table.cells_may_shift:
        return False
    if any(map(clean, cells[sheet.width :])):
        return True
    # An empty last cell may have been pushed out, unless stray separators are all there is to it.
    return len(cells) > sheet.padded_width and sheet.columns[-1].amounts == 0


def _true_summaries(summaries: dict[int, str], texts: list[str]) -> list[int]:
    """'Average' is also an answer, so it counts only where no ordinary value follows it."""
    end = len(texts)
    while summaries and end and (end - 1 in summaries or not read_cell(texts[end - 1]).is_money):
        end -= 1
    answers = {label for position, label in summaries.items() if position < end}
    return [
        position
        for position, label in summaries.items()
        if labels.TOTAL.fullmatch(label) or (position >= end and label not in answers)
    ]
