"""Any discrete SciPy distribution as a list of atoms."""

from typing import Any, Self

import numpy as np

from mechanism.distributions.distribution import UNSEEN_SHARE
from mechanism.distributions.empirical import Empirical
from mechanism.support.arguments import Array
from mechanism.support.lazy import lazy

# Values less likely than this are left out.
NEVER = 1e-30
MOST_ATOMS = 2**16
# A heavy tail beyond the listed atoms becomes one atom, if it holds no more than this.
MOST_LUMPED = 1e-6


class Discrete(Empirical):
    def __init__(
        self, atoms: Array, chances: Array, possible: tuple[float, float], name: str
    ) -> None:
        super().__init__(atoms, chances)
        self.name, self._possible = name, possible
        self.cut_short = atoms.size >= MOST_ATOMS and atoms[MOST_ATOMS - 1] < possible[1]

    @classmethod
    def of(cls, source: Any, low: float, high: float, mean: float, name: str) -> Self:
        # The lowest possible value that is not negative.
        low = low if low >= 0 else low % 1 if np.isfinite(low) else float(source.median()) % 1
        atoms, chances = _listed(source, low, high, mean)
        missing = 1 - float(source.cdf(-1e-300)) - chances.sum()
        if missing > MOST_LUMPED:
            raise ValueError(
                f"types spreads over more than {MOST_ATOMS:,} values. Use a continuous "
                f"distribution, or a sample: types=empirical({a_sample_of(source)})"
            )
        if atoms.size == MOST_ATOMS and missing > 1e-13:
            # At the tail's own mean, so that welfare stays right.
            far = max((mean - atoms @ chances) / missing, atoms[-1] + 1)
            atoms, chances = np.append(atoms, far), np.append(chances, missing)
        return cls(atoms, chances, (low, high), name)

    def without_far_atom(self) -> "Discrete":
        """For prices deep in the tail, whose types would not all pay its mean."""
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
        shown = self.atoms[self.survival(self.atoms) > UNSEEN_SHARE]
        if np.isfinite(self.possible[1]) and self.atoms.size <= 2 * shown.size:
            return self.low, self._above_the_top
        return self.low, float(np.append(self.atoms, self._above_the_top)[shown.size])


def a_sample_of(source: Any) -> str:
    """As one would type it. SciPy's two families of distribution objects differ."""
    return (
        "types.rvs(10_000, random_state=0)"
        if hasattr(source, "rvs")
        else "types.sample(10_000, rng=0)"
    )


def _listed(source: Any, low: float, high: float, mean: float) -> tuple[Array, Array]:
    """The values around the mean, out to where their chance has faded, and those chances."""
    if hasattr(given := getattr(source, "dist", source), "xk"):
        atoms, chances = given.xk - given.xk.min() + source.support()[0], given.pk
        return atoms[(chances > 0) & (atoms >= 0)], chances[(chances > 0) & (atoms >= 0)]
    for count in (2**8, 2**12, MOST_ATOMS):
        first = low + max(np.floor(mean - low) - count // 2, 0)
        atoms = first + np.arange(min(count, np.round(high - first) + 1))
        with np.errstate(all="ignore"):
            chances = np.nan_to_num(source.pmf(atoms))
        faded = (first == low or chances[0] < NEVER) and (atoms[-1] >= high or chances[-1] < NEVER)
        if faded and chances.sum() > 0.5:
            break
    return atoms[chances > NEVER], chances[chances > NEVER]
