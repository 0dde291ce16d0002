"""One person on several rows."""

import numpy as np

from mechanism.reading import labels
from mechanism.reading.table import PackedTexts
from mechanism.support.arguments import Array

SAME_PERSON = "the same person as another row"


def persons(identity: list[PackedTexts], positions: Array) -> Array:
    """A number for each of these rows, which is the same for the same person."""
    if not identity:
        return np.arange(positions.size)

    def name_at(position: int) -> str:
        return " ".join([column[position] for column in identity]).casefold()

    # A large file's names would not fit in memory twice, so only those that hash alike are kept.
    hashes = np.fromiter(map(hash, map(name_at, positions.data)), np.int64, positions.size)
    ordered, person = np.sort(hashes), np.arange(positions.size)
    first: dict[str, int] = {}
    for i in np.flatnonzero(np.isin(hashes, ordered[1:][ordered[1:] == ordered[:-1]])).tolist():
        if not labels.NOBODY.fullmatch((name := name_at(positions[i])).strip()):
            person[i] = first.setdefault(name, i)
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
