"""One number of an equilibrium action, such as a price or a bid, as a function of the type.

A game needs the function to tell each type what to play, and its inverse to read a type back from
an action. A quadratic on each cell of a grid has an inverse in closed form. It is also exact for
the payment M of two uniform buyers with v = g(k)·θ.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

import numpy as np

from mechanism.support.arguments import Array
from mechanism.support.effort import checkpoint
from mechanism.support.lazy import lazy

# A cell thinner than this share of the range of types is a jump. The width is chosen to lie well
# above the tie rule's nudge, about 10⁻¹³, which moves a jump by that much.
JUMP_WIDTH = 4e-12
# A type that is read from an action stays this share of the range to the left of a jump, so that
# rounding never hands out the contract on its right. It is twice the error allowed for in a
# landmark, and below the 10⁻⁶ that a deviation is allowed to gain.
CLEARANCE = 2e-7
# A chosen bound on the work in one round of fitting. Beyond it the cells are accepted as they are.
MOST_CELLS = 40_000
# Amounts that differ by less than this share of the highest one count as level. The allowance is
# chosen to lie between rounding and the error allowed in an action (`Effort.action_error`).
LEVEL = 1e-9
# From an array of types to each one's amount, and the chance that he has to pay it.
Amount = Callable[[Array], tuple[Array, Array]]
QUARTERS = np.linspace(0, 1, 5)[:, None]


@dataclass(frozen=True)
class Schedule:
    """A monotone quadratic on each cell. It may jump between cells; atoms are cells of no width.

    The arrays have an entry for each cell, in order of type: its two ends, and the amounts at
    those and halfway between them. `span` is the width of the range of types.
    """

    start: Array
    end: Array
    at_start: Array
    at_middle: Array
    at_end: Array
    span: float

    @classmethod
    def fit(
        cls, function: Amount, edges: Array, tolerance: float, span: float, thinnest: float
    ) -> Self:
        """Halve the cells between `edges` until a monotone quadratic fits each.

        The quadratic passes through a cell's ends and middle, and its misfit is measured at the
        quarters. The misfit times the chance of paying must be within `tolerance`. A cell that
        still does not fit when it is thinner than `thinnest`·`span` is taken to hold a jump.
        """
        start, end, kept = edges[:-1], edges[1:], []
        while start.size:
            checkpoint()
            wide = end - start > JUMP_WIDTH * np.maximum(span, end)
            start, end = start[wide], end[wide]
            points = start + QUARTERS * (end - start)
            points[-1] = end
            amounts, chances = (part.reshape(points.shape) for part in function(points.ravel()))
            first, early, middle, late, last = amounts
            misfit = np.maximum(
                np.abs((3 * first + 6 * middle - last) / 8 - early),
                np.abs((3 * last + 6 * middle - first) / 8 - late),
            )
            # The quadratic is monotone if its middle is within a quarter of its rise of the chord.
            turns_back = np.abs(middle - (first + last) / 2) - np.abs(last - first) / 4
            done = np.maximum(misfit, turns_back) * chances.max(axis=0) <= tolerance
            done |= start.size > MOST_CELLS
            kept.append(np.array([start, end, first, middle, last])[:, done])
            # A draft stops before it has located a jump, and keeps only the cell's left end. A
            # slope across the cell would sell the upper contract too cheaply.
            jump = ~done & (end - start < thinnest * span)
            kept.append(np.array([start, start, first, first, first])[:, jump])
            done |= jump
            start, end = points[:4:2, ~done].ravel(), points[2::2, ~done].ravel()
        cells = np.hstack(kept)
        start, end, first, middle, last = cells[:, np.argsort(cells[0])]
        return cls(start, end, first, middle, last, span)

    @lazy
    def _coefficients(self) -> tuple[Array, Array, Array]:
        """±1, a and b for each cell: a share t along it, the amount is at_start ± (a·t + b·t²)."""
        rise = np.abs(self.at_end - self.at_start)
        direction = np.where(self.at_end >= self.at_start, 1.0, -1.0)
        halfway = np.clip(direction * (self.at_middle - self.at_start), rise / 4, 3 * rise / 4)
        return direction, 4 * halfway - rise, 2 * rise - 4 * halfway

    def __call__(self, theta: Array) -> Array:
        cell = np.minimum(np.searchsorted(self.end, theta), self.end.size - 1)
        width = (self.end - self.start)[cell]
        share = np.clip((theta - self.start[cell]) / np.where(width > 0, width, np.inf), 0, 1)
        direction, linear, square = (part[cell] for part in self._coefficients)
        return self.at_start[cell] + direction * share * (linear + share * square)

    @property
    def lowest(self) -> float:
        return float(min(self.at_start.min(), self.at_end.min()))

    @property
    def highest(self) -> float:
        return float(max(self.at_start.max(), self.at_end.max()))

    @lazy
    def _by_amount(self) -> tuple[Array, Array, Array]:
        """The cells in order of amount: each one's index, its least amount, and the most so far."""
        least, most = np.minimum(self.at_start, self.at_end), np.maximum(self.at_start, self.at_end)
        order = np.argsort(least, kind="stable")
        return order, least[order], np.maximum.accumulate(most[order])

    @lazy
    def _safe_types(self) -> tuple[Array, Array]:
        """For each cell, the lowest and the highest type that `type_for` may return.

        A run is a stretch of cells with no jump between them. The types stay within the cell's
        run, and CLEARANCE short of the jump that ends it. An atom is read as itself.
        """
        noise, clearance = LEVEL * self.highest, CLEARANCE * self.span
        step = np.abs(self.at_start[1:] - self.at_end[:-1])
        # The schedule may end just short of a jump, so its end counts as one.
        jumps = np.append(np.where(step > noise, self.end[:-1], np.inf), self.end[-1])
        run_start = np.maximum.accumulate(np.where(np.roll(jumps, 1) < np.inf, self.start, 0))
        limit = np.maximum(np.minimum.accumulate(jumps[::-1])[::-1] - clearance, run_start)
        # A level stretch is read as its first type, who would sit right on the jump before it.
        level = np.abs(self.at_end - self.at_start) <= noise
        lowest = np.minimum(np.where(level, run_start + clearance, run_start), limit)
        atom = self.end == self.start
        return np.where(atom, self.start, lowest), np.where(atom, self.end, limit)

    def type_for(self, amount: Array) -> Array:
        """The type who plays the highest amount not above this one; −inf if all play more."""
        (order, least, most), (lowest, highest) = self._by_amount, self._safe_types
        rounding = 1e-15 * self.highest  # A few units in the last place.
        place = np.minimum(np.searchsorted(most, amount - rounding), order.size - 1)
        # An amount inside a jump buys only the cell before it.
        place -= amount < least[place] - rounding
        cell = order[place]
        direction, linear, square = (part[cell] for part in self._coefficients)
        rise = np.clip(direction * (amount - self.at_start[cell]), 0, linear + square)
        # Solve a·t + b·t² = rise, by the form of the quadratic formula that is stable as b → 0.
        slope = linear + np.sqrt(np.maximum(linear**2 + 4 * square * rise, 0))
        share = 2 * rise / np.where(slope > 0, slope, np.inf)
        start = self.start[cell]
        theta = np.clip(start + share * (self.end[cell] - start), lowest[cell], highest[cell])
        return np.where(place < 0, -np.inf, theta)

    def peak_before_fall(self, tolerance: float) -> float | None:
        """The type after which the amount first falls by more than `tolerance`, if it does."""
        amounts = np.column_stack([self.at_start, self.at_end]).ravel()
        fallen = np.maximum.accumulate(amounts) - amounts > tolerance
        if not fallen.any():
            return None
        peak = int(amounts[: fallen.argmax()].argmax())
        return float((self.end if peak % 2 else self.start)[peak // 2])
