"""Choose the sheet, the column of values and the column of names."""

import re

from mechanism.reading import labels
from mechanism.reading.results import Ambiguous, listed
from mechanism.reading.survey import Column, Survey
from mechanism.reading.table import clean


def choose_sheet(sheets: list[Survey], wanted: str | None) -> Survey:
    """Prefer the wanted column, then a title about money, then the most numbers."""

    def rank(sheet: Survey) -> tuple[bool, bool, int]:
        numeric = [column for column in sheet.columns if column.amounts]
        return (
            wanted is not None and any(column.amounts for column in _called(sheet, wanted)),
            any(labels.mentions_money(column.title) for column in numeric),
            max((column.amounts for column in numeric), default=0),
        )

    return max(sheets, key=rank)


def choose_values(sheet: Survey, wanted: str | None) -> tuple[Column, list[str]]:
    """The column of values, with a warning if a plausible rival was passed over."""
    if wanted is not None:
        if len(found := _called(sheet, wanted)) != 1:
            names = listed(column.name for column in sheet.columns)
            raise ValueError(f"There is no column {listed([wanted])}. The columns are {names}.")
        return found[0], []
    if not sheet.header_line and not any(column.amounts for column in sheet.columns):
        raise ValueError("The file holds no numbers. Each row should hold an amount such as 4.50.")
    if len(sheet.columns) == 1:
        return sheet.columns[0], []

    numeric = [column for column in sheet.columns if column.amounts]
    about_money = [column for column in sheet.columns if labels.mentions_money(column.title)]
    if not numeric and len(about_money) == 1:
        return about_money[0], []
    if not numeric:
        raise ValueError(
            f"No column holds numbers. The columns are {listed(c.name for c in sheet.columns)}; "
            "one of them should hold an amount such as 4.50 in each row."
        )
    plausible = [column for column in numeric if not _is_bookkeeping(column, sheet)]
    plausible = [
        column
        for column in plausible
        if 3 * column.amounts >= column.filled or column in about_money
    ] or plausible
    if not plausible or (about_money and not any(column.amounts for column in about_money)):
        raise _which(numeric, "No column clearly holds the values. Numbers were found in")

    best = [c for c in plausible if not c.counts_up or c in about_money] or plausible
    priced = [column for column in best if column in about_money]
    if len(priced) == 1 and labels.VALUE_TITLE.fullmatch(labels.words(priced[0].title)):
        best = priced
    if len(best) > 1:
        raise _which(best, "Several columns could hold the values:")
    rivals = [column.name for column in plausible if column is not best[0]]
    warning = f"The values were taken from {listed([best[0].name])}, not from {listed(rivals)}."
    return best[0], [warning] if rivals else []


def choose_names(sheet: Survey, values: Column) -> Column | None:
    """A column titled like a name or a person; without a header, the only column of text."""
    others = [column for column in sheet.columns if column is not values and column.filled]
    if not sheet.header_line:
        texts = [column for column in others if not column.amounts and column.example[0].isalpha()]
        return texts[0] if len(texts) == 1 and texts[0].index < values.index else None
    for matches in (labels.MENTIONS_NAME.search, labels.PERSON_TITLE.fullmatch):
        for column in others:
            if matches(labels.words(column.title)):
                return column
    return None


def count_warnings(sheet: Survey, values: Column) -> list[str]:
    return [
        f"Each row counts as one person; the column {listed([column.name])} is not used as a count."
        for column in sheet.columns
        if column is not values
        and column.amounts
        and labels.COUNT_TITLE.fullmatch(labels.words(column.title))
    ]


def _called(sheet: Survey, wanted: str) -> list[Column]:
    loose = clean(wanted).casefold()
    return [column for column in sheet.columns if column.name == wanted] or [
        column
        for column in sheet.columns
        if loose in (column.name.casefold(), column.title.casefold())
    ]


def _is_bookkeeping(column: Column, sheet: Survey) -> bool:
    title = labels.words(column.title)
    if not column.title:
        return column.counts_up and column.index == 0 and sheet.header_line > 0
    if labels.mentions_money(column.title) and not re.search(r"\b(id|date)$", title):
        return False
    kinds = (labels.INDEX_TITLE, labels.BACKGROUND_TITLE, labels.PERSON_TITLE)
    return any(kind.fullmatch(title) for kind in kinds)


def _which(columns: list[Column], reason: str) -> Ambiguous:
    names = [column.name for column in columns]
    return Ambiguous(f"{reason} {listed(names)}. Choose the column to read.", "column", names)
