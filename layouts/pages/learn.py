"""What do the symbols and results mean?"""

from collections.abc import Callable

from dash import dcc, html
from dash.development.base_component import Component

from ..controls import action, attributes
from ..lesson_answers import Answer
from ..lessons import LESSONS, Step
from ..parts import heading, plot, row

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
    "Cornelli, Myerson, Güth–Hellwig": "Three classic mechanisms: for a shared good without "
    "network effects, for an auction of one seat, and for a good that all get or nobody does.",
}
# The changes that open a step, given its lesson and number.
Opener = Callable[[str, int], dict[str, str]]


def skeleton() -> Component:
    terms = [
        html.Div([html.Dt(term), html.Dd(dcc.Markdown(text, mathjax=True))])
        for term, text in GLOSSARY.items()
    ]
    return html.Div(
        [
            heading(
                "Learn",
                "Six short lessons. Predict first; "
                "then the real controls move and the solver answers.",
            ),
            html.Div(id="lessons"),
            html.P(id="lesson-error", className="error", role="alert"),
            html.Section(
                row(
                    html.Div(id="step", className="prose", tabIndex=-1),
                    html.Div(plot("lesson", "What the solver finds", "unstaged"), id="evidence"),
                ),
                id="classroom",
                hidden=True,
            ),
            html.H2("Glossary", className="chapter"),
            html.Dl(terms, className="glossary"),
            html.P(
                "The model is from Vincent Meisner and Pascal Pillath, “Monetizing digital content "
                "with network effects: A mechanism-design approach”.",
                className="note",
            ),
        ]
    )


def lesson_list(current: str, opening: Opener) -> Component:
    buttons = [
        action(
            f"{index}. {lesson.title}",
            opening(key, 1),
            **attributes(aria_pressed=str(key == current).lower(), data_push="1"),
        )
        for index, (key, lesson) in enumerate(LESSONS.items(), 1)
    ]
    return html.Div(buttons, className="buttons lessons")


def step_panel(
    key: str, number: int, guess: int, answer: Answer | None, strayed: bool, opening: Opener
) -> Component:
    lesson = LESSONS[key]
    step: Step = lesson.steps[number - 1]
    choices = [
        action(
            choice,
            opening(key, number) | step.change | {"guess": str(index)},
            **attributes(aria_pressed=str(index == guess).lower()),
        )
        for index, choice in enumerate(step.choices, 1)
    ]
    verdict: list = []
    if answer:
        opener = "Right:" if answer.choice == guess - 1 else "Not quite. The answer is"
        verdict = [html.Strong(f"{opener} “{step.choices[answer.choice]}”. "), answer.reason]
        verdict += [f" {step.moral}"] * bool(step.moral)
    here = opening(key, number) | (step.change | {"guess": str(guess)} if guess else {})
    aside: list = [
        "You have moved the controls, so the plot no longer shows this step. ",
        action("Put them back", here),
    ]

    def move(label: str, to_lesson: str, to_step: int, turn: int) -> Component:
        marks = attributes(data_push="1", data_step=str(turn))
        kind = "primary" if answer and turn > 0 else ""
        return action(label, opening(to_lesson, to_step), kind, **marks)

    moves = [move("← Back", key, number - 1, -1)] if number > 1 else []
    following = list(LESSONS)[list(LESSONS).index(key) + 1 :]
    if number < len(lesson.steps):
        moves.append(move("Next step →", key, number + 1, 1))
    elif following:
        moves.append(move("Next lesson →", following[0], 1, 1))
    return html.Div(
        [
            html.H2(f"{lesson.title} · step {number} of {len(lesson.steps)}"),
            html.P(step.text),
            html.P(html.Strong(step.question)),
            html.Div(choices, className="buttons", id="choices"),
            html.P(verdict, id="answer", role="status", className="advice" * bool(answer)),
            html.P(aside if strayed else [], id="strayed"),
            html.Div(moves, className="buttons"),
        ]
    )
