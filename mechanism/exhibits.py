"""The numbers behind the dashboard's plots, for one solved economy."""

from dataclasses import dataclass

import numpy as np

from .arguments import Array
from .economy import Economy
from .ladders import climb, rivals_from
from .pair import likely_kinks
from .payments import payments
from .polygons import ConsumerSet
from .pricing import best_offer
from .quadrature import ClosedForm
from .results import Interim
from .solution import Solution


def interim_curves(optimal: Solution, points: int = 41) -> Interim:
    return optimal._model.interim(plotted_types(optimal, points))


def plotted_types(optimal: Solution, points: int = 41) -> Array:
    """An even grid, with a point on either side of each kink or jump."""
    low, high = optimal.economy.distribution.window
    model = optimal._model
    if isinstance(model, ClosedForm) and optimal._rule.has_straight_edges:
        kinks, blur = model.edges[1:-1], 1e-11 * (high - low)
    else:
        kinks, blur = likely_kinks(optimal._rule), 1e-7 * (high - low)
        kinks, points = kinks[(low + blur < kinks) & (kinks < high - blur)], 2 * points - 1
    even = low + np.arange(points) * ((high - low) / (points - 1))
    even[0], even[-1] = low + blur, high - blur
    apart = (np.abs(even[:, None] - kinks) > 2 * blur).all(axis=1)
    theta = np.concatenate([even[apart], kinks - blur, kinks + blur])
    theta.sort()
    return theta


@dataclass(frozen=True)
class Profile:
    """One pair of types: the outcome, and the virtual profits that explain it."""

    theta: tuple[float, float]
    served: ConsumerSet
    payments: tuple[float, float]
    virtual_profits: dict[ConsumerSet, float]
    by_lottery: bool
    wins_ties: bool


def explain(optimal: Solution, theta: tuple[float, float]) -> Profile:
    rule = optimal._rule
    allocation = rule.allocate(np.array([theta]), optimal.seed)
    alone = (rule.scores.at(allocation.keys[0], 1) + rule.income[0]).tolist()
    joint = float(rule.scores.at(allocation.keys[0], 2).sum() + rule.income[1])
    served = tuple(np.flatnonzero(allocation.served[0]).tolist())
    tied = allocation.keys[0, 0] == allocation.keys[0, 1]
    return Profile(
        theta,
        served,
        tuple(payments(allocation)[0].tolist()),
        {(): 0.0, (0,): alone[0], (1,): alone[1], (0, 1): joint},
        by_lottery=bool(tied and len(served) == 1),
        wins_ties=not rule.scores.has_ties or allocation.tickets[0, 0] > allocation.tickets[0, 1],
    )


def ironed_squares(optimal: Solution) -> list[tuple[float, float, bool]]:
    """Each ironed interval, and whether two buyers inside it draw lots for one seat."""
    return [
        (start, end, bool(optimal.outcome([(start + end) / 2] * 2).audience == 1))
        for start, end, _ in optimal.economy.distribution.virtual_type.ironed.tolist()
    ]


def payoff_by_report(optimal: Solution, profile: Profile) -> tuple[Array, Array]:
    """The reports from which buyer 1's payoff changes, and his payoff from each upward."""
    economy, rule = optimal.economy, optimal._rule
    own, rival = profile.theta
    low, high = economy.distribution.window
    rivals = rivals_from(rule, rule.scores.key(np.array([[rival]])))
    top = rule.scores.key(np.array([max(high, own)]))
    rungs = climb(rule, economy.sizes, rivals, np.array([profile.wins_ties]), top)
    payoff = economy.worth(own, rungs.after) - np.cumsum(rungs.prices(economy))
    reports, payoff = np.append(low, rungs.cutoff), np.append(0, payoff)
    lasts = np.diff(reports, append=np.inf) > 0
    return reports[lasts], payoff[lasts]


def posted_price_profit(economy: Economy) -> float:
    offer = best_offer(economy, crowdfund=False)
    return offer.profit if offer else 0.0
