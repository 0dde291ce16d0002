"""The numbers behind the plots of two buyers: one pair of types, and the regions around it."""

from dataclasses import dataclass

import numpy as np

from mechanism.allocation.cutoffs import cutoff_steps, rivals_from
from mechanism.allocation.payments import payments
from mechanism.formats.catalogue import EVERY_FORMAT, FIRST_BEST, FORMATS, OPTIMUM, SIMPLER
from mechanism.formats.comparison import compare_with
from mechanism.plot_data.curves import ironed_intervals, plot_window
from mechanism.solving.direct import DirectMechanism
from mechanism.solving.solution import Solution, mechanism_of, monopoly_of
from mechanism.solving.working import Working, working_of
from mechanism.support.arguments import Array
from mechanism.two_buyers.anatomy import relation_of
from mechanism.two_buyers.cells import amounts_on_cells
from mechanism.two_buyers.outlines import tops_of
from mechanism.two_buyers.polygons import ConsumerSet

# A sentence on the regions rests on this many slices, and ignores moves below this share of them.
TRIED_TYPES, VISIBLE = 129, 1e-5


@dataclass(frozen=True)
class Profile:
    """One pair of types: the outcome, and the virtual profits that explain it.

    Under a weight on the buyers they count that share of the buyers' rent as a gain.
    """

    theta: tuple[float, float]
    served: ConsumerSet
    payments: tuple[float, float]
    virtual_profits: dict[ConsumerSet, float]
    by_lottery: bool
    wins_ties: bool
    # The audience has no value to its members.
    worthless: bool
    working: Working


def explain(optimal: Solution, theta: tuple[float, float]) -> Profile:
    rule = mechanism_of(optimal).rule
    allocation = rule.allocate(np.array([theta]), optimal.seed)
    alone = (rule.psi.at(allocation.keys[0], 1) + rule.income[0]).tolist()
    joint = float(rule.psi.at(allocation.keys[0], 2).sum() + rule.income[1])
    served = tuple(np.flatnonzero(allocation.served[0]).tolist())
    tied = allocation.keys[0, 0] == allocation.keys[0, 1]
    return Profile(
        theta,
        served,
        tuple(payments(allocation)[0].tolist()),
        {(): 0.0, (0,): alone[0], (1,): alone[1], (0, 1): joint},
        by_lottery=bool(tied and len(served) == 1),
        wins_ties=not rule.psi.has_ties or allocation.tickets[0, 0] > allocation.tickets[0, 1],
        worthless=bool(served and rule.psi.worthless[len(served) - 1]),
        working=working_of(allocation),
    )


def ironed_squares(
    optimal: Solution, others: tuple[float, ...] = ()
) -> list[tuple[float, float, bool]]:
    """Each ironed interval that buyers 1 and 2 share, and whether they draw lots inside it."""
    if optimal.economy.group_of[1]:
        return []

    def one_is_served(theta: float) -> bool:
        return bool(optimal.outcome([theta, theta, *others]).served[:2].sum() == 1)

    intervals = ironed_intervals(optimal).tolist()
    return [(start, end, one_is_served((start + end) / 2)) for start, end, _ in intervals]


def effect_on_the_second(optimal: Solution, others: tuple[float, ...]) -> str:
    """The relation that the regions show: how buyer 2's cutoff moves as buyer 1 rises."""
    rule, (low, top) = mechanism_of(optimal).rule, plot_window(optimal, 1)
    group, first = int(optimal.economy.group_of[1]), np.linspace(*plot_window(optimal), TRIED_TYPES)
    rivals = np.column_stack([first, np.tile(others, (first.size, 1))])
    keys = np.sort(rule.psi.rival_keys(rivals, (1,), interpolated=True))[:, ::-1]
    top_key = rule.psi.of(group).key(np.full(first.size, top), interpolated=True)
    wins = np.zeros(first.size, dtype=bool)
    steps = cutoff_steps(rule, rivals_from(rule, keys, True), wins, top_key, True, group=group)
    moves = np.diff(steps.entries(first.size).clip(max=top))
    return relation_of(moves.tolist(), VISIBLE * (top - low))


def payoff_by_report(optimal: Solution, profile: Profile) -> tuple[Array, Array]:
    """The reports from which buyer 1's payoff changes, and his payoff from each upward."""
    economy, rule = optimal.economy, mechanism_of(optimal).rule
    own, rival = profile.theta
    low, high = plot_window(optimal)
    rivals = rivals_from(rule, rule.psi.rival_keys(np.array([[rival]]), (0,)))
    top = rule.psi.of(0).key(np.array([max(high, own)]))
    steps = cutoff_steps(rule, rivals, np.array([profile.wins_ties]), top)
    payoff = economy.worth(own, steps.after) - np.cumsum(steps.prices(economy))
    reports, payoff = np.append(low, steps.cutoff), np.append(0, payoff)
    lasts = np.diff(reports, append=np.inf) > 0
    return reports[lasts], payoff[lasts]


def overlay_regions(optimal: Solution, key: str) -> dict[ConsumerSet, Array]:
    """For any key of `selling_format`. No format depends on the solution's weight."""
    running = EVERY_FORMAT[key].run(mechanism_of(monopoly_of(optimal)))
    return running.regions(tops_of(optimal.economy, mechanism_of(optimal).window))


def amounts_side_by_side(
    solutions: list[Solution], amount: str = "profit"
) -> tuple[dict[str, Array], float]:
    """Each format's amount in each economy of two equal buyers, and the largest error."""
    solutions = [monopoly_of(solution) for solution in solutions]
    if not (draft_error := solutions[0].economy.effort.error):
        results = [compare_with(optimal) for optimal in solutions]
        return {key: np.array([getattr(r[key], amount) for r in results]) for key in FORMATS}, 0.0
    optima, price_error = [mechanism_of(optimal) for optimal in solutions], 0.0
    amounts, rules = {}, {FIRST_BEST.key: [optimum.efficient.rule for optimum in optima]}
    for entry in (OPTIMUM, *SIMPLER):
        runs = [entry.run(optimum) for optimum in optima]
        if own := [run.rule for run in runs if isinstance(run, DirectMechanism)]:
            rules[entry.key] = own
        else:
            priced = [run.expected for run in runs]
            amounts[entry.key] = np.array([getattr(result, amount) for result in priced])
            price_error = max(price_error, *(result.errors[amount] for result in priced))
    on_cells, error = amounts_on_cells([rule for own in rules.values() for rule in own], amount)
    amounts |= zip(rules, on_cells.reshape(len(rules), -1), strict=True)
    if amount != "profit":
        return amounts, error + price_error
    # The optimum earns no less than a simpler format. If it is lifted, the error grows with it.
    best = np.max([amounts[entry.key] for entry in (OPTIMUM, *SIMPLER)], axis=0)
    error += float((best - amounts[OPTIMUM.key]).max())
    amounts[OPTIMUM.key] = best
    return amounts, error + draft_error * float(best.max())
