"""How one result depends on one input, for the lessons' pictures."""

import numpy as np

from mechanism.expectations.pricing import offer_profits
from mechanism.model.economy import Economy
from mechanism.plot_data.curves import plot_window
from mechanism.solving.solution import Solution
from mechanism.support.arguments import Array

POINTS = 401


def profit_by_cutoff(economy: Economy) -> tuple[Array, Array]:
    """Cutoffs, and the profit of the posted price that all types from each one up accept."""
    cutoffs = np.linspace(*economy.distribution.window, POINTS)
    shares = economy.distribution.survival(cutoffs)
    return cutoffs, offer_profits(economy, cutoffs, shares, crowdfund=False)[0]


def payment_by_rival(optimal: Solution, own: float) -> tuple[Array, Array]:
    """Types of the other of two buyers, and what a buyer of type `own` pays beside each."""
    rivals = np.linspace(*plot_window(optimal), POINTS)
    return rivals, optimal.outcome(np.column_stack([np.full(POINTS, own), rivals])).payments[:, 0]
