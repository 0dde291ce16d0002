"""One person on several rows."""

import numpy as np

from mechanism.arguments import Array
from mechanism.reading import labels

SAME_PERSON = "the same person as another row"


def persons(identity: list[list[str]], positions: Array) -> Array:
    """A number for each of these rows, which is the same for the same person."""
    if not identity:
        return np.arange(positions.size)
    names = identity[0] if len(identity) == 1 else list(map(" ".join, zip(*identity, strict=True)))
    first: dict[str, int] = {}
    own = [names[position].casefold() for position in positions.tolist()]
    person = np.array([first.setdefault(name, i) for i, name in enumerate(own)], np.intp)
    for i in np.flatnonzero(np.bincount(person) > 1).tolist():
        if labels.NOBODY.fullmatch(own[i].strip()):
            nameless = np.flatnonzero(person == i)
            person[nameless] = nameless
    return person


def one_row_each(person: Array, lower: Array, rule: str) -> Array:
    """The places of each person's highest or last row, in the file's order."""
    order = np.lexsort((lower, person) if rule == "highest" else (person,))
    return np.sort(order[np.append(np.diff(person[order]) != 0, True)])


def lowest_refusals(person: Array, lower: Array, upper: Array) -> Array:
    """For each row, the lowest offer that its person refused above their highest yes."""
    accepted, refused = np.zeros(person.size), np.full(person.size, np.inf)
    np.maximum.at(accepted, person, lower)
    np.minimum.at(refused, person, np.where(upper > accepted[person], upper, np.inf))
    return refused[person]
