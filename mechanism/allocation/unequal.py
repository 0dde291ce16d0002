"""Unequal buyers, which go beyond the paper: each is scored by his own ironed virtual type.

The kernel then ranks scores as before, so a buyer from a weaker distribution can win with a lower
type. Buyers from different distributions can tie too. Their scores come from different sums, so
those that are equal but for rounding are first made equal to the last digit.
"""

from collections.abc import Sequence

import numpy as np

from mechanism.allocation.virtual_values import FactoredVirtualValues, LinearVirtualValues
from mechanism.distributions.curves import Curve
from mechanism.model.economy import Economy
from mechanism.support.arguments import Array

# Scores within this share of a typical one are tied. Ironing levels a flat to a tenth of it.
SAME_SCORE = 1e-12


class UnequalVirtualValues(FactoredVirtualValues):
    def __init__(self, economy: Economy, multipliers: Array, curves: list[Curve]) -> None:
        """`curves` has each group's J."""
        super().__init__(multipliers, max(group.types.mean for group in economy.groups))
        self.economy, self.same_score = economy, SAME_SCORE * self.typical_score
        levels = np.concatenate([curve.flats[:, 2] for curve in curves])
        self._flat_levels = np.unique(_joined(levels[None], self.same_score))
        self.has_flats = self.has_ties = bool(levels.size)
        self._each = []
        for group, curve in zip(economy.groups, curves, strict=True):
            if (self._onto_flats(own := curve.flats[:, 2]) != own).any():
                curve = curve.relevelled(self._onto_flats)
            self._each.append(
                LinearVirtualValues(group.types, multipliers, curve, self.typical_score)
            )

    def of(self, group: int) -> LinearVirtualValues:
        return self._each[group]

    def key(self, theta: Array, interpolated: bool = False) -> Array:
        keys = self.rival_keys(theta, (), interpolated)
        return _joined(keys.reshape(-1, keys.shape[-1]), self.same_score).reshape(keys.shape)

    def rival_keys(self, theta: Array, without: Sequence[int], interpolated: bool = False) -> Array:
        def own_keys(group: int, columns: Array) -> Array:
            return self._each[group].key(columns, interpolated)

        return self._onto_flats(self.economy.by_group(own_keys, theta, without))

    def _onto_flats(self, scores: Array) -> Array:
        """A score that is all but a flat's level becomes that level."""
        if not self.has_flats:
            return scores
        nearest = self._flat_levels.take(
            self._flat_levels.searchsorted(scores - self.same_score), mode="clip"
        )
        return np.where(np.abs(nearest - scores) <= self.same_score, nearest, scores)


def _joined(scores: Array, near: float) -> Array:
    """In each row, scores that follow each other within `near` all become the highest of them."""
    order = np.argsort(-scores, axis=1)
    falling = np.take_along_axis(scores, order, axis=1)
    leads = np.diff(falling, axis=1, prepend=np.inf) < -near
    if leads.all():
        return scores
    leader = np.maximum.accumulate(leads * np.arange(scores.shape[1]), axis=1)
    joined = np.empty(scores.shape)
    np.put_along_axis(joined, order, np.take_along_axis(falling, leader, axis=1), axis=1)
    return joined
