"""The allocation rules of sellers who maximise something other than virtual profit."""

from collections.abc import Callable
from functools import partial

import numpy as np

from mechanism.allocation.rule import Rule
from mechanism.allocation.virtual_values import (
    GeneralVirtualValues,
    LinearVirtualValues,
    VirtualValues,
)
from mechanism.arguments import Array
from mechanism.distributions.ironing import BySize
from mechanism.economy import Economy


def knowing_the_types(economy: Economy) -> Rule:
    """The first best: with no rent to leave, a buyer counts for his whole value."""
    types = economy.distribution
    values: VirtualValues
    if economy.weights is None:
        by_size = enumerate(economy.worth(types.nodes, economy.sizes[:, None]), 1)
        curves = [types.tabulate(row, partial(economy.worth, size=size)) for size, row in by_size]
        values = GeneralVirtualValues(types, economy.worth, curves, economy.worth)
    else:
        values = LinearVirtualValues(types, economy.weights, types.own_type())
    return Rule(economy, values, economy.net_income, charges=False)


def without_effects(economy: Economy) -> Rule:
    """Cornelli: every audience size gets the value averaged over the sizes, and φ is ignored."""
    types, income = economy.distribution, np.full(economy.buyers, -economy.cost)
    if economy.weights is not None:
        weights = np.full(economy.buyers, economy.weights.sum() / economy.buyers)
        return Rule(economy, LinearVirtualValues(types, weights, types.virtual_type), income)

    def average(theta: Array) -> Array:
        return economy.worth(theta[..., None], economy.sizes).mean(axis=-1)

    def every_size(function: Callable[[Array], Array]) -> BySize:
        return lambda theta, size: function(theta) + 0 * size

    (curve,) = types.iron(every_size(average), 1)
    curves = [curve] * economy.buyers
    psi = GeneralVirtualValues(types, every_size(average), curves, every_size(curve))
    return Rule(economy, psi, income)
