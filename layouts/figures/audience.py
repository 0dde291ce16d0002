"""Plots of a market with any number of buyers."""

from typing import Any

import numpy as np

from mechanism.expectations.large_market import LargeMarket
from mechanism.model.results import Expected, Interim, Outcome
from mechanism.solving.palette import BLUE, GREEN, GREY, INK, ORANGE, PINK, RED, SKY
from mechanism.support.arguments import Array

from ..numbers import counted, estimate, number, percent, short
from .base import (
    Plot,
    Trace,
    axis,
    bars,
    dots,
    fitted_axis,
    guide,
    ironed_bands,
    labels,
    line,
    log_axis,
    plot,
    steady,
    stepwise,
)
from .interim import GROUP_COLOURS, Frame

FEW = 30


def _by_size(name: str, amounts: Array, colour: str, **more: Any) -> Trace:
    mode = "lines+markers" if amounts.size <= FEW else "lines"
    return line(name, np.arange(1, amounts.size + 1), amounts, colour, **more) | {"mode": mode}


def _size_axis(first: int, buyers: int) -> Trace:
    whole = {"dtick": 1} if buyers <= 10 else {}
    return axis("audience size k", first - 0.6, buyers + 0.6, **whole)


def _shape_axis(buyers: int) -> Trace:
    """On a log scale for a crowd, since most shapes change fastest at small sizes."""
    return _size_axis(1, buyers) if buyers <= FEW else log_axis("audience size k", 1, buyers)


def _sizes(chosen: Array) -> str:
    first, last = np.flatnonzero(chosen)[[0, -1]] + 1
    if first == last:
        return f"{first:,}"
    return f"{first:,} to {last:,}" if chosen[first:last].all() else f"{first:,}, among others,"


def values_plot(by_type: dict[str, Array]) -> Plot:
    """One curve g(k), or v(θ, k) for a few types."""
    many = len(by_type) > 1
    colours = (SKY, BLUE, INK) if many else (BLUE,)
    traces = [
        _by_size(n, v, c, showlegend=many)
        for (n, v), c in zip(by_type.items(), colours, strict=True)
    ]
    last = list(by_type.values())[-1]
    if np.ptp(last) <= 1e-12:
        caption = "The size of the audience does not change its value."
    else:
        who = "The highest type shown likes" if many else "Buyers like"
        best, worst = (
            np.abs(last - end) <= 1e-12 * np.ptp(last) for end in (last.max(), last.min())
        )
        caption = f"{who} an audience of {_sizes(best)} best, and of {_sizes(worst)} least."
    y = fitted_axis("value v(θ, k)" if many else "weight g(k)", list(by_type.values()), 0.01)
    return plot(traces, _shape_axis(last.size), y, caption, showlegend=many)


def income_plot(phi: Array, cost: float) -> Plot:
    covered = np.flatnonzero(phi >= cost)
    if not phi.any():
        caption = f"There is no side income, so buyers must cover the cost of {short(cost)}."
    elif covered.size:
        caption = (
            f"Side income first covers the cost of "
            f"{short(cost)} with an audience of {covered[0] + 1}."
        )
    else:
        caption = (
            f"Side income, at most {short(phi.max())}, never covers the cost of {short(cost)}."
        )
    traces = [_by_size("φ", phi, ORANGE), guide([0.4, phi.size + 1], [cost, cost])]
    traces.append(labels([(1, cost, "cost c", "top right")]))
    y = fitted_axis("side income φ(k)", np.append(phi, 1.1 * cost), 0.1)
    return plot(traces, _shape_axis(phi.size), y, caption)


def virtual_plot(theta: Array, by_size: dict[int, tuple[Array, Array]], frame: Frame) -> Plot:
    """Each size has its virtual values before and after ironing."""
    highest = max(frame.scale / 50, *(ironed.max() for _, ironed in by_size.values()))
    y = fitted_axis("virtual value ψ(θ, k)", [-highest, highest], 0, zeroline=True)
    top = y["range"][1]
    traces = ironed_bands(frame.ironed, -top, top)
    for (size, (raw, ironed)), colour in zip(by_size.items(), (BLUE, GREEN), strict=False):
        if np.abs(raw - ironed).max() > 1e-9 * top:
            traces.append(
                line(f"k = {size}, before ironing", theta, raw.clip(-9 * top), colour, "dot")
            )
        traces.append(line(f"k = {size}", theta, ironed.clip(-9 * top), colour, showlegend=True))
    size, (_, ironed) = max(by_size.items(), key=lambda item: item[1][1].max())
    positive = np.flatnonzero(ironed > 0)
    if positive.size and ironed[0] < -1e-9 * top:
        around = slice(positive[0] - 1, positive[0] + 1)
        zero = short(float(np.interp(0, ironed[around], theta[around])), 2)
        caption = (
            f"In an audience of {size}, types below about "
            f"{zero} cost more in rents than they bring."
        )
    else:
        caption = (
            f"In an audience of {size}, "
            f"{'every' if positive.size else 'no'} type shown adds revenue."
        )
    caption += " The dotted dip is ironed flat." * bool(frame.ironed.size)
    return plot(
        [*traces, labels(frame.words(top))], frame.axis("type θ"), y, caption, showlegend=True
    )


def scores_plot(groups: dict[str, tuple[Array, Array]], frame: Frame, caption: str) -> Plot:
    """Unequal buyers: each group's types, and their ironed virtual values in one audience."""
    highest = max(frame.scale / 50, *(scores.max() for _, scores in groups.values()))
    y = fitted_axis("virtual value ψ(θ, k)", [-highest, highest], 0, zeroline=True)
    top = y["range"][1]
    traces = ironed_bands(frame.ironed, -top, top) + [
        line(name, theta, scores.clip(-9 * top), colour, dash, showlegend=True)
        for (name, (theta, scores)), colour, dash in zip(
            groups.items(), GROUP_COLOURS, ("solid", "dash"), strict=False
        )
    ]
    return plot(
        [*traces, labels(frame.words(top))], frame.axis("type θ"), y, caption, showlegend=True
    )


def sizes_plot(result: Expected) -> Plot:
    chances = np.array(result.audience_distribution)
    sizes = np.flatnonzero(chances > 1e-12)
    colours = [GREY if size == 0 else BLUE if size == 1 else GREEN for size in sizes]
    caption = (
        f"The mean audience is {estimate(result, 'audience', 2)}, and nothing is sold "
        f"{percent(chances[0])} of the time{'' if result.exact else ' in our draws'}."
    )
    trace = bars("chance", sizes, chances[sizes], GREEN, width=0.85)
    trace["marker"] = {"color": colours, "line": {"color": colours, "width": 1}}
    return plot(
        [trace],
        _size_axis(0, min(chances.size - 1, int(steady(10, sizes[chances[sizes] > 1e-5].max())))),
        fitted_axis("chance", chances, 0),
        caption,
    )


def crowd_plot(theta: Array, outcome: Outcome, worth: Array, frame: Frame, second: Array) -> Plot:
    """One drawn audience. `worth` is each buyer's value for the audience that forms.

    `second` marks the members of a second group.
    """
    served, paid, size = outcome.served, outcome.payments, 10 if theta.size <= FEW else 5
    traces = [
        dots("left out", theta[~served], paid[~served], GREY, size, "x-thin-open"),
        dots("value if served", theta[served], worth[served], GREEN, size, "circle-open"),
        dots("payment", theta[served], paid[served], RED, size),
    ]
    if second.any():
        traces.append(dots("group 2", theta[second], paid[second], ORANGE, size + 7, "square-open"))
    caption = "Nobody in this draw is served."
    if served.any():
        least, most = number(paid[served].min()), number(paid[served].max())
        caption = (
            f"{served.sum():,} of {theta.size:,} "
            f"{'is' if served.sum() == 1 else 'are'} served, "
            f"for "
            f"{least if least == most else f'{least} to {most}'}{' each' * int(served.sum() > 1)}."
        )
    x = axis("type θ", frame.window[0], max(frame.window[1], 1.02 * theta.max()))
    y = fitted_axis("value and payment", np.append(worth[served], 0), frame.scale / 10)
    return plot([trace | {"showlegend": True} for trace in traces], x, y, caption, showlegend=True)


def steepening_plot(curves: dict[int, Interim], limit: LargeMarket | str | None) -> Plot:
    """`limit` is the reason where it could not be found, and None in a draft."""
    traces, top = [], max((interim.theta[-1] for interim in curves.values()), default=1)
    for (buyers, interim), colour in zip(curves.items(), (ORANGE, PINK, BLUE, INK), strict=False):
        chance = interim.probability.round(5)
        curve, *jumps = stepwise(f"N = {buyers:,}", interim.theta, chance, 1, colour)
        traces += [curve | {"showlegend": True}, *jumps]
    if isinstance(limit, LargeMarket) and limit.cutoff <= top * (1 + 1e-6):
        traces += [
            guide([limit.cutoff] * 2, [0, 1.04]),
            labels([(limit.cutoff, 1.04, "limit", "top center")]),
        ]
    error = max((interim.probability_error.max() for interim in curves.values()), default=0)
    caption = _limit_story(limit) + f" Standard errors are at most {error:.3f}." * bool(error)
    return plot(
        traces,
        axis("own type θ", 0, float(top)),
        axis("chance of being served Q", -0.02, 1.04),
        caption,
        showlegend=True,
        legend={"yanchor": "bottom", "y": 1.06},
    )


def _limit_story(limit: LargeMarket | str | None) -> str:
    if limit is None:
        return "The limit of many buyers follows once the sliders rest."
    if isinstance(limit, str):
        return f"The limit of many buyers could not be found: {limit}"
    if limit.audience == 0:
        if not limit.settled:
            return "Nothing is sold even in the largest market that can be computed."
        return "However many buyers there are, nothing is sold."
    about = "" if limit.settled else "roughly "
    price = f"tends to {about}{short(limit.price, 3)}"
    price = "grows without bound" if np.isinf(limit.price) else price
    if limit.share == 0:
        seats = (
            "a vanishing share is"
            if np.isinf(limit.audience)
            else f"{about or 'just '}{counted(int(limit.audience), 'seat is', 'seats are')}"
        )
        return (
            f"In the limit {seats} rationed among the very highest types, at a price that {price}."
        )
    story = (
        f"In the limit Q is a step at {about}θ = {short(limit.cutoff, 3)}: "
        f"{about * (limit.share > 5e-4)}{percent(max(limit.share, 2e-9))} "
        f"of buyers join, and the posted price {price}."
    )
    return story + " A lottery rations the lowest of them." * limit.rationed


def share_plot(sizes: list[int], posted: list[float], optimal: list[Expected]) -> Plot:
    selling = [
        (n, p, o) for n, p, o in zip(sizes, posted, optimal, strict=True) if o.profit > 1e-12
    ]
    shares = [profit / best.profit for _, profit, best in selling]
    errors = [
        2 * share * best.standard_error / best.profit
        for share, (*_, best) in zip(shares, selling, strict=True)
    ]
    trace = line("posted price's share", [n for n, *_ in selling], shares, ORANGE)
    trace |= {"mode": "lines+markers", "error_y": {"array": errors, "color": GREY, "width": 0}}
    caption = "Nothing is sold at any of these market sizes."
    if selling:
        worst = int(np.argmin(shares))
        caption = (
            f"At N = {selling[-1][0]:,} a posted price earns about {percent(shares[-1])} "
            "of the mechanism's profit"
        )
        if shares[worst] < shares[-1] - 0.005:
            caption += f", against {percent(shares[worst])} at N = {selling[worst][0]:,}"
        caption += ". Bars are two standard errors."
    y = axis("share of the mechanism's profit", 0, 1.08, tickformat=".0%")
    return plot(
        [trace], log_axis("number of buyers N", 0.9, 1.15 * max(sizes, default=10)), y, caption
    )
