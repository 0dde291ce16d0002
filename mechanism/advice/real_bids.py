"""The optimal mechanism, run on real people's bids."""

from dataclasses import dataclass

import numpy as np

from mechanism.allocation.payments import realised_profit
from mechanism.model.economy import Economy
from mechanism.solving.solution import solve
from mechanism.support.arguments import Array


@dataclass(frozen=True)
class Sale:
    """`served` and `payments` have an entry for each bid."""

    served: Array
    payments: Array
    profit: float


def run_on_bids(economy: Economy, bids: Array) -> Sale:
    """A bid outside the range of the economy's types counts as the nearer end of that range."""
    types = economy.distribution
    outcome = solve(economy).outcome(np.clip(bids, types.low, types.high))
    return Sale(outcome.served, outcome.payments, float(realised_profit(economy, outcome)))
