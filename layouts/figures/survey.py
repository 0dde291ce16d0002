"""Plots of people's own values, in their own money."""

import numpy as np

from mechanism.arguments import Array
from mechanism.distributions.empirical import Empirical
from mechanism.formats.advice import Advice
from mechanism.formats.catalogue import FORMATS
from mechanism.palette import BLUE, GREEN, GREY, INK, ORANGE

from ..numbers import counted, money, percent
from .base import SLATE, Plot, Trace, axis, bars, dots, guide, labels, line, plot, tint

MOST_POINTS = 400
STEPS = {"color": BLUE, "shape": "vh"}


def _shown_atoms(types: Empirical, price: float | None) -> Array:
    """The atoms to draw: thinned where they are many, and without a far tail."""
    top = 1.5 * max(float(types.quantile(np.array(0.95))), price or 0)
    atoms = types.atoms[types.atoms <= top] if top else types.atoms
    return atoms[np.unique(np.linspace(0, atoms.size - 1, MOST_POINTS).astype(int))]


def _money_axis(title: str, atoms: Array) -> Trace:
    return axis(title, 0, 1.05 * float(atoms[-1]) or 1)


def _cropped(types: Empirical, atoms: Array) -> str:
    beyond = int(types.counts[types.atoms > atoms[-1]].sum())
    return (
        f" {counted(beyond, 'higher value lies', 'higher values lie')} off the plot."
        if beyond
        else ""
    )


def demand_plot(types: Empirical, price: float | None) -> Plot:
    atoms = _shown_atoms(types, price)
    shares = types.survival(atoms)
    beyond = types.survival(np.nextafter(atoms[-1:], np.inf))
    x, y = np.concatenate([[0], atoms, 1.05 * atoms[-1:]]), np.concatenate([[1], shares, beyond])
    traces = [line("demand", x, y) | {"line": STEPS}]
    caption = (
        f"Half of these people would pay {money(float(types.quantile(np.array(0.5))))} or more."
    )
    if price is not None:
        share = float(types.survival(np.array(price * (1 - 1e-12))))
        traces += [
            guide([0, price, price], [share, share, 0]),
            dots("best price", [price], [share], ORANGE),
        ]
        traces.append(labels([(price, share, " best price", "top right")]))
        caption = f"{percent(share)} of these people would pay the best price of {money(price)}."
    y_axis = axis("share who would pay it", 0, 1.04, tickformat=".0%")
    return plot(traces, _money_axis("price", atoms), y_axis, caption + _cropped(types, atoms))


def virtual_plot(types: Empirical, price: float | None) -> Plot:
    atoms, curve = _shown_atoms(types, price), types.virtual_type
    reach = 1.05 * float(atoms[-1]) or 1
    raw = dots("before ironing", atoms, types.virtual(None, atoms), tint(GREY, 0.7), 5) | {
        "cliponaxis": True
    }
    traces = [
        raw,
        line("ironed", atoms, curve(atoms))
        | {"line": STEPS | {"shape": "hv"}, "mode": "lines+markers", "marker": {"size": 4}},
    ]
    caption = (
        f"Values from {money(float(curve.first(np.array(0.0))))} "
        f"up have a virtual value of zero or more."
    )
    if count := len(curve.ironed):
        caption += (
            f" Ironing pools neighbouring values into "
            f"{counted(count, 'flat stretch', 'flat stretches')}."
        )
    y = axis("virtual value", -2 * reach, reach, zeroline=True)
    return plot(
        [t | {"showlegend": True} for t in traces],
        _money_axis("value", atoms),
        y,
        caption + _cropped(types, atoms),
        showlegend=True,
    )


def earnings_plot(advice: Advice, caption: str) -> Plot:
    names = [FORMATS[key].label for key in advice.formats]
    # Without a floor, a hopeless campaign's trillionths would fill the plot.
    noticeable = advice.optimal.economy.distribution.mean / 100
    profits = [result.profit for result in advice.formats.values()]
    words = [
        (
            result.profit,
            name,
            f" {'' if result.exact else '≈ '}{money(result.profit)}",
            "middle right",
        )
        for name, result in zip(names, advice.formats.values(), strict=True)
    ]
    return plot(
        [bars("expected profit", profits, names, SLATE, orientation="h"), labels(words)],
        axis("expected profit", 0, max(1.35 * max(profits), noticeable) or 1),
        {
            "type": "category",
            "range": [2.5, -0.5],
            "showgrid": False,
            "ticks": "",
            "automargin": True,
        },
        caption,
        meta=["expected profit", "format"],
    )


def room_plot(bids: Array, served: Array, payments: Array, caption: str) -> Plot:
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
