"""A search for profitable lies, against the allocation and payments that `outcome` gives.

Fix the rivals. A buyer's types then fall into runs that get the same audience, and any report in
a run buys the same contract. So it is enough to bill both ends of each run, and to ask of every
type whether some other bill, or staying away, would leave him more.
"""

import numpy as np

from mechanism.allocation.cutoffs import rivals_from
from mechanism.allocation.kernel import best_audience
from mechanism.allocation.payments import payments
from mechanism.allocation.rule import Rule
from mechanism.allocation.virtual_values import GeneralVirtualValues
from mechanism.checks.assumptions import Check, type_grid
from mechanism.distributions.grids import jumps
from mechanism.expectations.draws import Sample
from mechanism.model.economy import Economy
from mechanism.model.results import PAYMENT_ERROR
from mechanism.support.arguments import Array

# The size of the search, chosen so that it takes a few tenths of a second for 50 buyers.
RIVAL_PROFILES, RIVAL_TYPES, OWN_TYPES, TAIL_TYPES, MOST_MARKS = 256, 17, 129, 24, 64
BILLED_ENTRIES = 12_000
# A jump in ψ below this share of a typical value is not looked into.
NOTABLE_JUMP = 1e-3
# To count, a gain must exceed the error in payments, this share of the liar's own value, and the
# rounding in a bill, which is a share of the reported type's value.
OWN_VALUE_ERROR, BILL_ROUNDING = 1e-10, 1e-14
NAME = "incentive compatibility"


def check_incentives(rule: Rule) -> Check:
    economy, psi = rule.economy, rule.psi
    if not isinstance(psi, GeneralVirtualValues):
        return Check(NAME, True, "With v = g(k)·θ, honesty is always a dominant strategy.")
    marks = _marks(psi)
    theta, (others, wins) = _own_types(psi, marks), _rivals(economy, marks)
    # By type and audience, from nobody up.
    worth = economy.worth_if_served(theta[:, None], np.arange(economy.buyers + 1))
    sizes = _audiences(rule, psi, theta, others, wins)
    cases = _most_suspect(sizes, worth, BILLED_ENTRIES // economy.buyers)
    firsts = np.diff(sizes[cases], prepend=-1) != 0
    case, report = np.nonzero(firsts | (np.diff(sizes[cases], append=-1) != 0))
    size, paid = _contracts(rule, theta[report], others[cases[case]], wins[cases[case]])
    # A row for each billed report, and a column for each true type.
    payoff = worth[:, size].T - paid[:, None]
    # An honest type pays what the first of his run does, unless he was billed himself.
    own_row = np.flatnonzero(firsts[case, report])[firsts.cumsum().reshape(firsts.shape) - 1]
    honest = payoff[own_row, np.arange(theta.size)]
    honest[case, report] = payoff[np.arange(case.size), report]
    most_worth = np.abs(worth).max(axis=1)
    surely = payoff - BILL_ROUNDING * most_worth[report, None]
    best = np.maximum.reduceat(surely, np.flatnonzero(report == 0))
    gain = (np.maximum(best, 0) - honest).max(axis=0) - OWN_VALUE_ERROR * most_worth
    if gain.max() <= PAYMENT_ERROR * (psi.scale or 1.0):
        tried = f"{theta.size} types against {len(others)} sets of rivals"
        return Check(NAME, True, f"No lie pays and nobody loses, in a search of {tried}.")
    where = f"A buyer of type {theta[gain.argmax()]:.3g} can gain {gain.max():.3g}"
    return Check(NAME, False, f"{where} by lying or staying away.")


def _own_types(psi: GeneralVirtualValues, marks: Array) -> Array:
    """The types that are tried, both as true types and as reports, rising."""
    theta = np.union1d(type_grid(psi.types, OWN_TYPES), marks)
    if not psi.types.discrete:
        # Just past a kink in the value, an audience can turn up that is soon lost again.
        steps = jumps(psi.nodes, psi.table.T, psi.scale or 1.0)
        cells = np.argsort(-steps)[: min(np.count_nonzero(steps > NOTABLE_JUMP), MOST_MARKS)]
        theta = np.union1d(theta, psi.nodes[np.minimum(cells + 2, psi.nodes.size - 1)])
    if np.isinf(psi.types.high):
        theta = np.union1d(theta, np.geomspace(psi.types.window[1], psi.nodes[-1], TAIL_TYPES))
    return theta


def _marks(psi: GeneralVirtualValues) -> Array:
    """The ends of flats and the types between them, where ironing size by size can go wrong."""
    ends = np.unique(np.concatenate([curve.flats[:, :2].ravel() for curve in psi.curves]))
    ends = ends[np.isfinite(ends)]
    marks = ends if psi.types.discrete else np.union1d(ends, (ends[1:] + ends[:-1]) / 2)
    return marks[np.unique(np.linspace(0, marks.size - 1, min(marks.size, MOST_MARKS)).astype(int))]


def _rivals(economy: Economy, marks: Array) -> tuple[Array, Array]:
    """Rows of falling types, and whether the buyer wins his lotteries against each."""
    types, count = economy.distribution, economy.buyers - 1
    grid = np.union1d(type_grid(types, RIVAL_PROFILES if count == 1 else RIVAL_TYPES), marks)
    if count <= 1:
        others = grid[: grid.size if count else 1, None][:, :count]
    else:
        sample = Sample(economy, RIVAL_PROFILES, 0)
        drawn = [batch.theta for batch in sample.drawn([count], RIVAL_PROFILES)]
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
    leads, scores = rivals_from(rule, others).leads(wins), psi.at_every_size(theta, False)
    return np.column_stack([best_audience(leads + own)[0] for own in scores])


def _most_suspect(sizes: Array, worth: Array, most_reports: int) -> Array:
    """The rows of `sizes` to bill: distinct ones, as many as `most_reports` bills allow.

    A change of audience invites a lie if it is worth more to a lower type than to the type at its
    cutoff, or less to a higher one. Rows are taken in the order of that regret.
    """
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
