"""A search for profitable lies, against the allocation and payments that `outcome` gives."""

import numpy as np

from mechanism.allocation.cutoffs import rivals_from
from mechanism.allocation.payments import payments
from mechanism.allocation.rule import Rule, best_size
from mechanism.allocation.virtual_values import GeneralVirtualValues
from mechanism.checks.assumptions import Check, type_grid
from mechanism.distributions.grids import jumps
from mechanism.expectations.draws import Sample
from mechanism.support.arguments import Array

RIVAL_PROFILES = 256
OWN_TYPES = 129
TAIL_TYPES = 24
MOST_MARKS = 64
# How many profiles times buyers are billed in full.
BILLED_CELLS = 12_000
NAME = "incentive compatibility"


def check_incentives(rule: Rule) -> Check:
    """Against each set of rivals, bill the first and the last type of every contract."""
    economy, psi = rule.economy, rule.psi
    if not isinstance(psi, GeneralVirtualValues):
        return Check(NAME, True, "With v = g(k)·θ, honesty is always a dominant strategy.")
    marks = _marks(psi)
    theta = np.union1d(type_grid(psi.types, OWN_TYPES), marks)
    if not psi.types.discrete:
        # Just past a kink in the value, an audience can turn up that is soon lost again.
        steps = jumps(psi.nodes, psi.table.T, psi.scale or 1.0)
        cells = np.argsort(-steps)[: min(np.count_nonzero(steps > 1e-3), MOST_MARKS)]
        theta = np.union1d(theta, psi.nodes[np.minimum(cells + 2, psi.nodes.size - 1)])
    if np.isinf(psi.types.high):
        theta = np.union1d(theta, np.geomspace(psi.types.window[1], psi.nodes[-1], TAIL_TYPES))
    others, wins = _rivals(psi, marks)
    sizes = _audiences(rule, psi, theta, others, wins)
    worth = economy.worth_if_served(theta[:, None], np.arange(economy.buyers + 1))
    cases = _most_suspect(sizes, worth, BILLED_CELLS // economy.buyers)
    sizes = sizes[cases]
    firsts, lasts = np.diff(sizes, prepend=-1) != 0, np.diff(sizes, append=-1) != 0
    case, report = np.nonzero(firsts | lasts)
    size, paid = _contracts(rule, theta[report], others[cases[case]], wins[cases[case]])
    # A row for each billed report, and a column for each true type.
    payoff = worth[:, size].T - paid[:, None]
    own_row = np.flatnonzero(firsts[case, report])[firsts.cumsum().reshape(firsts.shape) - 1]
    honest = payoff[own_row, np.arange(theta.size)]
    honest[case, report] = payoff[np.arange(case.size), report]
    # The bill of a report far in the tail has the rounding of that type's value.
    rounding = 1e-14 * np.abs(worth).max(axis=1)[report, None]
    best = np.maximum.reduceat(payoff - rounding, np.flatnonzero(report == 0))
    gain = (np.maximum(best, 0) - honest).max(axis=0) - 1e-10 * np.abs(worth).max(axis=1)
    if gain.max() <= 1e-9 * (psi.scale or 1.0):
        tried = f"{theta.size} types against {len(others)} sets of rivals"
        return Check(NAME, True, f"No lie pays and nobody loses, in a search of {tried}.")
    where = f"A buyer of type {theta[gain.argmax()]:.3g} can gain {gain.max():.3g}"
    return Check(NAME, False, f"{where} by lying or staying away.")


def _marks(psi: GeneralVirtualValues) -> Array:
    """The ends of flats and the types between them, where ironing size by size can go wrong."""
    ends = np.unique(np.concatenate([curve.flats[:, :2].ravel() for curve in psi.curves]))
    ends = ends[np.isfinite(ends)]
    marks = ends if psi.types.discrete else np.union1d(ends, (ends[1:] + ends[:-1]) / 2)
    return marks[np.unique(np.linspace(0, marks.size - 1, min(marks.size, MOST_MARKS)).astype(int))]


def _rivals(psi: GeneralVirtualValues, marks: Array) -> tuple[Array, Array]:
    """Rows of falling types, and whether the buyer wins his lotteries against each."""
    types, count = psi.types, len(psi.curves) - 1
    grid = np.union1d(type_grid(types, RIVAL_PROFILES if count == 1 else 17), marks)
    if count <= 1:
        others = grid[: grid.size if count else 1, None][:, :count]
    else:
        drawn = [
            batch.theta
            for batch in Sample(psi, count, RIVAL_PROFILES, 0).batches(count, RIVAL_PROFILES)
        ]
        # Rivals of only two types reach corners that random ones rarely do.
        generator = np.random.default_rng(0)
        low, high = np.sort(generator.choice(grid, (2, RIVAL_PROFILES, 1)), axis=0)
        keen = np.arange(count) < generator.integers(1, count + 1, (RIVAL_PROFILES, 1))
        others = np.vstack([*drawn, np.where(keen, high, low)])
    ways = [True, False][: 1 + (marks.size > 0)]
    return np.vstack([others] * len(ways)), np.repeat(ways, len(others))


def _audiences(
    rule: Rule, psi: GeneralVirtualValues, theta: Array, others: Array, wins: Array
) -> Array:
    """The audience that each type (column) joins against each set of rivals (row)."""
    offsets, own = (
        rivals_from(rule, others).offsets(wins),
        psi.at_every_size(theta, interpolated=False),
    )
    return np.column_stack([best_size(offsets + row)[0] for row in own])


def _most_suspect(sizes: Array, worth: Array, most_reports: int) -> Array:
    """One row for each distinct pattern, led by those where a buyer's audience gets worse."""
    distinct = np.unique(sizes, axis=0, return_index=True)[1]
    own = np.arange(1, len(worth))
    before, after = sizes[distinct, :-1], sizes[distinct, 1:]
    step = worth[own, after] - worth[own, before]
    regret = np.maximum(step - (worth[-1, after] - worth[-1, before]), 0)
    regret += np.maximum(worth[0, after] - worth[0, before] - step, 0)
    order = np.argsort(-regret.max(axis=1, initial=0), kind="stable")
    reports = np.cumsum(2 + 2 * (before != after).sum(axis=1)[order])
    return distinct[order[: max(np.searchsorted(reports, most_reports), 1)]]


def _contracts(rule: Rule, reports: Array, others: Array, wins: Array) -> tuple[Array, Array]:
    """The audience that each report joins, and its payment."""
    profiles = np.column_stack([reports, others])
    tickets = np.tile(np.linspace(0.1, 0.9, profiles.shape[1]), (len(profiles), 1))
    tickets[:, 0] = wins
    allocation = rule.allocate(profiles, tickets)
    paid = payments(allocation, billed=np.arange(profiles.shape[1]) == 0)
    return allocation.audience * allocation.served[:, 0], paid[:, 0]
