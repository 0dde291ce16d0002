"""Standalone pgfplots pictures in black and white, as in the paper."""

from itertools import cycle

from mechanism.solving.labels import label_place
from mechanism.two_buyers.anatomy import Anatomy

from ..figures.base import Plot, Trace
from ..figures.regions import Regions, Window, borders
from ..numbers import as_fraction

SET_NAMES = {(): r"\emptyset", (0,): r"\{1\}", (1,): r"\{2\}", (0, 1): r"\{1,2\}"}
CURVE_STYLES = {
    "M": "very thick",
    "alone": "very thick",
    "joint": "very thick, dashed",
    "total": "thick, dash dot",
    "pinned M": "gray, dashed",
    "pinned Q": "gray, dashed",
}
IN_LETTERS = str.maketrans({"π": "pi", "φ": "phi", "θ": "theta", "₁": "1", "₂": "2", "−": "-"})
OVERLAY_STYLES = ("dashed", "dotted", "dash dot", "loosely dashed", "gray")


def _label(value: float, exact: bool, stacked: bool) -> str:
    fraction = as_fraction(value) if exact else None
    if fraction is None:
        return f"{value:.3g}"
    return (
        str(fraction)
        if fraction.denominator == 1 or not stacked
        else rf"\frac{{{fraction.numerator}}}{{{fraction.denominator}}}"
    )


def _ticks(axis: str, anatomy: Anatomy | None, window: Window, exact: bool) -> list[str]:
    """The landmarks and the ends. A label with no room is left out; its tick stays."""
    inner = (anatomy.x, anatomy.z, anatomy.y) if anatomy else ()
    shown: dict[float, str] = {}
    for theta in (*(t for t in inner if t is not None and t <= window[1]), *window):
        room = min((abs(theta - other) for other in shown), default=1e9) / (window[1] - window[0])
        if room > 1e-6:
            shown[theta] = (
                f"${_label(theta, exact, axis == 'x')}$" if room > (0.05 if exact else 0.09) else ""
            )
    ticks = sorted(shown)
    return [
        f"{axis}tick={{{','.join(f'{tick:.6f}' for tick in ticks)}}}",
        f"{axis}ticklabels={{{','.join(f'{{{shown[tick]}}}' for tick in ticks)}}}",
    ]


def _path(style: str, points: list, legend: str = "") -> str:
    coordinates = " ".join("(nan,nan)" if x is None else f"({x:.6f},{y:.6f})" for x, y in points)
    entry = rf" \addlegendentry{{{legend}}}" if legend else ""
    options = style if legend else f"{style}, forget plot"
    return rf"\addplot[{options}] coordinates {{{coordinates}}};{entry}"


def _document(options: list[str], body: list[str]) -> str:
    common = ["unbounded coords=jump", "scale only axis", "tick align=outside", "tick pos=left"]
    common += ["legend pos=outer north east", "legend cell align=left", "legend style={draw=none}"]
    return "\n".join(
        [
            "% Drawn by Clubgood, from the model of Meisner and Pillath.",
            r"\documentclass[border=4pt]{standalone}",
            r"\usepackage{pgfplots}",
            r"\pgfplotsset{compat=1.16}",
            r"\begin{document}",
            r"\begin{tikzpicture}",
            r"\begin{axis}[",
            *(f"  {option}," for option in [*common, *options]),
            "]",
            *body,
            r"\end{axis}",
            r"\end{tikzpicture}",
            r"\end{document}",
            "",
        ]
    )


def with_settings(document: str, settings: str) -> str:
    """As a comment, since a paper gives its figures captions of its own."""
    plain = settings.translate(IN_LETTERS).encode("ascii", "ignore").decode()
    return f"% {' '.join(plain.split())}\n{document}"


def regions_tikz(
    regions: Regions, window: Window, anatomy: Anatomy, exact: bool, overlays: dict[str, Regions]
) -> str:
    def lines(of: Regions) -> list:
        return [point for run in borders(of, window) for point in (*run, (None, None))][:-1]

    low, high = window
    body = [_path("very thick", lines(regions) or [(low, low)])]
    for (name, other), style in zip(overlays.items(), cycle(OVERLAY_STYLES), strict=False):
        legend = name.replace("ü", r"\"u").replace("–", "--")
        body += [_path(style, points, legend) for points in [lines(other)] if points]
    for consumers, outline in regions.items():
        x, y, _ = label_place(outline.tolist())
        body.append(rf"\node at (axis cs:{x:.4f},{y:.4f}) {{${SET_NAMES[consumers]}$}};")
    options = ["width=7cm", "height=7cm", r"xlabel={$\theta_1$}", r"ylabel={$\theta_2$}"]
    for axis in "xy":
        options += [
            f"{axis}min={low:.6f}",
            f"{axis}max={high:.6f}",
            *_ticks(axis, anatomy, window, exact),
        ]
    return _document(options, body)


def curves_tikz(plot: Plot, symbol: str, anatomy: Anatomy | None, exact: bool) -> str:
    crowded = sum("name" in trace and "marker" not in trace for trace in plot.figure["data"]) > 1

    def drawn(trace: Trace) -> str | None:
        points, name = list(zip(trace["x"], trace["y"], strict=True)), trace.get("name")
        if name in CURVE_STYLES:
            return _path(CURVE_STYLES[name], points, name if crowded else "")
        if trace.get("fill"):
            corners = [point for point in points if point[0] is not None]
            return _path("area legend, draw=none, fill=black!12", corners, name or "")
        return _path("dotted", points) if trace["mode"] == "lines" else None

    (low, high), (_, top) = (plot.figure["layout"][axis]["range"] for axis in ("xaxis", "yaxis"))
    options = [
        "width=8cm",
        "height=5.5cm",
        "axis lines=left",
        r"xlabel={$\theta_i$}",
        f"ylabel={{${symbol}_i$}}",
    ]
    options += [
        f"xmin={low:.6f}",
        f"xmax={high + (high - low) / 20:.6f}",
        "ymin=0",
        f"ymax={1.05 * top:.6f}",
    ]
    options += _ticks("x", anatomy, (low, high), exact) if anatomy else []
    return _document(options, [path for path in map(drawn, plot.figure["data"]) if path])
