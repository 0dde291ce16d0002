"""What reading a file gives: values with their provenance, or a question."""

from collections.abc import Iterable
from dataclasses import dataclass, field, fields
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True, slots=True)
class SkippedRow:
    """A row that gave no value. ``line`` counts from 1, as an editor or a spreadsheet does."""

    line: int
    text: str
    reason: str


@dataclass(frozen=True, eq=False)
class Reading:
    """The values of one column. ``rows`` and ``names`` run parallel to ``values``."""

    values: NDArray[np.float64]
    skipped: tuple[SkippedRow, ...] = field(repr=False)
    column: str
    columns: tuple[str, ...]
    names: tuple[str, ...] | None = field(repr=False)
    rows: tuple[int, ...] = field(repr=False)
    decimal: str
    warnings: tuple[str, ...]

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Reading):
            return NotImplemented
        return np.array_equal(self.values, other.values) and all(
            getattr(self, part.name) == getattr(other, part.name) for part in fields(self)[1:]
        )


class Ambiguous(ValueError):
    """The file can be read in several ways: read it again with ``option`` set to a choice."""

    def __init__(
        self, message: str, option: Literal["column", "decimal"], choices: Iterable[str]
    ) -> None:
        super().__init__(message)
        self.option = option
        self.choices = tuple(choices)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (str(self), self.option, self.choices)


def shorten(text: str, length: int = 80) -> str:
    return text if len(text) <= length else text[: length - 1] + "…"


def listed(texts: Iterable[str], most: int = 12) -> str:
    """Quote a user's texts for a message."""
    quoted = [f"'{shorten(text)}'" for text in texts]
    rest = f" and {len(quoted) - most} more" if len(quoted) > most else ""
    return ", ".join(quoted[:most]) + rest
