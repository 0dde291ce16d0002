"""A user's corrections to a reading, checked before the file is opened."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from math import isnan
from numbers import Real
from typing import Any

from mechanism.reading.cells import read_cell
from mechanism.reading.results import listed
from mechanism.reading.table import StoredNumber, clean
from mechanism.support.arguments import whole_number

PER_PERSON = ("highest", "last")

Ends = tuple[float, float]


@dataclass(frozen=True)
class Edits:
    # What an answer stands for, by its number or its text in lower case. None leaves it out.
    codes: dict[float | str, Ends | None]
    per_person: str | None
    leave_out: frozenset[int]
    keep: frozenset[int]
    # The column that says how many people each row stands for.
    counts: str | None


def checked_edits(
    codes: Any, per_person: Any, leave_out: Any, keep: Any, counts: str | None
) -> Edits:
    if per_person not in (None, *PER_PERSON):
        raise ValueError(f"Give per_person as 'highest' or 'last', not as {per_person!r}.")
    if not isinstance(codes, Mapping | None):
        raise ValueError("Give codes as a mapping from answers to amounts, such as {1: 5, 2: 10}.")
    meanings = {key_of(_text(code)): _meaning(code, given) for code, given in (codes or {}).items()}
    lines = _lines("leave_out", leave_out), _lines("keep", keep)
    return Edits(meanings, per_person, *lines, counts)


def key_of(text: str) -> float | str:
    """So that the code 1 also covers '1.0'."""
    cell = read_cell(text)
    return text.casefold() if cell.how or isnan(cell.low) else cell.low


def _text(given: object) -> str:
    return StoredNumber(given) if isinstance(given, float) else clean(str(given))


def _meaning(code: object, given: object) -> Ends | None:
    if given is None:
        return None
    cell = read_cell(_text(given))
    low, high = cell[3:5] if isnan(cell.low) else cell[1:3]
    if not (isinstance(given, str | Real) and cell.is_money and 0 <= low < float("inf")):
        raise ValueError(
            f"The answer {listed([str(code)])} cannot stand for {listed([str(given)])}. "
            "Give an amount such as 4.50, or a bracket such as 5-10."
        )
    return low, high


def _lines(name: str, given: Any) -> frozenset[int]:
    if isinstance(given, str) or not isinstance(given, Iterable):
        raise ValueError(f"Give {name} as a list of line numbers, such as [3, 7].")
    return frozenset(whole_number(f"A line in {name}", line, 1) for line in given)
