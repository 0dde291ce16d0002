"""Each served buyer pays for the step at each cutoff below his type (Lemma 1, part iii)."""

import numpy as np

from mechanism.allocation.cutoffs import cutoff_steps
from mechanism.allocation.envelope import FEW_SIZES
from mechanism.allocation.kernel import Rivals, pick
from mechanism.allocation.rule import Allocation, Rule
from mechanism.allocation.virtual_values import FactoredVirtualValues
from mechanism.model.economy import Economy
from mechanism.model.results import Outcome
from mechanism.support.arguments import Array
from mechanism.support.effort import checkpoint

# Buyers times sizes that are billed together, which is 2 MB a table. In a crowd most sizes are
# dropped first, so a fair number of buyers always fit.
ENTRIES_AT_ONCE, FEWEST_BUYERS_AT_ONCE = 2**18, 128


def payments(allocation: Allocation, billed: Array | bool = True) -> Array:
    """In shape (profiles, N). `billed` marks the buyers whose payment is wanted."""
    rule, keys = allocation.rule, allocation.keys
    paid = np.zeros(keys.shape)
    if not (payers := allocation.served & billed).any():
        return paid
    if rule.psi.has_ties:
        order = np.lexsort((-allocation.tickets, -keys))
    else:
        order = np.argsort(-keys, axis=1)
    profile, rank = np.nonzero(np.take_along_axis(payers, order, axis=1))
    # Buyers of one group with equal keys are twins, and only the first of them is worked out.
    key, payer = allocation.ranked[profile, rank], order[profile, rank]
    group = rule.economy.group_of[payer]
    fresh = np.append(True, (np.diff(profile) != 0) | (np.diff(key) != 0) | (np.diff(group) != 0))
    firsts, twin = np.flatnonzero(fresh), np.cumsum(fresh) - 1
    at_once = max(ENTRIES_AT_ONCE // keys.shape[1], FEWEST_BUYERS_AT_ONCE)
    for start in range(0, firsts.size, at_once):
        checkpoint()
        batch = firsts[start : start + at_once]
        members = slice(batch[0], np.searchsorted(twin, start + at_once))
        rows, ranks, buyers = profile[members], rank[members], payer[members]
        first_twin = twin[members] - start
        rivals = _rivals_within(allocation, profile[batch], key[batch])
        got = key[batch], allocation.audience[profile[batch]], group[batch]
        bill = _bill(rule, rivals, *got, wins_tie=True)[first_twin]
        if rule.psi.has_ties:
            loses = _loses_tie(allocation, order, rows, ranks, rivals.size_without[first_twin])
            if loses.any():
                bill[loses] = _bill(rule, rivals, *got, wins_tie=False)[first_twin[loses]]
        worth = rule.economy.worth(allocation.theta[rows, buyers], allocation.audience[rows])
        # The cap only removes rounding, unless the allocation is not incentive compatible.
        paid[rows, buyers] = np.minimum(bill, worth)
    return paid


def realised_profit(economy: Economy, outcome: Outcome) -> Array:
    return outcome.payments.sum(axis=-1) + np.append(0, economy.net_income)[outcome.audience]


def _bill(
    rule: Rule, rivals: Rivals, key: Array, size: Array, group: Array, wins_tie: bool
) -> Array:
    """The sum of the steps up to each key, at which the buyer got an audience of that size."""
    wins, whose = np.full(key.size, wins_tie), group if rule.economy.unequal else 0
    steps = cutoff_steps(rule, rivals, wins, key, final=size, group=whose)
    return np.bincount(steps.row, steps.prices(rule.economy), key.size).astype(float)


def _rivals_within(allocation: Allocation, profile: Array, key: Array) -> Rivals:
    """The rivals of the buyer with each key in each profile, from sums that are already known.

    To empty a seat in the best audience of k, take him out if he is in it, and otherwise its
    last member.
    """
    psi, ranked, rows = allocation.rule.psi, allocation.ranked, profile[:, None]
    sizes = _sizes_that_matter(allocation, profile, key)
    last_in, own = ranked[rows, sizes - 1], key[:, None]
    beside_him = allocation.objectives[rows, sizes - 1] - psi.at(np.maximum(own, last_in), sizes)
    smaller = sizes[sizes < ranked.shape[1]]
    last_in = last_in[:, : smaller.size]
    kth_other = np.where(own >= last_in, ranked[rows, smaller], last_in)
    return Rivals.of(sizes, beside_him, psi.score(kth_other, smaller), psi.multipliers[sizes - 1])


def _sizes_that_matter(allocation: Allocation, profile: Array, key: Array) -> Array:
    """All but those that do worse with these buyers than the best audience does without any one.

    In a crowd that leaves a few dozen sizes, so that N payments take far fewer than N² steps.
    """
    psi, sizes = allocation.rule.psi, allocation.rule.economy.sizes
    if sizes.size <= FEW_SIZES or not isinstance(psi, FactoredVirtualValues):
        return sizes
    # A profile's first payer has its highest key, so he is missed the most.
    rows, first = np.unique(profile, return_index=True)
    objectives = allocation.objectives[rows]
    loss = psi.multipliers[:-1] * np.maximum(key[first, None] - allocation.ranked[rows, 1:], 0)
    without_him = (objectives[:, :-1] - loss).max(axis=1, initial=0)
    return sizes[(objectives >= without_him[:, None]).any(axis=0)]


def _loses_tie(
    allocation: Allocation, order: Array, profile: Array, rank: Array, seats: Array
) -> Array:
    """Would the buyer of this rank lose the lottery for the last of `seats`, were he tied for it?

    He would if the rival who holds it without him has the higher ticket. `order` lists each
    profile's buyers by falling key, and then by falling ticket.
    """
    psi, tickets = allocation.rule.psi, allocation.tickets
    buyer, last = order[profile, rank], np.maximum(seats, 1)
    if isinstance(psi, FactoredVirtualValues):
        holder = order[profile, np.minimum(last - 1 + (rank < last), order.shape[1] - 1)]
    else:
        # Different keys can share a score, so the rivals are ranked again for this size.
        scores = psi.score(allocation.keys[profile], last[:, None])
        scores[np.arange(buyer.size), buyer] = -np.inf
        holder = pick(np.lexsort((-tickets[profile], -scores)), last - 1)
    return (seats > 0) & (tickets[profile, buyer] < tickets[profile, holder])
