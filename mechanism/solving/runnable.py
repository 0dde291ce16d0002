"""What every mechanism offers its user, with the checks on what the user passes in."""

from abc import ABC, abstractmethod

import numpy as np
from numpy.typing import ArrayLike

from mechanism.model.economy import Economy
from mechanism.model.results import Expected, Interim, Outcome
from mechanism.support.arguments import Array, whole_number
from mechanism.two_buyers.polygons import ConsumerSet


class Runnable(ABC):
    economy: Economy
    seed: int

    def outcome(self, theta: ArrayLike, seed: int | None = None) -> Outcome:
        """Who is served and who pays what, for types of shape (N,) or (..., N).

        `seed` draws the lottery among tied buyers; each profile gets its own draw.
        """
        types, buyers = self.economy.distribution.check(theta), self.economy.buyers
        if types.shape[-1:] != (buyers,):
            raise ValueError(
                f"theta must give one type for each of the {buyers} buyers along its last axis; "
                f"its shape is {types.shape}."
            )
        seed = self.seed if seed is None else whole_number("seed", seed, 0)
        # Payments are worked out later, by when the caller may have changed the array.
        rows = self._run(types.reshape(-1, buyers).copy(), seed)
        return Outcome(
            rows.served.reshape(types.shape).copy(),
            rows.audience.reshape(types.shape[:-1]).copy()[()],
            lambda: rows.payments.reshape(types.shape),
        )

    def interim(self, theta: ArrayLike) -> Interim:
        """Q, Q^k, M and U for each of these types."""
        types = np.atleast_1d(self.economy.distribution.check(theta))
        if types.ndim != 1:
            raise ValueError(f"theta must be a flat list of types; its shape is {types.shape}.")
        return self._curves(types)

    @abstractmethod
    def expected(self) -> Expected: ...

    def regions(self) -> dict[ConsumerSet, Array]:
        """The outline of each consumer set's region of (θ₁, θ₂). Empty regions are left out."""
        self._need_two_buyers("regions")
        return {key: outline.copy() for key, outline in self._outlines().items()}

    @abstractmethod
    def _run(self, profiles: Array, seed: int) -> Outcome: ...

    @abstractmethod
    def _curves(self, theta: Array) -> Interim: ...

    @abstractmethod
    def _outlines(self) -> dict[ConsumerSet, Array]: ...

    def _need_two_buyers(self, what: str) -> None:
        if self.economy.buyers != 2:
            raise ValueError(
                f"{what} needs exactly two buyers, not {self.economy.buyers}. "
                "Use interim or expected for other numbers."
            )
