"""The best single price by brute force, with SciPy's binomial and none of the solver's code.

`gain(cutoff, k)` is what the seller makes if k buyers accept and each pays the cutoff's value.
"""

import numpy as np
from scipy import optimize, stats


def profits(buyers, gain, cutoff, share, crowdfund):
    """For each pair of a cutoff and a share. A campaign tries every minimum."""
    k, (cutoff, share) = np.arange(buyers, 0, -1), np.atleast_1d(cutoff, share)
    terms = stats.binom.pmf(k, buyers, share[:, None]) * gain(cutoff[:, None], k)
    return terms.cumsum(axis=1).max(axis=1) if crowdfund else terms.sum(axis=1)


def highest(function, grid):
    """A function's maximum: the best of a grid, polished by Brent's method."""
    heights = function(grid)
    best = heights.argmax()
    bounds = grid[max(best - 1, 0)], grid[min(best + 1, grid.size - 1)]
    found = optimize.minimize_scalar(
        lambda x: -function(x)[0], bounds=bounds, options={"xatol": 1e-12}
    )
    return max(heights[best], -found.fun, 0)


def best_for_atoms(buyers, gain, values, crowdfund):
    """Every value is the cutoff in turn, and any part of those who have it may accept."""
    atoms, counts = np.unique(values, return_counts=True)
    reach = counts[::-1].cumsum()[::-1]

    def profit(accepting):
        """If this many of the answers accept, the highest first."""
        cutoff = atoms[np.searchsorted(-reach, -accepting, "right") - 1]
        return profits(buyers, gain, cutoff, accepting / len(values), crowdfund)

    return highest(profit, np.union1d(reach, np.linspace(0, len(values), 1001)))
