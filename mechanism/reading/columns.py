"""What each column is about, and which sheet and which columns name the people."""

import re

from mechanism.reading import labels
from mechanism.reading.phrases import currency_in
from mechanism.reading.results import listed, shorten
from mechanism.reading.survey import Column, Survey
from mechanism.reading.table import clean

_ADDRESS = re.compile(r"[^@\s]+@\S+")


def choose_sheet(sheets: list[Survey], name: str | None, column: str | None) -> Survey:
    """Unless it is named: the one with the column, a value, any money, or most numbers."""
    if name is not None:
        names = [sheet.table.sheet or "" for sheet in sheets]
        for fold in (str, lambda text: clean(text).casefold()):
            if fold(name) in (folded := list(map(fold, names))):
                return sheets[folded.index(fold(name))]
        others = f"The sheets are {listed(names)}" if any(names) else "The file is no workbook"
        raise ValueError(f"There is no sheet {listed([name])} with anything in it. {others}.")

    def rank(sheet: Survey) -> tuple[bool, bool, bool, int]:
        numeric = [each for each in sheet.columns if each.amounts]
        return (
            column is not None and any(each.amounts for each in called(sheet, column)),
            any(is_about_money(each) and each.mentions(labels.OWN_VALUE) for each in numeric),
            any(map(is_about_money, numeric)),
            max((each.amounts for each in numeric), default=0),
        )

    return max(sheets, key=rank)


def called(sheet: Survey, wanted: str) -> list[Column]:
    loose = clean(wanted).casefold()
    return [column for column in sheet.columns if column.name == wanted] or [
        column
        for column in sheet.columns
        for names in [(column.name, *column.titles, *(shorten(t, 200) for t in column.titles))]
        if loose in map(str.casefold, names)
    ]


def the_column(sheet: Survey, wanted: str) -> Column:
    if len(found := called(sheet, wanted)) != 1:
        names = listed(column.name for column in sheet.columns)
        raise ValueError(f"There is no column {listed([wanted])}. The columns are {names}.")
    return found[0]


def is_about_money(column: Column) -> bool:
    """By its cells or by its title. 'How likely are you to pay?' asks for no amount."""
    if column.mentions(labels.OTHER_MONEY) and not column.mentions(labels.ACCEPTANCE):
        return False
    if column.priced and 3 * column.amounts >= column.filled:
        return True
    return any(map(labels.mentions_money, column.titles)) and not measures(column)


def measures(column: Column) -> str:
    """'rating' or 'count' where the title says so, and the cells do not gainsay it."""
    if column.priced or any(" how much " in f" {title} " for title in column.words):
        return ""
    asks_for_money = column.mentions(labels.OWN_VALUE) and any(
        map(labels.mentions_money, column.titles)
    )
    if column.mentions(labels.RATING) and max(column.numbers, default=0) <= 10:
        return "" if column.mentions(labels.OFFER) and asks_for_money else "rating"
    counts = column.mentions(labels.QUANTITY) or column.is_titled(labels.COUNT_TITLE)
    how_many = any(
        title.startswith(("how many", "how often", "number of", "amount of"))
        for title in column.words
    )
    if counts and (how_many or not any(map(labels.mentions_money, column.titles))):
        return "" if any(map(currency_in, column.titles)) else "count"
    return ""


def is_bookkeeping(column: Column, sheet: Survey) -> bool:
    if not column.titles:
        return column.counts_up and column.index == 0 and sheet.header_line > 0
    if is_about_money(column) and not column.words[-1].endswith((" id", " date")):
        return False
    kinds = (labels.INDEX_TITLE, labels.BACKGROUND_TITLE, labels.PERSON_TITLE)
    return column.is_titled(*kinds) or column.mentions(labels.OTHER_MONEY)


def promise(column: Column) -> tuple[int, ...]:
    """Higher for a likelier column of values."""
    return (
        is_about_money(column),
        not measures(column) and not column.counts_up,
        column.mentions(labels.TOO_EXPENSIVE) and not column.mentions(labels.CHEAP),
        not column.mentions(labels.CHEAP) and not column.mentions(labels.SPENT),
        column.is_titled(labels.VALUE_TITLE) or column.mentions(labels.OWN_VALUE),
        is_worded(column),
        # Answer codes run from 1 without a gap.
        len(column.numbers) < max(column.numbers, default=1),
        # Without titles: ids are large and close together, and prices are not.
        bool(column.titles)
        or 0.9 * max(column.numbers, default=0) > min(column.numbers, default=0),
    )


def is_worded(column: Column) -> bool:
    """Whether it holds its amounts as brackets, labels or sentences."""
    return 3 * column.worded >= column.amounts > 0


def choose_names(sheet: Survey, used: tuple[Column, ...]) -> Column | None:
    """A column titled like a name or a person; without a header, the only column of text."""
    others = [column for column in sheet.columns if column not in used and column.filled]
    if not sheet.header_line:
        texts = [each for each in others if not each.amounts and each.examples[0][0].isalpha()]
        return texts[0] if len(texts) == 1 and texts[0].index < used[0].index else None
    named = [column for column in others if column.mentions(labels.MENTIONS_NAME)]
    people = [each for each in others if each.is_titled(labels.PERSON_TITLE) and not each.yes_or_no]
    return next(iter(named + people), None)


def choose_identity(sheet: Survey, used: tuple[Column, ...]) -> list[Column]:
    """The columns that tell one person from another: an address or an id, or else the names."""
    others = [
        column
        for column in sheet.columns
        if column not in used
        and 2 * column.yes_or_no < column.filled
        and not column.mentions(labels.NOT_A_PERSON)
    ]
    return (
        [column for column in others if _ADDRESS.fullmatch(column.examples[0])][:1]
        or [column for column in others if column.is_titled(labels.PERSON_ID_TITLE)][:1]
        or [column for column in others if column.mentions(labels.MENTIONS_NAME)][:2]
        or [c for c in others if c.is_titled(labels.PERSON_TITLE) and c.numbers != {0, 1}][:1]
        or [column for column in others if column.words == ["id"]][:1]
    )


def currencies_beside(sheet: Survey) -> set[str]:
    texts = (t for c in sheet.columns if c.is_titled(labels.CURRENCY_TITLE) for t in c.examples)
    return set(map(currency_in, texts)) - {""}
