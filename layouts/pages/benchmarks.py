"""How does π lead from a public good to an auction, and which regime am I in?"""

from dash import html
from dash.development.base_component import Component

from mechanism.model.results import Expected
from mechanism.two_buyers.anatomy import Anatomy

from ..controls import control
from ..figures.stories import KINDS, STORIES
from ..numbers import estimate
from ..objective import Objective
from ..parts import heading, objective, plot, remark, row
from ..settings.economy import BESIDE_FRONTIER, SWEEP

# Each panel's title and its π; the last follows the slider.
PANELS = {
    "public": ("Public good, π = 0", 0.0),
    "neutral": ("Either way, π = 1/2", 0.5),
    "auction": ("Auction, π = 1", 1.0),
    "current": ("Your π", None),
}


def who_gains(kind: str = "") -> list[Component]:
    introduction = html.P(
        "Beyond the paper: a seller who also cares for the buyers, with a weight w from 0 to 1, "
        "moves along this curve. No honest rule lies beyond it. “Efficient” is the rule that "
        "makes profit and buyers' surplus together as large as they can be."
    )
    menu = html.Div(control(BESIDE_FRONTIER), className="choices")
    hint = "Click the curve to set w"
    frontier = plot("frontier", "Who gains", kind, sets=("weight",), hint=hint, controls=menu)
    return [introduction, row(frontier)]


def skeleton() -> Component:
    choices = html.Div([*map(control, SWEEP)], className="choices")
    return html.Div(
        [
            heading(
                "From a public good to an auction",
                [
                    "At π = 0 the good is worthless unless shared: a public good. At π = 1 only "
                    "one can enjoy it, as in an auction. Each square shows who is served, by the "
                    "two buyers' types θ: how much they like it. ",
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
                plot("regimes", "What kind of good is it?", sets=("pi", "c")),
            ),
            html.H2("From profit to welfare", className="chapter"),
            *who_gains(),
        ]
    )


def panel_caption(anatomy: Anatomy, result: Expected, aim: Objective) -> str:
    by_lottery = " Exactly zero takes a lottery." * bool(aim.even and aim.even.losing)
    return f"{KINDS[anatomy.regime].capitalize()}; profit {estimate(result)}.{by_lottery}"


def map_caption(anatomy: Anatomy, maths: bool) -> str:
    regime = f" (the regime “{anatomy.regime}”)" * maths
    return f"At the dot, the good is {KINDS[anatomy.regime]}{regime}. {STORIES[anatomy.regime]}"
