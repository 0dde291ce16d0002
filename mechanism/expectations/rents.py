"""The information rents of an economy's buyers, which sum to the buyers' surplus."""

import numpy as np

from mechanism.distributions.rent_table import RentTable, rent_of_the_type
from mechanism.model.economy import Economy
from mechanism.support.arguments import Array
from mechanism.support.lazy import once


def rent_above(economy: Economy, theta: Array, size: Array, group: int = 0) -> Array:
    """One buyer's expected rent if every type from theta up joins an audience of this size.

    The arguments are broadcast. Size 0 stands for being left out, which leaves no rent.
    """
    if economy.factors:
        of_the_type = rent_of_the_type(economy.groups[group].types).above(theta, 1)
        return np.append(0, economy.multipliers)[size] * of_the_type
    return (size > 0) * _table(economy).above(theta, np.maximum(size, 1))


@once
def _table(economy: Economy) -> RentTable:
    return RentTable(economy.distribution, economy.worth, economy.buyers)
