"""The lessons, the plan of a class, and what the symbols mean."""

from collections.abc import Callable

from dash import dcc, html
from dash.development.base_component import Component

from ..controls import action, attributes, control
from ..parts import heading, plot
from ..settings.economy import PROBE
from ..teaching.lessons import LESSONS, Step
from ..teaching.plan import PLAN

GLOSSARY = {
    "Type": r"How much a buyer likes the good, $\theta$. Types are drawn independently from "
    r"$F$, with density $f$, and each buyer knows only his own.",
    "Value": r"What type $\theta$ gets in an audience of $k$: $v(\theta,k)$, often "
    r"$g(k)\,\theta$. With two buyers $g = s\,(\pi,\ 1-\pi)$.",
    "Cost and side income": r"The seller pays $c$ once if anyone is served, and earns "
    r"$\varphi(k)$ elsewhere from an audience of $k$.",
    "Virtual value": r"Value less the rent left to higher types: $\psi(\theta,k) = v - "
    r"\frac{1-F(\theta)}{f(\theta)}\,\frac{\partial v}{\partial\theta}$.",
    "Virtual profit": r"What a set of $k$ buyers is worth to the seller: "
    r"$\sum_i \psi(\theta_i,k) + \varphi(k) - c$. She serves the best set, or nobody.",
    "Incentive compatible": "No buyer gains by lying about his type. In dominant strategies "
    "this holds whatever the others say; in the Bayesian sense, on average.",
    "Direct mechanism": "A rule that asks each buyer for his type, then says who is served and "
    "who pays what. The Allocation page shows the best one.",
    "Q and M": r"A type's chance of being served, $Q(\theta)=\sum_k Q^k(\theta)$, and his "
    r"expected payment $M(\theta)$, before he learns the others' types.",
    "x, y and z": "Types at which the contract changes in kind. $x$ is the lowest ever served; "
    "the Allocation page explains $y$ and $z$ for your setting, under “Why this outcome?”.",
    "Ironing": r"Where $\psi$ falls with $\theta$, it is replaced by its average, and the types "
    "in that interval are treated alike.",
    "Complements and substitutes": "Buyers are complements if a keener one never pushes another "
    "out, and substitutes if he never pulls another in.",
    "Welfare and first best": "Welfare is profit plus buyers' surplus. The first best is the most "
    "welfare possible, which a seller who knew the types could take.",
    "Frontier and second best": r"A seller with weight $w$ on her buyers maximises profit plus $w$ "
    "times their surplus. The frontier joins the results, and the second best is its point with "
    "the most welfare and no expected loss.",
    "Serial sharing and equal shares": "Two ways to split the cost: among the largest group that "
    "is willing to, or among all or not at all.",
    "Cornelli, Myerson, Güth–Hellwig": "Three classic mechanisms: for a shared good without "
    "network effects, for an auction of one seat, and for a good that all get or nobody does.",
}
Texts = dict[str, str]


def skeleton() -> Component:
    terms = [
        html.Div([html.Dt(term), html.Dd(dcc.Markdown(text, mathjax=True))])
        for term, text in GLOSSARY.items()
    ]
    contents = [
        heading("Learn", "Short lessons of three questions each. Predict, then see the answer."),
        html.P(id="lesson-error", className="error", role="alert"),
        html.Div(id="lessons"),
        html.H2("A 50-minute class", className="chapter"),
        html.P(
            "Students join on their phones, vote and play. Each part opens on the projector, and a "
            "clicker does the rest."
        ),
        _plan(),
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
    parts = [
        html.Li(
            [
                html.Span(part.minutes, className="note"),
                html.A(part.title, href=f"./{part.page}?part={key}&projector=1"),
            ]
        )
        for key, part in PLAN.items()
    ]
    return html.Ol(parts, id="plan", **attributes(aria_label="Parts, with their minutes"))


def lesson_list(opening: Callable[[str, int], Texts]) -> Component:
    cards = [
        html.Li(
            action(
                [html.Strong(f"{index}. {lesson.title}"), html.Span(lesson.teaches)],
                opening(key, 1) | {"part": ""},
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
            answered | {"guess": str(index + 1)},
            "right" * (index == right),
            aria_pressed=str(index + 1 == guess).lower(),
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
            html.H2(title),
            html.P(step.text),
            html.P(html.Strong(step.question)),
            html.Div(choices, className="buttons", id="choices"),
            html.P(verdict, id="answer", role="status"),
        ]
    )
