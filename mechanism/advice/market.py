"""A seller's market, described by functions of the audience so that its size costs nothing.

The number who accept is binomial. All but 10⁻¹⁴ of it lies within eight standard deviations of its
mean, which for ten million buyers is 25,000 terms.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import gammaln, xlog1py, xlogy

from mechanism.model.value_functions import Vectorised, takes_the_size_alone
from mechanism.support.arguments import Array, finite_array, finite_number, whole_number
from mechanism.support.effort import checkpoint
from mechanism.support.lazy import lazy

MOST_BUYERS = 10_000_000

BySize = Callable[[Array], Array]


@dataclass(frozen=True)
class Market:
    """With `seats`, the first to accept are served and the others pay nothing."""

    buyers: int
    cost: float
    # v(θ, k), and whether that is g(k)·θ.
    worth: Callable[[Any, Array], Array]
    factors: bool
    phi: BySize
    seats: int

    @classmethod
    def of(cls, buyers: Any, cost: Any, value: Any, phi: Any, seats: Any = None) -> "Market":
        """From arguments as `Economy` takes them."""
        if (buyers := whole_number("buyers", buyers, 1)) > MOST_BUYERS:
            raise ValueError(f"buyers must be at most {MOST_BUYERS:,}, not {buyers:,}.")
        cost, income = finite_number("cost", cost, 0), _by_size("phi", phi, buyers, 0.0)
        seats = buyers if seats is None else min(whole_number("seats", seats, 1), buyers)
        if callable(value) and not takes_the_size_alone(value):
            worth = Vectorised.probed(value, np.array([0.5, 2.0, 50.0]), buyers)
            return cls(buyers, cost, worth, False, income, seats)
        weight = _by_size("value", value, buyers, 1.0)
        market = cls(buyers, cost, lambda theta, size: theta * weight(size), True, income, seats)
        if (multipliers := weight(market.landmarks)).min() < 0:
            size = market.landmarks[multipliers.argmin()]
            raise ValueError(f"value must not be negative, but g({size}) = {multipliers.min():g}.")
        return market

    @lazy
    def landmarks(self) -> Array:
        """Audience sizes from 1 to the most that can be served."""
        spread = np.append(np.geomspace(1, self.seats, 96), np.linspace(1, self.seats, 32))
        return np.unique(spread.round().astype(int))

    def slopes(self, theta: float) -> Array:
        """How this type's value changes from each landmark to the next."""
        return np.diff(self.worth(theta, self.landmarks))

    def audiences(self, share: Array, most_terms: int | None) -> tuple[Array, Array]:
        """How many are served and how likely that is, with a row for each share that accepts.

        Beyond `most_terms`, evenly spaced sizes stand for their neighbours.
        """
        checkpoint()
        buyers, share = self.buyers, share[:, None]
        reach = np.ceil(8 * np.sqrt(buyers * share * (1 - share))).astype(int) + 24
        width = np.minimum(2 * reach, buyers)
        terms = min(int(width.max()) + 1, most_terms or buyers + 1)
        stride = -(-width // (terms - 1))
        start = np.clip((buyers * share).astype(int) - reach, 0, buyers - width)
        # The end that may be nearly certain must be among the sizes.
        steps = stride * np.arange(terms)
        size = np.where(share > 0.5, start + width - steps[:, ::-1], start + steps)
        possible, size = (size >= 0) & (size <= buyers), np.clip(size, 0, buyers)
        log_chance = xlogy(size, share) + xlog1py(buyers - size, -share)
        log_chance -= gammaln(size + 1) + gammaln(buyers - size + 1)
        chance = np.exp(np.maximum(log_chance - log_chance.max(axis=1, keepdims=True), -700))
        chance *= possible & (chance > 1e-300)
        return np.minimum(size, self.seats), chance / chance.sum(axis=1, keepdims=True)

    def takings(self, cutoff: Any, served: Array) -> Array:
        """What the audience is worth if each is of the cutoff type."""
        return served * self.worth(cutoff, np.maximum(served, 1))

    def net_income(self, served: Array) -> Array:
        return np.where(served > 0, self.phi(np.maximum(served, 1)) - self.cost, 0.0)


def _by_size(name: str, given: Any, buyers: int, default: float) -> BySize:
    if given is None:
        return lambda size: np.full(np.shape(size), default)
    if not callable(given):
        if (listed := finite_array(name, given)).shape != (buyers,):
            raise ValueError(
                f"{name} must be a function of the audience size, or list {buyers:,} numbers, one "
                f"for each size from 1; it has {listed.size}."
            )
        return lambda size: listed[size - 1]
    function = Vectorised.probed(lambda _, size: given(size), np.zeros(1), buyers)

    def checked(size: Array) -> Array:
        try:
            return function(0.0, size)
        except ValueError as error:
            cause = str(error).replace("theta = 0, ", "").replace("value is", "It is", 1)
            raise ValueError(
                f"{name} must be a function of k that gives numbers. {cause}"
            ) from error

    return checked
