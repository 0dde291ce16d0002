"""Pictures of two buyers. Each shows the quantity that its step asks about, and little else."""

from dataclasses import replace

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


def profit_peak(before: Situation, after: Situation | None) -> Plot:
    """A step that changes nothing has its one curve as the answer."""
    compares = bool(before.name)
    traces, peaks = [], []
    for at, later in stages(before, after):
        if later or compares:
            cutoffs, profits = profit_by_cutoff(at.optimal.economy)
            best, most = float(cutoffs[profits.argmax()]), float(profits.max())
            traces += curve(replace(at, name=at.name or "profit"), later, cutoffs, profits, 1)
            traces += mark(best, most, f"θ = {short(best, 3)}", "top center", later)
            peaks.append((best, most))
    told = [f"{short(best, 3)}, for a profit of {short(most, 3)}" for best, most in peaks]
    caption = "The curve of profit comes with the answer."
    if told:
        caption = f"The best lowest type is {told[-1]}."
        caption += f" It was {short(peaks[0][0], 3)}." * (len(told) > 1)
    top = max((most for _, most in peaks), default=0.5)
    return plot(
        traces or [labels([(0.5, 0.3, "?", "middle center")])],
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
    rivals, paid = payment_by_rival(before.optimal, before.theta[0])
    traces = stepwise("buyer 1's payment", rivals, paid, 1, BLUE, gap=0.05) if after else []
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
    title: str, theta: Array, amounts: Array, asked: dict[float, float], caption: str
) -> Plot:
    """A curve against the type. Until there is a caption, only the types asked about show."""
    y = fitted_axis(title, 1.15 * amounts, 0.01, zeroline=True)
    (bottom, top), traces = y["range"], []
    if caption:
        traces = stepwise(title, theta, amounts, top, BLUE)
        # Words stand on the left of a rising curve. On a flat stretch the last has room above.
        flat = len(asked) > 1 and np.ptp(list(asked.values())) < 1e-6
        crowded = list(asked)[: len(asked) - int(flat)]
        for own, amount in asked.items():
            traces += mark(
                own, amount, number(amount), "top left" if own in crowded else "top center"
            )
    else:
        traces = [guide([own, own], [bottom, top], INK) for own in asked]
        traces.append(labels([(own, top / 2, "? ", "middle left") for own in asked]))
    types = " and ".join(f"{own:g}" for own in asked)
    waiting = f"The dotted line{'s mark types' if len(asked) > 1 else ' marks type'} {types}."
    ticks = [0, *asked] + [1] * (max(asked) < 0.85)
    x = axis("type θ", 0, 1, tickvals=ticks, showgrid=False, tickangle=0)
    return plot(traces, x, y, caption or waiting)


def tips_of(*types: float) -> Picture:
    def picture(before: Situation, after: Situation | None) -> Plot:
        game, theta = all_pay(before.optimal), plotted_types(before.optimal)
        tips, chances = game.action(types)[:, 0], before.optimal.interim(types).probability
        caption = " ".join(
            f"Type {own:g} tips {number(tip)} and gets the stream {percent(chance)} of the time."
            for own, tip, chance in zip(types, tips, chances, strict=True)
        )
        asked = dict(zip(types, tips.tolist(), strict=True))
        return _asked_types("tip", theta, game.action(theta)[:, 0], asked, caption * bool(after))

    return picture


def gift_of(own: float) -> Picture:
    def picture(before: Situation, after: Situation | None) -> Plot:
        game, theta = community_gifts(before.optimal), plotted_types(before.optimal)
        price, gift = game.action(own).tolist()
        caption = f"Type {own:g} pays a price of {number(price)} and a gift of {number(gift)}."
        gifts = game.action(theta)[:, 1]
        return _asked_types("discount ← 0 → gift", theta, gifts, {own: gift}, caption * bool(after))

    return picture


def payments_of(*types: float) -> Picture:
    def picture(before: Situation, after: Situation | None) -> Plot:
        theta = plotted_types(before.optimal)
        paid = before.optimal.interim(types).payment.tolist()
        asked = dict(zip(types, paid, strict=True))
        facts = " and ".join(f"type {own:g} pays {number(due)}" for own, due in asked.items())
        payments = before.optimal.interim(theta).payment
        return _asked_types(
            "expected payment", theta, payments, asked, f"On average {facts}." * bool(after)
        )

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
