"""Who gets the seats in many profiles, with the lotteries among tied buyers averaged out."""

import numpy as np

from mechanism.allocation.cutoffs import Rivals
from mechanism.allocation.rule import Rule, best_size, pick
from mechanism.allocation.virtual_values import GeneralVirtualValues, VirtualValues
from mechanism.expectations.draws import Batch
from mechanism.support.arguments import Array
from mechanism.support.lazy import once


def seating(batch: Batch, rule: Rule) -> tuple[Array, Array]:
    """Each profile's audience, and each buyer's chance of being in it."""
    # A draft asks again for its error, and its sample is small.
    return (_kept_seating if rule.psi.types.effort.error else _seating)(batch, rule)


def _seating(batch: Batch, rule: Rule) -> tuple[Array, Array]:
    keys = batch.keys_for(rule.psi)
    size, _ = best_size(rule.objectives(keys, interpolated=True))
    standing = rule.psi.score(keys, np.maximum(size, 1)[:, None], interpolated=True)
    return size, seat_shares(standing, size)


_kept_seating = once(_seating)


def seat_shares(standing: Array, size: Array) -> Array:
    """Each buyer's chance of a seat, from falling standings. Those tied for the last draw lots."""
    seated = np.arange(standing.shape[1]) < size[:, None]
    tied = standing == pick(standing, np.maximum(size, 1) - 1)[:, None]
    each = (seated & tied).sum(axis=1, keepdims=True) / tied.sum(axis=1, keepdims=True)
    return np.where(tied, each, seated)


def win_chance(psi: VirtualValues, others: Array, rivals: Rivals) -> Array:
    """The chance of a seat for a buyer who joins the group tied for the last ones."""
    if not psi.has_ties:
        return np.ones(len(others))
    seats = rivals.size_without
    standing = psi.score(others, np.maximum(seats, 1)[:, None], interpolated=True)
    ahead = (standing > rivals.marginal[:, None]).sum(axis=1)
    tied = (standing == rivals.marginal[:, None]).sum(axis=1)
    chance = np.where(seats > 0, (seats - ahead) / (tied + 1), 1.0)
    if isinstance(psi, GeneralVirtualValues):
        # Without flats a tie has no width, so either way of breaking it gives the same cutoffs.
        return np.where(psi.has_flats[seats - 1], chance, 1.0)
    return chance
