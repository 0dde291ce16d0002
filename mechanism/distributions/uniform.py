"""Uniform types, as in the paper's examples. J is a straight line, and needs no ironing."""

from collections.abc import Hashable
from functools import cache

import numpy as np

from mechanism.distributions.continuum import Continuum
from mechanism.distributions.curves import Curve, Line
from mechanism.distributions.distribution import RAREST_SHARE
from mechanism.support.arguments import Array
from mechanism.support.effort import FULL, Effort
from mechanism.support.lazy import lazy


@cache
def _shares_at_nodes(cells: int) -> Array:
    """Even steps, 4,096 at the full effort, and ever finer ones among the lowest 1% of buyers.

    F needs no grid, but a value that does not factor does, and √θ bends sharply at the bottom.
    """
    near_zero = np.geomspace(RAREST_SHARE, 1e-2, 2 * cells + 8)
    return np.union1d(np.linspace(0, 1, 128 * cells // 3 + 1), near_zero)


class Uniform(Continuum):
    def __init__(self, low: float, high: float, effort: Effort = FULL) -> None:
        self.low, self.high, self.mean, self.effort = low, high, (low + high) / 2, effort

    def __repr__(self) -> str:
        return f"uniform({self.low:g}, {self.high - self.low:g})"

    @property
    def fingerprint(self) -> Hashable:
        return self.low, self.high, self.effort

    @lazy
    def nodes(self) -> Array:
        return self.quantile(_shares_at_nodes(self.effort.cells))

    def survival(self, theta: Array) -> Array:
        return 1 - self.below(theta)

    def below(self, theta: Array) -> Array:
        return np.minimum(np.maximum((theta - self.low) / (self.high - self.low), 0), 1)

    def quantile(self, share: Array) -> Array:
        return self.low + share * (self.high - self.low)

    def inverse_hazard(self, theta: Array) -> Array:
        return self.high - theta

    def mean_from(self, cutoff: float) -> float:
        return (cutoff + self.high) / 2

    def weighted_type(self, weight: float) -> Curve:
        return Line(2 - weight, (weight - 1) * self.high, self.low, self.high)
