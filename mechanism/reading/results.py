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
class Doubt:
    """Another plausible reading. `arguments`, added to the call, take it.

    `confirmed=[key]` keeps the present one. Where there are no `arguments`, only the user can say
    what the numbers mean.
    """

    key: str
    text: str
    # The answers to `text` that keep the present reading, and that take the other.
    keep: str
    change: str = ""
    arguments: dict[str, Any] = field(default_factory=dict, hash=False)
    # What the other reading gives.
    demand: Demand | None = field(default=None, repr=False, compare=False)
    people: int = field(default=0, repr=False)


@dataclass(frozen=True)
class Group:
    """The cells of a column that hold the same text, and how it was read: '5', '5-10' or 'yes'."""

    column: str
    text: str
    count: int
    reading: str | None


@dataclass(frozen=True)
class Review:
    """What a page needs to show a reading, or what there is of one that was refused."""

    sheet: str | None = None
    sheets: tuple[str, ...] = ()
    # Each column's name, role and first cells.
    columns: tuple[tuple[str, str, tuple[str, ...]], ...] = ()
    groups: tuple[Group, ...] = ()
    notes: tuple[str, ...] = ()
    # Parallel to the values: the cell as it was written, whether it counts, and its weight.
    texts: Sequence[str] = ()
    counted: NDArray[np.bool_] | slice = field(default_factory=lambda: slice(None))
    demand: Demand | None = None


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
    doubts: tuple[Doubt, ...] = field(default=(), repr=False, compare=False)
    _review: Review = field(default_factory=Review, repr=False, compare=False)

    @property
    def types(self) -> Empirical:
        """The cautious distribution, without the values that are set aside."""
        return self._demand.cautious

    @property
    def set_aside(self) -> tuple[int, ...]:
        """The lines whose values look like codes for no answer, or like fantasies."""
        return tuple(np.delete(np.array(self.rows), self._review.counted).tolist())

    @property
    def roles(self) -> dict[str, str]:
        return {name: role for name, role, _ in self._review.columns}

    @property
    def groups(self) -> tuple[Group, ...]:
        return self._review.groups

    @lazy
    def _demand(self) -> Demand:
        values = np.asarray(self.values, float)
        return self._review.demand or Demand.of(values, self.upper, self.kind, self.currency)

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
        self.labels = dict(zip(self.choices, told_apart(list(self.choices)), strict=True))
        # The message without the list of choices.
        self.prompt = message

    @classmethod
    def among(
        cls, prompt: str, option: Option, examples: dict[str, tuple[str, ...]]
    ) -> "Ambiguous":
        shown = [
            listed([label]) + f" ({'; '.join(cells)})" * bool(cells)
            for label, cells in zip(
                told_apart(list(examples)[:12]), examples.values(), strict=False
            )
        ]
        question = cls(f"{prompt} The choices include {', '.join(shown)}.", option, examples)
        question.prompt, question.examples = prompt, examples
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
