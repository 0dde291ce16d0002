"""How does π lead from a public good to an auction, and which regime am I in?"""

from dash import html
from dash.development.base_component import Component

from mechanism.model.results import Expected
from mechanism.two_buyers.anatomy import Anatomy

from ..controls import control
from ..figures.stories import STORIES
from ..numbers import estimate
from ..objective import Objective
from ..parts import heading, objective, plot, remark, row
from ..settings.economy import SWEEP

# Each panel's title and its π; the last follows the slider.
PANELS = {
    "public": ("Public good, π = 0", 0.0),
    "neutral": ("No effects, π = 1/2", 0.5),
    "auction": ("Auction, π = 1", 1.0),
    "current": ("Your π", None),
}


def skeleton() -> Component:
    choices = html.Div([*map(control, SWEEP)], className="choices")
    return html.Div(
        [
            heading(
                "From a public good to an auction",
                [
                    "One number, π, joins three classic models. Each panel keeps your other "
                    "settings, and changes only π. ",
                    objective(),
                ],
            ),
            remark(*PANELS, "sweep", "regimes", "frontier"),
            row(
                *(plot(name, title, "small") for name, (title, _) in PANELS.items()),
                kind="four",
            ),
            row(
                plot("sweep", "Each format as one setting changes", controls=choices),
                plot("regimes", "Which regime?", sets=("pi", "c")),
            ),
            html.H2("From profit to welfare", className="chapter"),
            html.P(
                "Beyond the paper: a seller who puts a weight w on her buyers moves along this "
                "curve. No honest mechanism lies beyond it."
            ),
            row(plot("frontier", "Who gains", sets=("weight",), hint="Click the curve to set w")),
        ]
    )


def panel_caption(anatomy: Anatomy, result: Expected, aim: Objective) -> str:
    by_lottery = " Exactly zero takes a lottery." * bool(aim.even and aim.even.losing)
    return f"{anatomy.regime.capitalize()}; profit {estimate(result)}.{by_lottery}"


def map_caption(anatomy: Anatomy) -> str:
    return f"Your setting, the dot, is “{anatomy.regime}”. {STORIES[anatomy.regime]}"
