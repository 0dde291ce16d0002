"""“Be the seller”: words, one picture to drag in, and how near he is to the best."""

from dash import html
from dash.development.base_component import Component

from ..controls import attributes, control
from ..parts import plot
from ..settings.be_the_seller import APART, DRAGGED

ADDRESS = "seller"


def invitation() -> Component:
    """The way in, from another page."""
    words = [html.Strong("Be the seller"), html.Span("Start here: a five-minute game")]
    return html.A(words, href=ADDRESS, className="invitation", **attributes(data_page=ADDRESS))


def skeleton() -> Component:
    ends = html.P(
        [html.Span("better together"), html.Span("better alone")],
        className="ends",
        **attributes(data_shown_with=APART.key),
    )
    words = html.Header(
        [html.H1(id="seller-heading"), html.P(id="seller-text"), html.P(id="seller-task")]
    )
    sliders = html.Div([*(control(each, hidden=True) for each in DRAGGED), ends], id="sliders")
    answer = html.Div(
        [html.Div(id="meter"), html.P(id="seller-answer"), html.P(id="seller-moral")],
        id="reply-to-him",
        role="status",
    )
    picture = plot("seller", "Who watches your stream", "unstaged", sets=())
    return html.Div([words, picture, sliders, answer], id="be-the-seller")


def meter(score: str, verdict: str, share: float, marks: dict[str, float]) -> Component:
    """The bar fills `share` of its track. `marks` are other ways to sell, on the same scale."""

    def width(part: float) -> str:
        return f"{100 * max(part, 0):.1f}%"

    bar = html.Div(className="filled", style={"width": width(share)})
    ticks = [html.Span(name, style={"right": width(1 - at)}) for name, at in marks.items()]
    return html.Div(
        [
            html.P([html.Strong(score), html.Span(verdict)]),
            html.Div([bar, *ticks], className="bar marked" if marks else "bar"),
        ]
    )
