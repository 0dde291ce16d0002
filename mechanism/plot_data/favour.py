"""Whom the seller favours: of two buyers with the same type, the one who scores higher."""

from dataclasses import dataclass

import numpy as np

from mechanism.plot_data.curves import plot_window, real_types
from mechanism.solving.solution import Solution, mechanism_of

COMPARED_TYPES = 65
# Scores closer than this share of the range count as equal. That is above a draft's error in them.
SAME = 1e-3


@dataclass(frozen=True)
class Favour:
    """Between buyers 1 and 2, who count as 0 and 1.

    `overlap` says whether they have a type in common, and only those types are compared.
    `stretches` lists each type from which another of them is favoured, and is empty if neither
    ever is. In `match`, the one who is favoured last has a type that ties with a higher one.
    """

    overlap: bool
    stretches: list[tuple[float, int]]
    match: tuple[float, float] | None = None


def favour(optimal: Solution) -> Favour:
    psi = [mechanism_of(optimal).rule.psi.of(group) for group in optimal.economy.group_of[:2]]
    low = max(own.types.low for own in psi)
    high = min(min(plot_window(optimal, buyer)[1], psi[buyer].types.high) for buyer in (0, 1))
    atoms = [real_types(own.types, low, high, 0) for own in psi if own.types.discrete]
    theta = np.linspace(low, high, COMPARED_TYPES + 2)[1:-1]
    theta = np.intersect1d(atoms[0], atoms[-1]) if atoms else theta[theta < high]
    if not theta.size:
        return Favour(False, [])
    keys = np.array([own.key(theta, interpolated=True) for own in psi])
    clear = np.flatnonzero(np.abs(keys[1] - keys[0]) > SAME * ((high - low) or high))
    ahead = keys[:, clear].argmax(axis=0)
    changes = np.flatnonzero(np.diff(ahead, prepend=-1))
    stretches = list(zip(theta[clear[changes]].tolist(), ahead[changes].tolist(), strict=True))
    if not stretches:
        return Favour(True, [])
    start, buyer = stretches[-1]
    own = float(theta[-1]) if atoms else float(f"{start + 0.8 * (high - start):.2g}")
    key, other = psi[buyer].key(np.array([own])), psi[1 - buyer]
    rival = float(other.curve(1).first(key)[0])
    # A score can jump past his, at an atom or over a gap, and then no type ties with him.
    ties = own < rival < np.inf and abs(other.key(np.array([rival])) - key)[0] <= SAME * high
    return Favour(True, stretches, (own, rival) if ties else None)
