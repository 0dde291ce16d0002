"""What changes with more buyers, other values, and in a large market?"""

from dash import html
from dash.development.base_component import Component

from mechanism import Economy
from mechanism.certificate import Certificate
from mechanism.checks.assumptions import Check
from mechanism.model.results import FEASIBLE, OPTIMAL, UNCHECKED, UPPER_BOUND, Expected, Outcome

from ..controls import action, attributes, control, live_action
from ..numbers import counted, number, percent, short
from ..objective import Objective
from ..parts import heading, headline, objective, plot, remark, row
from ..settings import defaults_of
from ..settings.audience import MARKET, OTHERS, SECOND_SIZE
from ..settings.economy import ECONOMY, PROBE
from .benchmarks import who_gains
from .working import working_table

STATUS_NOTES = {
    OPTIMAL: "no other rule earns more",
    FEASIBLE: "honest, but not proved best",
    UNCHECKED: "not yet searched for lies",
    UPPER_BOUND: "some buyer would lie",
}
STATUS_STORIES = {
    OPTIMAL: "Honesty is a dominant strategy and virtual profit is as high as it can be, so the "
    "mechanism is optimal.",
    FEASIBLE: "Each audience size was ironed on its own, which the paper only sketches. The result "
    "passed a search for profitable lies, but a better mechanism may exist.",
    UNCHECKED: "This is a draft. Only the refined result is searched for profitable lies, which "
    "tells whether the mechanism is optimal.",
    UPPER_BOUND: "Some buyer would lie, so the profit shown is only an upper bound. The payments "
    "and curves on this page belong to a rule that would not work.",
}


WORKING_ROWS = 7
# Correction 5 in docs/corrections.md: buyer 1, rising to 0.45, takes buyer 2's seat.
NOT_COMPLEMENTS = {"n": "3", "g": "list", "glist": "1; 2; 2", "c": "0"}
NOT_COMPLEMENTS |= {"t1": "0.3", "t2": "0.4", "t3": "0.9"}


def _square() -> Component:
    types = html.Div([*map(control, (*PROBE, *OTHERS))], className="probe")
    example = defaults_of(*ECONOMY, *MARKET, SECOND_SIZE) | NOT_COMPLEMENTS
    beside = html.Div(
        [
            types,
            html.P(id="square-outcome", role="status"),
            html.P(
                "This is the square of the Allocation page, for buyers 1 and 2. Any other buyers' "
                "types are held fixed: drag their diamonds along the edge to change them."
            ),
            html.P(id="square-note", className="note"),
            action(
                "Show a case where welcome company pushes a buyer out",
                example,
                "link",
                data_push="here",
            ),
        ],
        id="beside-square",
    )
    square = plot(
        "square", "Who is served, with the others held fixed", sets=("t1", "t2"), controls=beside
    )
    return html.Div(square, id="with-square")


def _chapter(title: str, name: str, *parts: Component) -> Component:
    return html.Details([html.Summary(title, className="chapter"), *parts], id=name)


def skeleton() -> Component:
    checks = html.Section(
        [
            html.H2("Do the paper's assumptions hold?"),
            html.P(id="status-story"),
            html.Div(id="checks"),
            live_action("verify-button"),
            html.P(id="certificate", role="status"),
        ],
        className="prose",
        **attributes(data_slide="checks"),
    )
    working = html.Section(
        [html.H2("Why the drawn audience"), *working_table(WORKING_ROWS)], className="prose"
    )
    growth = row(
        plot("steepening", "The chance of being served becomes a step", "costly"),
        plot("share", "How close a posted price comes", "costly"),
    )
    return html.Div(
        [
            heading(
                "Any audience",
                [
                    "Now the seller faces any number of buyers. Each has a type θ, how much he "
                    "likes the good, which only he knows. ",
                    objective(),
                ],
            ),
            html.P(id="gist", className="advice"),
            headline(
                {
                    "profit": "Seller's expected profit",
                    "surplus": "Buyers' surplus",
                    "provided": "Good is made",
                    "status": "This result is",
                }
            ),
            html.P(id="assumptions", className="note"),
            remark("chance", "sizes", "crowd"),
            row(
                plot("chance", "How often a type is served"),
                plot("payment", "What he pays"),
                plot("sizes", "How large the audience gets"),
            ),
            row(
                plot("formats", "Against simpler ways to sell"),
                html.Div([plot("crowd", "One drawn audience"), live_action("draw-button")]),
            ),
            row(checks, html.Div([plot("virtual", "Virtual values"), working]), kind="maths"),
            _square(),
            _chapter(
                "Your settings, drawn",
                "inputs",
                row(
                    plot("values", "How value depends on the audience"),
                    plot("income", "Side income", "spare"),
                ),
            ),
            _chapter("From profit to welfare", "welfare", *who_gains("costly")),
            _chapter(
                "As the market grows",
                "larger",
                html.P(id="growth-note"),
                html.Div(growth, id="growth"),
            ),
        ]
    )


def gist(buyers: int, result: Expected, status: str, versus_a_price: str) -> str:
    """The page's answer. `versus_a_price` is empty for a seller who seeks more than profit."""
    if status == UPPER_BOUND:
        return (
            "With these values some buyer would lie, so the numbers below are only an upper bound."
        )
    if result.provision_probability <= 0:
        return f"With {counted(buyers, 'buyer')}, no sale covers the cost: do not make the good."
    served = f"about {short(result.audience, 1)}" if result.audience >= 0.1 else "hardly any"
    return (
        f"Of {counted(buyers, 'buyer')}, the {'best ' * (status == OPTIMAL)}rule serves {served} "
        f"on average. {versus_a_price}"
    ).strip()


def assumptions_line(checks: list[Check], status: str, maths: bool) -> str:
    if not (failed := [check.name for check in checks if not check.holds]):
        return "All of the model's assumptions hold" + " so far" * (status == UNCHECKED) + "."
    still = " The rule allows for that, and is still optimal." * (status == OPTIMAL)
    if maths:
        return f"Of the model's assumptions, these fail here: {', '.join(failed)}.{still}"
    alike = " Types in a pink band are treated alike, or “ironed”." * ("regularity" in failed)
    return (
        f"Of the model's assumptions, {counted(len(failed), 'fails', 'fail')} here; "
        f"“Show the maths” says which.{still}{alike}"
    )


def growth_note(unequal: bool) -> str:
    if unequal:
        return (
            "The large market needs equal buyers: its limit is one cutoff on one demand curve. "
            "Give the second group the same types as the first to see it."
        )
    return "These two plots keep your cost and shapes, and change only N."


def square_texts(outcome: Outcome, movable: int) -> dict[str, str]:
    """For the profile at the dot. `movable` buyers have a control."""
    first, second = (
        f"is served and pays {short(paid)}" if served else "is left out"
        for served, paid in zip(outcome.served[:2], outcome.payments[:2], strict=True)
    )
    fixed = outcome.served.size - movable
    return {
        "square-outcome": f"Buyer 1 {first}, and buyer 2 {second}. "
        f"The audience is {outcome.audience:,}.",
        "square-note": f"The types of {counted(fixed, 'further buyer')} are spread evenly over "
        "their distribution." * (fixed > 0),
    }


def status_texts(status: str, trivial: str | None, aim: Objective) -> dict[str, str]:
    notes = {
        "never provided": "nothing is sold: the cost is never covered",
        "free for all": "everyone is always served",
    }
    note, story = STATUS_NOTES[status], STATUS_STORIES[status]
    if aim:
        note = "best for this objective" if status == OPTIMAL else note
        story = story.replace("virtual profit", "the objective").replace(
            "profit shown", "objective"
        )
    return {
        "status": status,
        "status-at": f" at {aim.name}" * bool(aim),
        "status-note": notes[trivial] if trivial and status == OPTIMAL else note,
        "status-story": aim.said(story),
    }


def worthless_remark(found: tuple[int, float] | None, economy: Economy) -> str:
    """Why more can be served than there are seats."""
    if not found:
        return ""
    size, chance = found
    income = economy.net_income[size - 1] + economy.cost
    often = "Every time" if chance > 0.9995 else f"In {percent(chance)} of cases"
    return (
        f"{often}, the seller admits an audience in which the good is all but worthless. "
        f"Side income is why: serving {counted(size, 'buyer')} brings her "
        f"{short(income)}, which beats selling a good that they value. Seats and crowding limit "
        "the good's value, not how many she may let in."
    )


def checks_panel(checks: list[Check]) -> Component:
    return html.Ul(
        [
            html.Li(
                [
                    html.Strong(
                        f"{check.name.capitalize()}: {'holds' if check.holds else 'fails'}. "
                    ),
                    check.detail,
                ],
                className="holds" if check.holds else "fails",
            )
            for check in checks
        ],
        className="checks",
    )


def certificate_text(buyers: int, dominant: Certificate, bayesian: Certificate) -> str:
    verdict = "They agree." if dominant.agrees and bayesian.agrees else "They differ."
    return (
        f"With N = {buyers} and the types rounded to {dominant.points} values, our solver's "
        f"{dominant.objective} is {number(dominant.solver_value, 7)}. A linear programme over all "
        f"mechanisms finds {number(dominant.programme_value, 7)} in dominant strategies and "
        f"{number(bayesian.programme_value, 7)} under Bayesian constraints. {verdict} "
        "The numbers at the top of the page are for unrounded types."
    )
