"""Economies with nothing to decide (Lemma 8, corrected), and the regimes between them."""

from dataclasses import dataclass

import numpy as np

from mechanism.allocation.rule import Rule
from mechanism.allocation.virtual_values import GeneralVirtualValues, OwnVirtualValues
from mechanism.distributions.distribution import Distribution
from mechanism.support.arguments import Array
from mechanism.support.effort import few_at_a_time
from mechanism.two_buyers.anatomy import FREE_FOR_ALL, NEVER_PROVIDED, lowest_type_pays_nothing


def triviality(rule: Rule) -> str | None:
    """NEVER_PROVIDED, FREE_FOR_ALL, or None if the economy is neither.

    The good is never provided if no audience of top types covers the cost. It is free for all if
    serving everyone beats every smaller audience at every profile, and the lowest type's value is
    0. The paper tries only the profile of lowest types, which is not enough under congestion.
    """
    economy, income = rule.economy, rule.nudged_income
    counts = np.array([group.size for group in economy.groups])
    each = [_extremes(rule.psi.of(group)) for group in range(counts.size)]
    lowest, highest, least_gain, tied_at_the_top = map(np.array, zip(*each, strict=True))
    # Breaking even at the top of a continuum is a sale with probability zero. So unless the top
    # types of all who would be served are tied, the tie rule's nudge is turned against the sale.
    seats = _seats(highest, counts)
    untied = (seats * ~tied_at_the_top).any(axis=0)
    slack = untied * 2 * np.abs(income - rule.deciding_income)
    if ((seats * highest).sum(axis=0) + income - slack < 0).all():
        return NEVER_PROVIDED
    # The lead of serving all N over serving k is least when the k members have the type with the
    # least ψ(θ, N) − ψ(θ, k), and the other N − k have the lowest type.
    seats = _seats(lowest[:, None] - least_gain, counts)
    each_lead = seats * least_gain + (counts[:, None] - seats) * lowest[:, None]
    always = (
        counts @ lowest + income[-1] >= 0 and (each_lead.sum(axis=0) >= income - income[-1]).all()
    )
    return FREE_FOR_ALL if always and lowest_type_pays_nothing(economy) else None


def _extremes(psi: OwnVirtualValues) -> tuple[float, Array, Array, Array]:
    """One group's lowest ψ(θ, N), and three arrays over the sizes k.

    They are the highest ψ(θ, k), the least ψ(θ, N) − ψ(θ, k), and whether the top types are tied.
    """
    types, sizes = psi.types, np.arange(1, psi.multipliers.size + 1)
    lowest, highest = types.occupied
    # The table holds ψ with a row for each type, lowest first, and a column for each size. Where ψ
    # is g(k)·J, two rows suffice. An infinite J is written 1e100, so that g(k) = 0 still gives 0.
    if isinstance(psi, GeneralVirtualValues):
        table = psi.table[psi.nodes.searchsorted(lowest) : psi.nodes.searchsorted(highest, "right")]
        curves = psi.curves
    else:
        ends = psi.key(np.array([lowest, min(highest, types.nodes[-1])]))
        table = np.outer([ends[0], ends[1] if np.isfinite(highest) else 1e100], psi.multipliers)
        curves = [psi.curve(1)]
    tied = np.array([(curve.flats[:, 1] >= highest).any() for curve in curves])
    parts = (table[rows] for rows in few_at_a_time(*table.shape))
    least_gain = np.min([(part[:, -1:] - part).min(axis=0) for part in parts], axis=0)
    return table[0, -1], table[-1], least_gain, np.broadcast_to(tied, sizes.shape)


def _seats(merit: Array, counts: Array) -> Array:
    """How many of k seats each group gets if they go by merit. Both have shape (groups, sizes)."""
    order = np.argsort(-merit, axis=0, kind="stable")
    ahead = np.cumsum(counts[order], axis=0) - counts[order]
    seats = np.empty(merit.shape, dtype=int)
    sizes = np.arange(1, merit.shape[1] + 1)
    np.put_along_axis(seats, order, np.clip(sizes - ahead, 0, counts[order]), axis=0)
    return seats


@dataclass(frozen=True)
class CostCeilings:
    """The costs below which each thing happens with positive probability; −inf if never."""

    someone_alone: Array
    sharing: Array
    free_for_all: Array


def cost_ceilings(
    types: Distribution, alone: Array, shared: Array, phi: tuple[float, float], weight: float = 0.0
) -> CostCeilings:
    """For two buyers with multipliers g = (alone, shared). The results have their shape.

    The cost never affects which non-empty set is best, only whether it is served (Lemma 6). So a
    set's ceiling is the most virtual value plus φ that it earns at any profile where it is best.
    """
    curve, (phi1, phi2) = types.weighted_type(weight) if weight else types.virtual_type, phi
    # The range of J. If it has no end, a number beyond any plotted cost stands in.
    low, high = curve.lowest, curve.highest if np.isfinite(types.high) else 1e12 * types.mean

    def highest_where(slope: Array, offset: Array | float, if_tied: Array | float) -> Array:
        """The highest J at which slope·J + offset > 0; NaN if none, `if_tied` if it is always 0."""
        root = -offset / np.where(slope == 0, 1, slope)
        margin = 1e-12 * (alone + shared)  # Anything smaller is rounding.
        at_low, at_high = slope * low + offset, slope * high + offset
        level = (np.abs(at_low) <= margin) & (np.abs(at_high) <= margin)
        found = np.where(at_high > margin, high, np.where(at_low > margin, root, np.nan))
        return np.where(level, if_tied, found)

    # Sharing does best when both have the same J, and one seat when the other J is lowest.
    # If sharing only ever ties, it needs equal virtual values, which happen only in a flat.
    top_flat = curve.flats[-1, 2] if curve.flats.size else np.nan
    together = highest_where(
        2 * shared - alone, phi2 - phi1, np.where(shared > 0, top_flat, np.nan)
    )
    single = highest_where(alone - shared, phi1 - phi2 - shared * low, np.nan)
    someone_alone = np.nan_to_num(alone * single + phi1, nan=-np.inf)
    sharing = np.nan_to_num(2 * shared * together + phi2, nan=-np.inf)
    free = (someone_alone == -np.inf) & (shared * types.occupied[0] <= types.rounding)
    return CostCeilings(someone_alone, sharing, np.where(free, 2 * shared * low + phi2, -np.inf))
