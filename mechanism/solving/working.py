"""The paper's own working for one profile of types: why the seller serves as many as she does."""

from dataclasses import dataclass, fields

import numpy as np

from mechanism.allocation.rule import Allocation
from mechanism.solving.notebook import table_html


@dataclass(frozen=True)
class Row:
    """Serving the k highest buyers, of whom `buyer` comes last.

    `psi` is Ψ, the sum of their virtual values, and `cost` is C(k) = c − φ(k). `virtual_profit` is
    the difference. Adding the last buyer pays if his virtual value, `last_psi`, reaches `gamma`.
    That is γ(k − 1, k): what he takes from side income and from the others' virtual values.
    """

    k: int
    buyer: int
    psi: float
    cost: float
    gamma: float
    last_psi: float
    virtual_profit: float
    wins: bool


class Working(list[Row]):
    """A list that shows itself as a table in a notebook. If no row wins, nobody is served."""

    def _repr_html_(self) -> str:
        names = [field.name for field in fields(Row)]
        return table_html(names, ([_shown(getattr(row, name)) for name in names] for row in self))


def _shown(entry: float) -> str:
    return f"{entry:.6g}" if isinstance(entry, float) else str(entry)


def working_of(allocation: Allocation) -> Working:
    """For an allocation of one profile. Under a weight, ψ counts that share of the buyers' rent."""
    economy, psi, ranked = allocation.rule.economy, allocation.rule.psi, allocation.ranked
    totals, last = psi.totals(ranked)[0], psi.at(ranked[0], economy.sizes)
    # Ψ for k − 1, less what those same buyers bring in an audience of k.
    crowding = np.append(0, totals[:-1]) - psi.totals(ranked, empty_seats=1)[0]
    gamma = crowding - np.diff(np.array(economy.phi), prepend=0)
    order = np.lexsort((-allocation.tickets[0], -allocation.keys[0], ~allocation.served[0]))
    cost, wins = 0.0 - economy.net_income, economy.sizes == allocation.audience[0]
    columns = economy.sizes, order, totals, cost, gamma, last, totals - cost, wins
    return Working(map(Row, *(column.tolist() for column in columns)))
