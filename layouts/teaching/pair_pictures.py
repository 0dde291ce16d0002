"""Pictures of two buyers. Each shows the quantity that its step asks about, and little else."""

from dataclasses import replace
from typing import Any

import numpy as np

from mechanism import all_pay, community_gifts, exclusivity_bids
from mechanism.formats.comparison import compare_with
from mechanism.plot_data.curves import plot_window, plotted_types
from mechanism.plot_data.pairs import explain
from mechanism.plot_data.what_if import payment_by_rival, profit_by_cutoff
from mechanism.solving.palette import BLUE, GREY, INK, RED, SETS
from mechanism.support.arguments import Array

from ..figures.base import SLATE, Plot, area, axis, dots, fitted_axis, guide, labels, plot, stepwise
from ..figures.regions import regions_plot
from ..numbers import number, percent, short
from .answers import Situation, first_payment, second_payment, share_lost
from .marks import Picture, curve, mark, stages


def _demand(at: Situation) -> Plot:
    """What a seller knows before she chooses whom to let in."""
    theta = plotted_types(at.optimal)
    above = at.optimal.economy.distribution.survival(theta)
    return plot(
        [area("demand", [*theta, theta[0]], [*above, 0], BLUE, 0.25, edge=2)],
        axis("lowest type let in, which is the price", 0, 1),
        axis("share of viewers who buy", 0, 1.04, tickformat=".0%", dtick=0.5),
        "The more you ask, the fewer buy.",
        margin={"l": 58},
    )


def profit_peak(before: Situation, after: Situation | None) -> Plot:
    """A step that changes nothing has its one curve as the answer."""
    compares = bool(before.name)
    if not (after or compares):
        return _demand(before)
    traces, peaks = [], []
    for at, later in stages(before, after):
        if later or compares:
            cutoffs, profits = profit_by_cutoff(at.optimal.economy)
            best, most = float(cutoffs[profits.argmax()]), float(profits.max())
            traces += curve(replace(at, name=at.name or "profit"), later, cutoffs, profits, 1)
            traces += mark(best, most, f"θ = {short(best, 3)}", "top center", later)
            peaks.append((best, most))
    told = [f"{short(best, 3)}, for a profit of {short(most, 3)}" for best, most in peaks]
    caption = f"The best lowest type is {told[-1]}."
    caption += f" It was {short(peaks[0][0], 3)}." * (len(told) > 1)
    top = max(most for _, most in peaks)
    return plot(
        traces,
        axis("lowest type let in", 0, 1),
        fitted_axis("expected profit", [0, 1.12 * top], 0.1),
        caption,
        showlegend=compares,
    )


def lost_value(before: Situation, after: Situation | None) -> Plot:
    """With uniform types, each area is in proportion to what it names."""
    optimal = before.optimal
    theta = plotted_types(optimal)
    worth, curves = optimal.economy.worth(theta, 1), optimal.interim(theta)
    floor, enjoyed = np.zeros(theta.size), curves.probability * worth
    parts = [("all the value", floor, worth, GREY, 1.0)]
    caption = "The triangle is the value that trade could create."
    if after:
        result, whole = optimal.expected(), compare_with(optimal)["first_best"].welfare
        parts = [
            ("profit", floor, curves.payment, SLATE, result.profit / whole),
            ("surplus", curves.payment, enjoyed, BLUE, result.buyer_surplus / whole),
            ("<b>lost</b>", enjoyed, worth, RED, share_lost(after)),
        ]
        caption = (
            f"Trade could create {short(whole)} and creates {short(result.welfare)}: "
            f"{percent(share_lost(after))} is lost."
        )
    traces, words = [], []
    for name, below, above, colour, share in parts:
        inside = above - below > 1e-12
        x, below, above = theta[inside], below[inside], above[inside]
        outline = np.append(x, x[::-1]), np.append(above, below[::-1])
        plain_name = name.removeprefix("<b>").removesuffix("</b>")
        traces.append(area(plain_name, *outline, colour, 0.6 if colour == RED else 0.25, edge=1))
        centre = (float(np.average(z, weights=above - below)) for z in (x, (above + below) / 2))
        words.append((next(centre), next(centre), f"{name}<br>{percent(share)}", "middle center"))
    return plot(
        [*traces, labels(words)],
        axis("a viewer's type θ", 0, 1, showgrid=False),
        axis("value to him", 0, 1, showgrid=False),
        caption,
    )


def _served(at: Situation) -> str:
    served = explain(at.optimal, at.theta).served
    return {0: "nobody is served", 2: "both are served"}.get(
        len(served), f"{SETS[served][0]} is served alone"
    )


def who(before: Situation, after: Situation | None) -> Plot:
    """The old borders are dotted if they have moved, and a line leads from the old dot."""
    now = after or before
    changed = after and repr(before.optimal.regions()) != repr(after.optimal.regions())
    caption = " ".join(f"{at.when}, {_served(at)}." for at, _ in stages(before, after))
    return regions_plot(
        now.optimal.regions(),
        plot_window(now.optimal),
        caption,
        up=plot_window(now.optimal, 1),
        overlays={"borders before": before.optimal.regions()} if changed else {},
        marked=now.theta,
        came_from=before.theta,
    )


def who_and_the_seconds_payment(before: Situation, after: Situation | None) -> Plot:
    drawn = who(before, after)
    paid = f" Buyer 2 pays {short(second_payment(after), 3)}." if after else ""
    return replace(drawn, caption=drawn.caption + paid)


def who_by_bids(before: Situation, after: Situation | None) -> Plot:
    now = after or before
    game = exclusivity_bids(now.optimal)
    actions = game.action(now.theta)
    outcome = game.play(actions)

    def story(buyer: int) -> str:
        fee, bid = (short(round(amount, 3)) for amount in actions[buyer])
        if not actions[buyer].any():
            return f"Buyer {buyer + 1} stays out."
        if not outcome.served[buyer]:
            return f"Buyer {buyer + 1} pays a fee of {fee} and is left out."
        if outcome.audience == 2:
            return f"Buyer {buyer + 1} pays a fee of {fee} and shares."
        return f"Buyer {buyer + 1} pays a fee of {fee} and a bid of {bid}, and is alone."

    return replace(who(before, after), caption=f"{story(0)} {story(1)}")


def first_payment_by_rival(before: Situation, after: Situation | None) -> Plot:
    if not after:
        now = f"{before.when}, buyer 1 pays {short(first_payment(before), 3)}."
        return replace(who(before, None), caption=now)
    rivals, paid = payment_by_rival(before.optimal, before.theta[0])
    traces = stepwise("buyer 1's payment", rivals, paid, 1, BLUE, gap=0.05)
    caption = []
    for at, later in stages(before, after):
        amount = first_payment(at)
        place = "bottom left" if later and amount else "top right"
        traces += mark(at.theta[1], amount, short(amount, 3), place, later)
        caption.append(f"{at.when}, buyer 1 pays {short(amount, 3)}.")
    return plot(
        traces,
        axis("buyer 2's type θ₂", 0, 1),
        fitted_axis("buyer 1's payment", 1.08 * paid, 0.1),
        " ".join(caption),
    )


def _asked_types(
    title: str, theta: Array, amounts: Array, asked: dict[float, str], caption: str, **ticks: Any
) -> Plot:
    """A curve against the type. `asked` has words for the types that the step asks about."""
    y = fitted_axis(title, 1.15 * amounts, 0.01, zeroline=True, **ticks)
    traces = stepwise(title, theta, amounts, y["range"][1], BLUE)
    heights = np.interp(list(asked), theta, amounts).tolist()
    # Words stand on the left of a rising curve. On a flat stretch the last has room above.
    flat = len(asked) > 1 and np.ptp(heights) < 1e-6
    crowded = list(asked)[: len(asked) - int(flat)]
    for (own, words), height in zip(asked.items(), heights, strict=True):
        traces += mark(own, height, words, "top left" if own in crowded else "top center")
    places = [0, *asked] + [1] * (max(asked) < 0.85)
    x = axis("type θ", 0, 1, tickvals=places, showgrid=False, tickangle=0)
    return plot(traces, x, y, caption, margin={"l": 58})


def _types_with(at: Situation, asked: tuple[float, ...]) -> Array:
    return np.union1d(plotted_types(at.optimal), asked)


def _deals_of(at: Situation, types: tuple[float, ...]) -> Plot:
    """What the types get. From that a student can reason to what they pay."""
    theta = _types_with(at, types)
    chances = map(percent, at.optimal.interim(types).probability)
    asked = dict(zip(types, chances, strict=True))
    facts = " and ".join(f"{chance} for type {own:g}" for own, chance in asked.items())
    curve, caption = (
        at.optimal.interim(theta).probability,
        f"The chance of being served is {facts}.",
    )
    return _asked_types(
        "chance of being served",
        theta,
        curve,
        asked,
        caption,
        tickformat=".0%",
        tickvals=[0, 0.5, 1],
    )


def tips_of(*types: float) -> Picture:
    def picture(before: Situation, after: Situation | None) -> Plot:
        if not after:
            return _deals_of(before, types)
        game, theta = all_pay(before.optimal), _types_with(before, types)
        tips, chances = game.action(types)[:, 0], before.optimal.interim(types).probability
        caption = " ".join(
            f"Type {own:g} tips {number(tip)} and gets the stream {percent(chance)} of the time."
            for own, tip, chance in zip(types, tips, chances, strict=True)
        )
        asked = dict(zip(types, map(number, tips), strict=True))
        return _asked_types("tip", theta, game.action(theta)[:, 0], asked, caption)

    return picture


def gift_of(own: float) -> Picture:
    def picture(before: Situation, after: Situation | None) -> Plot:
        if not after:
            return _deals_of(before, (own,))
        game, theta = community_gifts(before.optimal), _types_with(before, (own,))
        price, gift = map(number, game.action(own))
        caption = f"Type {own:g} pays a price of {price} and a gift of {gift}."
        gifts = game.action(theta)[:, 1]
        return _asked_types("discount ← 0 → gift", theta, gifts, {own: gift}, caption)

    return picture


def payments_of(*types: float) -> Picture:
    def picture(before: Situation, after: Situation | None) -> Plot:
        if not after:
            return _deals_of(before, types)
        theta = _types_with(before, types)
        asked = dict(zip(types, map(number, before.optimal.interim(types).payment), strict=True))
        facts = " and ".join(f"type {own:g} pays {due}" for own, due in asked.items())
        payments = before.optimal.interim(theta).payment
        return _asked_types("expected payment", theta, payments, asked, f"On average {facts}.")

    return picture


def ironed_types(before: Situation, after: Situation | None) -> Plot:
    optimal, own = before.optimal, np.array(before.theta)
    theta = np.linspace(0.15, 0.95, 161)
    raw = optimal.virtual_value(theta, 1, ironed=False)
    traces = curve(replace(before, name="not ironed"), False, theta, raw.clip(-9), 1)
    heights = optimal.virtual_value(own, 1, ironed=bool(after))
    if after:
        ironed = optimal.virtual_value(theta, 1)
        traces += curve(replace(after, name="ironed"), True, theta, ironed, 1)
    traces += [guide([x, x], [-9, y]) for x, y in zip(own, heights, strict=True)]
    traces.append(dots("the two bidders", own, heights, RED if after else INK, 9))
    both = " and ".join(number(height) for height in heights)
    return plot(
        traces,
        axis("type θ", theta[0], theta[-1], tickvals=sorted([0.2, *own.tolist(), 0.8])),
        fitted_axis("virtual value", np.append(raw[theta > 0.3], heights), 0.1, zeroline=True),
        f"{'After' if after else 'Before'} ironing, their virtual values are {both}.",
        showlegend=True,
    )
