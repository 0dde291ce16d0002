"""The small picture of the density in the rail. An image costs far less than a plot."""

from urllib.parse import quote

from mechanism.solving.palette import GREY, PINK
from mechanism.support.arguments import Array

from ..numbers import short

WIDTH, HEIGHT = 240, 34


def density_image(theta: Array, density: Array, ironed: Array) -> str:
    def across(at: float) -> float:
        return round(WIDTH * (at - theta[0]) / (theta[-1] - theta[0]), 1)

    heights = HEIGHT * (1 - 0.9 * density / density.max())
    points = " ".join(
        f"{across(t):g},{h:.1f}" for t, h in zip(theta.tolist(), heights.tolist(), strict=True)
    )
    bands = "".join(
        f"<rect x='{across(start)}' width='{across(end) - across(start):.1f}' height='{HEIGHT}' "
        f"fill='{PINK}' opacity='.3'/>"
        for start, end, _ in ironed.tolist()
    )
    text = f"y='{HEIGHT + 12}' font-size='11' font-family='sans-serif' fill='{GREY}'"
    svg = (
        f"<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 {WIDTH} {HEIGHT + 14}'>{bands}"
        f"<polygon points='0,{HEIGHT} {points} {WIDTH},{HEIGHT}' "
        f"fill='{GREY}' fill-opacity='.3' stroke='{GREY}'/>"
        f"<text {text}>{short(theta[0], 2)}</text>"
        f"<text x='{WIDTH}' text-anchor='end' {text}>{short(theta[-1], 2)}</text></svg>"
    )
    return "data:image/svg+xml," + quote(svg, safe="=' ,/:")
