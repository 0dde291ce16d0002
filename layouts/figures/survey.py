"""Plots of people's own answers, in their own money."""

import numpy as np

from mechanism.advice.caveats import roughly
from mechanism.advice.forecast import price_curve
from mechanism.advice.study import Study
from mechanism.distributions.empirical import Empirical
from mechanism.expectations.price_search import Offer
from mechanism.formats.catalogue import FORMATS
from mechanism.reading.demand import YES_OR_NO, Demand
from mechanism.solving.palette import BLUE, GREEN, GREY, INK, ORANGE, RED
from mechanism.support.arguments import Array

from ..numbers import counted, percent
from .base import (
    SLATE,
    Plot,
    Trace,
    area,
    axis,
    bars,
    dots,
    guide,
    labels,
    line,
    plot,
    steady,
    tint,
)

MOST_POINTS = 400


def _reach(demand: Demand, offer: Offer | None) -> float:
    """The highest price to draw. Zeros and a far tail have no say in it."""
    types = demand.hopeful or demand.cautious
    zeros = types.chances[0] * (types.low == 0)
    usual = min(
        float(types.quantile(np.array(0.95 + 0.05 * zeros))), 3 * demand.supported.high or np.inf
    )
    reach = min(1.5 * usual, types.high)
    if demand.kind == YES_OR_NO:
        reach = demand.offers.max(initial=0)
    return steady(1.1 * reach, 1.05 * max(offer.price, offer.cutoff) if offer else 0)


def _shown_atoms(types: Empirical, reach: float) -> Array:
    count = max(int(np.searchsorted(types.atoms, reach, "right")), 1)
    return types.atoms[np.unique(np.linspace(0, count - 1, MOST_POINTS).astype(int))]


def _money_axis(title: str, demand: Demand, reach: float) -> Trace:
    return axis(f"{title} ({demand.currency})" if demand.currency else title, 0, reach)


def _cropped(demand: Demand, reach: float) -> str:
    beyond = demand.accepting(reach)
    count = counted(beyond, "higher answer lies", "higher answers lie")
    return f" {count} off the plot." * (beyond > 0)


def _steps(
    name: str, types: Empirical, reach: float, colour: str, dash: str = "solid", scale: float = 1
) -> Trace:
    """The share who would pay each price, if all values are multiplied by `scale`."""
    atoms = _shown_atoms(types, reach / scale)
    x = np.concatenate([[0], atoms[(atoms > 0) & (atoms * scale < reach)], [reach / scale]])
    y = types.survival(np.maximum(x, 1e-300))
    return line(name, scale * x, y) | {"line": {"color": colour, "dash": dash, "shape": "vh"}}


def demand_plot(demand: Demand, offer: Offer | None) -> Plot:
    types, reach = demand.cautious, _reach(demand, offer)
    curves = [_steps("cautious" if demand.hopeful else "demand", types, reach, BLUE)]
    if demand.hopeful:
        curves.append(_steps("hopeful", demand.hopeful, reach, GREEN, "dash"))
        # An open bracket has no upper end.
        curves[-1]["y"][-1] = float(demand.counts[demand.upper >= reach].sum() / demand.size)
    if demand.kind == YES_OR_NO and demand.offers.size <= 40:
        curves.append(dots("prices offered", demand.offers, types.survival(demand.offers), BLUE, 7))
    paying = max(curve["y"][0] for curve in curves if curve["y"])
    top = 1.0 if paying > 0.5 or not paying else paying
    marks, caption = [], f"{percent(curves[0]['y'][0])} of these people would pay something."
    if offer and offer.price:
        scale, price, share = offer.price / offer.cutoff, offer.price, offer.share
        if abs(scale - 1) > 0.005:
            curves.append(_steps("in the expected audience", types, reach, ORANGE, "dot", scale))
        side = "top right" if price < 0.7 * reach else "top left"
        marks = [
            guide([0, price, price], [share, share, 0]),
            dots("best price", [price], [share], ORANGE),
            labels([(price, share, " best price ", side)]),
        ]
        caption = (
            f"{percent(share)} of these people would pay the best price of {demand.price(price)}."
        )
    legend = len(curves) > 1
    return plot(
        [curve | {"showlegend": legend} for curve in curves] + marks,
        _money_axis("price", demand, reach),
        axis("share who would pay it", 0, 1.12 * top, tickformat=".2~%"),
        caption + _cropped(demand, reach),
        showlegend=legend,
        margin={"l": 58},
    )


def profit_plot(study: Study, versus: float | None) -> Plot:
    demand, best = study.demand, study.best
    reach = max(_reach(demand, best), 1.05 * (versus or 0))
    x = _money_axis("price", demand, reach)
    if not best:
        y = _money_axis("expected profit", demand, 1)
        return plot([line("profit", [0, reach], [0, 0])], x, y, "No price makes a profit here.")
    marked = [best.price] if versus is None else [best.price, versus]
    # Profit drops just above each answer, so both sides of those are drawn.
    steps = _shown_atoms(demand.supported, reach)[:: 1 + demand.lower.size // 100]
    prices = np.unique([*np.linspace(0, reach, 60), *steps, *(steps * (1 + 1e-6)), *marked])
    curve = price_curve(study.market, demand, best, prices, study.draft)
    low, high = curve.band or (curve.profit, curve.profit)
    known = prices <= curve.known_up_to * (1 + 1e-9)
    outline = np.append(prices[known], prices[known][::-1])
    traces = [
        area("central 90%", outline, np.append(low[known], high[known][::-1]), BLUE, 0.15),
        line("profit", prices[known], curve.profit[known], BLUE),
    ]
    sentences = []
    for price, name, colour in zip(
        marked, ("best price", "your price"), (ORANGE, INK), strict=False
    ):
        at = int(np.searchsorted(prices, price))
        if not known[at]:
            continue
        profit = best.profit if name == "best price" else curve.profit[at]
        # The profit drops to the right of a peak, which leaves room there.
        side = "top right" if price < 0.8 * reach else "top left"
        traces += [
            dots(name, [price], [profit], colour),
            labels([(price, profit, f" {name} ", side)]),
        ]
        spread = f" ({study.about(low[at])} to {study.about(high[at])})" * bool(high[at] > low[at])
        sentences.append(f"{demand.price(price)} earns about {study.about(profit)}{spread}.")
    top = 1.18 * max(high.max(), best.profit)
    y = _money_axis("expected profit", demand, top)
    y["range"][0] = max(1.05 * min(float(low.min()), 0), -top)
    if not known.all():
        sentences.append(
            f"Above {demand.price(curve.known_up_to)} there are too few answers to tell."
        )
    sentences.append("The band holds 90% of resampled surveys.")
    return plot(traces, x, y | {"zeroline": True}, " ".join(sentences), margin={"l": 58})


def take_up_plot(study: Study) -> Plot:
    titles = "people expected to join", "people who then join"
    if not (found := study.take_up) or not study.best:
        caption = "No advised price depends on the audience here, so none needs a critical mass."
        x, y = (axis(title, 0, 1) for title in titles)
        return plot([line("join", [0, 1], [0, 0])], x, y, caption)
    planned = study.best.share * study.market.buyers
    top = 1.08 * max(found.expected[-1], found.joining[-1])
    points = [(planned, "planned ", "top left", ORANGE)]
    caption = "Take-up grows towards the plan from any start, so it needs no critical mass."
    if found.tippings and found.tippings[0].at_the_plan:
        caption = (
            "Above the dotted line an audience grows, and below it shrinks. Unless people expect "
            f"the whole plan, it settles at about {roughly(found.tippings[0].audience)}."
        )
    elif mass := study.critical_mass:
        points.append((mass, " critical mass", "bottom right", RED))
        caption = (
            "Above the dotted line an audience grows, and below it shrinks. "
            f"It takes off from about {roughly(mass)}."
        )
    traces = [
        guide([0, top], [0, top]),
        line("join", found.expected, found.joining, BLUE),
        *(dots(words.strip(), [at], [at], colour) for at, words, _, colour in points),
        labels([(at, at, words, side) for at, words, side, _ in points]),
    ]
    x, y = axis(titles[0], 0, 1.25 * top), axis(titles[1], -0.02 * top, top)
    return plot(traces, x, y, caption, margin={"l": 58})


def virtual_plot(demand: Demand, offer: Offer | None) -> Plot:
    types, reach = demand.supported, _reach(demand, offer)
    atoms, curve = _shown_atoms(types, reach), types.virtual_type
    raw = dots("before ironing", atoms, types.virtual(None, atoms), tint(GREY, 0.7), 5)
    style = {"line": {"color": BLUE, "shape": "hv"}, "mode": "lines+markers", "marker": {"size": 4}}
    traces = [raw | {"cliponaxis": True}, line("ironed", atoms, curve(atoms)) | style]
    first = demand.money(float(curve.first(np.array(0.0))))
    caption = f"Values from {first} up have a virtual value of zero or more."
    if count := len(curve.ironed):
        stretches = counted(count, "flat stretch", "flat stretches")
        caption += f" Ironing pools neighbouring values into {stretches}."
    if types is not demand.cautious:
        caption += f" Too few answers lie above {demand.money(types.high)}, so they count as that."
    return plot(
        [trace | {"showlegend": True} for trace in traces],
        _money_axis("value", demand, reach),
        axis("virtual value", -2 * reach, reach, zeroline=True),
        caption,
        showlegend=True,
    )


def earnings_plot(study: Study, caption: str) -> Plot:
    """Each bar has its words above it, where no amount is too long for them."""
    found, demand = {"optimal": study.optimum.profit} | study.profits, study.demand
    names, profits = [FORMATS[key].label for key in found], list(found.values())
    about = ["" if study.optimum.exact else "≈ ", "", ""]
    words = [
        (0.0, name, f" {name}: {sign}{demand.money(profit)}", "top right")
        for name, sign, profit in zip(names, about, profits, strict=True)
    ]
    # Without a floor, a hopeless campaign's trillionths would fill the plot.
    reach = max(1.05 * max(profits), demand.supported.mean / 100) or 1
    formats = {"type": "category", "range": [2.6, -0.4], "visible": False}
    return plot(
        [
            bars(
                "expected profit", profits, names, SLATE, orientation="h", width=0.45, offset=0.03
            ),
            labels(words),
        ],
        _money_axis("expected profit", demand, reach),
        formats,
        caption,
        meta=["expected profit", "format"],
        margin={"l": 12, "r": 24},
    )


def sale_plot(bids: Array, served: Array, payments: Array, caption: str) -> Plot:
    order = np.argsort(-bids, kind="stable")
    rank = np.unique(np.linspace(0, bids.size - 1, MOST_POINTS).astype(int))
    bids, served, payments = bids[order][rank], served[order][rank], payments[order][rank]
    few, width = rank.size <= 60, 0.8 * max(bids.size, rank[-1]) / rank.size
    traces = [
        bars("served", rank[served] + 1, bids[served], GREEN, width=width),
        bars("left out", rank[~served] + 1, bids[~served], tint(GREY, 0.35), width=width),
        dots("payment", rank[served] + 1, payments[served], INK, 7 if few else 3),
    ]
    x = axis("bidders, highest first", 0, int(rank[-1]) + 2)
    y = axis("bid", 0, 1.05 * float(bids[0]) or 1)
    shown = [trace | {"showlegend": True} for trace in traces]
    return plot(shown, x, y, caption, showlegend=True, barmode="overlay")
