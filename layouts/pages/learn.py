"""The lessons, the plan of a class, and what the symbols mean."""

from collections.abc import Callable

from dash import dcc, html
from dash.development.base_component import Component

from ..controls import action, attributes, control
from ..parts import heading, plot
from ..settings.economy import PROBE
from ..teaching.glossary import GLOSSARY
from ..teaching.lessons import LESSONS
from ..teaching.plan import parts
from ..teaching.steps import Step
from .be_the_seller import invitation

Texts = dict[str, str]


def _in_symbols(text: str) -> list[Component]:
    return [html.Dd(dcc.Markdown(text, mathjax=True), className="maths")] * bool(text)


def skeleton() -> Component:
    terms = [
        html.Div([html.Dt(term), html.Dd(plain), *_in_symbols(maths)])
        for term, (plain, maths) in GLOSSARY.items()
    ]
    contents = [
        heading(
            "Learn",
            "Short lessons of three questions each. Predict, then see the answer.",
            invitation(),
        ),
        html.P(id="lesson-error", className="error", role="alert"),
        html.Div(id="lessons"),
        html.H2("A 50-minute class", className="chapter"),
        html.P(
            "Students join on their phones, vote and play. Each part opens on the projector, and a "
            "clicker does the rest."
        ),
        _plan(),
        html.P(html.Button("Make your own plan", className="open-plan"), id="own-plan"),
        html.Details(
            [html.Summary("Glossary"), html.Dl(terms, className="glossary")], id="glossary"
        ),
        html.P(
            "The model is from Vincent Meisner and Pascal Pillath, “Monetizing digital content "
            "with network effects: A mechanism-design approach”.",
            className="note",
        ),
    ]
    picture = plot(
        "lesson",
        "The step's picture",
        "unstaged",
        sets=("t1", "t2"),
        controls=html.Div([control(setting, hidden=True) for setting in PROBE], className="probe"),
    )
    classroom = html.Section([html.Div(id="step"), picture], id="classroom", hidden=True)
    return html.Div([html.Div(contents, id="contents"), classroom], id="learn")


def _plan() -> Component:
    entries = [
        html.Li(
            [html.Span(part["minutes"], className="note"), html.A(part["title"], href=f"./{link}")]
        )
        for part, link in parts()
    ]
    return html.Ol(entries, id="plan", **attributes(aria_label="Parts, with their minutes"))


def lesson_list(opening: Callable[[str, int], Texts]) -> Component:
    cards = [
        html.Li(
            action(
                [html.Strong(f"{index}. {lesson.title}"), html.Span(lesson.teaches)],
                opening(key, 1),
                data_push="1",
            )
        )
        for index, (key, lesson) in enumerate(LESSONS.items(), 1)
    ]
    return html.Ol(cards, className="lessons")


def step_panel(
    title: str, step: Step, guess: int, right: int | None, answered: Texts, put_back: Texts
) -> Component:
    """`right` is None until the reveal. `put_back` is empty unless the controls were moved."""
    choices = [
        action(
            choice,
            answered | {"guess": str(index + 1)} if right is None else {},
            "right" * (index == right),
            aria_pressed=str(index + 1 == guess).lower(),
            aria_disabled=str(right is not None).lower(),
            # A first answer stands, however quickly a second follows.
            data_once="guess",
        )
        for index, choice in enumerate(step.choices)
    ]
    verdict: list = []
    if put_back:
        verdict = ["You have moved the controls. ", action("Put them back", put_back)]
    elif right is not None:
        opener = "Right:" if guess == right + 1 else "Not quite. " * bool(guess) + "The answer is"
        verdict = [html.Strong(f"{opener} “{step.choices[right]}”. "), step.moral]
    return html.Div(
        [
            html.H1(title),
            html.P(step.text),
            html.P(html.Strong(step.question)),
            html.Div(choices, className="buttons", id="choices"),
            html.P(verdict, id="answer", role="status"),
        ]
    )
