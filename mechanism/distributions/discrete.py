"""Any discrete SciPy distribution as a list of atoms.

Its values are listed outwards from the mean until their chances fade. If a heavy tail outlasts the
list, what is left of it becomes one far atom.
"""

from typing import Any, Self

import numpy as np

from mechanism.distributions.distribution import UNSEEN_SHARE
from mechanism.distributions.empirical import Empirical
from mechanism.support.arguments import Array
from mechanism.support.lazy import lazy

# Values less likely than this are left out. Even among a billion buyers they change no digit.
NEVER = 1e-30
# The longest list, which bounds the time and memory that a solution takes.
MOST_ATOMS = 2**16
# The far atom's chance lies between these. Less is rounding in the sum of the listed chances, and
# with more, one atom would be too rough a picture of the tail for six digits.
LEAST_LUMPED, MOST_LUMPED = 1e-13, 1e-6
# F at this type is the chance of a negative one, without any atom at zero.
JUST_BELOW_ZERO = -1e-300


class Discrete(Empirical):
    def __init__(
        self, atoms: Array, chances: Array, possible: tuple[float, float], name: str
    ) -> None:
        super().__init__(atoms, chances)
        self.name, self._possible = name, possible
        self.cut_short = atoms.size >= MOST_ATOMS and atoms[MOST_ATOMS - 1] < possible[1]

    @classmethod
    def of(cls, source: Any, low: float, high: float, mean: float, name: str) -> Self:
        if low < 0:
            # The values are whole steps apart, so any of them gives the first from zero up.
            low = (low if np.isfinite(low) else float(source.median())) % 1
        atoms, chances = _listed(source, low, high, mean)
        missing = 1 - float(source.cdf(JUST_BELOW_ZERO)) - chances.sum()
        if missing > MOST_LUMPED:
            raise ValueError(
                f"types spreads over more than {MOST_ATOMS:,} values. Use a continuous "
                f"distribution, or a sample: types=empirical({a_sample_of(source)})"
            )
        if atoms.size == MOST_ATOMS and missing > LEAST_LUMPED:
            # At the tail's own mean, so that welfare stays right.
            far = max((mean - atoms @ chances) / missing, atoms[-1] + 1)
            atoms, chances = np.append(atoms, far), np.append(chances, missing)
        return cls(atoms, chances, (low, high), name)

    def without_far_atom(self) -> "Discrete":
        """The same with the far atom moved down to the last listed one.

        A search for the best price needs this: the tail's types would not all pay their mean.
        """
        atoms = self.atoms[:MOST_ATOMS]
        return Discrete(
            atoms, np.add.reduceat(self.counts, np.arange(atoms.size)), self.possible, self.name
        )

    def __repr__(self) -> str:
        return self.name

    @property
    def possible(self) -> tuple[float, float]:
        return self._possible

    @lazy
    def window(self) -> tuple[float, float]:
        """Up to the first atom that hardly anyone reaches, or all if that hides at most half."""
        shown = self.atoms[self.survival(self.atoms) > UNSEEN_SHARE]
        if np.isfinite(self.possible[1]) and self.atoms.size <= 2 * shown.size:
            return self.low, self._above_the_top
        return self.low, float(np.append(self.atoms, self._above_the_top)[shown.size])


def a_sample_of(source: Any) -> str:
    """The code that draws a sample, for a message. SciPy's older and newer objects differ."""
    return (
        "types.rvs(10_000, random_state=0)"
        if hasattr(source, "rvs")
        else "types.sample(10_000, rng=0)"
    )


def _listed(source: Any, low: float, high: float, mean: float) -> tuple[Array, Array]:
    """The values around the mean, out to where their chance has faded, and those chances."""
    # A distribution that was made from a list of values keeps them as `xk`, before any shift.
    if hasattr(given := getattr(source, "dist", source), "xk"):
        atoms, chances = given.xk - given.xk.min() + source.support()[0], given.pk
        return atoms[(chances > 0) & (atoms >= 0)], chances[(chances > 0) & (atoms >= 0)]
    for count in (2**8, 2**12, MOST_ATOMS):
        first = low + max(np.floor(mean - low) - count // 2, 0)
        atoms = first + np.arange(min(count, np.round(high - first) + 1))
        with np.errstate(all="ignore"):
            chances = np.nan_to_num(source.pmf(atoms))
        faded = (first == low or chances[0] < NEVER) and (atoms[-1] >= high or chances[-1] < NEVER)
        # Both ends are also faded if the list has missed the bulk of the distribution.
        if faded and chances.sum() > 0.5:
            break
    return atoms[chances > NEVER], chances[chances > NEVER]
