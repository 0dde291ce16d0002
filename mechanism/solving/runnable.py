"""What every mechanism offers its user, with the checks on what the user passes in."""

from abc import ABC, abstractmethod

import numpy as np
from numpy.typing import ArrayLike

from mechanism.model.economy import Economy
from mechanism.model.results import Expected, Interim, Outcome
from mechanism.support.arguments import Array, finite_array, whole_number
from mechanism.two_buyers.polygons import ConsumerSet


class Runnable(ABC):
    economy: Economy
    seed: int

    def outcome(self, theta: ArrayLike, seed: int | None = None) -> Outcome:
        """Who is served and who pays what, for types of shape (N,) or (..., N).

        `seed` draws the lottery among tied buyers; each profile gets its own draw.
        """
        types, buyers = finite_array("theta", theta), self.economy.buyers
        if types.shape[-1:] != (buyers,):
            raise ValueError(
                f"theta must give one type for each of the {buyers} buyers along its last axis; "
                f"its shape is {types.shape}."
            )
        types = self.economy.check(types)
        seed = self.seed if seed is None else whole_number("seed", seed, 0)
        # Payments are worked out later, by when the caller may have changed the array.
        rows = self._run(types.reshape(-1, buyers).copy(), seed)
        return Outcome(
            rows.served.reshape(types.shape).copy(),
            rows.audience.reshape(types.shape[:-1]).copy()[()],
            lambda: rows.payments.reshape(types.shape),
        )

    def interim(self, theta: ArrayLike, buyer: int | None = None) -> Interim:
        """Q, Q^k, M and U for each of these types. Unequal buyers need `buyer`, counted from 0."""
        group = self._group_of(buyer)
        types = np.atleast_1d(self.economy.groups[group].types.check(theta))
        if types.ndim != 1:
            raise ValueError(f"theta must be a flat list of types; its shape is {types.shape}.")
        return self._curves(types, group)

    @abstractmethod
    def expected(self) -> Expected: ...

    def regions(self, others: ArrayLike | None = None) -> dict[ConsumerSet, Array]:
        """The outline of each consumer set's region in the types of buyers 0 and 1.

        `others` holds the types of any further buyers. A key lists everyone who is served, and
        empty regions are left out.
        """
        if (buyers := self.economy.buyers) < 2:
            raise ValueError("regions needs at least two buyers. Use cutoffs or interim for one.")
        if others is None and buyers > 2:
            raise ValueError(
                f"regions shows exactly two buyers, so with {buyers} it needs the types of the "
                f"other {buyers - 2}: regions(others=[...])."
            )
        fixed = self._one_profile(() if others is None else others, "others", without=(0, 1))
        outlines = self._outlines(tuple(fixed.tolist()))
        return {key: outline.copy() for key, outline in outlines.items()}

    @abstractmethod
    def _run(self, profiles: Array, seed: int) -> Outcome: ...

    @abstractmethod
    def _curves(self, theta: Array, group: int) -> Interim: ...

    @abstractmethod
    def _outlines(self, others: tuple[float, ...]) -> dict[ConsumerSet, Array]: ...

    def _one_profile(self, given: ArrayLike, name: str, without: tuple[int, ...] = ()) -> Array:
        types, count = np.atleast_1d(finite_array(name, given)), self.economy.buyers - len(without)
        if types.shape != (count,):
            raise ValueError(
                f"{name} must list the {count} {'other ' * bool(without)}buyers' types; "
                f"its shape is {types.shape}."
            )
        return self.economy.check(types, name, without)

    def _buyer(self, given: int | None) -> int:
        """Any buyer stands for the rest, but only if they are equal."""
        buyers = self.economy.buyers
        if given is None and self.economy.unequal:
            raise ValueError(
                f"These buyers are unequal, so say which one: buyer=0 to buyer={buyers - 1}."
            )
        if (buyer := whole_number("buyer", 0 if given is None else given, 0)) >= buyers:
            raise ValueError(f"buyer counts from 0, so it is at most {buyers - 1}, not {buyer}.")
        return buyer

    def _group_of(self, buyer: int | None) -> int:
        return int(self.economy.group_of[self._buyer(buyer)])
