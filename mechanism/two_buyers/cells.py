"""Many two-buyer rules at once, on one grid of cells: a draft of how results change with a setting.

Each buyer's type is replaced by the mean of its cell, and every pair of cells is tried. That is
ten times as fast as quadrature for each rule, and the Benchmarks page needs 45 rules at a step.
"""

import numpy as np

from mechanism.allocation.kernel import best_audience, pick
from mechanism.allocation.rule import Rule
from mechanism.distributions.distribution import Distribution
from mechanism.model.results import MONEY
from mechanism.support.arguments import Array

CELLS = 48
# They share no edge, and there are two, because one may agree with the fine grid by chance.
COARSER = 19, 23
# Each cell's mean type and mean virtual value come from this many points.
POINTS = 16
# A virtual type this many means below zero is never served. Lower ones would swamp a cell's mean.
HOPELESS = 1e3


def amounts_on_cells(rules: list[Rule], amount: str = "profit") -> tuple[Array, float]:
    """For v = g(k)·θ and one distribution. The error is the most that a coarser grid changes."""
    fine = _amounts(rules, amount, CELLS)
    return fine, float(np.abs([fine - _amounts(rules, amount, cells) for cells in COARSER]).max())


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


def _amounts(rules: list[Rule], amount: str, cells: int) -> Array:
    """Each rule's profit, welfare, provision_probability or audience."""
    types = rules[0].economy.distribution
    theta, chance, firsts = _points_and_cells(types, cells)
    virtual = types.virtual_type.interpolated(theta).clip(-HOPELESS * types.mean)
    in_cell = np.add.reduceat(chance, firsts)
    low, high = np.triu_indices(firsts.size)
    of_pair = in_cell[low] * in_cell[high] * np.where(low == high, 1, 2)

    def sums(scores: Array) -> Array:
        """By pair of cells: the higher buyer's mean score, and both buyers' together."""
        means = np.add.reduceat(scores * chance, firsts) / in_cell
        return np.column_stack([means[high], means[high] + means[low]])

    of_types, of_virtual = sums(theta), sums(virtual)

    def expected(rule: Rule) -> float:
        scores = of_virtual if rule.charges else of_types
        size = best_audience(rule.psi.multipliers * scores + rule.nudged_income)[0]
        if amount not in MONEY:
            return float((size if amount == "audience" else size > 0) @ of_pair)
        counted = scores if amount == "profit" else of_types
        earned = pick(rule.economy.multipliers * counted + rule.economy.net_income, size - 1)
        return float((earned * (size > 0)) @ of_pair)

    return np.array(list(map(expected, rules)))
