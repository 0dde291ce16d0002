"""Find the header among titles, export details, units and first answers."""

import re
from collections import Counter
from dataclasses import dataclass

from mechanism.reading import labels
from mechanism.reading.amounts import is_amount
from mechanism.reading.cells import TEXT, YES_NO, is_answer, is_missing, read_cell
from mechanism.reading.limits import MAX_HEADING_ROWS
from mechanism.reading.table import Row

_DATE = re.compile(r"\d{1,4}[-/.]\d{1,2}[-/.]\d{1,4}")
# What Qualtrics and SurveyMonkey write below their questions.
EXPORT_DETAIL = re.compile(r'\{\s*["\']?ImportId.*|(?:Open-Ended )?Response')
_QUESTION_CODE = re.compile(r"(?:q|qid|v|var|f|item|question)[ _]?\d[\w.#]*", re.I)


def find_header(head: list[Row]) -> range:
    """The positions of the header's rows among a table's first rows; empty if it has none."""
    rows = [cells for _, cells in head]
    start = _main_row(head)
    if start is None:
        return range(0)
    stop = start + 1
    while start and head[start - 1][0] + 1 == head[start][0] and _continues(rows, start):
        start -= 1
    while stop < min(len(rows) - 1, start + 4) and _continues(rows, stop):
        stop += 1
    return range(start, stop)


def is_known_title(cell: str) -> bool:
    kinds = (labels.VALUE_TITLE, labels.MONEY_TITLE, labels.PERSON_TITLE, labels.INDEX_TITLE)
    text = labels.words(cell)
    return text != "no" and any(kind.fullmatch(text) for kind in kinds)


def _continues(rows: list[list[str]], position: int) -> bool:
    """Whether this row and the one above it are both part of a survey tool's header."""
    above, cells = rows[position - 1 : position + 1]
    if any(map(EXPORT_DETAIL.fullmatch, cells)):
        return True
    if any(map(is_amount, above + cells)) or len(above) != len(cells):
        return False
    if any(cell.startswith("{") for row in rows[position + 1 : position + 2] for cell in row):
        return True
    return any(map(_spells_out, above, cells))


def _spells_out(code: str, title: str) -> bool:
    """As 'Start Date' does for StartDate, and a question for Q4."""
    if not code or read_cell(title).kind != TEXT:
        return False
    if labels.words(code).replace(" ", "") == labels.words(title).replace(" ", ""):
        return True
    asks = title.endswith("?") or labels.mentions_money(title)
    return " " not in code and (
        (asks and bool(_QUESTION_CODE.fullmatch(code)))
        or (title.count(" ") > 2 and title.endswith("?") and title[0].isupper())
    )


def _main_row(head: list[Row]) -> int | None:
    rows = [cells for _, cells in head]
    if _is_unnamed_data_frame(rows) or _names_offers(rows) or _stands_over_numbers(rows):
        return 0
    places = [[j for j, cell in enumerate(cells) if is_answer(cell)] for cells in rows]
    numeric = [i for i, cells in enumerate(rows) if places[i] and not _names_years(cells)]
    if numeric:
        body = _Body.of(head, numeric, places)
        candidates = range(min(MAX_HEADING_ROWS, numeric[-1]))
        ranks = {i: rank for i in candidates if (rank := body.rank_as_header(i))}
        return max(ranks, key=ranks.__getitem__, default=None)
    if len(rows) == 1 or any(places):
        return None
    candidates = range(min(len(rows) - 1, MAX_HEADING_ROWS))
    return max(candidates, key=lambda i: (sum(map(is_known_title, rows[i])), _filled(rows[i])))


@dataclass(frozen=True)
class _Body:
    """The rows with answers, which a header must fit."""

    head: list[Row]
    numeric: list[int]
    width: int
    # The columns that usually hold an answer.
    columns: list[int]
    # 'Student' is no title where it also stands beside a number.
    margin: set[str]

    @classmethod
    def of(cls, head: list[Row], numeric: list[int], places: list[list[int]]) -> "_Body":
        width = Counter(_filled(head[i][1]) for i in numeric).most_common(1)[0][0]
        counts = Counter(j for i in numeric for j in places[i])
        columns = [j for j, count in counts.items() if 2 * count >= max(counts.values())]
        margin = {cell for i in numeric if i > 0 for cell in head[i][1][:3]}
        return cls(head, numeric, width, columns, margin)

    def rank_as_header(self, i: int) -> tuple[int, ...] | None:
        line, cells = self.head[i]
        titles = [cell for cell in cells if not is_missing(cell)]
        if i in self.numeric or all(map(_DATE.match, titles)):
            return None
        known = sum(is_known_title(title) for title in titles if title not in self.margin)
        if i > self.numeric[0] and not self._is_clear(i, len(titles), known):
            return None
        covered = [j for j in self.columns if j < len(cells) and cells[j] in titles]
        # R and pandas give the column of row numbers no title, not even an empty one.
        if not covered and not (known and len(titles) == self.width - 1):
            return None
        # A blank row sets a title apart from what follows.
        attached = self.head[i + 1][0] == line + 1
        return self._is_complete(covered), known, min(len(titles), self.width), attached, -i

    def _is_clear(self, i: int, titles: int, known: int) -> bool:
        """Below a number, only a clear header turns the rows above it into export details."""
        widest_above = max(_filled(cells) for _, cells in self.head[:i])
        return bool(known and (titles > 1 or i == 1)) or titles >= self.width > widest_above

    def _is_complete(self, covered: list[int]) -> bool:
        """A row of group names leaves gaps over the values; a header only over row numbers."""
        numbered = self.head[self.numeric[0]][1][0] in ("0", "1")
        return all(j in covered or (j == 0 and numbered) for j in self.columns)


def _filled(cells: list[str]) -> int:
    return sum(map(bool, cells))


def _names_years(cells: list[str]) -> bool:
    """Numbers can be titles, as in 'name, 2025, 2026'."""
    years = all(re.fullmatch(r"(19|20)\d\d", cell) for cell in cells if is_answer(cell))
    return years and any(map(is_known_title, cells))


def _names_offers(rows: list[list[str]]) -> bool:
    """Prices can be titles too, over columns of yes and no."""
    offers = [j for j, cell in enumerate(rows[0]) if read_cell(cell).is_money]
    below = [cells[j] for cells in rows[1:6] for j in offers if j < len(cells) and cells[j]]
    return bool(below) and all(read_cell(cell).kind == YES_NO for cell in below)


def _stands_over_numbers(rows: list[list[str]]) -> bool:
    """A first row with words over two columns of plain numbers is titles, whatever they quote."""
    if len(rows) < 4 or any(map(is_amount, rows[0])) or len(set(map(len, rows[:4]))) > 1:
        return False
    columns = [cells for cells in zip(*rows[:4], strict=True) if all(map(is_amount, cells[1:]))]
    return len(columns) > 1 and all(not is_missing(cells[0]) for cells in columns)


def _is_unnamed_data_frame(rows: list[list[str]]) -> bool:
    """pandas numbers both the columns and the rows from 0."""
    titles = ["", *map(str, range(len(rows[0]) - 1))]
    return len(rows) > 1 and len(titles) > 1 and rows[0] == titles and rows[1][0] == "0"
