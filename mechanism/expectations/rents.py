"""The information rents of an economy's buyers, which sum to the buyers' surplus."""

from dataclasses import dataclass

import numpy as np

from mechanism.distributions.rent_table import RentTable, rent_of_the_type
from mechanism.model.economy import Economy
from mechanism.support.arguments import Array
from mechanism.support.lazy import once


@dataclass(frozen=True, eq=False)
class Rents:
    economy: Economy
    # Where v = g(k)·θ, the table is for θ alone, and each size's rent is g(k) times that.
    table: RentTable

    @staticmethod
    @once
    def of(economy: Economy) -> "Rents":
        types = economy.distribution
        if economy.factors:
            return Rents(economy, rent_of_the_type(types))
        return Rents(economy, RentTable(types, economy.worth, economy.buyers))

    def above(self, theta: Array, size: Array) -> Array:
        """One buyer's expected rent if every type from theta up joins an audience of this size.

        The arguments are broadcast. Size 0 stands for being left out, which leaves no rent.
        """
        if self.economy.factors:
            return np.append(0, self.economy.multipliers)[size] * self.table.above(theta, 1)
        return (size > 0) * self.table.above(theta, np.maximum(size, 1))
