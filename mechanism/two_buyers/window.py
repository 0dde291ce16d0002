"""How far into an unbounded tail the action reaches.

A plot usually ends where few buyers lie above. Under a high cost, all sales are beyond that.
"""

import math
from bisect import bisect_left
from functools import partial

import numpy as np

from mechanism.allocation.kernel import best_audience
from mechanism.allocation.rule import Rule
from mechanism.allocation.virtual_values import OwnVirtualValues
from mechanism.distributions.distribution import Distribution

Window = tuple[float, float]
# A widened plot reaches this much further than the type that it must show.
BEYOND = 1.15


def reaching(types: Distribution, theta: float, beyond: float = BEYOND) -> Window:
    """The distribution's usual window, widened if need be to show this type.

    It grows in steps of √2, so that an axis holds still while a slider moves a little.
    """
    low, top = types.window
    if top >= types.high or not top < theta < math.inf:
        return low, top
    steps = math.ceil(2 * math.log2(beyond * (theta - low) / (top - low)))
    return low, low + (top - low) * 2 ** (steps / 2)


def window_of(rule: Rule, group: int) -> Window:
    """One that shows a buyer covering the cost, beside partners who add nothing. For any N."""
    psi = rule.psi.of(group)
    types, covers_the_cost = psi.types, partial(_covers_the_cost, rule, psi)
    if types.window[1] >= types.high or covers_the_cost(types.window[1]):
        return types.window
    first = bisect_left(types.nodes, True, key=covers_the_cost)
    return reaching(types, float(np.append(types.nodes, np.inf)[first]))


def _covers_the_cost(rule: Rule, psi: OwnVirtualValues, theta: float) -> bool:
    own = psi.at(psi.key(np.array([theta]), True), rule.economy.sizes, True)
    return bool((own + rule.nudged_income).max() >= 0)


def beyond_every_landmark(rule: Rule) -> float:
    """For two equal buyers: a type so high that every region has begun well below it.

    Being alone begins on the square's edge, where one buyer covers the cost. Sharing begins on
    its diagonal.
    """
    psi, types = rule.psi.of(0), rule.economy.distribution
    if types.window[1] >= types.high:
        return types.window[1]
    if not _covers_the_cost(rule, psi, types.nodes[-1]):
        # The action lies beyond the distribution's table. A part of it would show a wrong regime.
        return types.practical_top
    equals = psi.key(types.nodes, interpolated=True)[:, None].repeat(2, axis=1)
    audience = best_audience(rule.objectives(equals, interpolated=True))[0]
    changes = types.nodes[1:][np.diff(audience) != 0]
    landmarks = np.concatenate([changes, psi.first(1, -rule.nudged_income[:1])])
    last = landmarks[np.isfinite(landmarks)].max(initial=types.low)
    return max(types.practical_top, window_of(rule, 0)[1], float(2 * last - types.low))
