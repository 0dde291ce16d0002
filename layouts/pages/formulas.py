"""The exact formulas of Q and M, as a table and as LaTeX: a lecturer's answer key."""

import math
from fractions import Fraction

import numpy as np
from dash import html
from dash.development.base_component import Component

from mechanism import Economy
from mechanism.two_buyers.formulas import Piece, Polynomial, interim_formulas

from ..controls import attributes
from ..numbers import as_fraction
from ..parts import table

LARGEST_DENOMINATOR = 10**6
POWERS = "", "θ", "θ²"
SIGNS_IN_LATEX = str.maketrans({"θ": r"\theta", "²": "^2", "−": "-"})
COLUMNS = {"alone": "Q^1", "joint": "Q^2", "payment": "M"}
NOT_UNIFORM = "Exact formulas need two buyers with uniform types."
NOT_FRACTIONS = "Exact formulas need settings that are simple fractions, and one of these is not."


def formulas_section() -> Component:
    copy = html.Button("Copy", **attributes(data_copy="latex", aria_label="Copy: LaTeX"))
    latex = html.Div(
        [
            html.Div([html.H2("As LaTeX"), copy], className="plot-head"),
            html.Pre(id="latex", tabIndex=0),
        ],
        id="latex-section",
    )
    return html.Details(
        [html.Summary("Exact formulas of Q and M"), html.Div(id="formulas"), latex],
        id="answer-key",
        className="maths",
    )


def pieces_by_buyer(economy: Economy, weight: float) -> list[list[Piece]] | None:
    """For each group of two uniform buyers. None if a setting is no simple fraction."""
    highs = (economy.types_of(buyer).high for buyer in (0, 1))
    given = [*economy.multipliers, *np.asarray(economy.phi), economy.cost, weight, *highs]
    exact = [
        found for each in given if (found := as_fraction(each, LARGEST_DENOMINATOR)) is not None
    ]
    if len(exact) < len(given):
        return None
    g1, g2, phi1, phi2, cost, w, first, second = exact
    views = [(first, second), (second, first)][: len(economy.groups)]
    return [interim_formulas((g1, g2), (phi1 - cost, phi2 - cost), tops, w) for tops in views]


def formulas_panel(by_buyer: list[list[Piece]]) -> Component:
    def rows(pieces: list[Piece], index: str) -> list[list[str]]:
        return [
            [
                f"{piece.start} < θ{index} < {piece.end}",
                *(_plain(getattr(piece, name)) for name in COLUMNS),
            ]
            for piece in pieces
        ]

    header = "Q¹, alone", "Q², joint", "M"
    whose = ["Type"] if len(by_buyer) == 1 else ["Buyer 1's type", "Buyer 2's type"]
    tables = [
        table(
            [name, *header],
            rows(pieces, index * (len(by_buyer) > 1)),
            f"Formulas by {name.lower()}",
        )
        for name, pieces, index in zip(whose, by_buyer, "₁₂", strict=False)
    ]
    return html.Div(
        [
            *tables,
            html.P("Q¹ is alone and Q² is joint. A curve may jump between rows.", className="note"),
        ]
    )


def formulas_latex(by_buyer: list[list[Piece]]) -> str:
    """It needs amsmath."""
    equations = []
    for buyer, pieces in enumerate(by_buyer, 1):
        for name, symbol in COLUMNS.items():
            cases = " \\\\\n".join(
                rf"  {_latex(getattr(piece, name))} & "
                rf"{_latex((piece.start,))} < \theta < {_latex((piece.end,))}"
                for piece in pieces
            )
            left = symbol + f"_{buyer}" * (len(by_buyer) > 1) + r"(\theta)"
            equations.append(f"\\[ {left} = \\begin{{cases}}\n{cases}\n\\end{{cases}} \\]")
    return "\n".join(equations)


def _over_one_denominator(polynomial: Polynomial) -> tuple[str, int]:
    """The numerator has its highest power first, unless that would start it with a minus."""
    below = math.lcm(*(Fraction(each).denominator for each in polynomial))
    terms = [(int(each * below), POWERS[power]) for power, each in enumerate(polynomial) if each]
    terms.sort(key=lambda term: (term[0] < 0, -POWERS.index(term[1])))
    above = " ".join(
        f"{'−' if factor < 0 else '+'} {'' if power and abs(factor) == 1 else abs(factor)}{power}"
        for factor, power in terms
    )
    return above.removeprefix("+ ") or "0", below


def _plain(polynomial: Polynomial) -> str:
    above, below = _over_one_denominator(polynomial)
    return above if below == 1 else f"({above})/{below}" if " " in above else f"{above}/{below}"


def _latex(polynomial: Polynomial) -> str:
    above, below = _over_one_denominator(polynomial)
    above = above.translate(SIGNS_IN_LATEX)
    return above if below == 1 else rf"\frac{{{above}}}{{{below}}}"
