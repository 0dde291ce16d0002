"""The model's primitives: N buyers with values v(θ, k), a fixed cost c and side income φ(k)."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np

from mechanism.distributions.distribution import Distribution
from mechanism.distributions.sources import describe
from mechanism.model.groups import Group, described, groups_of, lists_distributions
from mechanism.model.value_functions import (
    Vectorised,
    of_the_size,
    refuse_negative,
    takes_the_size_alone,
)
from mechanism.support.arguments import Array, finite_number, whole_number
from mechanism.support.effort import Effort
from mechanism.support.lazy import lazy

# A function counts as g(k)·θ if it matches at this many types, within this relative error. That
# allows for some hundreds of roundings, and is below the 10⁻¹² promised for exact results.
PROBED_TYPES, LINEAR_WITHIN = 65, 1e-13
# Entries of v(θ, k) that are compared in one step, to bound the memory when N is large.
ENTRIES_AT_ONCE = 2**15


@dataclass(frozen=True, repr=False)
class Economy:
    """`value` is a function v(theta, k), or the multipliers g of v = g(k)·θ.

    g and `phi` are lists for k = 1..N or functions of k. By default g is 1, φ is 0 and
    types are uniform on [0, 1]. `types` is one distribution, or a list with each buyer's.
    """

    buyers: int = 2
    cost: float = 0.0
    value: Sequence[float] | Array | Callable[..., Any] | None = None
    phi: Sequence[float] | Array | Callable[[Any], Any] | None = None
    types: Any = None

    groups: tuple[Group, ...] = field(init=False, compare=False)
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
        store("groups", groups_of(self.types, self.buyers))
        if lists_distributions(self.types):
            store("types", tuple(self.types))
        phi = np.array(of_the_size("phi", self.phi, self.buyers, 0.0)(self.sizes))
        store("phi", tuple(phi.tolist()))
        store("net_income", phi - self.cost)
        if callable(self.value) and not takes_the_size_alone(self.value):
            probes = np.concatenate([group.types.landmarks for group in self.groups])
            store("_function", Vectorised.probed(self.value, probes, self.buyers))
            # While the multipliers are empty, `worth` calls the function, as the next line needs.
            store("multipliers", np.empty(0))
            store("multipliers", self._multipliers_if_linear())
            if not self.factors:
                self.need_equal_buyers(
                    "A value that is not g(k)·θ",
                    "otherwise no one ranking of the buyers serves every audience size",
                )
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
    def unequal(self) -> bool:
        return len(self.groups) > 1

    def need_equal_buyers(self, what: str, reason: str) -> None:
        if self.unequal:
            raise ValueError(
                f"{what} needs equal buyers: {reason}. These have {len(self.groups):,} "
                "different distributions of types."
            )

    @property
    def distribution(self) -> Distribution:
        """The one that all buyers share."""
        self.need_equal_buyers("distribution", "it is the one that they all share")
        return self.groups[0].types

    @lazy
    def effort(self) -> Effort:
        """The least with which any of the distributions was tabulated."""
        return max((group.types.effort for group in self.groups), key=lambda each: each.error)

    @property
    def discrete(self) -> bool:
        return all(group.types.discrete for group in self.groups)

    @lazy
    def group_of(self) -> Array:
        """Each buyer's index in `groups`."""
        index = np.zeros(self.buyers, dtype=np.intp)
        for number, group in enumerate(self.groups):
            index[group.members] = number
        return index

    def types_of(self, buyer: int) -> Distribution:
        return self.groups[self.group_of[buyer]].types

    def by_group(
        self, convert: Callable[[int, Array], Array], table: Array, without: Sequence[int] = ()
    ) -> Array:
        """`convert(group, columns)` applied to a table whose last axis runs over the buyers.

        The table has no columns for the buyers in `without`.
        """
        if not self.unequal:
            return convert(0, table)
        group_of, converted = np.delete(self.group_of, without), np.empty(table.shape)
        for group in np.unique(group_of).tolist():
            columns = np.flatnonzero(group_of == group)
            converted[..., columns] = convert(group, table[..., columns])
        return converted

    def check(self, theta: Array, name: str = "theta", without: Sequence[int] = ()) -> Array:
        """A caller's types, laid out as for `by_group`. Each must lie in its buyer's range."""

        def checked(group: int, columns: Array) -> Array:
            types, members = self.groups[group]
            whose = f" for buyers like buyer {members[0]} (counting from 0)" * self.unequal
            return types.check(columns, name + whose)

        return self.by_group(checked, theta, without)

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
        nodes = np.unique(np.concatenate([group.types.nodes for group in self.groups]))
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

        listed = isinstance(self.types, tuple)
        types = described(self.types, self.group_of) if listed else describe(self.types)
        return (
            f"Economy(buyers={self.buyers}, cost={self.cost:g}, value={brief(self.value)}, "
            f"phi={brief(self.phi)}, types={types})"
        )
