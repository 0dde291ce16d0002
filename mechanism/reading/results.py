"""What reading a file gives: values with their provenance, or a question."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, fields
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from mechanism.distributions.empirical import Empirical
from mechanism.reading.demand import AMOUNTS, Demand
from mechanism.support.lazy import lazy


@dataclass(frozen=True, slots=True)
class SkippedRow:
    """A row that gave no value. ``line`` counts from 1, as an editor or a spreadsheet does."""

    line: int
    text: str
    reason: str


@dataclass(frozen=True)
class Choice:
    """One answer to a question of the reader's: what to pass, what to show, and some cells."""

    value: str
    label: str
    examples: tuple[str, ...]

    @staticmethod
    def listed(choices: "list[Choice]", most: int = 12) -> str:
        shown = [
            f"{listed([c.label])} ({'; '.join(c.examples)})" if c.examples else listed([c.value])
            for c in choices
        ]
        return ", ".join(shown[:most]) + f" and {len(shown) - most} more" * (len(shown) > most)


@dataclass(frozen=True)
class Caution:
    """A warning, and what can be done about it."""

    text: str
    # Each a label, and the arguments to add when the file is read again.
    remedies: tuple[tuple[str, dict[str, Any]], ...] = ()
    # The answers for which the user could give an amount.
    codes: tuple[str, ...] = ()
    # It only says what was done, and casts no doubt on the result.
    routine: bool = False


@dataclass(frozen=True)
class Review:
    """What a page needs to let the user check and correct a reading."""

    cautions: tuple[Caution, ...] = ()
    columns: tuple[Choice, ...] = ()
    yes_no_columns: tuple[str, ...] = ()
    # Parallel to the values: the cell as it was written, and whether the value counts.
    texts: Sequence[str] = ()
    counted: NDArray[np.bool_] | slice = field(default_factory=lambda: slice(None))


@dataclass(frozen=True, eq=False)
class Reading:
    """One value for each person. ``rows``, ``names`` and ``upper`` run parallel to ``values``.

    A value is the least that the answer vouches for: a bracket's lower end, or an accepted offer.
    """

    values: NDArray[np.float64]
    skipped: tuple[SkippedRow, ...] = field(repr=False)
    column: str
    columns: tuple[str, ...]
    names: tuple[str, ...] | None = field(repr=False)
    rows: tuple[int, ...] = field(repr=False)
    decimal: str
    warnings: tuple[str, ...]
    kind: str = AMOUNTS
    upper: NDArray[np.float64] | None = field(default=None, repr=False)
    currency: str = ""
    answer: str | None = field(default=None, repr=False)
    sheet: str | None = field(default=None, repr=False)
    sheets: tuple[str, ...] = field(default=(), repr=False)
    # The lines that were read as a "bracket", from "text", or as a word for "zero".
    inferred: dict[str, tuple[int, ...]] = field(default_factory=dict, repr=False)
    _review: Review = field(default_factory=Review, repr=False, compare=False)

    @property
    def types(self) -> Empirical:
        """The cautious distribution, without the values that are set aside."""
        return self._demand.cautious

    @property
    def set_aside(self) -> tuple[int, ...]:
        """The lines whose values look like codes for no answer."""
        return tuple(np.delete(np.array(self.rows), self._review.counted).tolist())

    @lazy
    def _demand(self) -> Demand:
        counted = self._review.counted
        upper = None if self.upper is None else self.upper[counted]
        return Demand.of(np.asarray(self.values, float)[counted], upper, self.kind, self.currency)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Reading):
            return NotImplemented
        pairs = ((getattr(self, f.name), getattr(other, f.name)) for f in fields(self) if f.compare)
        return all(
            np.array_equal(mine, theirs) if isinstance(mine, np.ndarray) else mine == theirs
            for mine, theirs in pairs
        )


def demand_of(reading: Reading) -> Demand:
    return reading._demand


def review_of(reading: Reading) -> Review:
    return reading._review


Option = Literal["column", "decimal", "answer"]


class Ambiguous(ValueError):
    """The file can be read in several ways: read it again with ``option`` set to a choice.

    The best guess comes first. ``examples`` has some cells of each choice that is a column.
    """

    def __init__(self, message: str, option: Option, choices: Iterable[str]) -> None:
        super().__init__(message)
        self.option = option
        self.choices = tuple(choices)
        self.examples: dict[str, tuple[str, ...]] = {}
        # For a page: short names for the choices, and the message without their list.
        self.labels: dict[str, str] = {}
        self.prompt = message

    @classmethod
    def among(cls, prompt: str, option: Option, choices: list[Choice]) -> "Ambiguous":
        message = f"{prompt} The choices are {Choice.listed(choices)}."
        question = cls(message, option, (choice.value for choice in choices))
        question.prompt = prompt
        question.examples = {choice.value: choice.examples for choice in choices}
        question.labels = {choice.value: choice.label for choice in choices}
        return question

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (str(self), self.option, self.choices), self.__dict__


def told_apart(titles: list[str], length: int = 70) -> list[str]:
    """Short titles. A long one drops the start that it shares with another."""
    labels = []
    for title in titles:
        others = (other for other in titles if other != title and len(title) > length)
        shared = max((_shared_start(title, other) for other in others), default=0)
        start = title.rfind(" ", 0, max(shared - 12, 0)) + 1 if shared > length // 2 else 0
        labels.append(shorten("…" * (start > 0) + title[start:], length))
    return labels


def _shared_start(one: str, other: str) -> int:
    differences = (i for i, (a, b) in enumerate(zip(one, other, strict=False)) if a != b)
    return next(differences, min(len(one), len(other)))


def shorten(text: str, length: int = 80) -> str:
    return text if len(text) <= length else text[: length - 1] + "…"


def listed(texts: Iterable[str], most: int = 12) -> str:
    """Quote a user's texts for a message."""
    quoted = [f"'{shorten(text)}'" for text in texts]
    rest = f" and {len(quoted) - most} more" if len(quoted) > most else ""
    return ", ".join(quoted[:most]) + rest
