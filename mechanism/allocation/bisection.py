"""Cutoffs where v does not factor: halve each range of types whose ends get different audiences.

The first halvings run over the nodes of the grid, and the rest within one cell. A halving can
only confirm an end's audience or find a third one between them. So the noise in a numerical
∂v/∂θ can move a cutoff a little, but cannot make one cutoff into several.
"""

from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from mechanism.allocation.envelope import SomeSteps
from mechanism.allocation.kernel import best_audience
from mechanism.allocation.virtual_values import GeneralVirtualValues
from mechanism.support.arguments import Array
from mechanism.support.effort import few_at_a_time

# A numerical derivative of the value has about this many good digits.
CUTOFF_PRECISION = 1e-11


class _Brackets(NamedTuple):
    """Against the rivals in `row`, the audience is `before` at `start` and `after` at `stop`."""

    row: Array
    start: Array
    stop: Array
    before: Array
    after: Array

    def where(self, chosen: Array) -> "_Brackets":
        return _Brackets(*(part[chosen] for part in self))

    def narrowed(
        self, middle_of: Callable[[Array, Array], Array], audience: Callable[[Array, Array], Array]
    ) -> "_Brackets":
        """Each bracket whose ends differ, halved until `middle_of(start, stop)` gives its start."""
        brackets, finished = self.where(self.before != self.after), []
        while True:
            middle = middle_of(brackets.start, brackets.stop)
            wide = middle > brackets.start
            finished.append(brackets.where(~wide))
            if not wide.any():
                return _joined(finished)
            brackets, middle = brackets.where(wide), middle[wide]
            found = audience(brackets.row, middle)
            lower = brackets._replace(stop=middle, after=found)
            halves = _joined([lower, brackets._replace(start=middle, before=found)])
            brackets = halves.where(halves.before != halves.after)


def _joined(parts: list[_Brackets]) -> _Brackets:
    return _Brackets(*map(np.concatenate, zip(*parts, strict=True)))


def searched_steps(
    psi: GeneralVirtualValues,
    leads: Array,
    top: Array,
    interpolated: bool,
    final: Array | None,
    splits: Array,
) -> list[SomeSteps]:
    """See `cutoff_steps`. `leads` has shape (rows, N), and comes from `Rivals.leads`.

    The range of types is first cut at the nodes `splits`.
    """
    nodes, rows = psi.nodes, np.arange(len(top))

    def audience(scores: Callable[[Array], Array], row: Array, place: Array) -> Array:
        parts = few_at_a_time(row.size, psi.sizes.size)
        return np.hstack([best_audience(scores(place[i]) + leads[row[i]])[0] for i in parts])

    def at_node(row: Array, node: Array) -> Array:
        return audience(psi.table.__getitem__, row, node)

    def at_type(row: Array, theta: Array) -> Array:
        return audience(lambda own: psi.at_every_size(own, interpolated), row, theta)

    def middle_type(start: Array, stop: Array) -> Array:
        # A cutoff at zero has no digits to count, so stop where even √θ is negligible.
        wide = stop - start > CUTOFF_PRECISION * (stop + CUTOFF_PRECISION * psi.types.mean)
        return np.where(wide, (start + stop) / 2, start)

    bottom, last = np.zeros_like(rows), np.searchsorted(nodes, top).clip(1, nodes.size)
    first, final = at_node(rows, bottom), at_type(rows, top) if final is None else final
    ends = [bottom, *(np.minimum(node, last - 1) for node in splits[splits < last.max()]), last]
    sizes = [first, *(at_node(rows, node) for node in ends[1:-1]), final]
    pieces = zip(pairwise(ends), pairwise(sizes), strict=True)
    whole = _joined([_Brackets(rows, *nodes, *audiences) for nodes, audiences in pieces])
    cells = whole.narrowed(lambda a, b: (a + b) // 2, at_node)
    # The last cell ends at the buyer's own type.
    stop = np.minimum(nodes[np.minimum(cells.stop, nodes.size - 1)], top[cells.row])
    found = cells._replace(start=nodes[cells.start], stop=stop)
    if interpolated and not psi.types.discrete:
        found = found._replace(stop=_crossings(psi, leads, cells).clip(max=stop))
    elif not psi.types.discrete:
        found = found.narrowed(middle_type, at_type)
    found = found.where(np.argsort(found.start, kind="stable"))
    lowest_type = rows, np.where(first > 0, nodes[0], np.inf), bottom, first
    return [lowest_type, (found.row, found.stop, found.before, found.after)]


def _crossings(psi: GeneralVirtualValues, leads: Array, cells: _Brackets) -> Array:
    """The type in each cell at which its two audiences tie, taking ψ as straight there."""
    ends = np.array([cells.start, np.minimum(cells.stop, psi.nodes.size - 1)])

    def objective(size: Array) -> Array:
        return (psi.table[ends, size - 1] + leads[cells.row, size - 1]) * (size > 0)

    behind, ahead = objective(cells.after) - objective(cells.before)
    share = np.divide(-behind, ahead - behind, out=np.ones(ahead.size), where=ahead > behind)
    start, stop = psi.nodes[ends]
    return start + share.clip(0, 1) * (stop - start)
