"""The games played so far on one slide, each beside its theory and named by what sets it apart."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from mechanism.solving.palette import GREEN, INK

from ..figures.base import SLATE, Trace, area, axis, dots, fitted_axis, labels, line, plot, wrapped
from .figures import LEGEND, Document
from .points import POINTS

# Each quantity's colour, and its height within a row.
QUANTITIES = {"profit": (SLATE, 0.0), "welfare": (GREEN, -0.2)}
THICK = 0.08
LONGEST_LABEL = 72


@dataclass(frozen=True)
class Game:
    number: int
    title: str
    buyers: int
    # Its settings, as phrases.
    settings: list[str]
    theory: Document
    summary: Document


def _label(game: Game, games: Sequence[Game]) -> str:
    own = [words for words in game.settings if any(words not in each.settings for each in games)]
    notes = ["simulated"] * bool(game.summary["simulated"])
    notes += ["no full group"] * (not game.summary["full_groups"])
    label = ", ".join([f"{game.number}. {game.title}", *own]) + "".join(f" ({n})" for n in notes)
    label = label if len(label) <= LONGEST_LABEL else f"{label[: LONGEST_LABEL - 1]}…"
    return wrapped(label, LONGEST_LABEL)


def _marks(quantity: str, games: Sequence[Game], per: Sequence[float]) -> list[Trace]:
    """The class's dot, theory's tick, and the band in which chance alone would put the dot."""
    colour, offset = QUANTITIES[quantity]
    found, ticks, bands = list[Any](), list[Any](), list[Any]()
    for place, (game, unit) in enumerate(zip(games, per, strict=True)):
        row, summary = offset - place, game.summary
        down, up = row - THICK, row + THICK
        # Contributions have no prediction, and stand beside the most welfare with no loss.
        expected = game.theory.get(quantity, game.theory.get("second_best") if offset else None)
        if expected is not None:
            ticks += [(unit * expected, down), (unit * expected, up), (None, None)]
        if summary["full_groups"]:
            found.append((unit * summary[quantity], row))
        if "theory" in summary:
            low, high = (unit * end for end in summary["theory"][f"{quantity}_range"])
            bands += [(low, down), (high, down), (high, up), (low, up), (None, None)]

    def columns(points: list[Any]) -> tuple[list[Any], list[Any]]:
        return [x for x, _ in points], [y for _, y in points]

    return [
        area(f"95% range of {quantity}", *columns(bands), colour, 0.25),
        line("theory", *columns(ticks), INK) | {"showlegend": bool(offset)},
        dots(quantity, *columns(found), colour, 8) | LEGEND,
    ]


def comparison_slide(games: Sequence[Game], scale: float, more: bool) -> dict[str, Any]:
    """`more` says that there were earlier games too."""
    by_player = len({game.buyers for game in games}) > 1
    per = [POINTS / (game.buyers if by_player else 1) for game in games]
    traces = [trace for quantity in QUANTITIES for trace in _marks(quantity, games, per)]
    amounts = np.array([0, *(x for trace in traces for x in trace["x"] if x is not None)])
    title = f"points for each {'player' if by_player else 'group'}"
    x = fitted_axis(title, 1.05 * amounts, min(per) * scale / 20)
    words = [
        (x["range"][0], THICK - place, f" {_label(game, games)}", "top right")
        for place, game in enumerate(games)
    ]
    y = axis("", 0.6 - len(games), 0.75, visible=False)
    figure = plot([*traces, labels(words)], x, y, "", **LEGEND, margin={"t": 26, "l": 14}).figure
    caption = f"The latest {len(games)} games. " * more
    caption += "Each had its own types: a band is where chance puts 95% of such classes."
    if any("second_best" in game.theory for game in games):
        caption += " Contributions stand beside the best welfare with no loss."
    return {
        "name": "comparison",
        "title": "Rounds side by side",
        "figures": [figure],
        "caption": caption,
    }
