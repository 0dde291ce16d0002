"""Pictures of a seller who also cares about the buyers."""

from collections.abc import Callable

from mechanism.plot_data.curves import plot_window
from mechanism.plot_data.who_gains import who_gains
from mechanism.solving.palette import BLUE, GREY, RED

from ..figures.base import Plot, axis, bars, fitted_axis, labels, plot
from ..figures.frontier import frontier_line
from ..figures.regions import regions_plot
from ..numbers import number, percent, short
from .answers import Situation, serial_share, share_kept
from .marks import Picture, mark, stages


def _along_the_frontier(asked: Callable[[Situation], str]) -> Picture:
    """The curve comes with the answer. Until then the square shows who is served."""

    def picture(before: Situation, after: Situation | None) -> Plot:
        if not after:
            caption = f"{before.when}: {_profit(before)}, {_welfare(before)}."
            return regions_plot(before.optimal.regions(), plot_window(before.optimal), caption)
        curve, marks, told = frontier_line(who_gains(before.optimal)), [], []
        for at, later in stages(before, after):
            result = at.optimal.expected()
            place = "top right" if result.profit > -1e-6 else "middle left"
            words = f"{at.name}<br>{asked(at)}"
            marks += mark(result.buyer_surplus, result.profit, words, place, later)[1:]
            told.append(f"{at.when}: {_profit(at)}, {_welfare(at)}.")
        return plot(
            [curve, *marks],
            axis("buyers' surplus", 0, 1.4 * max(curve["x"])),
            fitted_axis("seller's profit", [1.5 * max(curve["y"]), *curve["y"]], 0, zeroline=True),
            " ".join(told),
            margin={"l": 58},
        )

    return picture


def _profit(at: Situation) -> str:
    return f"profit {short(round(at.optimal.expected().profit, 3))}"


def _welfare(at: Situation) -> str:
    return f"welfare {percent(share_kept(at))}"


profit_on_the_frontier = _along_the_frontier(_profit)
welfare_on_the_frontier = _along_the_frontier(_welfare)


def serial_beside_the_best(before: Situation, after: Situation | None) -> Plot:
    gains = who_gains(before.optimal)
    heights = [gains.dots["optimal"].expected.welfare, gains.break_even.welfare]
    caption = f"The best rule with no loss creates {number(heights[1])}."
    if after:
        heights.append(gains.dots["serial"].expected.welfare)
        caption += f" Sharing creates {percent(serial_share(after))} of that."
    words = [(x, height, number(height), "top center") for x, height in enumerate(heights)]
    words += [(2, heights[0] / 2, "?", "middle center")] * (not after)
    colours = {"marker": {"color": [GREY, BLUE, RED]}}
    names = ["most<br>profit", "break<br>even", "serial<br>sharing"]
    return plot(
        [bars("welfare", range(len(heights)), heights, GREY, width=0.6) | colours, labels(words)],
        axis("", -0.6, 2.6, tickvals=[0, 1, 2], ticktext=names, showgrid=False, ticks=""),
        fitted_axis("welfare", [1.1 * heights[1]], 0.01),
        caption,
    )
