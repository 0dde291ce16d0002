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
from mechanism.support.arguments import Array
from mechanism.two_buyers.cells import profits_on_cells
from mechanism.two_buyers.polygons import ConsumerSet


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
    )


def ironed_squares(optimal: Solution) -> list[tuple[float, float, bool]]:
    """Each ironed interval, and whether two buyers inside it draw lots for one seat."""
    return [
        (start, end, bool(optimal.outcome([(start + end) / 2] * 2).audience == 1))
        for start, end, _ in ironed_intervals(optimal).tolist()
    ]


def payoff_by_report(optimal: Solution, profile: Profile) -> tuple[Array, Array]:
    """The reports from which buyer 1's payoff changes, and his payoff from each upward."""
    economy, rule = optimal.economy, mechanism_of(optimal).rule
    own, rival = profile.theta
    low, high = plot_window(optimal)
    rivals = rivals_from(rule, rule.psi.key(np.array([[rival]])))
    top = rule.psi.key(np.array([max(high, own)]))
    steps = cutoff_steps(rule, rivals, np.array([profile.wins_ties]), top)
    payoff = economy.worth(own, steps.after) - np.cumsum(steps.prices(economy))
    reports, payoff = np.append(low, steps.cutoff), np.append(0, payoff)
    lasts = np.diff(reports, append=np.inf) > 0
    return reports[lasts], payoff[lasts]


def overlay_regions(optimal: Solution, key: str) -> dict[ConsumerSet, Array]:
    """For any key of `selling_format`. No format depends on the solution's weight."""
    running = EVERY_FORMAT[key].run(mechanism_of(monopoly_of(optimal)))
    return running.regions(plot_window(optimal)[1])


def profits_side_by_side(solutions: list[Solution]) -> tuple[dict[str, Array], float]:
    """Each format's profit in each two-buyer economy, and the largest error among them."""
    solutions = [monopoly_of(solution) for solution in solutions]
    if not solutions[0].economy.distribution.effort.error:
        results = [compare_with(optimal) for optimal in solutions]
        return {key: np.array([found[key].profit for found in results]) for key in FORMATS}, 0.0
    optima = [mechanism_of(optimal) for optimal in solutions]
    profits, rules = {}, {FIRST_BEST.key: [optimum.efficient.rule for optimum in optima]}
    for entry in (OPTIMUM, *SIMPLER):
        runs = [entry.run(optimum) for optimum in optima]
        if own := [run.rule for run in runs if isinstance(run, DirectMechanism)]:
            rules[entry.key] = own
        else:
            profits[entry.key] = np.array([run.expected.profit for run in runs])
    on_cells, error = profits_on_cells([rule for own in rules.values() for rule in own])
    profits |= zip(rules, on_cells.reshape(len(rules), -1), strict=True)
    # The optimum earns no less than a simpler format. If it is lifted, the error grows with it.
    best = np.max([profits[entry.key] for entry in (OPTIMUM, *SIMPLER)], axis=0)
    error += float((best - profits[OPTIMUM.key]).max())
    profits[OPTIMUM.key] = best
    return profits, error + solutions[0].economy.distribution.effort.error * float(best.max())
