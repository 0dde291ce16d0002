"""Find what separates a text file's cells, telling separating commas from decimal ones."""

import csv
import re
from collections.abc import Iterable, Iterator
from itertools import pairwise
from math import isnan

from mechanism.reading.amounts import is_amount, parse_amount
from mechanism.reading.labels import INDEX_TITLE, words
from mechanism.reading.results import Ambiguous
from mechanism.reading.table import clean

# A character that no table is separated by, so each line is one cell.
ONE_COLUMN = "\x1f"
SPACES = " "
COMMA_AND_SPACE = ", "

_FIRM_COMMA = re.compile(r"(?<!\d),|,(?!\d)")
_GAP_AT_NUMBER = re.compile(r"(?<=[\d€$£]) (?![€$£](?: |$))(?<! [€$£] )| (?=[-€$£]?\d)")
_SPACED_DIGITS = re.compile(r"\d{1,3}(?:(?: \d{3})+|(?:,\d{3}){2,})")
_COMMA_WARNING = (
    "Commas between digits were read as decimal commas. "
    "If they separate columns, set the decimal mark to '.'."
)


def split(lines: Iterable[str], separator: str) -> Iterator[list[str]]:
    if separator == SPACES:
        return map(_split_at_spaces, lines)
    if separator == COMMA_AND_SPACE:
        return (line.split(separator) for line in lines)
    return csv.reader(lines, delimiter=separator, skipinitialspace=True)


def _split_at_spaces(line: str) -> list[str]:
    line = line.strip()
    if "  " in line:
        return re.split(r" {2,}", line)
    # Names keep their spaces; a header has no number to split at.
    cells = _GAP_AT_NUMBER.split(line) if " " in line else [line]
    return [cell.strip('"') for cell in (cells if len(cells) > 1 else line.split(" "))]


def find_separator(lines: list[str], decimal: str | None) -> tuple[str, list[str]]:
    """Choose from a file's first non-blank lines: the separator must lay numbers bare."""
    tables = {
        separator: list(split(lines, separator))
        for separator in ("\t", ";", "|", ",", SPACES, ONE_COLUMN)
    }
    numeric = {
        separator: [row for row in rows if any(is_amount(clean(cell)) for cell in row)]
        for separator, rows in tables.items()
    }
    score = {key: sum(len(row) > 1 for row in rows) for key, rows in numeric.items()}
    whole = [clean(row[0]) for row in numeric[ONE_COLUMN]]
    for separator in "\t;|":
        enough = 2 * score[separator] > max(score[","], len(whole))
        if enough and not _lies_inside_cells(separator, lines, tables[","]):
            return separator, []

    if len(lines) == 1 and ", " in lines[0] and re.search(r"\d,\d", lines[0]):
        return COMMA_AND_SPACE, []
    if whole and _pairs_of_numbers(tables[SPACES], numeric[SPACES], whole):
        return SPACES, []
    widths = {len(row) for row in numeric[","]}
    ragged = len(widths) > 1 and 2 * len(whole) >= len(numeric[","])
    if whole and (ragged or len(whole) >= len(numeric[","])) and 2 * len(whole) >= score[SPACES]:
        return _one_column_or_two(tables[ONE_COLUMN], tables[","], whole, decimal)
    if score[SPACES] > 2 * score[","]:
        return SPACES, []
    only_in_numbers = not any(map(_FIRM_COMMA.search, lines))
    if only_in_numbers and score[SPACES] >= score[","] > 0 and decimal != ".":
        return SPACES, [_COMMA_WARNING]
    if score[","]:
        return ",", []
    # No numbers anywhere: split the header, so that the refusal can name the columns.
    return max("\t;,", key=lines[0].count), []


def _lies_inside_cells(separator: str, lines: list[str], by_comma: list[list[str]]) -> bool:
    """As in a comma file with answers such as 1;3;4, or with tabs as padding."""
    if separator == "\t" and all(not re.search(r"[^,;\t]\t", line.rstrip()) for line in lines):
        return any(re.search(r"[,;]\t", line) for line in lines)
    comma_header = separator not in lines[0] and re.search(r"\D,[^\s\d]", lines[0])
    return bool(comma_header) and len({len(row) for row in by_comma}) == 1


def _pairs_of_numbers(rows: list[list[str]], numeric: list[list[str]], whole: list[str]) -> bool:
    """'1 200' is two columns beside a line such as '2 35', or under the header 'id value'."""
    if not all(len(row) == 2 and all(map(is_amount, row)) for row in numeric):
        return False
    titled = len(rows[0]) == 2 and INDEX_TITLE.fullmatch(words(rows[0][0]))
    return bool(titled) or len(numeric) > len(whole)


def _one_column_or_two(
    rows: list[list[str]], by_comma: list[list[str]], numbers: list[str], decimal: str | None
) -> tuple[str, list[str]]:
    """Lines such as 4,5 are one number or two; a header or an odd line usually tells which."""
    first = next(i for i, row in enumerate(rows) if row and clean(row[0]) == numbers[0])
    if len(by_comma) != len(rows) or all(len(row) == 1 for row in by_comma):
        spaced = all(map(_SPACED_DIGITS.fullmatch, numbers))
        return ONE_COLUMN, [f"{numbers[0]} was read as one number, not as several."] * spaced
    all_split = all(
        len(cells) > 1
        for cells, row in zip(by_comma, rows, strict=True)
        if row and is_amount(clean(row[0]))
    )
    headings = [
        ",".join(row) for row, cells in zip(rows, by_comma[:first], strict=False) if cells[1:]
    ]
    next_to_data = first > 0 and len(by_comma[first - 1]) > 1
    # Prose has a space after its commas, and a header of several columns has none.
    if next_to_data and any(re.search(r",\S", heading) for heading in headings):
        return ",", []
    if not all_split or (first > 0 and not next_to_data):
        return ONE_COLUMN, []
    if _SPACED_DIGITS.fullmatch(numbers[0]) and len(rows) == 1:
        return ONE_COLUMN, [f"{numbers[0]} was read as one number, not as several."]
    if not next_to_data and not any(isnan(parse_amount(number)[0]) for number in numbers):
        return ONE_COLUMN, []
    if decimal is not None:
        return ("," if decimal == "." else ONE_COLUMN), []
    if next_to_data or _start_with_row_numbers(numbers):
        raise Ambiguous(
            f"A line such as {numbers[0]} could be one number or two columns. "
            "Set the decimal mark to ',' for one number, or to '.' for two columns.",
            "decimal",
            (".", ","),
        )
    plainly_decimal = any(re.search(r",0\d|[^\d,]", number) for number in numbers)
    return ONE_COLUMN, [] if plainly_decimal else [_COMMA_WARNING]


def _start_with_row_numbers(numbers: list[str]) -> bool:
    starts = [parse_amount(number.partition(",")[0])[0] for number in numbers]
    return len(starts) > 2 and all(after == before + 1 for before, after in pairwise(starts))
