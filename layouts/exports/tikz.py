"""Any plot as a standalone pgfplots picture in black and white, as in the paper."""

from collections.abc import Iterator
from itertools import cycle, pairwise
from typing import Any

from mechanism.solving.labels import label_place

from ..figures.base import Plot, Trace
from ..figures.regions import MOST_NAMED, Regions, borders
from ..numbers import as_fraction
from .tex import as_tex, comment

# Figure 4's styles. Other curves take the next of the list.
PAPER_STYLES = {
    "alone": "very thick",
    "joint": "very thick, dashed",
    "total": "thick, dash dot",
    "pinned M": "gray, dashed",
    "pinned Q": "gray, dashed",
}
LINE_STYLES = (
    "very thick",
    "thick, dashed",
    "thick, dotted",
    "thick, dash dot",
    "thick, loosely dashed",
    "gray, very thick",
    "gray, thick, dashed",
    "gray, thick, dash dot",
)
SHADES = ("black!55", "black!20", "black!35")
MARKS = {"circle": "*", "circle-open": "o", "x-thin-open": "x", "diamond": "diamond*"}
ANCHORS = {"top": "south", "bottom": "north", "left": "east", "right": "west"}
# What a visitor moves by hand is no part of a figure.
CONTROLS = ("grip", "probe")
# TeX runs out of memory at some thousands of points, and of room at some hundreds of plots' sizes.
MOST_POINTS, FURTHEST = 1500, 10

Point = tuple[Any, Any]


class _Axis:
    def __init__(self, name: str, plot: Plot) -> None:
        self.name, self.given = name, plot.figure["layout"][f"{name}axis"]
        self.logarithmic = self.given.get("type") == "log"
        ends = [float(10.0**end if self.logarithmic else end) for end in self.given["range"]]
        self.reversed, (self.low, self.high) = ends[0] > ends[1], sorted(ends)
        named = (at for trace in plot.figure["data"] for at in trace[name] if isinstance(at, str))
        self.categories = list(dict.fromkeys(named))

    def place(self, at: Any) -> str:
        if at is None or at != at:
            return "nan"
        if isinstance(at, str):
            return str(self.categories.index(at))
        reach = FURTHEST * (self.high - self.low)
        floor = self.low / FURTHEST if self.logarithmic else self.low - reach
        return f"{min(max(at, floor), self.high + reach):.7g}"

    def options(self, marks: tuple[float, ...], exact: bool) -> list[str]:
        name, title = self.name, self.given.get("title", {}).get("text", "")
        options = [f"{name}label={{{as_tex(title)}}}", f"{name}min={self.low:.7g}"]
        options += [f"{name}max={self.high:.7g}", *[f"{name}mode=log"] * self.logarithmic]
        options += [f"{name} dir=reverse"] * self.reversed
        ticks: dict[float, str] = dict(enumerate(map(as_tex, self.categories)))
        if "ticktext" in self.given:
            ticks = dict(
                zip(self.given["tickvals"], map(as_tex, self.given["ticktext"]), strict=True)
            )
        elif marks:
            ticks = self._landmarks(marks, exact)
        if ticks:
            options.append(f"{name}tick={{{','.join(f'{tick:.7g}' for tick in sorted(ticks))}}}")
            options.append(
                f"{name}ticklabels={{{','.join(f'{{{ticks[t]}}}' for t in sorted(ticks))}}}"
            )
        return options

    def _landmarks(self, marks: tuple[float, ...], exact: bool) -> dict[float, str]:
        """With the ends. A label with no room is left out; its tick stays."""
        shown: dict[float, str] = {}
        for theta in (*(mark for mark in marks if mark <= self.high), self.low, self.high):
            room = min((abs(theta - other) for other in shown), default=1e9) / (
                self.high - self.low
            )
            if room > 1e-6:
                label = f"${_number(theta, exact, stacked=self.name == 'x')}$"
                shown[theta] = label if room > (0.05 if exact else 0.09) else ""
        return shown


def _number(value: float, exact: bool, stacked: bool) -> str:
    if (fraction := as_fraction(value) if exact else None) is None:
        return f"{value:.3g}"
    if fraction.denominator == 1 or not stacked:
        return str(fraction)
    return rf"\frac{{{fraction.numerator}}}{{{fraction.denominator}}}"


class _Picture:
    def __init__(self, plot: Plot) -> None:
        self.plot, self.x, self.y = plot, _Axis("x", plot), _Axis("y", plot)
        # The borders of regions take the first style.
        self.styles = cycle(LINE_STYLES[plot.regions is not None :])
        self.shades, self.in_legend = cycle(SHADES), set[str]()
        self.stacked: dict[Any, float] = {}
        lines = [t for t in plot.figure["data"] if "name" in t and t.get("mode") == "lines"]
        self.curves = {trace["name"] for trace in lines if "fill" not in trace}

    def at(self, x: Any, y: Any) -> str:
        return f"{self.x.place(x)},{self.y.place(y)}"

    def path(self, style: str, points: list[Point], legend: str = "") -> str:
        skip = len(points) // MOST_POINTS + 1
        kept = [p for i, p in enumerate(points, 1 - len(points)) if not i % skip or p[0] is None]
        drawn = f"coordinates {{{' '.join(f'({self.at(x, y)})' for x, y in kept)}}};"
        thinned = f" % One point in {skip} is kept." * (skip > 1)
        if not legend or legend in self.in_legend:
            return rf"\addplot[{style}, forget plot] {drawn}{thinned}"
        self.in_legend.add(legend)
        return rf"\addplot[{style}] {drawn} \addlegendentry{{{as_tex(legend)}}}{thinned}"

    def regions(self, regions: Regions) -> Iterator[str]:
        across, up = (self.x.low, self.x.high), (self.y.low, self.y.high)
        for run in borders(regions, across, up):
            yield self.path("very thick", [(x, y) for x, y in run])
        for consumers, outline in regions.items():
            x, y, _ = label_place(outline.tolist())
            named = [str(buyer + 1) for buyer in consumers]
            if len(others := [buyer for buyer in consumers if buyer >= 2]) > MOST_NAMED:
                named[-len(others) :] = [rf"\mbox{{{len(others)} others}}"]
            name = rf"\{{{','.join(named)}\}}" if named else r"\emptyset"
            yield rf"\node at (axis cs:{self.at(x, y)}) {{${name}$}};"

    def marks(self, trace: Trace) -> Iterator[str]:
        points, name = list(zip(trace["x"], trace["y"], strict=True)), trace.get("name", "")
        mode = trace.get("mode", "")
        named = name * bool(
            trace.get("showlegend") or (name in self.curves and len(self.curves) > 1)
        )
        if all(x is None for x, _ in points):
            return
        if trace.get("type") == "bar":
            yield from self._bars(trace, points, named)
        elif "fill" in trace:
            fill = "pattern=north east lines" if "fillpattern" in trace else "fill=black!12"
            corners = [point for point in points if point[0] is not None]
            yield self.path(f"area legend, draw=black!30, {fill}", corners, named)
        elif "lines" in mode:
            papers = PAPER_STYLES.get(name) if name != "total" or "alone" in self.curves else None
            style = (papers or next(self.styles)) if name else "dotted"
            yield self.path(style + ", mark=*, mark size=1pt" * ("markers" in mode), points, named)
        elif "markers" in mode:
            mark = MARKS.get(trace["marker"].get("symbol"), "square")
            yield self.path(f"only marks, mark={mark}", points, named)
        for axis in "xy":
            for (x, y), error in zip(
                points, trace.get(f"error_{axis}", {}).get("array", ()), strict=False
            ):
                ends = [(x + d, y) if axis == "x" else (x, y + d) for d in (-error, error)]
                yield self.path("thin", ends)

    def _bars(self, trace: Trace, points: list[Point], legend: str) -> Iterator[str]:
        """As outlines, which need no rules for widths. Bars that lie flat are stacked."""
        flat, corners = trace.get("orientation") == "h", list[Point]()
        places = sorted({x for x, _ in points}) if not flat else []
        gap = min((b - a for a, b in pairwise(places)), default=1)
        half = 0.4 * (gap if "width" not in trace else 1)
        for x, y in points:
            if flat:
                row, start = self.y.categories.index(y), self.stacked.get(y, 0.0)
                self.stacked[y] = end = start + x
                box = [
                    (start, row - half),
                    (end, row - half),
                    (end, row + half),
                    (start, row + half),
                ]
            else:
                box = [(x - half, 0), (x + half, 0), (x + half, y), (x - half, y)]
            corners += [*box, box[0], (None, None)]
        yield self.path(f"area legend, fill={next(self.shades)}, fill opacity=0.7", corners, legend)

    def words(self, trace: Trace) -> Iterator[str]:
        places = trace.get("textposition", [])
        for index, words in enumerate(
            trace.get("text", []) if "text" in trace.get("mode", "") else []
        ):
            place = places if isinstance(places, str) else places[index]
            anchor = (
                " ".join(ANCHORS[side] for side in place.split() if side in ANCHORS) or "center"
            )
            # A region has its set's name already, and a curve its entry in the legend.
            replaced = self.plot.regions is not None and place == "middle center"
            if words.strip() and words.strip() not in self.in_legend and not replaced:
                at, style = (
                    self.at(trace["x"][index], trace["y"][index]),
                    f"anchor={anchor}, align=left",
                )
                yield rf"\node[{style}, font=\footnotesize] at (axis cs:{at}) {{{as_tex(words)}}};"


def plot_tikz(plot: Plot, settings: str) -> str:
    """The settings are a comment, since a paper gives its figures captions of its own."""
    picture, square = _Picture(plot), plot.regions is not None
    # Regions come first among the traces, and their dot only picks a pair of types.
    traces = plot.figure["data"][len(plot.regions or ()) :]
    skipped = (*CONTROLS, "handle") if square else CONTROLS
    traces = [trace for trace in traces if trace.get("meta") not in skipped]
    body = [*picture.regions(plot.regions or {})]
    body += [line for trace in traces for line in picture.marks(trace)]
    body += [line for trace in traces for line in picture.words(trace)]
    options = (
        ["width=7cm", "height=7cm"] if square else ["width=8cm", "height=5.5cm", "axis lines*=left"]
    )
    options += picture.x.options(plot.marks, plot.exact)
    options += picture.y.options(plot.marks if square else (), plot.exact)
    options += ["unbounded coords=jump", "clip mode=individual", "scale only axis"]
    options += ["tick align=outside", "tick pos=left", "legend pos=outer north east"]
    options += ["legend cell align=left", "legend style={draw=none}", "scaled ticks=false"]
    options += ["ticklabel style={/pgf/number format/.cd, fixed, precision=6}"]
    return "\n".join(
        [
            comment(settings),
            "% Drawn by Clubgood, from the model of Meisner and Pillath.",
            r"\documentclass[border=4pt]{standalone}",
            r"\usepackage{pgfplots}",
            r"\usetikzlibrary{patterns}",
            r"\pgfplotsset{compat=1.16}",
            r"\begin{document}",
            r"\begin{tikzpicture}",
            r"\begin{axis}[",
            *(f"  {option}," for option in options),
            "]",
            *body,
            r"\end{axis}",
            r"\end{tikzpicture}",
            r"\end{document}",
            "",
        ]
    )
