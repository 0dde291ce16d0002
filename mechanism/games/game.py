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

# Reading a type back from an action rounds more than the allocation itself does. So the tie rule
# gets 4,096 times its usual nudge, which at 6·10⁻¹¹ is still far below the games' accuracy.
COARSE_NUDGE = 2.0**-34
# A type this close below a landmark, as a share of the range, is on it. The allowance covers the
# rounding in a computed landmark, so that a round input such as 0.7 falls in the upper tier.
ON_LANDMARK = 1e-13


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
    """The type whose contract each action buys, and what it pays in each event.

    `theta` is −inf for an action that pays for no contract. The arrays have one entry per action.
    """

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
    """A game with an equilibrium that gives every type his contract in the optimal mechanism."""

    _contracts: Contracts
    tiers: tuple[Tier, ...]

    # The names of an action's numbers.
    parts: ClassVar[tuple[str, ...]] = ("price",)

    @abstractmethod
    def _action(self, theta: Array) -> list[Array]:
        """The equilibrium action of types of shape (T,), as one such array for each part."""

    @abstractmethod
    def _claim(self, actions: Array) -> Claim:
        """What any actions buy. Their last axis holds the parts."""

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
        own = checked.ravel()
        if isinstance(types, Empirical):
            own = types.atoms[types.atom_index(own)]
        return np.stack(self._action(own), axis=-1).reshape(*checked.shape, len(self.parts))

    def play(self, actions: ArrayLike, seed: int | None = None) -> Outcome:
        """The outcome of any actions, of shape (..., N, d), where d is the number of `parts`."""
        optimal = self._contracts.optimal
        buyers, low = optimal.economy.buyers, optimal.economy.distribution.low
        given = self._checked(actions, (buyers, len(self.parts)))
        claim = self._claim(given.reshape(-1, buyers, len(self.parts)))
        seed = optimal.seed if seed is None else whole_number("seed", seed, 0)
        served = self._rule.allocate(np.maximum(claim.theta, low), seed).served
        served &= claim.theta > -np.inf
        audience = np.count_nonzero(served, axis=1)
        alone = audience[:, None] == 1
        paid = claim.upfront + served * (claim.if_served + alone * claim.if_alone)
        shape = given.shape[:-1]
        return Outcome(
            served.reshape(shape), audience.reshape(shape[:-1])[()], lambda: paid.reshape(shape)
        )

    def prospect(self, theta: ArrayLike, actions: ArrayLike) -> Prospect:
        """For actions of shape (..., d), and one type for all or one for each."""
        optimal = self._contracts.optimal
        economy, given = optimal.economy, self._checked(actions, (len(self.parts),))
        claim = self._claim(given.reshape(-1, len(self.parts)))
        chances = self._chances(claim)
        served = chances.sum(axis=1)
        payment = claim.upfront + served * claim.if_served + chances[:, 0] * claim.if_alone
        own = economy.distribution.check(theta)
        if own.size != 1 and own.shape != given.shape[:-1]:
            raise ValueError(
                f"theta must be one type, or one for each action; its shape is {own.shape}."
            )
        worth = (chances * economy.worth(own.reshape(-1, 1), economy.sizes)).sum(axis=1)
        return Prospect(*(x.reshape(given.shape[:-1]) for x in (served, payment, worth - payment)))

    def _chances(self, claim: Claim) -> Array:
        optimal = self._contracts.optimal
        interim = optimal.interim(np.maximum(claim.theta, optimal.economy.distribution.low))
        return interim.by_audience * (claim.theta > -np.inf)[:, None]

    def _checked(self, actions: ArrayLike, ending: tuple[int, ...]) -> Array:
        given = finite_array("actions", actions)
        if given.shape[-len(ending) :] != ending:
            raise ValueError(
                f"actions must have shape (..., {', '.join(map(str, ending))}), where each action "
                f"is ({', '.join(self.parts)}); the shape is {given.shape}."
            )
        return given

    def _reached(self, theta: Array, landmark: float) -> Array:
        return theta >= landmark - ON_LANDMARK * self._contracts.span

    @lazy
    def _rule(self) -> Rule:
        """The rule that allocates among the claimed types."""
        rule = self._contracts.mechanism.rule
        # Only a fitted schedule needs the coarser nudge.
        fitted = not (rule.economy.discrete or self._contracts.sampled)
        return replace(rule, nudge=COARSE_NUDGE) if fitted else rule


def chances_of(game: Game, actions: Array) -> Array:
    """For A actions, the chance of being served in an audience of each size, as (A, N)."""
    return game._chances(game._claim(actions))
