"""The map of regimes over π and c."""

import numpy as np

from mechanism.checks.trivial import CostCeilings
from mechanism.solving.palette import BLUE, GREEN, GREY, PINK
from mechanism.support.arguments import Array
from mechanism.two_buyers import anatomy

from .base import Plot, area, axis, dots, guide, labels, plot, wrapped
from .stories import KINDS


def regime_map(
    pis: Array, ceilings: CostCeilings, top: float, at: tuple[float, float], caption: str
) -> Plot:
    alone, sharing, free = (
        np.clip(ceiling, 0, top)
        for ceiling in (ceilings.someone_alone, ceilings.sharing, ceilings.free_for_all)
    )
    mixed, zero = np.minimum(alone, sharing), np.zeros(pis.size)
    bands = [
        (anatomy.NEVER_PROVIDED, np.maximum(alone, sharing), zero + top, GREY, 0.1),
        (anatomy.PUBLIC_LIKE, np.maximum(mixed, free), sharing, GREEN, 0.5),
        (anatomy.AUCTION_LIKE, mixed, alone, BLUE, 0.5),
        (anatomy.POSITIVE, zero, mixed * (pis <= 0.5), GREEN, 0.2),
        (anatomy.NEGATIVE, zero, mixed * (pis >= 0.5), BLUE, 0.2),
        (anatomy.FREE_FOR_ALL, zero, free, PINK, 0.4),
    ]
    traces, words = [], []
    for name, floor, ceiling, colour, opacity in bands:
        height = ceiling - floor
        if (filled := np.flatnonzero(height > 1e-9)).size:
            # A band that tapers to nothing gets its tip; one that ends in a wall does not.
            ends = [
                end + step * (height[end] < top / 40)
                for end, step in ((filled[0], -1), (filled[-1], 1))
            ]
            span = slice(max(ends[0], 0), ends[1] + 1)
            x, y = (
                np.append(pis[span], pis[span][::-1]),
                np.append(floor[span], ceiling[span][::-1]),
            )
            if name == anatomy.AUCTION_LIKE and ends[0] == filled[0]:
                # Close the gap to the band that ended on the grid point before.
                x[[0, -1]] = pis[max(filled[0] - 1, 0)]
            traces.append(area(name, x.round(4), y.round(4), colour, opacity))
            if height.mean() > 0.02 * top:
                middle = int(np.searchsorted(height.cumsum(), height.sum() / 2))
                label = wrapped(KINDS[name], 10)
                words.append(
                    (
                        float(pis[middle]),
                        float(floor[middle] + 0.6 * height[middle]),
                        label,
                        "middle center",
                    )
                )
    if (even := float(np.interp(0.5, pis, mixed))) > 0:
        traces.append(guide([0.5, 0.5], [0, even]))
    traces += [labels(words), dots("current setting", at[:1], at[1:]) | {"meta": "handle"}]
    grid = {"showgrid": False}
    return plot(
        traces,
        axis("π, the value of being alone", 0, 1, **grid),
        axis("cost c", 0, top, **grid),
        caption,
    )
