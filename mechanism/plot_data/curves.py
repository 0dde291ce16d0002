"""The types at which one buyer's curves are drawn, and the curves there."""

import numpy as np

from mechanism.distributions.distribution import UNSEEN_SHARE, Distribution
from mechanism.expectations.quadrature import ClosedForm
from mechanism.model.results import Interim
from mechanism.solving.solution import Solution, mechanism_of
from mechanism.support.arguments import Array
from mechanism.two_buyers.slices import likely_kinks
from mechanism.two_buyers.window import Window, reaching

# A plot ends where this share of the served lies above, and zooms in only by this much or more.
UNSEEN_SERVED, LEAST_ZOOM = 0.05, 4
# A sample says little about sales that are rarer than this.
RARE = 1e-6
# How far to either side of a kink its two points lie, as a share of the plot: beyond the error
# in the kink's place, which is far smaller for straight edges.
BESIDE_A_KINK, BESIDE_A_CORNER = 1e-7, 1e-11
# With more atoms than this, a curve's steps are too small to be drawn one by one.
MOST_STEPS = 200


def real_types(types: Distribution, low: float, high: float, points: int) -> Array:
    """Types from `low` to `high` that a buyer can have: all his atoms there, or an even grid."""
    if types.discrete:
        atoms = types.nodes[types.nodes <= types.high]
        return atoms[(low <= atoms) & (atoms <= high)]
    return np.linspace(max(low, types.low), min(high, types.high), points)


def compared_types(optimal: Solution, buyers: list[int]) -> list[float]:
    """For each of these buyers, his highest type that does not exceed any of the others' plots."""
    each = [optimal.economy.types_of(buyer) for buyer in buyers]
    tops = [
        real_types(types, *plot_window(optimal, buyer), 2)[-1]
        for types, buyer in zip(each, buyers, strict=True)
    ]
    if min(tops) < max(types.low for types in each):
        return [float(top) for top in tops]
    return [float(real_types(types, types.low, min(tops), 2)[-1]) for types in each]


def plot_window(optimal: Solution, buyer: int = 0) -> Window:
    """The range of this buyer's types in the solution's regions."""
    return mechanism_of(optimal).window(int(optimal.economy.group_of[buyer]))


def common_window(optimal: Solution) -> Window:
    """One range that holds every group's."""
    lows, highs = zip(
        *map(mechanism_of(optimal).window, range(len(optimal.economy.groups))), strict=True
    )
    return min(lows), max(highs)


def action_window(optimal: Solution) -> Window:
    """The types among which the chance of being served changes, in steps that hold still."""
    if optimal.economy.unequal:
        return common_window(optimal)
    types, buyers = optimal.economy.distribution, optimal.economy.buyers
    (low, high), result = types.window, optimal.expected()
    if result.provision_probability < RARE:
        return plot_window(optimal)
    if high < types.high:
        unseen = max(UNSEEN_SERVED * result.audience / buyers, RARE)
        high = reaching(types, float(types.quantile(np.array(1 - unseen))), beyond=1)[1]
    # Hardly any type is served who expects three standard deviations more rivals above him than
    # the largest likely audience has seats.
    chances = np.cumsum(result.audience_distribution[1:])
    largest = 1 + np.searchsorted(chances, (1 - UNSEEN_SHARE) * chances[-1])
    crowded_out = min((largest + 3 * largest**0.5 + 2) / buyers, 1)
    zoom = (high - low) / (high - float(types.quantile(np.array(1 - crowded_out))))
    if zoom >= LEAST_ZOOM and np.isfinite(types.high):
        low = high - (high - low) / 2.0 ** np.floor(np.log2(zoom))
    return float(low), float(high)


def interim_curves(
    optimal: Solution,
    points: int = 41,
    window: Window | None = None,
    also: tuple[float, ...] = (),
    buyer: int = 0,
) -> Interim:
    """At `plotted_types`, and at those of `also` that lie among them."""
    theta = plotted_types(optimal, points, window, buyer)
    # An atom can lie on the plot's very edge, where the grid stops just short.
    last = theta[-1] + 2 * BESIDE_A_KINK * np.ptp(theta) * optimal.economy.types_of(buyer).discrete
    if also := tuple(own for own in also if theta[0] < own < last):
        theta = np.union1d(theta, also)
    return mechanism_of(optimal).interim(theta, int(optimal.economy.group_of[buyer]))


def plotted_types(
    optimal: Solution, points: int = 41, window: Window | None = None, buyer: int = 0
) -> Array:
    """An even grid, with a point on either side of each kink or jump."""
    low, high = window or plot_window(optimal, buyer)
    mechanism, group = mechanism_of(optimal), int(optimal.economy.group_of[buyer])
    if isinstance(mechanism.expectations, ClosedForm) and mechanism.rule.has_straight_edges:
        kinks = mechanism.expectations.buyers[group].edges[1:-1]
        beside = BESIDE_A_CORNER * (high - low)
    else:
        kinks = likely_kinks(mechanism.rule, group)
        beside, points = BESIDE_A_KINK * (high - low), 2 * points - 1
    if (atoms := real_types(optimal.economy.types_of(buyer), low, high, 0)).size <= MOST_STEPS:
        kinks = np.union1d(kinks, atoms)
    kinks = kinks[(low + beside < kinks) & (kinks < high - beside)]
    even = low + np.arange(points) * ((high - low) / (points - 1))
    even[0], even[-1] = low + beside, high - beside
    apart = (np.abs(even[:, None] - kinks) > 2 * beside).all(axis=1)
    theta = np.concatenate([even[apart], kinks - beside, kinks + beside])
    theta.sort()
    return theta


def ironed_intervals(optimal: Solution, buyer: int = 0) -> Array:
    """Rows of (start, end, level) for this solution's weight, in an audience of one."""
    return mechanism_of(optimal).rule.psi.of(optimal.economy.group_of[buyer]).curve(1).ironed


def contracts_between(optimal: Solution, start: float, stop: float) -> Interim:
    """Those of the lowest and the highest type in this range, each taken from just inside it."""
    types = optimal.economy.distribution
    stop = min(stop, max(types.practical_top, plot_window(optimal)[1]), types.high)
    inset = 10 * BESIDE_A_KINK * types.window[1]
    ends = start + inset, max(stop - inset, start + inset)
    return optimal.interim(np.clip(ends, types.low, types.high))
