"""A solution's regions, M and Q, as the pages and `clubgood.plot` both draw them."""

from dataclasses import replace
from typing import Any

import numpy as np

from mechanism.model.economy import Economy
from mechanism.model.results import EXACT, Interim
from mechanism.plot_data.curves import (
    common_window,
    compared_types,
    interim_curves,
    ironed_intervals,
    plot_window,
    real_types,
)
from mechanism.plot_data.favour import favour
from mechanism.plot_data.pairs import effect_on_the_second, ironed_squares
from mechanism.solving.solution import Solution
from mechanism.two_buyers.window import Window

from .base import Plot
from .interim import GROUP_COLOURS, Frame, Pinned, chance_plot, groups_plot, payment_plot
from .regions import landmarks, regions_plot
from .stories import favour_sentence, regions_caption, square_caption


def is_exact(optimal: Solution) -> bool:
    return optimal.expected().method == EXACT


def _is_the_papers_pair(economy: Economy) -> bool:
    return economy.buyers == 2 and not economy.unequal


def first_members(economy: Economy) -> list[int]:
    """A buyer from each group, for as many groups as a plot has colours."""
    return [int(group.members[0]) for group in economy.groups[: len(GROUP_COLOURS)]]


def group_name(economy: Economy, buyer: int) -> str:
    group = int(economy.group_of[buyer])
    return f"buyer {buyer + 1}" if len(economy.groups) == economy.buyers else f"group {group + 1}"


def frame_of(
    optimal: Solution, multiplier: float, window: Window | None = None, *, maths: bool = True
) -> Frame:
    """`multiplier` is the largest that g usually gets. Only `maths` marks x, y and z."""
    economy, window = optimal.economy, window or common_window(optimal)
    anatomy = optimal.anatomy() if _is_the_papers_pair(economy) else None
    marks = landmarks(anatomy, window) if anatomy and maths else []
    lowest = anatomy.x if anatomy else None
    ceiling = max(group.types.high for group in economy.groups)
    highest = max(real_types(group.types, 0, window[1], 2)[-1] for group in economy.groups)
    ironed = np.vstack([ironed_intervals(optimal, buyer) for buyer in first_members(economy)])
    usual = ceiling if np.isfinite(ceiling) else window[1] / 2
    return Frame(window, multiplier * usual, ironed, marks, highest=highest, lowest_served=lowest)


def _with_landmarks(drawn: Plot, optimal: Solution) -> Plot:
    if not _is_the_papers_pair(optimal.economy):
        return drawn
    anatomy = optimal.anatomy()
    marks = tuple(theta for theta in (anatomy.x, anatomy.z, anatomy.y) if theta is not None)
    return replace(drawn, marks=marks, exact=is_exact(optimal))


def regions_of(
    optimal: Solution, others: tuple[float, ...] = (), *, maths: bool = True, **more: Any
) -> Plot:
    """`more` goes to `regions_plot`. Only `maths` marks x, y and z."""
    economy, ironed = optimal.economy, ironed_squares(optimal, others)
    if _is_the_papers_pair(economy):
        caption = regions_caption(optimal.anatomy(), is_exact(optimal), bool(ironed), maths)
        more["anatomy"] = optimal.anatomy() if maths else None
    else:
        worth = economy.worth(economy.types_of(0).mean, economy.sizes)
        welcome = bool(others) and bool((np.diff(worth) >= 0).all())
        caption = square_caption(effect_on_the_second(optimal, others), len(others), welcome)
        if economy.group_of[1]:
            caption = f"{favour_sentence(favour(optimal))} {caption}"
    across, up = plot_window(optimal, 0), plot_window(optimal, 1)
    drawn = regions_plot(optimal.regions(others), across, caption, up=up, ironed=ironed, **more)
    return _with_landmarks(drawn, optimal)


def curves_of(optimal: Solution, frame: Frame | None = None) -> list[Interim]:
    """For each group. Equal buyers' curves fill the frame, and each has a point at the dot."""
    window = frame.window if frame and not optimal.economy.unequal else None
    buyers, chosen = first_members(optimal.economy), frame.chosen if frame else ()
    return [
        interim_curves(optimal, window=window, also=(*chosen, quoted), buyer=buyer)
        for buyer, quoted in zip(buyers, compared_types(optimal, buyers), strict=True)
    ]


def interim_plot(
    amount: str,
    optimal: Solution,
    curves: list[Interim],
    frame: Frame,
    pinned: Pinned | None = None,
) -> Plot:
    """`amount` is "payment" or "probability"."""
    if not (economy := optimal.economy).unequal:
        draw = payment_plot if amount == "payment" else chance_plot
        return _with_landmarks(draw(curves[0], frame, pinned), optimal)
    buyers = first_members(economy)
    names = [group_name(economy, buyer) for buyer in buyers]
    groups = dict(zip(names, curves, strict=True))
    drawn = groups_plot(amount, groups, compared_types(optimal, buyers), frame, pinned)
    ironed = [group_name(economy, each) for each in buyers if ironed_intervals(optimal, each).size]
    caption = drawn.caption + f" The band is ironed for {' and '.join(ironed)}." * bool(ironed)
    left_out = f" Only {len(names)} of {len(economy.groups):,} groups are drawn."
    return replace(drawn, caption=caption + left_out * (len(names) < len(economy.groups)))
