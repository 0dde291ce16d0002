"""A seller's market: the model's N, c, v(θ, k) and φ(k), and perhaps a limit on seats.

An `Economy` lists g and φ for every audience size. A market keeps them as functions of k, so that
it can have ten million buyers. Its types come from a survey, and are kept apart.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from mechanism.expectations.price_sums import Seller
from mechanism.model.value_functions import (
    Vectorised,
    of_the_size,
    refuse_negative,
    takes_the_size_alone,
)
from mechanism.support.arguments import Array, finite_number, whole_number
from mechanism.support.lazy import lazy

MOST_BUYERS = 10_000_000

BySize = Callable[[Array], Array]


def alike(audience: int, share: float) -> int:
    """How many of an audience are like the respondents. The others are taken to buy nothing."""
    return max(round(audience * share), 1)


@dataclass(frozen=True)
class Market:
    """With `seats`, the first to accept are served and the others pay nothing.

    `fee` is the share of each payment that a platform keeps.
    """

    buyers: int
    cost: float
    # v(θ, k), and whether that is g(k)·θ.
    worth: Callable[[Any, Array], Array]
    factors: bool
    phi: BySize
    seats: int
    fee: float = 0

    @classmethod
    def of(cls, buyers: Any, cost: Any, value: Any, phi: Any, seats: Any = None) -> "Market":
        """From arguments as `Economy` takes them."""
        if (buyers := whole_number("buyers", buyers, 1)) > MOST_BUYERS:
            raise ValueError(f"buyers must be at most {MOST_BUYERS:,}, not {buyers:,}.")
        cost, income = finite_number("cost", cost, 0), of_the_size("phi", phi, buyers, 0.0)
        seats = buyers if seats is None else min(whole_number("seats", seats, 1), buyers)
        if callable(value) and not takes_the_size_alone(value):
            worth = Vectorised.probed(value, np.array([0.5, 2.0, 50.0]), buyers)
            return cls(buyers, cost, worth, False, income, seats)
        g = of_the_size("value", value, buyers, 1.0)
        market = cls(buyers, cost, lambda theta, size: theta * g(size), True, income, seats)
        refuse_negative(g(market.landmarks), market.landmarks)
        return market

    @lazy
    def landmarks(self) -> Array:
        """About 120 audience sizes from 1 to `seats`, at which the shape of v or φ is judged."""
        spread = np.append(np.geomspace(1, self.seats, 96), np.linspace(1, self.seats, 32))
        return np.unique(spread.round().astype(int))

    def slopes(self, theta: float) -> Array:
        """How this type's value changes from each landmark to the next."""
        return np.diff(self.worth(theta, self.landmarks))

    @property
    def seller(self) -> Seller:
        """Her prices are what she keeps of a payment."""
        return Seller(self.buyers, self.seats, self.kept, self.net_income, prefers_higher=True)

    def kept(self, theta: Any, size: Array) -> Array:
        """What is left of v(θ, k) after the fee."""
        return (1 - self.fee) * self.worth(theta, size)

    def net_income(self, size: Array) -> Array:
        """φ(k) − c, for sizes from 1 up."""
        return self.phi(size) - self.cost
