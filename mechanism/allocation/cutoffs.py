"""Lemmas 1 and 2: with the others fixed, a buyer's audience changes at cutoffs in his type.

The seller's objective is an upper envelope in the buyer's own type: one flat line for leaving
him out, and one rising curve for each audience size. Each breakpoint is a step. Where
v = g(k)·θ the curves are straight in his score, and `envelope.py` intersects them. Otherwise
`bisection.py` searches for the breakpoints.
"""

from dataclasses import dataclass

import numpy as np

from mechanism.allocation.bisection import searched_steps
from mechanism.allocation.envelope import envelope_steps
from mechanism.allocation.kernel import Rivals
from mechanism.allocation.rule import Rule
from mechanism.allocation.virtual_values import FactoredVirtualValues, GeneralVirtualValues
from mechanism.model.economy import Economy
from mechanism.support.arguments import Array


@dataclass(frozen=True)
class Steps:
    """Against the rivals in `row`, the audience changes from `before` to `after` at `cutoff`.

    The four arrays are flat. The steps of any one row come in rising order.
    """

    row: Array
    cutoff: Array
    before: Array
    after: Array

    def entries(self, rows: int) -> Array:
        """For each row, the type from which he is served; infinity if he never is."""
        entry = np.full(rows, np.inf)
        np.minimum.at(entry, self.row, self.cutoff)
        return entry

    def prices(self, economy: Economy) -> Array:
        """Each step costs what it is worth to the type at its cutoff."""
        worth = economy.worth_if_served
        return worth(self.cutoff, self.after) - worth(self.cutoff, self.before)


def rivals_from(rule: Rule, others: Array, interpolated: bool = False) -> Rivals:
    """`others` holds falling keys, in shape (profiles, N − 1)."""
    psi, sizes = rule.psi, rule.economy.sizes
    beside_him = psi.totals(others, empty_seats=1, interpolated=interpolated)
    beside_him += rule.nudged_income
    kth_scores = psi.score(others, sizes[:-1], interpolated)
    return Rivals.of(sizes, beside_him, kth_scores, psi.multipliers)


def cutoff_steps(
    rule: Rule,
    rivals: Rivals,
    wins_tie: Array,
    top: Array,
    interpolated: bool = False,
    final: Array | None = None,
    *,
    group: Array | int = 0,
    returns: bool = False,
) -> Steps:
    """A buyer's steps against each row of rivals, for his keys up to that row's `top`.

    `wins_tie` says whether he would win the lottery against the marginal rival. `final` is the
    audience that he got at `top`, if that is known: within rounding of a step, he pays for it.
    `group` is his own, for all rows or for each. With `returns`, the search also looks for
    an audience that he leaves and later joins again, as he can where single crossing fails.
    """
    psi = rule.psi
    interpolated = interpolated or rule.interpolated or rule.economy.effort.error > 0
    if isinstance(psi, GeneralVirtualValues):
        splits = psi.turning_nodes if returns else np.zeros(0, dtype=int)
        parts = searched_steps(psi, rivals.leads(wins_tie), top, interpolated, final, splits)
    else:
        assert isinstance(psi, FactoredVirtualValues)
        parts = envelope_steps(psi, rivals, wins_tie, top, interpolated, final, group)
    row, cutoff, before, after = (np.concatenate(part) for part in zip(*parts, strict=True))
    # A step that no type reaches has an infinite cutoff.
    real = np.isfinite(cutoff)
    return Steps(row[real], cutoff[real], before[real], after[real])
