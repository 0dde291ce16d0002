"""What all the games share: read each action as a claim to a type's contract, then allocate.

An action that no type plays claims the best contract that it pays for in full. That is why no
deviation gains, on or off the equilibrium path.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from mechanism.allocation.rule import Rule
from mechanism.distributions.empirical import Empirical
from mechanism.games.contracts import Contracts
from mechanism.model.results import Outcome
from mechanism.support.arguments import Array, finite_array, whole_number
from mechanism.support.lazy import lazy

# Reading a type back from an action rounds more than the allocation itself does.
COARSE_NUDGE = 2.0**-34
# A type this close below a landmark, as a share of the range, is on it.
JUST = 1e-13


@dataclass(frozen=True)
class Tier:
    """Types from `start` up to `stop` play prices and extras (gifts or bids) in these ranges."""

    name: str
    start: float
    stop: float
    price: tuple[float, float]
    extra: tuple[float, float] = (0.0, 0.0)


@dataclass(frozen=True)
class Claim:
    """`theta` is −inf for an action that pays for no contract."""

    theta: Array
    upfront: Array | float = 0.0
    if_served: Array | float = 0.0
    if_alone: Array | float = 0.0


@dataclass(frozen=True)
class Prospect:
    """What an action brings on average against rivals who play the equilibrium."""

    probability: Array
    payment: Array
    payoff: Array


@dataclass(frozen=True, repr=False, eq=False)
class Game(ABC):
    _contracts: Contracts
    tiers: tuple[Tier, ...]

    # The names of an action's numbers.
    parts: ClassVar[tuple[str, ...]] = ("price",)

    @abstractmethod
    def _action(self, theta: Array) -> list[Array]: ...

    @abstractmethod
    def _claim(self, actions: Array) -> Claim: ...

    def __repr__(self) -> str:
        tiers = ", ".join(f"{tier.name} from {tier.start:.4g}" for tier in self.tiers)
        return f"{type(self).__name__}({tiers or 'nothing is sold'}; {self.method})"

    @property
    def method(self) -> str:
        """How the equilibrium actions were computed."""
        return self._contracts.mechanism.expectations.method

    def action(self, theta: ArrayLike) -> Array:
        """Each type's equilibrium action, along a new last axis."""
        types = self._contracts.optimal.economy.distribution
        checked = types.check(theta)
        flat = checked.ravel()
        if isinstance(types, Empirical):
            flat = types.atoms[types.atom_index(flat)]
        return np.stack(self._action(flat), axis=-1).reshape(*checked.shape, len(self.parts))

    def play(self, actions: ArrayLike, seed: int | None = None) -> Outcome:
        """The outcome of any actions, of shape (..., N, d)."""
        optimal = self._contracts.optimal
        buyers, low = optimal.economy.buyers, optimal.economy.distribution.low
        given = self._checked(actions, (buyers, len(self.parts)))
        claim = self._claim(given.reshape(-1, buyers, len(self.parts)))
        seed = optimal.seed if seed is None else whole_number("seed", seed, 0)
        served = self._rule.allocate(np.maximum(claim.theta, low), seed).served
        served &= claim.theta > -np.inf
        audience = np.count_nonzero(served, axis=1)
        paid = claim.upfront + served * (
            claim.if_served + claim.if_alone * (audience[:, None] == 1)
        )
        shape = given.shape[:-1]
        return Outcome(
            served.reshape(shape), audience.reshape(shape[:-1])[()], lambda: paid.reshape(shape)
        )

    def prospect(self, theta: ArrayLike, actions: ArrayLike) -> Prospect:
        """For actions of shape (..., d), and one type for all or one for each."""
        optimal = self._contracts.optimal
        economy, given = optimal.economy, self._checked(actions, (len(self.parts),))
        claim = self._claim(given.reshape(-1, len(self.parts)))
        interim = optimal.interim(np.maximum(claim.theta, economy.distribution.low))
        chances = interim.by_audience * (claim.theta > -np.inf)[:, None]
        served = chances.sum(axis=1)
        payment = claim.upfront + served * claim.if_served + chances[:, 0] * claim.if_alone
        own = economy.distribution.check(theta)
        if own.size != 1 and own.shape != given.shape[:-1]:
            raise ValueError(
                f"theta must be one type, or one for each action; its shape is {own.shape}."
            )
        worth = (chances * economy.worth(own.reshape(-1, 1), economy.sizes)).sum(axis=1)
        return Prospect(*(x.reshape(given.shape[:-1]) for x in (served, payment, worth - payment)))

    def _checked(self, actions: ArrayLike, ending: tuple[int, ...]) -> Array:
        given = finite_array("actions", actions)
        if given.shape[-len(ending) :] != ending:
            raise ValueError(
                f"actions must have shape (..., {', '.join(map(str, ending))}), where each action "
                f"is ({', '.join(self.parts)}); the shape is {given.shape}."
            )
        return given

    def _reached(self, theta: Array, landmark: float) -> Array:
        return theta >= landmark - JUST * self._contracts.span

    @lazy
    def _rule(self) -> Rule:
        rule = self._contracts.mechanism.rule
        exact_atoms = rule.psi.types.discrete or self._contracts.sampled
        return rule if exact_atoms else replace(rule, nudge=COARSE_NUDGE)
