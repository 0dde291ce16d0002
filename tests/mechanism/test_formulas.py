"""The exact formulas of Q and M, against the paper's Figure 4 and against the solver's curves."""

from fractions import Fraction as F

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.polynomial.polynomial import polyval
from scipy.stats import uniform

from layouts.pages.formulas import formulas_latex, pieces_by_buyer
from mechanism import Economy, solve
from tests.support.views import reply_to

# Meisner and Pillath, Figure 4, with c = 1/4. A row has its ends, then Q¹, Q² and M at a type.
FIGURE_4 = {
    F(1): [(F(5, 8), 1, lambda t: (t, 0, t**2 / 2 + F(25, 128)))],
    F(0): [(F(1, 8), 1, lambda t: (0, t - F(1, 8), t**2 / 2 - F(1, 128)))],
    F(5, 8): [
        (F(19, 30), F(7, 10), lambda t: (0, 5 * t / 2 - F(19, 12), (900 * t**2 - 361) / 1920)),
        (
            F(7, 10),
            F(5, 6),
            lambda t: ((1 + 4 * t) / 6, 5 * (2 * t - 1) / 12, (700 * t**2 + 269) / 1920),
        ),
        (F(5, 6), 1, lambda t: ((1 + 4 * t) / 6, (5 - 4 * t) / 6, (40 * t**2 + 161) / 480)),
    ],
    F(3, 8): [
        (F(3, 10), F(11, 30), lambda t: (0, 5 * t / 2 - F(3, 4), (100 * t**2 - 9) / 128)),
        (F(11, 30), F(5, 6), lambda t: (0, t - F(1, 5), 5 * t**2 / 16 - F(7, 960))),
        (F(5, 6), 1, lambda t: ((7 - 4 * t) / 10, (3 + 4 * t) / 10, (24 * t**2 + 139) / 480)),
    ],
}


def at(piece, theta):
    return tuple(
        sum(factor * theta**power for power, factor in enumerate(polynomial))
        for polynomial in (piece.alone, piece.joint, piece.payment)
    )


@pytest.mark.parametrize(("pi", "rows"), FIGURE_4.items())
def test_figure_4(pi, rows):
    ((unserved, *pieces),) = pieces_by_buyer(Economy.from_pi(float(pi), 1 / 4), 0)
    assert (unserved.start, unserved.end, at(unserved, F(1, 9))) == (0, rows[0][0], (0, 0, 0))
    for piece, (start, end, formulas) in zip(pieces, rows, strict=True):
        assert (piece.start, piece.end) == (start, end)
        # Three points fix a quadratic.
        assert [at(piece, F(t)) for t in (0, 1, 2)] == [formulas(F(t)) for t in (0, 1, 2)]


def eighths(low, high):
    return st.integers(8 * low, 8 * high).map(lambda n: n / 8)


@given(
    eighths(0, 1),
    eighths(0, 1),
    st.tuples(eighths(-1, 1), eighths(-1, 1)) | st.just((0, 0)),
    st.sampled_from([0, 0, 0.5, 1]),
    st.sampled_from([1, 1, 0.5, 2]),
)
def test_the_formulas_are_the_solvers_curves(pi, cost, phi, weight, second_high):
    types = None if second_high == 1 else [uniform(0, 1), uniform(0, second_high)]
    economy = Economy.from_pi(pi, cost, phi, scale=1.6, types=types)
    optimal = solve(economy, weight=weight)
    for buyer, pieces in enumerate(pieces_by_buyer(economy, weight)):
        for piece in pieces:
            theta = np.linspace(float(piece.start), float(piece.end), 5)[1:-1]
            curves = optimal.interim(theta, buyer=buyer)
            own = (piece.alone, piece.joint, piece.payment)
            found = [polyval(theta, np.array(each, float)) for each in own]
            assert np.allclose(found, [*curves.by_audience.T, curves.payment], atol=1e-9)


def test_latex():
    latex = formulas_latex(pieces_by_buyer(Economy.from_pi(5 / 8, 1 / 4), 0))
    assert r"\frac{700\theta^2 + 269}{1920} & \frac{7}{10} < \theta < \frac{5}{6} \\" in latex
    assert r"\frac{5 - 4\theta}{6}" in latex
    assert latex.count(r"\begin{cases}") == latex.count(r"\end{cases}") == 3


@pytest.mark.parametrize(
    ("query", "words"),
    [
        ({}, "(900θ² − 361)/1920"),
        ({"dist2": "uniform"}, "Buyer 2's type"),
        ({"dist": "beta"}, "uniform types"),
        ({"pi": "3/8", "weight": "even"}, "simple fractions"),
    ],
)
def test_the_page_has_the_formulas_or_says_why_not(query, words):
    assert "formulas" not in reply_to("", query)["panels"]
    assert words in str(reply_to("", query | {"maths": "1"})["panels"]["formulas"])
