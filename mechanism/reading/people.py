"""One person on several rows."""

import numpy as np

from mechanism.reading.layouts import Layout
from mechanism.reading.roles import PERSON
from mechanism.support.arguments import Array

SAME_PERSON = "the same person as another row"


def one_row_each(
    layout: Layout, kept: Array, lower: Array, upper: Array, suspect: Array, offered: bool
) -> Array:
    """Each person's highest or last row among those kept. A suspect value comes last in line."""
    if not (identity := layout.roles.of(PERSON)):
        raise ValueError("No column names the people, so per_person cannot tell who is who.")
    person, highest = layout.rows.persons(*identity)[kept], layout.wanted.per_person == "highest"
    if offered and highest:
        # Each row's upper end becomes the lowest offer that its person refused above their yes.
        accepted, refused = np.zeros(lower.size), np.full(lower.size, np.inf)
        np.maximum.at(accepted, person, lower[kept])
        np.minimum.at(
            refused, person, np.where(upper[kept] > accepted[person], upper[kept], np.inf)
        )
        upper[kept] = refused[person]
    order = np.lexsort((lower[kept] if highest else kept, ~suspect[kept], person))
    return np.sort(kept[order[np.append(np.diff(person[order]) != 0, True)]])
