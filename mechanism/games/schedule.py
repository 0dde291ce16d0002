"""One number of an equilibrium action as a function of the type, and the way back."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

import numpy as np

from mechanism.support.arguments import Array
from mechanism.support.effort import checkpoint
from mechanism.support.lazy import lazy

# As shares of the range of types: a cell this thin is a jump, and a decoded type keeps this far
# left of one, so that rounding never hands out the contract on its right.
JUMP_WIDTH = 4e-12
CLEARANCE = 2e-7
MOST_CELLS = 40_000
# For each type, an amount and the chance that he has to pay it.
Amount = Callable[[Array], tuple[Array, Array]]
QUARTERS = np.linspace(0, 1, 5)[:, None]


@dataclass(frozen=True)
class Schedule:
    """A monotone quadratic on each cell. It may jump between cells; atoms are cells of no width."""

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
        """Halve cells until the misfit, times the chance of paying it, is within tolerance."""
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
            turns_back = np.abs(middle - (first + last) / 2) - np.abs(last - first) / 4
            done = np.maximum(misfit, turns_back) * chances.max(axis=0) <= tolerance
            done |= start.size > MOST_CELLS
            kept.append(np.array([start, end, first, middle, last])[:, done])
            # A draft leaves a jump unplaced. As a ramp, it would sell the upper contract cheaply.
            jump = ~done & (end - start < thinnest * span)
            kept.append(np.array([start, start, first, first, first])[:, jump])
            done |= jump
            start, end = points[:4:2, ~done].ravel(), points[2::2, ~done].ravel()
        cells = np.hstack(kept)
        start, end, first, middle, last = cells[:, np.argsort(cells[0])]
        return cls(start, end, first, middle, last, span)

    @lazy
    def _coefficients(self) -> tuple[Array, Array, Array]:
        """The direction, and a and b in |a·t + b·t²| for t from 0 to 1."""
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
        """Cells in order of amount: their index, and their least and most amount."""
        least, most = np.minimum(self.at_start, self.at_end), np.maximum(self.at_start, self.at_end)
        order = np.argsort(least, kind="stable")
        return order, least[order], np.maximum.accumulate(most[order])

    @lazy
    def _safe_types(self) -> tuple[Array, Array]:
        """For each cell, the lowest and highest type that stay clear of the nearest jumps."""
        noise, clearance = 1e-9 * self.highest, CLEARANCE * self.span
        step = np.abs(self.at_start[1:] - self.at_end[:-1])
        # The schedule may end just short of a jump, so its end counts as one.
        jumps = np.append(np.where(step > noise, self.end[:-1], np.inf), self.end[-1])
        run_start = np.maximum.accumulate(np.where(np.roll(jumps, 1) < np.inf, self.start, 0))
        limit = np.maximum(np.minimum.accumulate(jumps[::-1])[::-1] - clearance, run_start)
        # A level stretch is read as its first type, who would sit right on the jump before it.
        level = np.abs(self.at_end - self.at_start) <= noise
        lowest = np.minimum(run_start + clearance * level, limit)
        atom = self.end == self.start
        return np.where(atom, self.start, lowest), np.where(atom, self.end, limit)

    def type_for(self, amount: Array) -> Array:
        """The type who plays the highest amount not above this one; −inf if all play more."""
        (order, least, most), (lowest, highest) = self._by_amount, self._safe_types
        rounding = 1e-15 * self.highest
        place = np.minimum(np.searchsorted(most, amount - rounding), order.size - 1)
        place -= amount < least[place] - rounding
        cell = order[place]
        direction, linear, square = (part[cell] for part in self._coefficients)
        rise = np.clip(direction * (amount - self.at_start[cell]), 0, linear + square)
        slope = linear + np.sqrt(np.maximum(linear**2 + 4 * square * rise, 0))
        share = 2 * rise / np.where(slope > 0, slope, np.inf)
        start = self.start[cell]
        theta = np.clip(start + share * (self.end[cell] - start), lowest[cell], highest[cell])
        return np.where(place < 0, -np.inf, theta)

    def peak_before_fall(self, tolerance: float) -> float | None:
        """The type after which the amount first falls, if it does."""
        amounts = np.column_stack([self.at_start, self.at_end]).ravel()
        fallen = np.maximum.accumulate(amounts) - amounts > tolerance
        if not fallen.any():
            return None
        peak = int(amounts[: fallen.argmax()].argmax())
        return float((self.end if peak % 2 else self.start)[peak // 2])
