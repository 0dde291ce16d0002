"""What should a seller do, given these people's values?"""

import math
from collections.abc import Callable

import numpy as np
from dash import dcc, html
from dash.development.base_component import Component

from mechanism.advice.real_bids import Sale
from mechanism.reading import MAX_BYTES, MAX_ROWS
from mechanism.support.arguments import Array

from ..controls import action, attributes, live_action
from ..parts import heading, headline, plot, row, table
from .advice import CAVEATS

PRIORS = {"uniform": "a uniform prior", "exponential": "an exponential prior"}
ROWS_ON_THE_PAGE = 400
# What stays beside each plot in projector mode.
BESIDE_PLOTS = attributes(data_with="demand virtual earnings takeup")
# What would give the best price away to a class that is guessing.
ANSWERS = ("advice", "caution", "prices", "working", "earnings-figure", "cover")
SALE_COLUMNS = ("Name", "Bid", "Served", "Pays")

Money = Callable[[float], str]


def skeleton() -> Component:
    """The advice comes first. Without data, only the last part shows."""
    source = html.Div(
        [
            html.P(id="reading-summary", role="status"),
            html.Button(id="to-doubts", className="link"),
            html.Button(id="to-reading", className="link", **attributes(data_scroll="reading")),
            html.Button("Bring other data", className="link", **attributes(data_scroll="bring")),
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
    return html.Div([title, refusal, source, _survey(), _sale(), _reading(), _bring()], id="data")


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
            *(html.P(id=f"caveat-{key}", className="caveat") for key in CAVEATS[:2]),
            html.Ul(id="reading-warnings", className="checks doubts"),
            *(html.P(id=f"caveat-{key}", className="caveat") for key in CAVEATS[2:]),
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
            row(plot("demand", "Who would pay what"), beside, kind="lead-row"),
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
            html.Ul(className="checks doubts"),
        ],
        id="room",
        hidden=True,
    )


def _reading() -> Component:
    return html.Section(
        [
            html.H2("How your file was read", className="chapter"),
            html.Div(id="rereading", className="buttons"),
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
            dcc.Textarea(id="pasted", rows=3, spellCheck=False),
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
