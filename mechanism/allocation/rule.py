"""Proposition 1's allocation: rank the buyers and serve the most profitable number of them.

The tie rule: on a boundary the larger audience wins, unless it has no value to anyone, in which
case it loses. Both come from a nudge to each size's objective that is larger than rounding and
far smaller than any accuracy we promise. Cost sharing maximises no objective, so
`formats/sharing.py` applies the same rule to its cutoffs.
"""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from mechanism.allocation.kernel import best_audience, pick, seated
from mechanism.allocation.unequal import UnequalVirtualValues
from mechanism.allocation.virtual_values import (
    FactoredVirtualValues,
    GeneralVirtualValues,
    LinearVirtualValues,
    VirtualValues,
)
from mechanism.distributions.uniform import Uniform
from mechanism.model.economy import Economy
from mechanism.support.arguments import Array
from mechanism.support.lazy import lazy

# One addition is off by at most this share of its result.
ROUNDING = 2.0**-53
# Σψ over k buyers takes k additions, each on a total of up to k typical values. It is off by at
# most k² roundings of a typical value, and by about k^1.5 in practice. One more seat gains
# NUDGE · terms typical values, which covers the worst case for k ≤ terms ≤ 128.
NUDGE = 128 * ROUNDING
# Where no types are tied, a boundary is only ever hit by round numbers that somebody typed, for
# a few buyers. The nudge need not grow beyond this many terms.
TYPED_TERMS = 8
# φ(k) − c holds the rounding of φ, of c, of their difference, and of its sum with Σψ.
INCOME_ROUNDING = 4 * ROUNDING
# The income of a size that a format does not allow. Finite, so that differences stay numbers.
BARRED = -1e100
# Side income of this many typical values per buyer settles that the good is made, and still
# leaves seven of a float's sixteen digits to the values.
DECISIVE_INCOME = 1e9
# Any number will do. It keeps the lottery independent of types drawn with the same seed.
LOTTERY_STREAM = 7919
# A weight above this counts as 1: a float holds only four digits of what is left of 1 − w.
ALL_BUT_ONE = 1 - 1e-12


@dataclass(frozen=True, eq=False)
class Rule:
    """Serve the set with the highest total of `psi` plus `income` for its size, or nobody."""

    economy: Economy
    psi: VirtualValues
    # What the seller counts as her income from an audience of each size 1..N; usually φ(k) − c.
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
        """`deciding_income` with the tie rule's nudge: so much per seat, up or down."""
        buyers, income = self.economy.buyers, self.deciding_income
        terms = buyers if self.psi.has_ties else min(buyers, TYPED_TERMS)
        # Once an excess has been taken off, the cost is no longer part of the sum.
        cost = self.economy.cost if income is self.income else 0.0
        per_seat = max(
            self.nudge * terms * (self.psi.scale or 1.0),
            INCOME_ROUNDING * max(cost, income.max()),
        )
        return income + np.where(self.psi.worthless, -per_seat, per_seat) * self.economy.sizes

    @property
    def serves_one_at_most(self) -> bool:
        hopeless = (self.income == BARRED) | (self.psi.worthless & (self.nudged_income < 0))
        return bool(hopeless[1:].all())

    @property
    def has_one_cutoff(self) -> bool:
        """Whether a buyer's type decides only if he is served, and never in which audience."""
        ignores_size = isinstance(self.psi, FactoredVirtualValues) and not np.ptp(
            self.psi.multipliers
        )
        return ignores_size or np.count_nonzero(self.income != BARRED) == 1

    @lazy
    def has_straight_edges(self) -> bool:
        """Two uniform buyers with v = g(k)·θ, as in all the paper's figures."""
        economy = self.economy
        uniform = all(isinstance(group.types, Uniform) for group in economy.groups)
        return economy.buyers == 2 and economy.factors and uniform

    def restricted_to(self, size: int) -> "Rule":
        """The same rule, but serving exactly this many buyers or nobody."""
        return replace(self, income=np.where(self.economy.sizes == size, self.income, BARRED))

    def objectives(self, ranked: Array, interpolated: bool = False) -> Array:
        """The objective of serving the first k of each row of falling keys, for k = 1..N."""
        totals = self.psi.totals(ranked, interpolated=interpolated)
        totals += self.nudged_income
        return totals

    def allocate(self, theta: Array, lottery: int | Array) -> "Allocation":
        """For types of shape (profiles, N). `lottery` is a seed, or each buyer's ticket."""
        keys = self.psi.key(theta, self.interpolated)
        ranked = np.sort(keys, axis=1)[:, ::-1]
        objectives = self.objectives(ranked)
        audience = best_audience(objectives)[0]
        return Allocation(self, theta, keys, ranked, objectives, audience, lottery)


def draw_tickets(seed: int, shape: int | tuple[int, ...], stream: int = 0) -> Array:
    return np.random.default_rng([seed, LOTTERY_STREAM + stream]).random(shape)


@dataclass(frozen=True, eq=False)
class Allocation:
    """The rule applied to profiles. `audience` has one size for each; the rest are N wide."""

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
        """Lemma 4: those who reach the last seat's score. If too many do, they draw lots."""
        size = np.maximum(self.audience, 1)[:, None]
        scores = self.rule.psi.score(self.keys, size)
        marginal = self.rule.psi.score(pick(self.ranked, size[:, 0] - 1)[:, None], size)
        served = scores >= np.where(self.audience[:, None] > 0, marginal, np.inf)
        tied = np.flatnonzero(np.count_nonzero(served, axis=1) != self.audience)
        if tied.size:
            served[tied] = seated(scores[tied], self.audience[tied], self.tickets[tied])
        return served


def best_rule(economy: Economy, weight: float = 0.0) -> Rule:
    """The rule that maximises profit plus `weight` times the buyers' surplus."""
    weight = 1.0 if weight > ALL_BUT_ONE else weight
    psi: VirtualValues
    if economy.factors:
        psi = factored_values(economy, economy.multipliers, weight)
    else:
        types = economy.distribution
        curves = types.iron(economy.worth, economy.buyers, weight)
        unironed = partial(types.virtual_by_size, economy.worth, weight=weight)
        psi = GeneralVirtualValues(types, economy.worth, curves, unironed)
    return Rule(economy, psi, economy.net_income, weight=weight)


def factored_values(economy: Economy, multipliers: Array, weight: float) -> FactoredVirtualValues:
    """The economy's buyers, as seen by a seller who takes g to be these multipliers."""
    each = [group.types for group in economy.groups]
    curves = [types.weighted_type(weight) if weight else types.virtual_type for types in each]
    if economy.unequal:
        return UnequalVirtualValues(economy, multipliers, curves)
    return LinearVirtualValues(each[0], multipliers, curves[0], each[0].mean)
