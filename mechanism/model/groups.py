"""Buyers who draw their types from the same distribution form a group.

The paper has one group. Several go beyond it, and need v = g(k)·θ.
"""

from collections.abc import Hashable, Sequence
from typing import Any, NamedTuple

import numpy as np

from mechanism.distributions.distribution import Distribution
from mechanism.distributions.sources import as_distribution, describe
from mechanism.support.arguments import Array

# A list of distributions is printed up to this many runs of equal ones.
MOST_DESCRIBED = 4


class Group(NamedTuple):
    types: Distribution
    # The buyers, counted from 0, in rising order.
    members: Array

    @property
    def size(self) -> int:
        return self.members.size


def lists_distributions(types: Any) -> bool:
    """Whether `types` has an entry for each buyer. A list of plain values does not."""
    listed = isinstance(types, list | tuple) or (isinstance(types, np.ndarray) and types.ndim == 1)
    return listed and any(
        each is None or isinstance(each, Distribution) or hasattr(each, "support") for each in types
    )


def groups_of(types: Any, buyers: int) -> tuple[Group, ...]:
    """In the order of their first members. Equal distributions count as one."""
    if not lists_distributions(types):
        return (Group(as_distribution(types), np.arange(buyers)),)
    if len(types) != buyers:
        raise ValueError(
            f"types must be one distribution, or a list with one for each of the {buyers:,} "
            f"buyers; it has {len(types):,}."
        )
    # A list usually repeats a few objects, and each is read only once.
    members_by_object: dict[int, list[int]] = {}
    by_fingerprint: dict[Hashable, tuple[Distribution, list[int]]] = {}
    for buyer, source in enumerate(types):
        if id(source) not in members_by_object:
            try:
                read = as_distribution(source)
            except ValueError as error:
                raise ValueError(f"In types[{buyer}]: {error}") from None
            _, members = by_fingerprint.setdefault(read.fingerprint, (read, []))
            members_by_object[id(source)] = members
        members_by_object[id(source)].append(buyer)
    return tuple(Group(read, np.array(members)) for read, members in by_fingerprint.values())


def described(types: Sequence[Any], group_of: Array) -> str:
    """A list of distributions, with each run of equal ones written once."""
    starts = np.flatnonzero(np.diff(group_of, prepend=-1))
    lengths = np.diff(starts, append=len(types))
    runs = [
        describe(types[start]) + f" × {length}" * (length > 1)
        for start, length in zip(starts[:MOST_DESCRIBED], lengths.tolist(), strict=False)
    ]
    return f"[{', '.join(runs)}{', ...' * (starts.size > MOST_DESCRIBED)}]"
