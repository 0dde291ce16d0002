"""The numbers behind the dashboard's plots, for one solved economy."""

from dataclasses import dataclass, replace

import numpy as np

from mechanism.allocation.cutoffs import cutoff_steps, rivals_from
from mechanism.allocation.payments import payments
from mechanism.expectations.pricing import best_offer
from mechanism.expectations.quadrature import ClosedForm
from mechanism.formats.catalogue import EVERY_FORMAT, FORMATS, OPTIMUM, SIMPLER, Direct, OnePrice
from mechanism.formats.comparison import compare_with
from mechanism.model.results import SAMPLED, Interim
from mechanism.solving.solution import Solution, mechanism_of, monopoly_of
from mechanism.support.arguments import Array
from mechanism.two_buyers.cells import profits_on_cells
from mechanism.two_buyers.polygons import ConsumerSet
from mechanism.two_buyers.slices import likely_kinks

Window = tuple[float, float]
# A plot ends where this share of the served lies above, and zooms in only by this much or more.
UNSEEN_SERVED = 0.05
LEAST_ZOOM = 4
# A standard error of this share of a plot's height is half a pixel.
INVISIBLE = 0.002


def action_window(optimal: Solution) -> Window:
    """The types among which the chance of being served changes, in steps that hold still."""
    types, buyers = optimal.economy.distribution, optimal.economy.buyers
    (low, high), result = types.window, optimal.expected()
    if result.provision_probability < 1e-6:
        return low, high
    if np.isinf(types.high):
        unseen = max(UNSEEN_SERVED * result.audience / buyers, 1e-6)
        top = float(types.quantile(np.array(1 - unseen)))
        half_doublings = np.ceil(2 * np.log2(max((top - low) / (high - low), 1)))
        high = low + (high - low) * 2.0 ** (half_doublings / 2)
    chances = np.cumsum(result.audience_distribution[1:])
    largest = 1 + np.searchsorted(chances, 0.995 * chances[-1])
    # Hardly any type is served who expects this many rivals above him.
    crowded_out = min((largest + 3 * largest**0.5 + 2) / buyers, 1)
    zoom = (high - low) / (high - float(types.quantile(np.array(1 - crowded_out))))
    if zoom >= LEAST_ZOOM and np.isfinite(types.high):
        low = high - (high - low) / 2.0 ** np.floor(np.log2(zoom))
    return float(low), float(high)


def interim_curves(
    optimal: Solution, points: int = 41, window: Window | None = None, also: tuple[float, ...] = ()
) -> Interim:
    mechanism, theta = mechanism_of(optimal), plotted_types(optimal, points, window)
    if also := tuple(own for own in also if theta[0] < own < theta[-1]):
        theta = np.union1d(theta, also)
    many = mechanism.expectations.method == SAMPLED and mechanism.draws >= 4096
    if many and not mechanism.averaged.sums_cutoffs:
        # In a crowd an eighth of the draws often leaves no error that a screen could show.
        curves = replace(mechanism, draws=mechanism.draws // 8).interim(theta)
        tolerable = INVISIBLE * np.array([1, curves.payment.max()])
        if (tolerable >= np.array([curves.probability_error, curves.payment_error]).T).all():
            return curves
    return mechanism.interim(theta)


def plotted_types(optimal: Solution, points: int = 41, window: Window | None = None) -> Array:
    """An even grid, with a point on either side of each kink or jump."""
    low, high = window or optimal.economy.distribution.window
    model, rule = mechanism_of(optimal).expectations, mechanism_of(optimal).rule
    if isinstance(model, ClosedForm) and rule.has_straight_edges:
        kinks, blur = model.edges[1:-1], 1e-11 * (high - low)
    else:
        kinks, blur, points = likely_kinks(rule), 1e-7 * (high - low), 2 * points - 1
    kinks = kinks[(low + blur < kinks) & (kinks < high - blur)]
    even = low + np.arange(points) * ((high - low) / (points - 1))
    even[0], even[-1] = low + blur, high - blur
    apart = (np.abs(even[:, None] - kinks) > 2 * blur).all(axis=1)
    theta = np.concatenate([even[apart], kinks - blur, kinks + blur])
    theta.sort()
    return theta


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


def ironed_intervals(optimal: Solution) -> Array:
    """Rows of (start, end, level) for this solution's weight, in an audience of one."""
    return mechanism_of(optimal).rule.psi.curve(1).ironed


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
    low, high = economy.distribution.window
    rivals = rivals_from(rule, rule.psi.key(np.array([[rival]])))
    top = rule.psi.key(np.array([max(high, own)]))
    steps = cutoff_steps(rule, economy.sizes, rivals, np.array([profile.wins_ties]), top)
    payoff = economy.worth(own, steps.after) - np.cumsum(steps.prices(economy))
    reports, payoff = np.append(low, steps.cutoff), np.append(0, payoff)
    lasts = np.diff(reports, append=np.inf) > 0
    return reports[lasts], payoff[lasts]


def posted_price_profit(optimal: Solution) -> float:
    # Where v factors, the optimum has already searched for a campaign, which often settles this.
    optimum, factors = mechanism_of(monopoly_of(optimal)), optimal.economy.factors
    offer = optimum.posted_price if factors else best_offer(optimal.economy, crowdfund=False)
    return offer.profit if offer else 0.0


def worthless_audience(optimal: Solution) -> tuple[int, float] | None:
    """The likeliest audience that is served only for its side income, and the chance of any."""
    economy = optimal.economy
    worth = economy.worth(economy.distribution.mean, economy.sizes)
    chances = np.array(optimal.expected().audience_distribution[1:])
    chances *= (np.abs(worth) <= 1e-3 * worth.max()) & (economy.net_income > 0)
    return (int(chances.argmax()) + 1, float(chances.sum())) if chances.sum() > 1e-9 else None


def overlay_regions(optimal: Solution, key: str) -> dict[ConsumerSet, Array]:
    """For any key of `selling_format`. No format depends on the solution's weight."""
    return EVERY_FORMAT[key].run(mechanism_of(monopoly_of(optimal))).regions


def profits_side_by_side(solutions: list[Solution]) -> tuple[dict[str, Array], float]:
    """Each format's profit in each two-buyer economy, and the largest error among them."""
    solutions = [monopoly_of(solution) for solution in solutions]
    if not solutions[0].economy.distribution.effort.error:
        results = [compare_with(optimal) for optimal in solutions]
        return {key: np.array([found[key].profit for found in results]) for key in FORMATS}, 0.0
    optima = [mechanism_of(optimal) for optimal in solutions]
    direct = {key: entry for key, entry in FORMATS.items() if isinstance(entry, Direct)}
    rules = [entry.rule(optimum).rule for entry in direct.values() for optimum in optima]
    on_cells, error = profits_on_cells(rules)
    profits = dict(zip(direct, on_cells.reshape(len(direct), -1), strict=True))
    for key, entry in FORMATS.items():
        if isinstance(entry, OnePrice):
            profits[key] = np.array(
                [offer.profit if (offer := entry.rule(o)) else 0 for o in optima]
            )
    best = profits[OPTIMUM.key] = np.max([profits[e.key] for e in (OPTIMUM, *SIMPLER)], axis=0)
    return profits, error + solutions[0].economy.distribution.effort.error * float(best.max())


def curves_side_by_side(solutions: dict[int, Solution]) -> dict[int, Interim]:
    """Each curve over one common range of types, and finely where it changes."""
    windows = {buyers: action_window(optimal) for buyers, optimal in solutions.items()}
    curves = {}
    for buyers, optimal in solutions.items():
        types = optimal.economy.distribution
        whole = types.low, max(high for _, high in windows.values())
        own = plotted_types(optimal, 21 if optimal.draws <= 128 else 81, windows[buyers])
        theta = np.unique(np.append(own, np.linspace(*whole, 41)).clip(max=types.high))
        curves[buyers] = replace(optimal.interim(theta), by_audience=np.empty(0))
    return curves


def contracts_between(optimal: Solution, start: float, stop: float) -> Interim:
    """Those of the lowest and the highest type in this range."""
    types = optimal.economy.distribution
    stop, inset = min(stop, float(types.quantile(np.array(1 - 1e-9)))), 1e-6 * types.window[1]
    ends = start + inset, max(stop - inset, start + inset)
    return optimal.interim(np.clip(ends, types.low, types.high))
