"""All that a user can say about how to read a file, checked before the file is opened."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from math import inf, isnan
from typing import Any

from mechanism.reading import roles as role
from mechanism.reading.cells import NO, YES, Cell, read_cell
from mechanism.reading.results import listed
from mechanism.reading.table import StoredNumber, clean
from mechanism.reading.words import PERIODS_A_YEAR
from mechanism.support.arguments import finite_number, whole_number
from mechanism.support.lazy import lazy

# As `answer`, this says that no column holds a yes or no to the prices.
NO_ANSWER = "(none)"
_CHOICES = {
    "decimal": (None, ".", ","),
    "per_person": (None, "highest", "last"),
    "period": (None, *PERIODS_A_YEAR),
    "words": (True, False),
}
# The arguments that name a column, or a list of them, for a role.
_NAMING = {
    "too_expensive": role.TOO_EXPENSIVE,
    "offer": role.OFFER,
    "follow_ups": role.FOLLOW_UP,
    "counts": role.COUNT,
    "weights": role.WEIGHT,
    "person": role.PERSON,
}


@dataclass(frozen=True)
class Corrections:
    """The arguments of `read_bytes`, which docs/data-files.md explains."""

    column: str | None = None
    decimal: str | None = None
    answer: str | None = None
    sheet: str | None = None
    roles: Mapping[str, str] | None = None
    too_expensive: str | None = None
    ends: Iterable[str] = ()
    offer: str | None = None
    follow_ups: Iterable[str] = ()
    counts: str | None = None
    weights: str | None = None
    person: str | None = None
    drop: Mapping[str, Iterable[str]] | None = None
    codes: Mapping[Any, float | str | None] | None = None
    unread: float | None = None
    words: bool = True
    period: str | None = None
    most: float | None = None
    per_person: str | None = None
    leave_out: Iterable[int] = ()
    keep: Iterable[int] = ()
    confirmed: Iterable[str] = ()

    def __post_init__(self) -> None:
        for name, choices in _CHOICES.items():
            if (given := getattr(self, name)) not in choices:
                allowed = " or ".join(repr(choice) for choice in choices if choice is not None)
                raise ValueError(f"Give {name} as {allowed}, not as {given!r}.")
        for name in ("ends", "follow_ups", "leave_out", "keep", "confirmed"):
            object.__setattr__(self, name, _list(name, getattr(self, name)))
        for name in ("roles", "drop", "codes"):
            if not isinstance(getattr(self, name), Mapping | None):
                raise ValueError(f"Give {name} as a mapping, not as {getattr(self, name)!r}.")
        for name in ("unread", "most"):
            if (given := getattr(self, name)) is not None:
                finite_number(name, given, 0)
        for line in (*self.leave_out, *self.keep):
            whole_number("A line in leave_out or keep", line, 1)
        for title in (self.column, self.answer, self.sheet, *(title for title, _ in self.given)):
            if not isinstance(title, str | None):
                raise ValueError(f"Give a column or a sheet by its title, not as {title!r}.")
        if unknown := [str(own) for _, own in self.given if own not in role.ROLES]:
            raise ValueError(f"There is no role {listed(unknown)}; use {listed(role.ROLES, 20)}.")
        _ = self.meanings, self.dropped

    @lazy
    def given(self) -> list[tuple[str, str]]:
        """Titles and their roles, of which a later one overrules an earlier one."""
        if len(ends := list(self.ends)) not in (0, 2):
            raise ValueError("Give ends as two titles, the lower end's and the upper end's.")
        found = list(zip(ends, (role.LOWER, role.UPPER), strict=False))
        for name, own in _NAMING.items():
            titles = getattr(self, name) or []
            found += [(title, own) for title in (titles if isinstance(titles, list) else [titles])]
        found += [(title, role.FILTER) for title, values in self.dropped.items() if values]
        return found + list((self.roles or {}).items())

    @lazy
    def dropped(self) -> dict[str, list[str]]:
        lists = {
            title: _list("each entry of drop", own) for title, own in (self.drop or {}).items()
        }
        return {title: [_text(value).casefold() for value in own] for title, own in lists.items()}

    @lazy
    def meanings(self) -> dict[float | str, Cell | None]:
        """By an answer's number, so that 1 covers '1.0', or else by its text in lower case."""
        found = {}
        for code, given in (self.codes or {}).items():
            cell = read_cell(text := _text(code))
            key = text.casefold() if cell.how or isnan(cell.low) else cell.low
            found[key] = None if given is None else _meaning(text, _text(given))
        return found

    def with_more(self, arguments: dict[str, Any]) -> "Corrections":
        """Mappings and lists add up. Lines and titles mean nothing on another sheet."""
        if "sheet" in arguments:
            return Corrections(**arguments)

        def joined(old: Any, new: Any) -> Any:
            if isinstance(new, dict):
                return {**(old or {}), **new}
            return [*old, *new] if isinstance(new, list) else new

        return replace(self, **{k: joined(getattr(self, k), new) for k, new in arguments.items()})


def _list(name: str, given: Any) -> list[Any]:
    if isinstance(given, str) or not isinstance(given, Iterable):
        raise ValueError(f"Give {name} as a list, not as {given!r}.")
    return list(given)


def _text(given: object) -> str:
    return StoredNumber(given) if isinstance(given, float) else clean(str(given))


def _meaning(code: str, given: str) -> Cell:
    if isnan((cell := read_cell(given)).low):
        cell = cell._replace(low=cell.comma_low, high=cell.comma_high)
    if cell.how not in (YES.how, NO.how) and not (0 <= cell.low < inf and given[0] != "["):
        raise ValueError(
            f"The answer {listed([code])} cannot stand for {listed([given])}. "
            "Give an amount such as 4.50, a bracket such as 5-10, or yes or no."
        )
    return cell
