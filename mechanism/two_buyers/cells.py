"""Many two-buyer rules at once, on one grid of cells: a draft of how profit changes with π."""

import numpy as np

from mechanism.allocation.rule import Rule
from mechanism.allocation.virtual_values import LinearVirtualValues
from mechanism.distributions.distribution import Distribution
from mechanism.support.arguments import Array

CELLS = 48
# They share no edge, and there are two, because one may agree with the fine grid by chance.
COARSER = 19, 23
# Each cell's mean type and mean virtual value come from this many points.
POINTS = 16


def profits_on_cells(rules: list[Rule]) -> tuple[Array, float]:
    """For v = g(k)·θ and one distribution. The error is the most that a coarser grid changes."""
    fine = _profits(rules, CELLS)
    return fine, float(np.abs([fine - _profits(rules, cells) for cells in COARSER]).max())


def _points_and_cells(types: Distribution, cells: int) -> tuple[Array, Array, Array]:
    """Types, their chances, and the first of them in each cell."""
    # Crowded towards the top, where the money is.
    above = np.linspace(1, 0, 2 * cells * POINTS + 1) ** 2
    if not types.discrete:
        return types.quantile(1 - above[1::2]), -np.diff(above[::2]), POINTS * np.arange(cells)
    # Cells hold whole atoms. Points would give a rare, high value the wrong chance.
    survival = np.append(types.survival(types.nodes), 0)
    firsts = np.arange(types.nodes.size)
    if firsts.size > cells:
        nearest = np.interp(-above[:: 2 * POINTS], -survival, np.arange(survival.size)).round()
        firsts = np.unique(nearest.astype(int))[:-1]
    return types.nodes, -np.diff(survival), firsts


def _profits(rules: list[Rule], cells: int) -> Array:
    types = rules[0].psi.types
    theta, mass, firsts = _points_and_cells(types, cells)
    chance = np.add.reduceat(mass, firsts)
    virtual = types.virtual_type.interpolated(theta).clip(-1e3 * types.mean)
    means = [np.add.reduceat(each * mass, firsts) / chance for each in (theta, virtual)]
    low, high = np.triu_indices(firsts.size)
    weight = chance[low] * chance[high] * np.where(low == high, 1, 2)
    keys = np.array([means[rule.charges] for rule in rules])
    alone, shared = keys[:, high], keys[:, high] + keys[:, low]

    def by_size(weights: list, income: list) -> tuple[Array, Array]:
        (g1, g2), (income1, income2) = np.array(weights).T[..., None], np.array(income).T[..., None]
        return g1 * alone + income1, g2 * shared + income2

    believed = [rule.psi.multipliers for rule in rules if isinstance(rule.psi, LinearVirtualValues)]
    one, two = by_size(believed, [rule.nudged_income for rule in rules])
    earned = by_size([r.economy.multipliers for r in rules], [r.economy.net_income for r in rules])
    return (np.where(two >= one, earned[1], earned[0]) * (np.maximum(one, two) >= 0)) @ weight
