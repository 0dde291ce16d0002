"""Q and M of two uniform buyers as exact piecewise polynomials, as behind the paper's Figure 4.

A buyer of type θ is served alone, or jointly, when his rival's type lies between straight lines in
θ. So each chance is linear between the types at which two of those lines cross. With
A = g(1)·Q¹ + g(2)·Q², Lemma 1 gives M = θ·A − ∫A, which is quadratic there.
"""

from dataclasses import dataclass
from fractions import Fraction
from itertools import combinations, pairwise

Two = tuple[Fraction, Fraction]
# Coefficients of 1, θ, θ², …
Polynomial = tuple[Fraction, ...]
# a·θ + b·(the rival's type) + constant, as (a, b, constant).
Plane = tuple[Fraction, Fraction, Fraction]
ZERO, ONE = Fraction(0), Fraction(1)


@dataclass(frozen=True)
class Piece:
    """For the types strictly between `start` and `end`."""

    start: Fraction
    end: Fraction
    alone: Polynomial
    joint: Polynomial
    payment: Polynomial


def interim_formulas(multipliers: Two, incomes: Two, highs: Two, weight: Fraction) -> list[Piece]:
    """`incomes` are φ(k) − c. His type and his rival's are uniform from 0 to their `highs`."""
    own_high, rival_high = highs
    regions = _conditions(multipliers, incomes, highs, weight)
    corners = {theta for conditions in regions for theta in _crossings(conditions)}
    ends = sorted({ZERO, own_high, *(theta for theta in corners if 0 < theta < own_high)})
    pieces: list[Piece] = []
    rent = ZERO
    for start, end in pairwise(ends):
        alone, joint = (
            _chance(conditions, (start + end) / 2, rival_high) for conditions in regions
        )
        level, slope = (
            multipliers[0] * one + multipliers[1] * two
            for one, two in zip(alone, joint, strict=True)
        )
        payment = (level * start + slope * start**2 / 2 - rent, ZERO, slope / 2)
        rent += level * (end - start) + slope * (end**2 - start**2) / 2
        continues = pieces and (pieces[-1].alone, pieces[-1].joint) == (alone, joint)
        pieces.append(Piece(pieces.pop().start if continues else start, end, alone, joint, payment))
    return pieces


def _conditions(
    multipliers: Two, incomes: Two, highs: Two, weight: Fraction
) -> tuple[list[Plane], list[Plane]]:
    """What must be positive for him to be served alone, and jointly.

    A worthless audience that adds no profit is not served, which is why a tie does not suffice.
    """
    (g1, g2), slope = multipliers, 2 - weight
    own_rent, rival_rent = ((1 - weight) * high for high in highs)
    alone = g1 * slope, ZERO, incomes[0] - g1 * own_rent
    rival_alone = ZERO, g1 * slope, incomes[0] - g1 * rival_rent
    joint = g2 * slope, g2 * slope, incomes[1] - g2 * (own_rent + rival_rent)
    outscores_the_rival = slope, -slope, rival_rent - own_rent
    in_range = [(ZERO, ONE, ZERO), (ZERO, -ONE, highs[1])]
    return (
        [alone, _lead(alone, joint), outscores_the_rival, *in_range],
        [joint, _lead(joint, alone), _lead(joint, rival_alone), *in_range],
    )


def _lead(winner: Plane, loser: Plane) -> Plane:
    return winner[0] - loser[0], winner[1] - loser[1], winner[2] - loser[2]


def _crossings(conditions: list[Plane]) -> list[Fraction]:
    """His type at each point where two conditions are just met."""
    return [
        (b1 * c2 - b2 * c1) / determinant
        for (a1, b1, c1), (a2, b2, c2) in combinations(conditions, 2)
        if (determinant := a1 * b2 - a2 * b1)
    ]


def _chance(conditions: list[Plane], theta: Fraction, rival_high: Fraction) -> Polynomial:
    """That the rival meets all the conditions, as a line in the types around `theta`."""
    # Each bound on the rival's type is its height at `theta`, its level and its slope.
    floors, ceilings = list[Plane](), list[Plane]()
    for a, b, constant in conditions:
        if b:
            bound = -(constant + a * theta) / b, -constant / b, -a / b
            (floors if b > 0 else ceilings).append(bound)
        elif a * theta + constant <= 0:
            return ZERO, ZERO
    width, level, slope = _lead(min(ceilings), max(floors))
    return (level / rival_high, slope / rival_high) if width > 0 else (ZERO, ZERO)
