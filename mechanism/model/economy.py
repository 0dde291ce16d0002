"""The model's primitives: N buyers with values v(θ, k), a fixed cost c and side income φ(k)."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np

from mechanism.distributions.distribution import Distribution
from mechanism.distributions.sources import as_distribution, describe
from mechanism.model.value_functions import (
    Vectorised,
    of_the_size,
    refuse_negative,
    takes_the_size_alone,
)
from mechanism.support.arguments import Array, finite_number, whole_number

# A function counts as g(k)·θ if it matches at this many types, within this relative error. That
# allows for some hundreds of roundings, and is below the 10⁻¹² promised for exact results.
PROBED_TYPES, LINEAR_WITHIN = 65, 1e-13
# Entries of v(θ, k) that are compared in one step, to bound the memory when N is large.
ENTRIES_AT_ONCE = 2**15


@dataclass(frozen=True, repr=False)
class Economy:
    """`value` is a function v(theta, k), or the multipliers g of v = g(k)·θ.

    g and `phi` are lists for k = 1..N or functions of k. By default g is 1, φ is 0 and
    types are uniform on [0, 1].
    """

    buyers: int = 2
    cost: float = 0.0
    value: Sequence[float] | Array | Callable[..., Any] | None = None
    phi: Sequence[float] | Array | Callable[[Any], Any] | None = None
    types: Any = None

    distribution: Distribution = field(init=False, compare=False)
    # g(1..N), or empty where v is not of the form g(k)·θ.
    multipliers: Array = field(init=False, compare=False)
    # φ(k) − c for k = 1..N.
    net_income: Array = field(init=False, compare=False)
    _function: Vectorised = field(init=False, compare=False)

    def __post_init__(self) -> None:
        def store(name: str, content: object) -> None:
            object.__setattr__(self, name, content)

        store("buyers", whole_number("buyers", self.buyers, 1))
        store("cost", finite_number("cost", self.cost, 0))
        store("distribution", as_distribution(self.types))
        phi = np.array(of_the_size("phi", self.phi, self.buyers, 0.0)(self.sizes))
        store("phi", tuple(phi.tolist()))
        store("net_income", phi - self.cost)
        if callable(self.value) and not takes_the_size_alone(self.value):
            probes = self.distribution.landmarks
            store("_function", Vectorised.probed(self.value, probes, self.buyers))
            # While the multipliers are empty, `worth` calls the function, as the next line needs.
            store("multipliers", np.empty(0))
            store("multipliers", self._multipliers_if_linear())
        else:
            multipliers = np.array(of_the_size("value", self.value, self.buyers, 1.0)(self.sizes))
            refuse_negative(multipliers, self.sizes)
            store("value", tuple(multipliers.tolist()))
            store("multipliers", multipliers)

    @classmethod
    def from_pi(
        cls,
        pi: float,
        cost: float = 0.0,
        phi: Sequence[float] = (0.0, 0.0),
        *,
        scale: float = 1.0,
        types: Any = None,
    ) -> Self:
        """The paper's two buyers, with g = scale·(π, 1 − π)."""
        pi, scale = finite_number("pi", pi), finite_number("scale", scale, 0)
        if not 0 <= pi <= 1:
            raise ValueError(f"pi must be between 0 and 1, not {pi:g}.")
        return cls(2, cost, (scale * pi, scale * (1 - pi)), phi, types)

    @property
    def sizes(self) -> Array:
        return np.arange(1, self.buyers + 1)

    @property
    def factors(self) -> bool:
        """Whether v(θ, k) = g(k)·θ. One ranking of the buyers then serves every audience size."""
        return self.multipliers.size > 0

    @property
    def weights(self) -> Array | None:
        """The released name of `multipliers`; None where v does not factor."""
        return self.multipliers if self.factors else None

    def worth(self, theta: Any, size: Any) -> Array:
        """v(θ, k) for audience sizes 1..N, broadcast."""
        if self.factors:
            return self.multipliers[size - 1] * theta
        return self._function(theta, size)

    def most_worth(self, theta: Array) -> Array:
        """The largest |v(θ, k)| for each type."""
        if self.factors:
            return self.multipliers.max() * theta
        return np.abs(self.worth(theta[:, None], self.sizes)).max(axis=1)

    def worth_if_served(self, theta: Any, size: Array) -> Array:
        """v(θ, k), where size 0 stands for being left out."""
        return np.where(size > 0, self.worth(theta, np.maximum(size, 1)), 0.0)

    def _multipliers_if_linear(self) -> Array:
        """g(1..N) if the value function is g(k)·θ with g ≥ 0, or else an empty array.

        Such a function then gets the same fast, exact methods as a list of multipliers.
        """
        nodes = self.distribution.nodes
        probes = nodes[np.linspace(0, nodes.size - 1, min(nodes.size, PROBED_TYPES)).astype(int)]
        if probes[-1] == 0:
            return np.empty(0)
        multipliers = self.worth(probes[-1], self.sizes) / probes[-1]
        at_once = max(ENTRIES_AT_ONCE // self.buyers, 1)
        # The first step has two types at most, which already rules out most other functions.
        for theta in np.split(probes[:, None], range(min(at_once, 2), probes.size, at_once)):
            linear = multipliers * theta
            misfit = np.abs(self.worth(theta, self.sizes) - linear)
            if (misfit > LINEAR_WITHIN * np.abs(linear)).any():
                return np.empty(0)
        return multipliers if multipliers.min() >= 0 else np.empty(0)

    def __reduce__(self) -> tuple[type, tuple]:
        return type(self), (self.buyers, self.cost, self.value, self.phi, self.types)

    def __repr__(self) -> str:
        def brief(numbers: Any) -> str:
            if callable(numbers):
                return getattr(numbers, "__name__", repr(numbers))
            shown = ", ".join(f"{number:g}" for number in numbers[:6])
            return f"[{shown}, ...]" if len(numbers) > 6 else f"[{shown}]"

        types = "uniform(0, 1)" if self.types is None else describe(self.types)
        return (
            f"Economy(buyers={self.buyers}, cost={self.cost:g}, value={brief(self.value)}, "
            f"phi={brief(self.phi)}, types={types})"
        )
