"""What the lessons' pictures share: before in dashed grey, after in blue, the answer in red."""

from collections.abc import Callable

from mechanism.solving.palette import BLUE, GREY, INK, RED
from mechanism.support.arguments import Array

from ..figures.base import Plot, Trace, dots, guide, labels, stepwise
from .answers import Situation

# From before and after. There is no after until the answer is revealed.
Picture = Callable[[Situation, Situation | None], Plot]


def stages(before: Situation, after: Situation | None) -> list[tuple[Situation, bool]]:
    """Each situation to draw, and whether it is the later one."""
    return [(before, False), *([(after, True)] if after else [])]


def curve(at: Situation, later: bool, x: Array, y: Array, scale: float) -> list[Trace]:
    colour, dash = (BLUE, "solid") if later else (GREY, "dash")
    drawn, *jumps = stepwise(at.name, x, y, scale, colour, dash)
    return [drawn | {"showlegend": True}, *jumps]


def mark(x: float, y: float, words: str, place: str, later: bool = True) -> list[Trace]:
    """A point that the question asks about, tied to the axis below it."""
    point = dots("after" if later else "before", [x], [y], RED if later else INK, 9)
    tag = labels([(x, y, f" <b>{words}</b> " if later else f" {words} ", place)])
    # Plotly keeps words clear of a marker in the same trace.
    return [guide([x, x], [0, y]), point | tag | {"mode": "markers+text"}]
