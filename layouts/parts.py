"""Pieces that pages are made of."""

from collections.abc import Iterable, Sequence
from typing import Any

from dash import html
from dash.development.base_component import Component

from .controls import attributes

DOWNLOADS = {"svg": "SVG", "png": "PNG", "csv": "CSV"}


def plot(name: str, title: str, kind: str = "", tikz: bool = False) -> Component:
    """A place for a plot, with its title, its downloads and its sentence."""
    formats = DOWNLOADS | ({"tex": "TikZ"} if tikz else {})
    buttons = [
        html.Button(label, **attributes(data_download=key)) for key, label in formats.items()
    ]
    buttons.append(html.Button("Embed code", **attributes(data_download="embed")))
    menu = html.Details(
        [html.Summary("Save", **attributes(aria_label=f"Save: {title}")), html.Div(buttons)],
        className="downloads",
    )
    described = attributes(aria_label=title, aria_describedby=f"{name}-caption")
    return html.Figure(
        [
            html.Div([html.H2(title, id=f"{name}-title"), menu], className="plot-head"),
            html.Div(id=f"{name}-plot", className="plot", role="img", **described),
            html.Figcaption(id=f"{name}-caption"),
        ],
        id=f"{name}-figure",
        className=kind,
        **attributes(data_plot=name),
    )


def heading(title: str, introduction: str) -> Component:
    return html.Header([html.H1(title), html.P(introduction)], className="intro")


def headline(labels: dict[str, str]) -> Component:
    """Big numbers. Each key names the text of the number, and `key-note` the line below it."""
    return html.Dl(
        [
            html.Div([html.Dt(label), html.Dd(id=key), html.Dd(id=f"{key}-note", className="note")])
            for key, label in labels.items()
        ],
        className="headline",
    )


def table(header: Sequence[str], rows: Iterable[Sequence[Any]], label: str) -> Component:
    head = html.Thead(html.Tr([html.Th(title, scope="col") for title in header]))
    body = html.Tbody([html.Tr([html.Td(cell) for cell in row]) for row in rows])
    named = attributes(aria_label=label)
    return html.Div(html.Table([head, body]), className="table", role="region", tabIndex=0, **named)


def row(*children: Any, kind: str = "") -> Component:
    return html.Div(list(children), className=f"row {kind}".strip())
