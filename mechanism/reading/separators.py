"""Find what separates a text file's cells, telling separating commas from decimal ones."""

import csv
import re
from collections.abc import Callable, Iterable, Iterator
from itertools import pairwise
from math import isnan

from mechanism.reading.amounts import is_amount, parse_amount
from mechanism.reading.cells import is_answer, read_cell
from mechanism.reading.labels import INDEX_TITLE, words
from mechanism.reading.phrases import LABEL
from mechanism.reading.results import Ambiguous
from mechanism.reading.table import clean

# A character that no table is separated by, so each line is one cell.
ONE_COLUMN = "\x1f"
SPACES = " "
COMMA_AND_SPACE = ", "

_FIRM_COMMA = re.compile(r"(?<!\d),|,(?!\d)")
_FIRM_GAP = re.compile(rf"{_FIRM_COMMA.pattern}|[\t;|]|  ")
_GAP_AT_NUMBER = re.compile(r"(?<=[\d€$£]) (?![€$£](?: |$))(?<! [€$£] )| (?=[-€$£]?\d)")
_LIST = re.compile(r"\d+([ ,])[1-9]\d*(?:\1[1-9]\d*)+")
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


class _Trial:
    """A file's first lines, split in each possible way."""

    def __init__(self, lines: list[str]) -> None:
        self.lines = lines
        self.rows = {key: list(split(lines, key)) for key in (*"\t;|,", SPACES, ONE_COLUMN)}
        # Single spaces would lay a number bare in any phrase, so there only a plain one counts.
        aligned = 2 * sum("  " in line.strip() for line in lines) > len(lines)
        strict = (ONE_COLUMN,) if aligned else (ONE_COLUMN, SPACES)
        self.answers = {
            key: _holding(is_amount if key in strict else is_answer, rows)
            for key, rows in self.rows.items()
        }
        self.score = {key: sum(len(row) > 1 for row in rows) for key, rows in self.answers.items()}
        # The lines that are one number.
        self.whole = [clean(row[0]) for row in self.answers[ONE_COLUMN]]
        # SPSS writes 0,50 as ,50. If every line starts so, the first column is empty instead.
        if all(number.startswith(",") for number in self.whole):
            self.whole = []

    def phrases(self) -> list[str]:
        """The lines that are one answer in words, such as 'Under $5'."""
        texts = [row[0].strip() for row in self.rows[ONE_COLUMN] if row]
        quoted = {row[0].strip() for row in self.rows[","] if len(row) == 1 and "," in row[0]}
        lone = (text for text in texts if text in quoted or not _FIRM_GAP.search(text))
        cells = [(text, read_cell(clean(text))) for text in lone]
        # 'Ada $5' is a name and a number, if all lines are alike.
        alike = len({len(row) for row in self.rows[SPACES]}) == 1
        return [
            text
            for text, cell in cells
            if cell.is_money and cell.how and not (alike and cell.how == LABEL)
        ]

    def is_plain_csv(self) -> bool:
        """Titles parted by bare commas, and as many cells in every line."""
        titles = re.search(r"[^\d\s],[^\d\s]", self.lines[0])
        return bool(titles and self.lines[1:]) and len(set(map(len, self.rows[","]))) == 1

    def has_comma_header(self) -> bool:
        widths = [len(row) for row in self.answers[","]]
        return any(
            re.search(r"[^\d\s],|,[^\d\s]", line) and 2 * widths.count(len(row)) > len(widths)
            for line, row in zip(self.lines[:3], self.rows[","], strict=False)
            if len(row) > 1 and row not in self.answers[","]
        )


def _holding(test: Callable[[str], bool], rows: list[list[str]]) -> list[list[str]]:
    return [row for row in rows if any(test(clean(cell)) for cell in row)]


def find_separator(lines: list[str], decimal: str | None) -> tuple[str, list[str]]:
    """Choose from a file's first non-blank lines: the separator must lay answers bare."""
    trial = _Trial(lines)
    phrases = trial.phrases()
    for separator in "\t;|":
        enough = 2 * trial.score[separator] > max(trial.score[","], len(trial.whole + phrases))
        if enough and not _lies_inside_cells(separator, lines, trial.rows[","]):
            return separator, []
    if len(lines) == 1 and ", " in lines[0] and re.search(r"\d,\d", lines[0]):
        return COMMA_AND_SPACE, []
    # One answer is no survey, so a lone line such as 50 100 150 is a list.
    if len(lines) == 1 and (listing := _LIST.fullmatch(lines[0].strip())):
        return listing[1], []
    if trial.is_plain_csv() or (
        phrases and (trial.has_comma_header() or _start_with_row_numbers(phrases))
    ):
        return ",", []
    if phrases and 2 * len(trial.whole + phrases) >= max(
        len(trial.answers[","]), trial.score[SPACES]
    ):
        return ONE_COLUMN, []
    if trial.whole and _pairs_of_numbers(trial):
        return SPACES, []
    if _mostly_whole(trial):
        return _one_column_or_two(trial, decimal)
    return _commas_or_spaces(trial, decimal)


def _mostly_whole(trial: _Trial) -> bool:
    whole, by_comma = len(trial.whole), trial.answers[","]
    ragged = len({len(row) for row in by_comma}) > 1 and 2 * whole >= len(by_comma)
    return whole > 0 and (ragged or whole >= len(by_comma)) and 2 * whole >= trial.score[SPACES]


def _commas_or_spaces(trial: _Trial, decimal: str | None) -> tuple[str, list[str]]:
    commas, spaces = trial.score[","], trial.score[SPACES]
    if spaces > 2 * commas and not _asks_in_its_titles(trial):
        return SPACES, []
    only_in_numbers = not any(map(_FIRM_COMMA.search, trial.lines))
    if only_in_numbers and spaces >= commas > 0 and decimal != ".":
        return SPACES, [_COMMA_WARNING]
    # With no numbers anywhere, split the header, so that the refusal can name the columns.
    return "," if commas else max("\t;,", key=trial.lines[0].count), []


def _asks_in_its_titles(trial: _Trial) -> bool:
    """The header is one title over phrases, or holds the only numbers, as 'Pay $5?' does."""
    (titles, *rows), is_question = trial.rows[SPACES], trial.lines[0].rstrip().endswith("?")
    if is_question and len(titles) > max(map(len, rows), default=0):
        return True
    # Names differ from row to row, but a currency that we do not know stays the same.
    wordings = {re.sub(r'[\d.,"\s]', "", line) for line in trial.lines[1:]}
    if len(titles) == len(wordings) == 1 and "" not in wordings and len(rows) > 1:
        return not is_amount(titles[0])
    return len(trial.lines) > 2 and trial.answers[SPACES] == trial.rows[SPACES][:1]


def _lies_inside_cells(separator: str, lines: list[str], by_comma: list[list[str]]) -> bool:
    """As in a comma file with answers such as 1;3;4, or with tabs as padding."""
    if separator == "\t" and all(not re.search(r"[^,;\t]\t", line.rstrip()) for line in lines):
        return any(re.search(r"[,;]\t", line) for line in lines)
    comma_header = separator not in lines[0] and re.search(r"\D,[^\s\d]", lines[0])
    return bool(comma_header) and len({len(row) for row in by_comma}) == 1


def _pairs_of_numbers(trial: _Trial) -> bool:
    """'1 200' is two columns beside a line such as '2 35', or under the header 'id value'."""
    first, numeric = trial.rows[SPACES][0], trial.answers[SPACES]
    if not all(len(row) == 2 and all(map(is_amount, row)) for row in numeric):
        return False
    titled = len(first) == 2 and INDEX_TITLE.fullmatch(words(first[0]))
    return bool(titled) or len(numeric) > len(trial.whole)


def _one_column_or_two(trial: _Trial, decimal: str | None) -> tuple[str, list[str]]:
    """Lines such as 4,5 are one number or two; a header or an odd line usually tells which."""
    rows, by_comma, numbers = trial.rows[ONE_COLUMN], trial.rows[","], trial.whole
    as_one = [f"{numbers[0]} was read as one number, not as several."]
    if len(by_comma) != len(rows) or all(len(row) == 1 for row in by_comma):
        return ONE_COLUMN, as_one * all(map(_SPACED_DIGITS.fullmatch, numbers))
    places = [i for i, row in enumerate(rows) if row and is_amount(clean(row[0]))]
    first = places[0]
    split_header = first > 0 and len(by_comma[first - 1]) > 1
    # Prose has a space after its commas, and a header of several columns has none.
    headings = (",".join(rows[i]) for i in range(first) if by_comma[i][1:])
    if split_header and any(re.search(r",\S", heading) for heading in headings):
        return ",", []
    if any(len(by_comma[i]) == 1 for i in places) or (first > 0 and not split_header):
        return ONE_COLUMN, []
    if len(rows) == 1 and _SPACED_DIGITS.fullmatch(numbers[0]):
        return ONE_COLUMN, as_one
    return _by_decimal_mark(numbers, split_header, decimal)


def _by_decimal_mark(
    numbers: list[str], split_header: bool, decimal: str | None
) -> tuple[str, list[str]]:
    """Every line has a comma between digits, and no header says what it means."""
    if not split_header and not any(isnan(parse_amount(number)[0]) for number in numbers):
        return ONE_COLUMN, []
    if decimal is not None:
        return ("," if decimal == "." else ONE_COLUMN), []
    if split_header or _start_with_row_numbers(numbers):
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
