"""Proposition 1's allocation: rank the buyers and serve the most profitable number of them.

The tie rule lives here and nowhere else. On a boundary the larger audience wins, unless it has
no value to anyone, in which case it loses. Both come from a nudge to each size's objective that
is larger than rounding and far smaller than any accuracy we promise.
"""

from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise

import numpy as np

from mechanism.allocation.virtual_values import (
    GeneralVirtualValues,
    LinearVirtualValues,
    VirtualValues,
)
from mechanism.distributions.distribution import Uniform
from mechanism.model.economy import Economy
from mechanism.support.arguments import Array
from mechanism.support.effort import Effort
from mechanism.support.lazy import lazy

NUDGE = 2.0**-46
# The income of a size that a format does not allow. Finite, so that differences stay numbers.
BARRED = -1e100
# Beyond this many typical values, side income settles that the good is made.
DECISIVE_INCOME = 1e9
# Keeps the lottery independent of types that a caller drew with the same seed.
LOTTERY_STREAM = 7919
# Any closer to 1, and what is left of the rent drowns in rounding.
ALL_BUT_ONE = 1 - 1e-12
NARROW, MANY_ROWS = 12, 256


@dataclass(frozen=True, eq=False)
class Rule:
    """Serve the set with the highest total virtual value plus `income` for its size, or nobody."""

    economy: Economy
    psi: VirtualValues
    income: Array
    nudge: float = NUDGE
    # False for a seller who knows the types, and so needs no cutoffs.
    charges: bool = True
    # Outcomes to eight digits from the table, which is much faster for a simulation.
    interpolated: bool = False
    # The weight on the buyers' surplus that `psi` was made for.
    weight: float = 0.0

    @lazy
    def deciding_income(self) -> Array:
        """The income, less any excess that is so large that it would drown values in rounding."""
        most = float(self.income.max())
        enough = DECISIVE_INCOME * self.economy.buyers * (self.psi.scale or 1.0)
        return self.income - most + enough if most > enough else self.income

    @lazy
    def nudged_income(self) -> Array:
        """The income of each size, nudged by the tie rule."""
        buyers = self.economy.buyers
        # Where types are tied, a tie has positive probability and must survive long sums.
        terms = buyers if self.psi.has_ties else min(buyers, 8)
        per_head = self.nudge * terms * (self.psi.scale or 1.0)
        income = self.deciding_income
        rounded = (
            income.max() if income is not self.income else max(self.economy.cost, income.max())
        )
        per_head = max(per_head, 2.0**-51 * rounded)
        direction = np.where(self.psi.worthless, -per_head, per_head)
        return income + direction * self.economy.sizes

    @property
    def serves_one_at_most(self) -> bool:
        hopeless = (self.income == BARRED) | (self.psi.worthless & (self.nudged_income < 0))
        return bool(hopeless[1:].all())

    @property
    def has_straight_edges(self) -> bool:
        """Two uniform buyers with v = g(k)·θ, as in all the paper's figures."""
        linear = isinstance(self.psi, LinearVirtualValues) and isinstance(self.psi.types, Uniform)
        return linear and self.economy.buyers == 2

    def restricted_to(self, size: int) -> "Rule":
        """The same rule, but serving exactly this many buyers or nobody."""
        return replace(self, income=np.where(self.economy.sizes == size, self.income, BARRED))

    def objectives(self, ranked: Array, interpolated: bool = False) -> Array:
        """The objective of serving the first k of each row of falling keys, for k = 1..N."""
        totals = self.psi.totals(ranked, interpolated=interpolated)
        totals += self.nudged_income
        return totals

    def allocate(self, theta: Array, lottery: int | Array) -> "Allocation":
        """`lottery` is a seed, or each buyer's ticket."""
        keys = self.psi.key(theta, self.interpolated)
        ranked = np.sort(keys, axis=1)[:, ::-1]
        objectives = self.objectives(ranked)
        return Allocation(self, theta, keys, ranked, objectives, best_size(objectives)[0], lottery)


def best_size(objectives: Array) -> tuple[Array, Array]:
    """The best of 0..K given the objectives of 1..K, and its objective."""
    if not objectives.shape[1]:
        return np.zeros(len(objectives), dtype=np.intp), np.zeros(len(objectives))
    if _is_narrow(objectives):
        by_size = np.ascontiguousarray(objectives.T)
        best = by_size.max(axis=0, initial=0)
        sizes = np.arange(1, len(by_size) + 1, dtype=np.uint8)[:, None]
        return ((by_size == best) * sizes).max(axis=0).astype(np.intp), best
    size = objectives.shape[1] - objectives[:, ::-1].argmax(axis=1)
    best = pick(objectives, size - 1)
    return np.where(best >= 0, size, 0), np.maximum(best, 0)


def _is_narrow(table: Array) -> bool:
    """NumPy pays for each row that it walks along, so many short rows are better taken together."""
    return table.shape[1] <= NARROW and len(table) >= MANY_ROWS


def draw_tickets(seed: int, shape: int | tuple[int, ...], stream: int = 0) -> Array:
    return np.random.default_rng([seed, LOTTERY_STREAM + stream]).random(shape)


def pick(table: Array, column: Array) -> Array:
    return table[np.arange(len(table)), column]


def running_sums(table: Array) -> Array:
    """Along each row. A narrow result is stored by column, which suits the steps that follow."""
    if not _is_narrow(table):
        return table.cumsum(axis=1)
    # Not as a matrix product, whose threads would fight over a worker's one core.
    columns = table.T.copy()
    for before, column in pairwise(columns):
        column += before
    return columns.T


def first_sums(table: Array, count: Array) -> Array:
    """The sum of each row's first entries, of which there is at least one."""
    if _is_narrow(table):
        return pick(running_sums(table), count - 1)
    starts = np.arange(len(table)) * table.shape[1]
    edges = np.column_stack([starts, starts + count]).ravel()
    return np.add.reduceat(table.ravel(), edges[: edges.size - (edges[-1] == table.size)])[::2]


@dataclass(frozen=True, eq=False)
class Allocation:
    """The rule applied to profiles, one in each row."""

    rule: Rule
    theta: Array
    keys: Array
    ranked: Array
    objectives: Array
    audience: Array
    lottery: int | Array

    @lazy
    def tickets(self) -> Array:
        """Lottery numbers. They do not depend on the reports, so the lottery cannot be gamed."""
        if isinstance(self.lottery, np.ndarray):
            return self.lottery
        return draw_tickets(self.lottery, self.theta.shape)

    @lazy
    def served(self) -> Array:
        size = np.maximum(self.audience, 1)[:, None]
        standing = self.rule.psi.score(self.keys, size)
        marginal = self.rule.psi.score(pick(self.ranked, size[:, 0] - 1)[:, None], size)
        served = standing >= np.where(self.audience[:, None] > 0, marginal, np.inf)
        crowded = np.flatnonzero(np.count_nonzero(served, axis=1) != self.audience)
        if crowded.size:
            order = np.lexsort((-self.tickets[crowded], -standing[crowded]))
            served[crowded[:, None], order] = np.arange(served.shape[1]) < size[crowded]
        return served


def best_rule(economy: Economy, weight: float = 0.0, effort: Effort | None = None) -> Rule:
    """The rule that maximises profit plus `weight` times the buyers' surplus.

    `effort` is for the ironing alone, if that needs less than the distribution's own.
    """
    types, weight = economy.distribution, 1.0 if weight > ALL_BUT_ONE else weight
    psi: VirtualValues
    if economy.factors:
        curve = types.weighted_type(weight, effort) if weight else types.virtual_type
        psi = LinearVirtualValues(types, economy.multipliers, curve)
    else:
        curves = types.iron(economy.worth, economy.buyers, weight, effort)
        unironed = partial(types.virtual_by_size, economy.worth, weight=weight)
        psi = GeneralVirtualValues(types, economy.worth, curves, unironed)
    return Rule(economy, psi, economy.net_income, weight=weight)
