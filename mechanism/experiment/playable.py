"""One interface for everything that a class can play: actions go in, and an outcome comes out.

Players accept a price or not (`Accepting`), report a type (`Reporting`), or play one of the
paper's games (`Scheme`); `contributions.py` adds a fourth kind. An action
is d numbers, one for each of `parts`, along the last axis.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from mechanism.formats.catalogue import EVERY_FORMAT, OPTIMUM, Running
from mechanism.formats.one_price import OnePrice
from mechanism.formats.thresholds import Thresholds
from mechanism.games.game import Game, chances_of
from mechanism.model.economy import Economy
from mechanism.model.results import UPPER_BOUND, Expected, Outcome
from mechanism.solving.solution import Solution, mechanism_of
from mechanism.support.arguments import Array
from mechanism.support.lazy import lazy
from mechanism.two_buyers.polygons import ConsumerSet

# Where honesty is no equilibrium, the best lie is sought among this many even quantiles: a step of
# about a thousandth, as fine as the types that players are dealt.
TRIED_REPORTS = 1025


@dataclass(frozen=True, eq=False)
class Playable(ABC):
    """Theory has everyone play `action`. That is an equilibrium only if `is_equilibrium`."""

    solution: Solution
    key: str

    @property
    def economy(self) -> Economy:
        return self.solution.economy

    @property
    def scale(self) -> float:
        """A typical value."""
        return mechanism_of(self.solution).rule.psi.scale or 1.0

    @property
    @abstractmethod
    def parts(self) -> tuple[str, ...]:
        """The names of an action's numbers."""

    @property
    @abstractmethod
    def is_equilibrium(self) -> bool: ...

    @abstractmethod
    def action(self, theta: Array) -> Array:
        """The action that theory gives each type, of shape (*theta.shape, d)."""

    @abstractmethod
    def play(self, actions: Array, seed: int) -> Outcome:
        """The outcome of actions of shape (groups, N, d)."""

    @abstractmethod
    def forgone(self, theta: Array, actions: Array) -> Array:
        """For a class's types (P,) and actions (P, d): what each forgoes against his best."""


class Predicted(Playable):
    """A game for which theory says what the others will do, and so what to expect."""

    @abstractmethod
    def chances(self, actions: Array) -> Array:
        """For A actions, the chance of being served in an audience of each size, as (A, N)."""

    @abstractmethod
    def expected_payoff(self, theta: Array, actions: Array) -> Array:
        """What types (T,) expect from actions (T, d), against rivals who play as theory says."""

    def best_payoff(self, theta: Array) -> Array:
        return self.expected_payoff(theta, self.action(theta))

    def forgone(self, theta: Array, actions: Array) -> Array:
        return np.maximum(self.best_payoff(theta) - self.expected_payoff(theta, actions), 0)

    def expected(self) -> Expected:
        return self.solution.expected()

    def regions(self) -> dict[ConsumerSet, Array]:
        return self.solution.regions()


class Reporting(Predicted):
    """Each names a type, and the format takes him at his word."""

    parts: tuple[str, ...] = ("report",)

    @lazy
    def running(self) -> Running:
        return EVERY_FORMAT[self.key].run(mechanism_of(self.solution))

    @property
    def is_equilibrium(self) -> bool:
        if self.key == OPTIMUM.key:
            return self.solution.status != UPPER_BOUND
        return self.running.incentives.holds

    def action(self, theta: Array) -> Array:
        return theta[..., None]

    def play(self, actions: Array, seed: int) -> Outcome:
        return self.running.outcome(actions[..., 0].copy(), seed)

    def chances(self, actions: Array) -> Array:
        return self._terms(actions)[0]

    def expected_payoff(self, theta: Array, actions: Array) -> Array:
        chances, payment = self._terms(actions)
        return (chances * self._worth(theta)).sum(axis=1) - payment

    def best_payoff(self, theta: Array) -> Array:
        usual = super().best_payoff(theta)
        if self.is_equilibrium:
            return usual
        chances, payment = self._terms(self._alternatives())
        return np.maximum(usual, (self._worth(theta) @ chances.T - payment).max(axis=1))

    def expected(self) -> Expected:
        if self.key == OPTIMUM.key:
            return super().expected()
        return self.running.expected

    def regions(self) -> dict[ConsumerSet, Array]:
        top = self.solution.economy.distribution.window[1]
        return self.running.regions((top, top))

    def _worth(self, theta: Array) -> Array:
        return self.economy.worth(theta[:, None], self.economy.sizes)

    def _terms(self, actions: Array) -> tuple[Array, Array]:
        """For A actions, the chance of each audience size (A, N) and the expected payment (A,)."""
        interim = self.running.interim(actions[:, 0], 0)
        return interim.by_audience, interim.payment

    def _alternatives(self) -> Array:
        """The actions among which a best reply is sought, of shape (A, 1)."""
        types = self.economy.distribution
        # The top quantile is left out, since it may be infinite.
        reports = types.quantile(np.linspace(0, 1 - 1e-9, TRIED_REPORTS))
        if isinstance(self.running, Thresholds):
            # The best lie often just reaches a cutoff, or just misses it.
            cutoffs = self.running.cutoffs[np.isfinite(self.running.cutoffs)]
            reports = np.concatenate([reports, cutoffs, np.nextafter(cutoffs, types.low)])
        return reports[:, None]


class Accepting(Reporting):
    """Each takes one price (1) or leaves it (0). Taking it is run as reporting the top type."""

    parts = ("buy",)

    @property
    def one_price(self) -> OnePrice:
        assert isinstance(self.running, OnePrice)
        return self.running

    @property
    def is_equilibrium(self) -> bool:
        # The price is the cutoff type's value on average, so he is just indifferent.
        return mechanism_of(self.solution).values_increase.holds

    def action(self, theta: Array) -> Array:
        return (theta >= self.one_price.cutoffs[0])[..., None].astype(float)

    def play(self, actions: Array, seed: int) -> Outcome:
        return self.one_price.outcome(np.where(actions[..., 0] > 0, self._top_type, -np.inf), seed)

    def _terms(self, actions: Array) -> tuple[Array, Array]:
        chances, payment = super()._terms(np.array([[self._top_type]]))
        return actions * chances, actions[:, 0] * payment

    def _alternatives(self) -> Array:
        return np.array([[0.0], [1.0]])

    @property
    def _top_type(self) -> float:
        return float(self.economy.distribution.nodes[-1])


@dataclass(frozen=True, eq=False)
class Scheme(Predicted):
    """Each plays one of the games whose equilibrium gives the optimal mechanism."""

    game: Game

    is_equilibrium = True

    @property
    def parts(self) -> tuple[str, ...]:
        return self.game.parts

    def action(self, theta: Array) -> Array:
        return self.game.action(theta)

    def play(self, actions: Array, seed: int) -> Outcome:
        return self.game.play(actions, seed)

    def chances(self, actions: Array) -> Array:
        return chances_of(self.game, actions)

    def expected_payoff(self, theta: Array, actions: Array) -> Array:
        return self.game.prospect(theta, actions).payoff
