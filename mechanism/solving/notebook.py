"""How results show themselves in a notebook: plain HTML and SVG, with no plotting library."""

from collections.abc import Iterable, Mapping, Sequence
from html import escape
from typing import Any

import numpy as np

from mechanism.model.results import Expected
from mechanism.solving.labels import label_place
from mechanism.solving.palette import SETS
from mechanism.support.arguments import Array
from mechanism.two_buyers.polygons import ConsumerSet

QUANTITIES = {
    "profit": "profit",
    "buyer_surplus": "buyers' surplus",
    "welfare": "welfare",
    "provision_probability": "chance that it is made",
    "audience": "mean audience",
}
# In pixels: the side of the square of types, and the space for labels beside and around it.
SIDE, LABELS, EDGE = 240, 66, 16


def solution_html(title: str, result: Expected, regions: Mapping[ConsumerSet, Array]) -> str:
    rows = [(label, _amount(result, name)) for name, label in QUANTITIES.items()]
    table = table_html([], [*rows, ("status", result.status), ("method", result.method)])
    return (
        f"<div><p><code>{escape(title)}</code></p>"
        '<div style="display:flex;flex-wrap:wrap;align-items:center;gap:1.5em">'
        f"{table}{_regions_svg(regions) if regions else ''}</div></div>"
    )


def comparison_html(results: Mapping[str, Expected]) -> str:
    def price(result: Expected) -> str:
        backers = f", if {result.minimum_backers} join" * ((result.minimum_backers or 1) > 1)
        return "" if result.price is None else f"{result.price:.6g}{backers}"

    rows = (
        (
            key,
            *(_amount(result, name) for name in QUANTITIES),
            price(result),
            result.status,
            result.method,
        )
        for key, result in results.items()
    )
    return table_html(["format", *QUANTITIES.values(), "price", "status", "method"], rows)


def frontier_html(shown: Mapping[str, Any]) -> str:
    def amount(name: str, row: int) -> str:
        error = shown[f"{name}_error"][row] if f"{name}_error" in shown else 0
        return f"{shown[name][row]:.6g}" + f" ± {error:.2g}" * bool(error)

    money = {name: QUANTITIES[name] for name in ("profit", "buyer_surplus", "welfare")}
    rows = (
        [amount(name, row) for name in ("weight", *money)] for row in range(len(shown["weight"]))
    )
    remark = escape(f"Status: {shown['status']}. Method: {shown['method']}. {shown['note']}")
    return f"<div>{table_html(['weight', *money.values()], rows)}<p>{remark}</p></div>"


def _amount(result: Expected, name: str) -> str:
    """With its standard error, if it is an estimate."""
    text = f"{getattr(result, name):.6g}"
    error = result.errors[name]
    return f"{text} ± {error:.2g}" if error else text


def table_html(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    def cells(tag: str, texts: Iterable[str]) -> str:
        return "".join(f"<{tag}>{escape(str(text))}</{tag}>" for text in texts)

    head = f"<thead><tr>{cells('th', header)}</tr></thead>" if header else ""
    body = "".join(f"<tr>{cells('th', row[:1])}{cells('td', row[1:])}</tr>" for row in rows)
    return f"<table>{head}<tbody>{body}</tbody></table>"


def _regions_svg(regions: Mapping[ConsumerSet, Array]) -> str:
    every_corner = np.vstack(list(regions.values()))
    low, high = every_corner.min(axis=0), every_corner.max(axis=0)

    def text(x: float, y: float, words: str, anchor: str = "middle") -> str:
        return f'<text x="{x:.1f}" y="{y:.1f}" dy=".35em" text-anchor="{anchor}">{words}</text>'

    shapes, words = [], []
    for consumers, outline in regions.items():
        name, colour = SETS[consumers]
        corners = ((outline - low) / (high - low) * [SIDE, -SIDE] + [0, SIDE]).tolist()
        points = " ".join(f"{x:.1f},{y:.1f}" for x, y in corners)
        shapes.append(
            f'<polygon points="{points}" fill="{colour}" stroke="{colour}" '
            f'fill-opacity="{0.42 if consumers else 0.1}"><title>{name}</title></polygon>'
        )
        x, y, area = label_place(corners)
        words += [text(x, y, name)] * (area > 0.012 * SIDE**2)
    for share, (first, second) in ((0, low), (1, high)):
        words.append(text(share * SIDE, SIDE + 12, f"{first:.3g}"))
        words.append(text(-5, (1 - share) * SIDE, f"{second:.3g}", "end"))
    words += [text(SIDE / 2, SIDE + 16, "θ₁"), text(-12, SIDE / 2, "θ₂", "end")]
    width, height = LABELS + SIDE + 2 * EDGE, SIDE + 3 * EDGE
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" '
        f'viewBox="{-LABELS} {-EDGE} {width} {height}" role="img" aria-label="Who is served" '
        f'font-size="12" fill="currentColor">{"".join(shapes + words)}</svg>'
    )
