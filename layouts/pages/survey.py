"""What should a seller do, given these people's values?"""

import math
from collections.abc import Callable
from statistics import NormalDist

import numpy as np
from dash import html
from dash.development.base_component import Component

from mechanism.advice.bootstrap import ENDS
from mechanism.advice.caveats import SMALL_SAMPLE
from mechanism.advice.real_bids import Sale
from mechanism.reading import MAX_BYTES, MAX_ROWS
from mechanism.support.arguments import Array

from ..controls import action, attributes, live_action
from ..parts import heading, headline, plot, row, table
from .advice import CAVEATS

PRIORS = {"uniform": "a uniform prior", "exponential": "an exponential prior"}
ROWS_ON_THE_PAGE = 400
# What stays beside each plot in projector mode.
BESIDE_PLOTS = attributes(data_with="demand profit virtual earnings takeup")
# What would give the best price away to a class that is guessing.
ANSWERS = ("advice", "caution", "prices", "working", "profit-figure", "terms", "cover")
QUESTION = (
    "I am thinking of offering [describe it]. What is the most you would pay for it, "
    "[once / per month]? Please give one number in [currency], or 0 if you would not pay."
)
SALE_COLUMNS = ("Name", "Bid", "Served", "Pays")

Money = Callable[[float], str]


def skeleton() -> Component:
    """The advice comes first. Without data, only the last part shows."""
    source = html.Div(
        [
            html.P(id="reading-summary", role="status"),
            html.Button(id="to-reading", className="link", **attributes(data_scroll="reading")),
            html.Button("Bring other data", className="link", **attributes(data_scroll="bring")),
            html.Button(id="go-back", className="link"),
        ],
        id="source",
        hidden=True,
    )
    refusal = html.Div(
        [html.P(id="upload-error", className="error"), html.Div(id="upload-choices")],
        id="refusal",
        role="alert",
    )
    title = heading(
        "What should you charge?",
        "Ask people the most they would pay, and bring their answers: amounts, brackets such as "
        "$5–$10, or yes and no to a price.",
    )
    return html.Div(
        [title, refusal, source, _survey(), _sale(), _reading(), _bring(), _no_survey()], id="data"
    )


def _survey() -> Component:
    covered = html.Div(
        [
            html.P("Guess first: which price earns the most?", className="advice"),
            action("Reveal the best price", {"reveal": "1"}, "primary", data_next=""),
        ],
        id="covered",
        className="buttons",
        **BESIDE_PLOTS,
    )
    beside = html.Div(
        [
            *(html.P(id=f"caveat-{key}", className="caveat") for key in CAVEATS),
            html.P(id="caution", className="caveat"),
        ],
        id="beside",
    )
    numbers = {
        "posted": "Best posted price",
        "backed": "Best crowdfunding price",
        "adds": "The optimal mechanism adds",
    }
    return html.Section(
        [
            covered,
            html.P(id="advice", className="advice", **BESIDE_PLOTS),
            html.P(id="terms"),
            *_questions(),
            row(plot("demand", "Who would pay what"), plot("profit", "Profit at each price")),
            beside,
            headline(numbers, id="prices"),
            row(
                plot("takeup", "Critical mass"),
                plot(
                    "earnings", "Expected profit", controls=live_action("raise-cost", data_next="")
                ),
            ),
            html.Details(
                [html.Summary("The working: virtual values"), plot("virtual", "Virtual values")],
                id="working",
                className="maths",
            ),
            action("Cover the answer for a class", {"reveal": "0"}, "link", id="cover"),
        ],
        id="survey",
        hidden=True,
    )


def _questions() -> list[Component]:
    """One at a time: first how to read the file, then whom it speaks for."""

    def answer(label: str, result: str) -> Component:
        parts = [html.Span(id=f"doubt-{label}"), html.Small(id=f"doubt-{result}")]
        return html.Button(parts, **attributes(data_answer=label))

    doubt = [
        html.P(id="doubt-text"),
        html.Div([answer("keep", "now"), answer("change", "then")], className="buttons"),
        html.Span(id="doubt-key", hidden=True),
    ]
    shares = [action(f"{share}%", {"alike": str(share)}) for share in (2, 10, 25, 50, 100)]
    alike = [
        html.P(
            "What share of your audience is like those who answered? The keenest people are the "
            "ones who answer, and they overstate, so the profit above is the most to hope for."
        ),
        html.Div(shares, className="buttons"),
    ]
    return [
        html.Div(doubt, id="doubt", className="asks", hidden=True),
        html.Div(alike, id="ask-alike", className="asks", hidden=True),
        html.Ul(id="answered"),
    ]


def _no_survey() -> Component:
    return html.Section(
        [
            html.H2("No survey yet?", className="chapter"),
            html.P("Put this question to your audience, with a box for a number:"),
            html.Blockquote(QUESTION, id="survey-question"),
            html.Button("Copy the question", id="copy-question"),
            html.P(
                f"Aim for {SMALL_SAMPLE} answers. The share who would pay a price is then right to "
                f"within {margin(SMALL_SAMPLE)} points in 9 surveys out of 10, and with 400 "
                f"answers to within {margin(400)}. Note how many people you asked, since "
                "those who stay silent seldom buy."
            ),
        ],
        id="no-survey",
    )


def margin(answers: int) -> int:
    """In percentage points, at a share of one half, where it is widest."""
    return math.ceil(100 * NormalDist().inv_cdf(ENDS[1]) * 0.5 / math.sqrt(answers))


def _sale() -> Component:
    listing = html.Div(
        [
            html.Button("Download the table", **attributes(data_file="room.csv")),
            html.Div(id="room-table"),
        ],
        **attributes(data_slide="table"),
    )
    return html.Section(
        [
            html.P(id="room-caution"),
            row(plot("bids", "Bids and payments"), listing),
            html.Ul(id="room-doubts", className="checks"),
        ],
        id="room",
        hidden=True,
    )


def _reading() -> Component:
    return html.Section(
        [
            html.H2("How your file was read", className="chapter"),
            html.P(id="reading-state", role="status"),
            html.Div(id="rereading", className="buttons"),
            html.Div(id="preview", tabIndex=0, role="group", **attributes(aria_label="Columns")),
            html.Div(id="groups"),
            html.Ul(id="reading-notes", className="checks"),
            html.Details(
                [html.Summary(id="skipped-summary"), html.Pre(id="skipped", tabIndex=0)],
                id="skipped-rows",
            ),
            html.Details(
                [html.Summary("Leave an answer out, or put one back"), html.Div(id="answers")],
                id="answer-list",
            ),
            html.P(
                "To use these answers on Allocation, Audience or Schemes, choose “Your data” "
                "under Types θ there.",
                className="note",
            ),
            html.Button("Forget this data", id="forget"),
        ],
        id="reading",
        hidden=True,
        tabIndex=-1,
    )


def _bring() -> Component:
    limits = f"CSV, text, xlsx, xls or ods; up to {MAX_BYTES // 2**20} MB and {MAX_ROWS:,} rows."
    drop = html.Div(
        [
            html.Label("Drop a file here, or choose one", htmlFor="file"),
            html.Div(id="file-slot", **attributes(data_limit=str(MAX_BYTES))),
            html.P(limits, className="note"),
            html.Button("Try an invented example", id="use-example", **attributes(data_next="")),
        ],
        id="drop",
    )
    paste = html.Div(
        [
            html.Label("Or paste a column", htmlFor="pasted"),
            html.Div(id="paste-slot"),
            html.Button("Use these values", id="use-pasted"),
        ],
        className="paste",
    )
    privacy = html.P(
        "Your data is stored in this browser only: the server reads it and keeps nothing, and a "
        "shared link does not carry it.",
        className="note",
    )
    return html.Section([row(drop, paste), privacy], id="bring", tabIndex=-1)


def sale_rows(
    names: list[str], bids: Array, sale: Sale, most: int
) -> list[tuple[str, float, str, float]]:
    """Highest bid first."""
    return [
        (
            names[i],
            float(bids[i]),
            "yes" if sale.served[i] else "no",
            round(float(sale.payments[i]), 8),
        )
        for i in np.argsort(-bids, kind="stable")[:most].tolist()
    ]


def sale_table(rows: list[tuple[str, float, str, float]], count: int, money: Money) -> Component:
    """On the projector the rows flow into columns, as large as still shows everyone."""
    shown = [
        (name, money(bid), f"{'✓' if served == 'yes' else '✗'} {served}", money(paid))
        for name, bid, served, paid in rows
    ]
    kinds = ["served" if served == "yes" else "left-out" for _, _, served, _ in rows]
    rest = count - len(shown)
    note = (
        [html.P(f"The download has the other {rest:,} rows too.", className="note")] if rest else []
    )
    columns = math.ceil((len(rows) / 4) ** 0.5)
    prices = {money(paid) for _, _, served, paid in rows if served == "yes"}
    one_price = len(prices) == 1 and not rest
    pays = prices.pop() if one_price else "the last amount"
    return html.Div(
        [
            html.P(f"Each name with its bid. ✓ is served and pays {pays}.", id="room-key"),
            table(SALE_COLUMNS, shown, "Who is served and who pays what", kinds),
            *note,
        ],
        className="one-price" * one_price,
        style={"--columns": str(columns), "--rows": str(math.ceil(len(rows) / columns))},
    )


def sale_caption(sale: Sale, money: Money, cost: float, prior: str) -> str:
    terms = f"a cost of {money(cost)}" if cost else "no cost"
    terms += f" and {PRIORS.get(prior, 'these bids as the prior')}"
    if not sale.served.any():
        return f"Nothing is sold: these bids are too low for {terms}."
    return (
        f"With {terms}, {sale.served.sum():,} of {sale.served.size:,} are served. "
        f"They pay {money(sale.payments.sum())} "
        f"in all, which leaves a profit of {money(sale.profit)}."
    )


def sale_caution(above_prior: int, prior_from_bids: bool, brackets: bool) -> str:
    caution = "The optimal mechanism for your prior was run on these bids, with a lottery for ties."
    caution += " A bracket bids its lower end." * brackets
    if above_prior:
        caution += (
            f" A bid above the prior's range counts as its top; that affects {above_prior:,}."
        )
    if prior_from_bids:
        caution += (
            " This prior comes from the bids themselves; for honest bidding, fix one beforehand."
        )
    return caution
