"""What should a seller do, given these people's values?"""

import math

import numpy as np
from dash import dcc, html
from dash.development.base_component import Component

from mechanism.arguments import Array
from mechanism.formats.advice import COVERAGE, RESAMPLES, Advice, Room
from mechanism.reading import MAX_BYTES, MAX_ROWS, Reading
from mechanism.results import DRAFTED

from ..controls import action, attributes
from ..numbers import counted, money, percent
from ..parts import heading, headline, plot, row, table

ROWS_ON_THE_PAGE = 400
# What stays beside each plot in projector mode.
BESIDE_PLOTS = attributes(data_with="demand virtual earnings")
# What would give the best price away to a class that is guessing.
ANSWERS = ("advice", "caution", "prices", "virtual-figure", "earnings-figure", "cover")
ROOM_COLUMNS = ("Name", "Bid", "Served", "Pays")


def skeleton() -> Component:
    drop = html.Div(
        [
            html.Label("Drop a CSV, text or xlsx file here, or choose one", htmlFor="file"),
            html.Div(id="file-slot", **attributes(data_limit=str(MAX_BYTES))),
            html.P(f"Up to {MAX_BYTES // 2**20} MB and {MAX_ROWS:,} rows.", className="note"),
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
    reading = html.Section(
        [
            html.P(id="reading-summary", role="status"),
            html.Ul(id="reading-warnings", className="checks"),
            html.Details(
                [html.Summary(id="skipped-summary"), html.Pre(id="skipped", tabIndex=0)],
                id="skipped-rows",
            ),
            html.Div(
                [html.Span(id="rereading"), html.Button("Forget this data", id="forget")],
                className="buttons",
            ),
        ],
        id="reading",
        hidden=True,
    )
    survey = html.Section(
        [
            html.Div(
                [
                    html.P("Guess first: which price earns the most?", className="advice"),
                    action("Reveal the best price", {"reveal": "1"}, "primary", data_next=""),
                ],
                id="covered",
                className="buttons",
                **BESIDE_PLOTS,
            ),
            html.P(id="advice", className="advice", **BESIDE_PLOTS),
            html.P(id="caution", **BESIDE_PLOTS),
            headline(
                {
                    "posted": "Best posted price",
                    "backed": "Best crowdfunding price",
                    "adds": "The optimal mechanism adds",
                },
                id="prices",
            ),
            row(
                plot("demand", "Demand"),
                plot("virtual", "Virtual values"),
                plot("earnings", "Expected profit"),
            ),
            action("Cover the answer for a class", {"reveal": "0"}, "link", id="cover"),
        ],
        id="survey",
        hidden=True,
    )
    room = html.Section(
        [
            html.P(id="room-caution"),
            row(
                plot("bids", "Bids and payments"),
                html.Div(
                    [
                        html.Button("Download the table", **attributes(data_file="room.csv")),
                        html.Div(id="room-table"),
                    ],
                    **attributes(data_slide="table"),
                ),
            ),
        ],
        id="room",
        hidden=True,
    )
    return html.Div(
        [
            heading(
                "What should you charge?",
                "Ask people the most they would pay, "
                "and bring their answers. Your data is stored in "
                "this browser only: the server reads it and keeps nothing, and a shared link "
                "does not carry it.",
            ),
            row(drop, paste),
            html.Div(
                [
                    html.P(id="upload-error", className="error"),
                    html.Div(id="upload-choices", className="buttons"),
                ],
                role="alert",
            ),
            reading,
            survey,
            room,
        ]
    )


def reading_summary(reading: Reading) -> str:
    values, mark = reading.values, {".": "point", ",": "comma"}[reading.decimal]
    return (
        f"{counted(values.size, 'value')} "
        f"from the column “{reading.column}”, "
        f"from {money(values.min())} to {money(values.max())}, read with a decimal {mark}."
    )


def skipped_lines(reading: Reading) -> str:
    return "\n".join(
        f"Line {row.line}: “{row.text[:60]}” ({row.reason})" for row in reading.skipped
    )


def _range(ends: tuple[float, float]) -> str:
    return (
        f"stays at {money(ends[0])}"
        if money(ends[0]) == money(ends[1])
        else f"lies between {money(ends[0])} and {money(ends[1])}"
    )


def _cents(amount: float, scale: float) -> str:
    """Money, where a ten-thousandth of a typical value counts as nothing."""
    return money(amount if amount > 1e-4 * scale else 0)


def advice_texts(advice: Advice, sample_size: int) -> dict[str, str]:
    optimal, posted, backed = advice.formats.values()
    scale = advice.optimal.economy.distribution.mean
    gain = _cents(optimal.profit - max(posted.profit, backed.profit), scale)
    how = "a draft" if optimal.method == DRAFTED else "sampled"
    error = "exact" if optimal.exact else f"{how}, ± {money(optimal.standard_error)}"
    threshold = f"threshold {backed.minimum_backers or 0:,}; profit {_cents(backed.profit, scale)}"
    return {
        "posted": "none" if posted.price is None else money(posted.price),
        "posted-note": f"expected profit {_cents(posted.profit, scale)}",
        "backed": "none" if backed.price is None else money(backed.price),
        "backed-note": "no campaign can pay" if backed.price is None else threshold,
        "adds": "≈ " * (not optimal.exact) + gain,
        "adds-note": f"over the better of the two; {error}",
        "advice": (
            f"With {counted(advice.optimal.economy.buyers, 'person', 'people')} "
            f"like these, {_recommendation(advice)}"
        ),
        "caution": _caution(advice, sample_size),
    }


def _recommendation(advice: Advice) -> str:
    backed = advice.formats["crowdfunding"]
    chance = f"{percent(max(backed.provision_probability, 2e-9))} of the time"
    if advice.recommended is None:
        campaign = f", and the best campaign succeeds {chance}" * (backed.price is not None)
        return f"no posted price makes a profit{campaign}. Sell nothing, or cut the cost."
    best = advice.formats[advice.recommended]
    price, profit = money(best.price or 0), f"for an expected profit of {money(best.profit)}"
    if advice.recommended == "posted_price":
        return f"post a price of {price}, {profit}."
    how = f"ask {price} each and go ahead only if at least {best.minimum_backers:,} join"
    return f"{how}, {profit}. That happens {chance}."


def _caution(advice: Advice, sample_size: int) -> str:
    caution = "Prices fitted to a small sample look better than they will do."
    if advice.recommended and not advice.bootstrap:
        return f"This is a draft; the bootstrap follows once the sliders rest. {caution}"
    if not (bootstrap := advice.bootstrap):
        return caution
    caution = (
        f"In {percent(COVERAGE)} of {RESAMPLES} bootstrap resamples of your "
        f"{counted(sample_size, 'value')}, the best price {_range(bootstrap.price)} and its "
        f"profit {_range(bootstrap.profit)}. {caution}"
    )
    if bootstrap.profit[0] < bootstrap.profit[1] and bootstrap.optimism > 0:
        caution += f" In the resamples they flatter the profit by {money(bootstrap.optimism)}."
    return caution


def earnings_caption(advice: Advice) -> str:
    optimal, posted, _ = advice.formats.values()
    if optimal.profit <= 1e-12:
        return "Nothing is sold: no format makes a noticeable profit."
    about = "" if optimal.exact else "about "
    return (
        f"A posted price earns {about}{percent(min(posted.profit / optimal.profit, 1))} "
        f"of the optimal profit."
    )


def room_rows(
    names: list[str], bids: Array, room: Room, most: int
) -> list[tuple[str, float, str, float]]:
    """Highest bid first."""
    return [
        (
            names[i],
            float(bids[i]),
            "yes" if room.served[i] else "no",
            round(float(room.payments[i]), 8),
        )
        for i in np.argsort(-bids, kind="stable")[:most].tolist()
    ]


def room_table(rows: list[tuple[str, float, str, float]], count: int) -> Component:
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
    return html.Div(
        [
            html.P("Each name with its bid. ✓ is served and pays the last amount.", id="room-key"),
            table(ROOM_COLUMNS, shown, "Who is served and who pays what", kinds),
            *note,
        ],
        style={"--columns": str(columns), "--rows": str(math.ceil(len(rows) / columns))},
    )


def room_caption(room: Room) -> str:
    if not room.served.any():
        return "Nothing is sold: these bids are too low for this cost and prior."
    return (
        f"{room.served.sum():,} of {room.served.size:,} are served. "
        f"They pay {money(room.payments.sum())} "
        f"in all, which leaves a profit of {money(room.profit)}."
    )


def room_caution(above_prior: int, prior_from_bids: bool) -> str:
    caution = "The optimal mechanism for your prior was run on these bids, with a lottery for ties."
    if above_prior:
        caution += (
            f" A bid above the prior's range counts as its top; that affects {above_prior:,}."
        )
    if prior_from_bids:
        caution += (
            " This prior comes from the bids themselves; for honest bidding, fix one beforehand."
        )
    return caution
