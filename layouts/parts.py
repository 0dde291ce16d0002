"""Pieces that pages are made of."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import zip_longest
from typing import Any

from dash import html
from dash.development.base_component import Component

from .controls import attributes

DOWNLOADS = {"svg": "SVG", "png": "PNG", "csv": "CSV", "tex": "TikZ"}


def plot(
    name: str,
    title: str,
    kind: str = "",
    *,
    sets: tuple[str, ...] | None = None,
    hint: str = "Drag the dot",
    unfolds: str | None = None,
    controls: Component | None = None,
) -> Component:
    """A place for a plot, with its title, its downloads and its sentence.

    `kind` holds CSS classes. A page opens without its "costly" plots and asks for them later,
    and an "unstaged" one is never shown alone. If the figure has a handle, a click or a drag
    writes its x and y to the settings in `sets`, or else its place on the figure's path, and a
    click opens the details whose id is `unfolds`. `controls` stand right below the plot, so that
    a phone shows both. A figure's edges name their own settings, so for those `sets` is empty.
    """
    clicks = {"data_sets": None if sets is None else " ".join(sets), "data_unfolds": unfolds}
    buttons = [
        html.Button(label, **attributes(data_download=key)) for key, label in DOWNLOADS.items()
    ]
    buttons.append(html.Button("Embed code", **attributes(data_download="embed")))
    menu = html.Details(
        [html.Summary("Save", **attributes(aria_label=f"Save: {title}")), html.Div(buttons)],
        className="downloads",
    )
    hints = [html.Span(hint, className="note drag-hint")] if sets else []
    described = attributes(aria_label=title, aria_describedby=f"{name}-caption")
    return html.Figure(
        [
            html.Div([html.H2(title, id=f"{name}-title"), *hints, menu], className="plot-head"),
            html.Div(id=f"{name}-plot", className="plot", role="img", **described),
            *([] if controls is None else [controls]),
            html.Figcaption(id=f"{name}-caption"),
        ],
        id=f"{name}-figure",
        className=kind,
        **attributes(data_plot=name, **clicks),
    )


def late_plots(part: Any, folded: bool = False) -> Iterator[str]:
    """The costly plots and those folded away or among the maths, which a page can open without."""
    if isinstance(part, list | tuple):
        for child in part:
            yield from late_plots(child, folded)
    elif name := getattr(part, "data-plot", None):
        if folded or "costly" in part.className.split():
            yield name
    elif isinstance(part, Component):
        closed = isinstance(part, html.Details) and not getattr(part, "open", False)
        maths = "maths" in getattr(part, "className", "").split()
        yield from late_plots(getattr(part, "children", None), folded or closed or maths)


def objective() -> Component:
    """For an introduction: the sentence that says what the seller maximises."""
    return html.Span(id="objective")


def remark(*slides: str) -> Component:
    """A place for a note on the whole page. It stays in view when one of these is shown alone."""
    return html.P(id="remark", className="remark", **attributes(data_with=" ".join(slides)))


def heading(title: str, introduction: Any, *beside: Component) -> Component:
    return html.Header([html.H1(title), html.P(introduction), *beside], className="intro")


def headline(labels: dict[str, str], **more: Any) -> Component:
    """Big numbers. Each key names the text of the number, `key-note` the line below it and
    `key-at` the end of its label.
    """
    return html.Dl(
        [
            html.Div(
                [
                    html.Dt([label, html.Span(id=f"{key}-at")]),
                    html.Dd(id=key),
                    html.Dd(id=f"{key}-note", className="note"),
                ]
            )
            for key, label in labels.items()
        ],
        className="headline",
        **more,
    )


def table(
    header: Sequence[str], rows: Iterable[Sequence[Any]], label: str, kinds: Sequence[str] = ()
) -> Component:
    """`kinds` holds a CSS class for each row."""
    head = html.Thead(html.Tr([html.Th(title, scope="col") for title in header]))
    body = html.Tbody(
        [
            _element("Tr", [_element("Td", cell) for cell in row], className=kind)
            for row, kind in zip_longest(rows, kinds)
        ]
    )
    named = attributes(aria_label=label)
    return html.Div(html.Table([head, body]), className="table", role="region", tabIndex=0, **named)


def _element(tag: str, children: Any, **props: Any) -> Any:
    """What Dash makes of a component. Building thousands of real ones would hold up a slider."""
    props = {"children": children, **props}
    return {"props": props, "type": tag, "namespace": "dash_html_components"}


def row(*children: Any, kind: str = "") -> Component:
    return html.Div(list(children), className=f"row {kind}".strip())
