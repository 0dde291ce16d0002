"""The optimal mechanism, run on the bids of the people in a room."""

from dataclasses import dataclass

import numpy as np

from mechanism.allocation.payments import realised_profit
from mechanism.model.economy import Economy
from mechanism.solving.solution import solve
from mechanism.support.arguments import Array


@dataclass(frozen=True)
class Sale:
    served: Array
    payments: Array
    profit: float


def run_on_bids(economy: Economy, bids: Array) -> Sale:
    """The mechanism on real bids. One above the prior's range counts as its top."""
    types = economy.distribution
    outcome = solve(economy).outcome(np.clip(bids, types.low, types.high))
    return Sale(outcome.served, outcome.payments, float(realised_profit(economy, outcome)))
