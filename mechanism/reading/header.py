"""Find the header among titles, export details, units and first answers."""

import re
from collections import Counter

from mechanism.reading import labels
from mechanism.reading.amounts import is_amount
from mechanism.reading.limits import MAX_HEADING_ROWS
from mechanism.reading.table import Row

_DATE = re.compile(r"\d{1,4}[-/.]\d{1,2}[-/.]\d{1,4}")


def find_header(head: list[Row]) -> int | None:
    """The header's position among a table's first rows, or None if it has none."""
    rows = [cells for _, cells in head]
    if _is_unnamed_data_frame(rows):
        return 0
    numeric = [i for i, cells in enumerate(rows) if _has_amount(cells) and not _names_years(cells)]
    if not numeric:
        if len(rows) == 1 or any(map(_has_amount, rows)):
            return None
        return max(
            range(min(len(rows) - 1, MAX_HEADING_ROWS)),
            key=lambda i: sum(map(_is_known_title, rows[i])),
        )
    width = Counter(_filled(rows[i]) for i in numeric).most_common(1)[0][0]
    places = Counter(j for i in numeric for j, cell in enumerate(rows[i]) if is_amount(cell))
    common = [j for j, count in places.items() if 2 * count >= max(places.values())]

    # 'Student' is no title where it also stands beside a number.
    answers = {cell for i in numeric if i > 0 for cell in rows[i][:3]}

    numbered = rows[numeric[0]][0] in ("0", "1")

    ranks = {}
    for i, cells in enumerate(rows[: min(MAX_HEADING_ROWS, numeric[-1])]):
        titles = [cell for cell in cells if not labels.MISSING.fullmatch(cell)]
        if i in numeric or not titles or all(map(_DATE.match, titles)):
            continue
        known = sum(_is_known_title(title) for title in titles if title not in answers)
        # Below a number, only a clear header turns the rows above it into export details.
        if i > numeric[0] and not (
            (known and (len(titles) > 1 or i == 1))
            or len(titles) >= width > max(map(_filled, rows[:i]))
        ):
            continue
        covered = [j for j in common if j < len(cells) and cells[j] in titles]
        # R and pandas give the column of row numbers no title, not even an empty one.
        if not covered and not (known and len(titles) == width - 1):
            continue
        # A blank row sets a title apart from what follows.
        attached = head[i + 1][0] == head[i][0] + 1
        # A row of group names leaves gaps over the values; a header only over row numbers.
        complete = all(j in covered or (j == 0 and numbered) for j in common)
        ranks[i] = (complete, known, min(len(titles), width), attached, -i)
    return max(ranks, key=ranks.__getitem__, default=None)


def _has_amount(cells: list[str]) -> bool:
    return any(map(is_amount, cells))


def _filled(cells: list[str]) -> int:
    return sum(map(bool, cells))


def _is_known_title(cell: str) -> bool:
    kinds = (labels.VALUE_TITLE, labels.MONEY_TITLE, labels.PERSON_TITLE, labels.INDEX_TITLE)
    text = labels.words(cell)
    return text != "no" and any(kind.fullmatch(text) for kind in kinds)


def _names_years(cells: list[str]) -> bool:
    """Numbers can be titles, as in 'name, 2025, 2026'."""
    years = all(re.fullmatch(r"(19|20)\d\d", cell) for cell in cells if is_amount(cell))
    return years and any(map(_is_known_title, cells))


def _is_unnamed_data_frame(rows: list[list[str]]) -> bool:
    """pandas numbers both the columns and the rows from 0."""
    titles = ["", *map(str, range(len(rows[0]) - 1))]
    return len(rows) > 1 and len(titles) > 1 and rows[0] == titles and rows[1][0] == "0"
