"""How does π lead from a public good to an auction, and which regime am I in?"""

from dash import html
from dash.development.base_component import Component

from mechanism.results import Expected
from mechanism.two_buyers.anatomy import Anatomy

from ..numbers import estimate
from ..parts import heading, plot, row
from .allocation import STORIES

# Each panel's title and its π; the last follows the slider.
PANELS = {
    "public": ("Public good, π = 0", 0.0),
    "neutral": ("No effects, π = 1/2", 0.5),
    "auction": ("Auction, π = 1", 1.0),
    "current": ("Your π", None),
}


def skeleton() -> Component:
    return html.Div(
        [
            heading(
                "From a public good to an auction",
                "One number, π, joins three classic models. Each panel keeps your cost, side "
                "income and types, and changes only π.",
            ),
            row(
                *(plot(name, title, "small", tikz=True) for name, (title, _) in PANELS.items()),
                kind="four",
            ),
            row(
                plot("sweep", "Profit as π changes"),
                plot("regimes", "Which regime?", sets=("pi", "c")),
            ),
        ]
    )


def panel_caption(anatomy: Anatomy, result: Expected) -> str:
    return f"{anatomy.regime.capitalize()}; profit {estimate(result)}."


def map_caption(anatomy: Anatomy) -> str:
    return f"Your setting, the dot, is “{anatomy.regime}”. {STORIES[anatomy.regime]}"
