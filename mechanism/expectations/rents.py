"""The information rents of an economy's buyers, which sum to the buyers' surplus."""

from dataclasses import dataclass

import numpy as np

from mechanism.distributions.cells import Cells
from mechanism.model.economy import Economy
from mechanism.support.arguments import Array
from mechanism.support.lazy import once


@dataclass(frozen=True, eq=False)
class Rents:
    """An audience of k reads row `row[k]` of the cells' tables, times `factor[k]`; 0 is nobody."""

    cells: Cells
    row: Array
    factor: Array

    @staticmethod
    def of(economy: Economy, edges: Array | None = None) -> "Rents":
        """Between these edges, or else the distribution's nodes."""
        types = economy.distribution
        if edges is None:
            return _between_nodes(economy)
        return _in_cells(economy, Cells(types, types.cells.value, 1, edges))

    def above(self, theta: Array, size: Array) -> Array:
        """One buyer's expected rent, if every type from theta up joins an audience of this size."""
        return self.factor[size] * self.cells.rent_above(theta, self.row[size] + 1)


@once
def _between_nodes(economy: Economy) -> Rents:
    return _in_cells(economy, economy.distribution.cells)


def _in_cells(economy: Economy, cells: Cells) -> Rents:
    row = np.append(0, economy.sizes - 1)
    if economy.factors:
        return Rents(cells, 0 * row, np.append(0, economy.multipliers))
    served = np.append(0, np.ones(economy.buyers))
    return Rents(cells.with_value(economy.worth, economy.buyers), row, served)
