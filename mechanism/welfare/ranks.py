"""For v = g(k)·θ: many weights and profiles at once, one rank of buyers after another.

A table has a row for each weight and a column for each cell. Each step then works on one long
array, which is several times as fast as walking along each profile.
"""

import numpy as np

from mechanism.support.arguments import Array
from mechanism.support.effort import checkpoint

# Weights times profiles: with fewer the steps cost more than they save, and more leave the cache.
FEWEST_OUTCOMES, OUTCOMES_AT_ONCE = 2**12, 24_000


def best_audiences(keys: Array, cells: Array, worth: Array, bonus: Array) -> tuple[Array, Array]:
    """The best size and its virtual value, by weight and profile. `worth` is g."""
    by_cell = np.ascontiguousarray(keys.T)
    total, best = np.zeros((2, len(cells), len(keys)))
    size = np.zeros(total.shape, np.min_scalar_type(worth.size))
    for rank, buyers in enumerate(cells.T):
        checkpoint()
        total += by_cell.take(buyers, axis=0)
        objective = total * worth[rank]
        objective += bonus[rank]
        np.maximum(size, (objective >= best) * size.dtype.type(rank + 1), out=size)
        np.maximum(best, objective, out=best)
    return size.T.astype(np.intp), (best - np.append(0, bonus)[size]).T


def seated_sums(table: Array, cells: Array, size: Array) -> Array:
    """The table summed over each audience, by weight and profile."""
    by_cell, size = np.ascontiguousarray(table.T), np.ascontiguousarray(size.T)
    total, smallest = np.zeros(size.shape), size.min()
    for rank, buyers in enumerate(cells.T[: size.max()]):
        checkpoint()
        entries = by_cell.take(buyers, axis=0)
        if rank >= smallest:
            entries *= size > rank
        total += entries
    return total.T
