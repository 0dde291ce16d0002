"""Each served buyer pays for the step at each cutoff below his type (Lemma 1, part iii)."""

import numpy as np

from mechanism.allocation.cutoffs import FEW_SIZES, Rivals, cutoff_steps
from mechanism.allocation.rule import Allocation, best_size, pick
from mechanism.allocation.virtual_values import LinearVirtualValues
from mechanism.model.economy import Economy
from mechanism.model.results import Outcome
from mechanism.support.arguments import Array
from mechanism.support.effort import checkpoint

CELLS_AT_ONCE = 2**18
FEWEST_BUYERS_AT_ONCE = 128


def payments(allocation: Allocation, billed: Array | bool = True) -> Array:
    """`billed` marks the buyers whose payment is wanted; the others' stays zero."""
    rule, keys = allocation.rule, allocation.keys
    paid = np.zeros(keys.shape)
    if not (payers := allocation.served & billed).any():
        return paid
    if rule.psi.has_ties:
        order = np.lexsort((-allocation.tickets, -keys))
    else:
        order = np.argsort(-keys, axis=1)
    profile, rank = np.nonzero(np.take_along_axis(payers, order, axis=1))
    # Buyers with equal keys face the same rivals, so a room full of ties stays cheap.
    key = allocation.ranked[profile, rank]
    fresh = np.concatenate([[True], (profile[1:] != profile[:-1]) | (key[1:] != key[:-1])])
    leaders, group = np.flatnonzero(fresh), np.cumsum(fresh) - 1
    at_once = max(CELLS_AT_ONCE // keys.shape[1], FEWEST_BUYERS_AT_ONCE)
    for start in range(0, leaders.size, at_once):
        checkpoint()
        batch = leaders[start : start + at_once]
        members = slice(batch[0], np.searchsorted(group, start + at_once))
        rows, ranks, leader = profile[members], rank[members], group[members] - start
        buyers = order[rows, ranks]
        sizes, rivals = _rivals(allocation, profile[batch], key[batch])
        tops = (key[batch], allocation.audience[profile[batch]])
        bill = _bill(allocation, sizes, rivals, *tops, wins_tie=True)[leader]
        if rule.psi.has_ties:
            loses = _loses_tie(allocation, order, rows, ranks, rivals.size_without[leader])
            if loses.any():
                dearer = _bill(allocation, sizes, rivals, *tops, wins_tie=False)
                bill[loses] = dearer[leader[loses]]
        worth = rule.economy.worth(allocation.theta[rows, buyers], allocation.audience[rows])
        # The cap only removes rounding, unless the allocation is not incentive compatible.
        paid[rows, buyers] = np.minimum(bill, worth)
    return paid


def realised_profit(economy: Economy, outcome: Outcome) -> Array:
    return outcome.payments.sum(axis=-1) + np.append(0, economy.net_income)[outcome.audience]


def _bill(
    allocation: Allocation, sizes: Array, rivals: Rivals, key: Array, size: Array, wins_tie: bool
) -> Array:
    rule = allocation.rule
    steps = cutoff_steps(rule, sizes, rivals, np.full(key.size, wins_tie), key, final=size)
    return np.bincount(steps.row, steps.prices(rule.economy), key.size).astype(float)


def _rivals(allocation: Allocation, profile: Array, key: Array) -> tuple[Array, Rivals]:
    """Read each buyer's rivals off his profile's objectives, with no second sort."""
    psi, buyers = allocation.rule.psi, allocation.keys.shape[1]
    sizes = _sizes_that_matter(allocation, profile, key)
    rows, ranked = profile[:, None], allocation.ranked
    objectives = allocation.objectives[rows, sizes - 1]
    own = psi.at(key[:, None], sizes)
    last_in = psi.at(ranked[rows, sizes - 1], sizes)
    first_out = psi.at(ranked[rows, np.minimum(sizes, buyers - 1)], sizes)
    without = objectives - np.maximum(own - first_out, 0)
    column, best = best_size(without[:, sizes < buyers])
    size = np.append(0, sizes)[column]
    last = np.maximum(size, 1)
    was_in = key >= ranked[profile, last - 1]
    marginal = ranked[profile, np.minimum(last - 1 + was_in, buyers - 1)]
    head_start = objectives - np.maximum(own, last_in) - best[:, None]
    return sizes, Rivals(head_start, size, psi.score(marginal, last))


def _sizes_that_matter(allocation: Allocation, profile: Array, key: Array) -> Array:
    """Drop sizes that do worse with the buyer than the best audience does without him."""
    psi, sizes = allocation.rule.psi, allocation.rule.economy.sizes
    if sizes.size <= FEW_SIZES or not isinstance(psi, LinearVirtualValues):
        return sizes
    rows, first = np.unique(profile, return_index=True)
    objectives = allocation.objectives[rows]
    loss = psi.multipliers[:-1] * np.maximum(key[first, None] - allocation.ranked[rows, 1:], 0)
    floor = (objectives[:, :-1] - loss).max(axis=1, initial=0)
    return sizes[(objectives >= floor[:, None]).any(axis=0)]


def _loses_tie(
    allocation: Allocation, order: Array, profile: Array, rank: Array, seats: Array
) -> Array:
    """Would the buyer lose the lottery for the last seat, were he tied with its holder?"""
    psi, tickets = allocation.rule.psi, allocation.tickets
    buyer, last = order[profile, rank], np.maximum(seats, 1)
    if isinstance(psi, LinearVirtualValues):
        holder = order[profile, np.minimum(last - 1 + (rank < last), order.shape[1] - 1)]
    else:
        standing = psi.score(allocation.keys[profile], last[:, None])
        standing[np.arange(buyer.size), buyer] = -np.inf
        holder = pick(np.lexsort((-tickets[profile], -standing)), last - 1)
    return (seats > 0) & (tickets[profile, buyer] < tickets[profile, holder])
