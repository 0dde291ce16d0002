"""Plots of a game: its equilibrium, one player's options, and many rounds."""

import numpy as np

from mechanism.games.game import Tier
from mechanism.games.simulation import Record
from mechanism.solving.palette import BLUE, GREEN, GREY, INK, RED
from mechanism.support.arguments import Array

from ..numbers import last_digit, number, rounded_up, short, typable
from .base import (
    Plot,
    axis,
    bars,
    dots,
    fitted_axis,
    guide,
    labels,
    line,
    log_axis,
    plot,
    steady,
    stepwise,
    tint,
)
from .interim import Frame


def action_in_words(parts: tuple[str, ...], action: Array, digit: float) -> str:
    amounts = zip(parts, action.tolist(), strict=True)
    return " and ".join(f"a {name} of {typable(x, digit, name == 'price')}" for name, x in amounts)


def actions_plot(
    theta: Array, actions: Array, parts: tuple[str, ...], tiers: tuple[Tier, ...], frame: Frame
) -> Plot:
    y = fitted_axis("equilibrium action", actions, frame.scale / 50, zeroline=True)
    bottom, top = y["range"]
    starts = [tier.start for tier in tiers if tier.start < frame.window[1]]
    traces = [guide([x for t in starts for x in (t, t, None)], [bottom, top, None] * len(starts))]
    for name, amounts, colour in zip(
        parts, actions.T, (INK, GREEN if "gift" in parts else BLUE), strict=False
    ):
        curve, *jumps = stepwise(
            name.replace("gift", "gift, or discount if negative"), theta, amounts, top, colour
        )
        traces += [curve | {"showlegend": True}, *jumps]
    caption = "Nothing is sold, so every type stays out."
    if tiers:
        played = action_in_words(parts, actions[-1], last_digit(frame.scale))
        out = (
            f"Types below {short(tiers[0].start, 3)} stay out; t"
            if tiers[0].start > frame.window[0]
            else "T"
        )
        caption = f"{out}ype {short(theta[-1], 2)} chooses {played}."
    return plot(
        traces,
        frame.axis(),
        y,
        caption,
        showlegend=True,
    )


def payoff_plot(
    prices: Array,
    payoffs: Array,
    chosen: tuple[float, float],
    best: tuple[float, float],
    scale: float,
) -> Plot:
    """`chosen` and `best` are each a price and its expected payoff."""
    traces = [
        *stepwise("expected payoff", prices, payoffs, scale, BLUE, gap=0.04 * scale),
        guide([prices[0], prices[-1]], [best[1]] * 2),
        dots("equilibrium", best[:1], best[1:], GREY, 16, "circle-open") | {"showlegend": True},
        dots("your action", chosen[:1], chosen[1:], RED) | {"showlegend": True},
    ]
    loss = best[1] - chosen[1]
    caption = (
        f"Your action expects {number(chosen[1], 4)}, "
        f"which is {number(loss, 4)} less than the equilibrium's {number(best[1], 4)}."
        if loss > 1e-6 * scale
        else (
            f"Your action expects {number(chosen[1], 4)}, "
            f"the same as the equilibrium's. No action does better."
        )
    )
    # The deep losses of absurd prices may leave the plot.
    lowest = max(float(payoffs.min()), -max(best[1], scale / 10))
    y = fitted_axis(
        "your gain, on average", [lowest, chosen[1], best[1]], scale / 50, zeroline=True
    )
    return plot(
        traces, axis("your price", float(prices[0]), float(prices[-1])), y, caption, showlegend=True
    )


def running_plot(
    played: Record, direct: Record, theory: float, spread: float, scale: float
) -> Plot:
    """`spread` is the standard deviation of the scheme's profit in one round."""
    rounds = played.profits.size
    shown = np.unique(np.geomspace(1, rounds, 150).round().astype(int))
    traces = [
        line(name, shown, record.profits.cumsum()[shown - 1] / shown, colour, showlegend=True)
        for name, record, colour in (
            ("direct mechanism", direct, GREY),
            ("this scheme", played, RED),
        )
    ]
    traces += [
        guide([1, rounds], [theory] * 2, INK),
        labels([(rounds, theory, "theory", "top left")]),
    ]
    mean = float(played.profits.mean())
    caption = (
        f"After {rounds:,} rounds the scheme has earned {number(mean, 4)} "
        f"± {rounded_up(spread / rounds**0.5, number(mean, 4))} "
        f"a round (one standard error); theory says {number(theory, 4)}."
    )
    reach = steady(scale / 8, 1.1 * abs(mean - theory))
    y = axis("average profit so far", theory - reach, theory + reach)
    return plot(traces, log_axis("rounds", 1, rounds), y, caption, showlegend=True)


def spread_plot(played: Record, direct: Record) -> Plot:
    edges = np.histogram_bin_edges(np.append(played.profits, direct.profits).round(9), 24)
    middles = (edges[:-1] + edges[1:]) / 2
    traces = [
        bars(
            name,
            middles,
            np.histogram(record.profits.round(9), edges)[0] / record.profits.size,
            tint(colour, 0.8),
            showlegend=True,
        )
        for name, record, colour in (
            ("direct mechanism", direct, GREY),
            ("this scheme", played, RED),
        )
    ]
    caption = (
        f"Profit has a standard deviation of {number(played.profits.std())} under this scheme "
        f"and {number(direct.profits.std())} under the direct mechanism."
    )
    y = fitted_axis("share of rounds", [trace["y"] for trace in traces], 0.1, tickformat=".0%")
    x = axis("profit in one round", float(edges[0]), float(edges[-1]))
    return plot(traces, x, y, caption, showlegend=True)
