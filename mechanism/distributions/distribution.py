"""The distribution F of the buyers' types, as the rest of the solver sees it.

A buyer of type θ has the value v(θ, k) in an audience of k. Serving him also raises the rent of all
higher types, so to a seller with weight w on the buyers' surplus he is worth only his virtual value

    ψ(θ, k) = v(θ, k) − (1 − w) · (1 − F(θ))/f(θ) · ∂v/∂θ.

For v = θ and w = 0 it is called J. There are two kinds of distribution: a `Continuum`, which is
tabulated on a grid, and a list of atoms, which is `Empirical`.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from mechanism.distributions.curves import Curve
from mechanism.support.arguments import Array, finite_array
from mechanism.support.effort import FULL, Effort
from mechanism.support.lazy import lazy

Function = Callable[[Array], Array]
# A function of types and audience sizes, broadcast.
BySize = Callable[[Any, Any], Array]

# Plots of an unbounded distribution stop where this share of buyers lies above.
UNSEEN_SHARE = 0.005
# Types that only this share of buyers exceed are too rare to matter to any result's eight digits.
RAREST_SHARE = 1e-9
# SciPy shifts and scales the ends of a range. This share of it allows some hundreds of roundings.
END_ROUNDING = 1e-13


def the_type(theta: Array, size: Any) -> Array:
    """The value v(θ, k) = θ."""
    return theta


class Distribution(ABC):
    low: float
    high: float
    mean: float
    effort: Effort = FULL
    discrete = False
    # Whether a tail was too long to list, so that sums over the atoms are not quite exact.
    cut_short = False

    @property
    @abstractmethod
    def fingerprint(self) -> Hashable:
        """The same for two objects that describe one distribution, however they were made."""

    # Probabilities and averages.

    @property
    @abstractmethod
    def nodes(self) -> Array:
        """The atoms, or a grid between whose nodes F and J are straight to the effort's error."""

    @abstractmethod
    def survival(self, theta: Array) -> Array:
        """1 − F: the chance of a type at or above theta."""

    def tabulated_survival(self, theta: Array) -> Array:
        """`survival` to the grid's accuracy, where that is cheaper."""
        return self.survival(theta)

    def below(self, theta: Array) -> Array:
        """The chance of a type strictly below theta, to the grid's accuracy or better."""
        return 1 - self.survival(theta)

    @abstractmethod
    def quantile(self, share: Array) -> Array:
        """The type that has this share of buyers below it."""

    @abstractmethod
    def inverse_hazard(self, theta: Array) -> Array:
        """The inverse hazard rate (1 − F)/f."""

    @lazy
    def node_survival(self) -> Array:
        return self.survival(self.nodes)

    @property
    def middles(self) -> Array:
        """The middle of each cell."""
        return (self.nodes[:-1] + self.nodes[1:]) / 2

    @lazy
    def middle_survival(self) -> Array:
        return self.survival(self.middles)

    @lazy
    def beyond_the_grid(self) -> tuple[float, float]:
        """The mean of the types above the last node, and their share. Only heavy tails have any."""
        return float(self.nodes[-1]), 0.0

    @abstractmethod
    def tail(self, cutoff: float) -> tuple[Array, Array]:
        """Points and their chances, which average a function over the types from `cutoff` up."""

    def mean_from(self, cutoff: float) -> float:
        """The mean of the types from `cutoff` up."""
        return float(np.dot(*self.tail(cutoff)))

    # The range of types.

    @property
    def possible(self) -> tuple[float, float]:
        """The types that a caller may ask about, however unlikely."""
        return self.low, self.high

    @lazy
    def occupied(self) -> tuple[float, float]:
        """The range without any empty bins at its ends."""
        return self.low, self.high

    @lazy
    def window(self) -> tuple[float, float]:
        """The range of types that a plot shows."""
        return self.low, self._top_without(UNSEEN_SHARE)

    @property
    def practical_top(self) -> float:
        """The highest type or, if there is none, the one that a billionth of buyers exceed."""
        return self._top_without(RAREST_SHARE)

    def _top_without(self, share: float) -> float:
        return self.high if np.isfinite(self.high) else float(self.quantile(np.array(1 - share)))

    @property
    def landmarks(self) -> Array:
        """The lowest, the mean and the highest type."""
        return np.array([self.low, self.mean, self.nodes[-1]])

    @lazy
    def rounding(self) -> float:
        """How far SciPy's arithmetic may have moved an end of the range."""
        return END_ROUNDING * (self.high if np.isfinite(self.high) else self.mean)

    def lowest_from(self, theta: Array) -> Array:
        """The lowest type at or above each of these; infinity if there is none."""
        return np.where(theta > self.high, np.inf, np.maximum(theta, self.low))

    def counted_as(self, theta: Array) -> Array:
        """The type that each report stands for. It differs only between two atoms."""
        return theta

    def check(self, theta: ArrayLike, name: str = "theta") -> Array:
        """A caller's types as an array. Those outside the range are refused, but for rounding."""
        array, (low, high) = finite_array(name, theta), self.possible
        if not array.size or (low <= array.min() and array.max() <= high):
            return array
        within = np.clip(array, low, high)
        if (stray := np.abs(array - within)).max() > self.rounding:
            raise ValueError(
                f"{name} must lie between {low:g} and {high:g}, where the types are; "
                f"{array.flat[stray.argmax()]:.15g} does not."
            )
        return within

    # The size of values.

    def typical(self, value: BySize, sizes: int) -> float:
        """The usual size of |v| in the audience where it is largest, as a scale for rounding.

        It is the mean over 16 quantiles and the mean type, or the value at the mean type if that
        is more. If all of those are 0, it is the value at the top of the window.
        """
        theta = np.append(self.quantile(np.arange(0.5, 16) / 16), [self.mean, self.window[1]])
        worth = np.abs(value(np.minimum(theta, self.high)[:, None], np.arange(1, sizes + 1)))
        return float(max(worth[:-1].mean(axis=0).max(), worth[-2].max()) or worth.max())

    @lazy
    def too_wild_to_sample(self) -> bool:
        return self.is_wild(np.abs)

    def is_wild(self, value: Function) -> bool:
        """Whether types too rare to be drawn carry much of this value's variance.

        The top share s of buyers adds about s·v² to it. That fades with s if the variance is
        finite. A value is wild if one buyer in a million, whom a sample misses, still adds half as
        much as the shares that it does draw.
        """
        if np.isfinite(self.possible[1]):
            return False
        shares = np.array([1e-1, 1e-2, 1e-3, 1e-6])
        *drawn, missed = value(self.quantile(1 - shares)) ** 2 * shares
        return bool(missed > 0.5 * max(drawn))

    # Virtual values.

    @abstractmethod
    def marginal_rent(self, value: Function, theta: Array) -> Array:
        """(1 − F)/f · ∂v/∂θ: the rent that serving a type adds for all the types above it."""

    def virtual(self, value: Function | None, theta: Array, weight: float = 0.0) -> Array:
        """ψ before ironing. With no value function, v is θ itself."""
        worth = theta if value is None else value(theta)
        if weight == 1:
            return worth + 0.0
        rent = self.inverse_hazard(theta) if value is None else self.marginal_rent(value, theta)
        return worth - (1 - weight) * rent

    def virtual_by_size(
        self, value: BySize | None, theta: Array, size: Any, weight: float = 0.0
    ) -> Array:
        return self.virtual(None if value is None else lambda t: value(t, size), theta, weight)

    @abstractmethod
    def iron(self, value: BySize, sizes: int, weight: float = 0.0) -> list[Curve]:
        """Ironed ψ for audiences of 1 to `sizes`."""

    @abstractmethod
    def weighted_type(self, weight: float) -> Curve:
        """Ironed ψ for v = θ. It needs no slope of v, and serves every size if v = g(k)·θ."""

    @lazy
    def virtual_type(self) -> Curve:
        """J, ironed."""
        return self.weighted_type(0.0)
