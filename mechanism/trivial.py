"""Economies with nothing to decide (Lemma 8, corrected), and the regimes between them."""

from dataclasses import dataclass

import numpy as np

from .anatomy import FREE_FOR_ALL, NEVER_PROVIDED
from .arguments import Array
from .distribution import Distribution
from .rule import Rule
from .scores import GeneralScores, LinearScores


def triviality(rule: Rule) -> str | None:
    scores, types, sizes = rule.scores, rule.scores.types, rule.economy.sizes
    if isinstance(scores, LinearScores):
        highest = scores.shared.highest if np.isfinite(types.high) else 1e100
        table = np.outer([scores.shared.lowest, highest], scores.weights)
    else:
        assert isinstance(scores, GeneralScores)
        table = scores.table
    # Breaking even at the top of a continuum is a sale with probability zero.
    slack = 0 if types.discrete else 2 * np.abs(rule.bonus - rule.income)
    if (sizes * table[-1] + rule.bonus - slack < 0).all():
        return NEVER_PROVIDED
    # A smaller audience is most tempting when its members like it most and the rest are lowest.
    members = (table[:, -1:] - table).min(axis=0)
    lead = sizes * members + (sizes[-1] - sizes) * table[0, -1] + rule.bonus[-1] - rule.bonus
    covered = sizes[-1] * table[0, -1] + rule.bonus[-1] >= 0
    return FREE_FOR_ALL if covered and (lead >= 0).all() else None


@dataclass(frozen=True)
class CostCeilings:
    """The costs below which each thing happens with positive probability; −inf if never."""

    someone_alone: Array
    sharing: Array
    always_sharing: Array


def cost_ceilings(
    types: Distribution, alone: Array, shared: Array, phi: tuple[float, float]
) -> CostCeilings:
    """For two buyers, vectorised over the weights g = (alone, shared).

    The cost never affects which non-empty set is best, only whether it is served.
    """
    curve, (phi1, phi2) = types.virtual_type, phi
    low, high = curve.lowest, curve.highest if np.isfinite(types.high) else 1e12 * types.mean

    def highest_where(slope: Array, offset: Array | float, wins_ties: Array) -> Array:
        """The highest J at which slope·J + offset is positive."""
        root = -offset / np.where(slope == 0, 1, slope)
        margin = 1e-12 * (alone + shared)
        at_low, at_high = slope * low + offset, slope * high + offset
        level = (np.abs(at_low) <= margin) & (np.abs(at_high) <= margin) & wins_ties
        return np.where((at_high > margin) | level, high, np.where(at_low > margin, root, np.nan))

    # Sharing does best against one seat with equal types; one seat, with the other lowest.
    never = np.zeros(alone.shape, dtype=bool)
    together = highest_where(2 * shared - alone, phi2 - phi1, shared > 0)
    single = highest_where(alone - shared, phi1 - phi2 - shared * low, never)
    someone_alone = np.nan_to_num(alone * single + phi1, nan=-np.inf)
    sharing = np.nan_to_num(2 * shared * together + phi2, nan=-np.inf)
    always = np.where(someone_alone == -np.inf, 2 * shared * low + phi2, -np.inf)
    return CostCeilings(someone_alone, sharing, always)
