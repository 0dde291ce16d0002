"""The information rents of an economy's buyers, which sum to the buyers' surplus."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from mechanism.arguments import Array
from mechanism.distributions.cells import Cells
from mechanism.economy import Economy


@dataclass(frozen=True, eq=False)
class Rents:
    """An audience of k reads row `row[k]` of the cells' tables, times `factor[k]`; 0 is nobody."""

    cells: Cells
    row: Array
    factor: Array

    @classmethod
    def of(cls, economy: Economy, edges: Array | None = None) -> Self:
        """Between these edges, or else the distribution's nodes."""
        cells, row = economy.distribution.cells, np.append(0, economy.sizes - 1)
        if edges is not None:
            cells = Cells(cells.types, cells.value, 1, edges)
        if economy.weights is not None:
            return cls(cells, 0 * row, np.append(0, economy.weights))
        served = np.append(0, np.ones(economy.buyers))
        return cls(cells.with_value(economy.worth, economy.buyers), row, served)

    def above(self, theta: Array, size: Array) -> Array:
        """One buyer's expected rent, if every type from theta up joins an audience of this size."""
        return self.factor[size] * self.cells.rent_above(theta, self.row[size] + 1)
