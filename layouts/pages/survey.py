"""What should a seller do, given these people's values?"""

import numpy as np
from dash import dcc, html
from dash.development.base_component import Component

from mechanism.advice import COVERAGE, RESAMPLES, Advice, Room
from mechanism.arguments import Array
from mechanism.reading import MAX_BYTES, MAX_ROWS, Reading

from ..controls import attributes
from ..numbers import money, percent
from ..parts import heading, headline, plot, row, table

ROWS_ON_THE_PAGE = 100
ROOM_COLUMNS = ("Name", "Bid", "Served", "Pays")


def skeleton() -> Component:
    drop = html.Div(
        [
            html.Label("Drop a CSV, text or xlsx file here, or choose one", htmlFor="file"),
            html.Div(id="file-slot", **attributes(data_limit=str(MAX_BYTES))),
            html.P(f"Up to {MAX_BYTES // 2**20} MB and {MAX_ROWS:,} rows.", className="note"),
            html.Button("Try an invented example", id="use-example"),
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
            html.P(id="advice", className="advice"),
            html.P(id="caution"),
            headline(
                {
                    "posted": "Best posted price",
                    "backed": "Best crowdfunding price",
                    "adds": "The optimal mechanism adds",
                }
            ),
            row(
                plot("demand", "Demand"),
                plot("virtual", "Virtual values"),
                plot("earnings", "Expected profit"),
            ),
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
                    ]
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
        f"{values.size:,} {'value' if values.size == 1 else 'values'} "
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


def advice_texts(advice: Advice, sample_size: int) -> dict[str, str]:
    optimal, posted, backed = advice.formats.values()
    people = f"With {advice.optimal.economy.buyers:,} people like these"
    gain = optimal.profit - max(posted.profit, backed.profit)
    error = f" ± {money(optimal.standard_error)}" if not optimal.exact else ""
    texts = {
        "posted": "none" if posted.price is None else money(posted.price),
        "posted-note": f"expected profit {money(posted.profit)}",
        "backed": "none" if backed.price is None else money(backed.price),
        "backed-note": f"threshold {backed.minimum_backers or 1:,}; profit {money(backed.profit)}",
        "adds": f"{money(max(gain, 0) if gain > 1e-9 * optimal.profit else 0)}{error}",
        "adds-note": "over the better of the two" + "; sampled" * (not optimal.exact),
        "caution": "Prices fitted to a small sample look better than they will do.",
    }
    if not advice.recommended or not advice.bootstrap:
        return texts | {
            "advice": f"{people}, no single price makes a profit. Sell nothing, or cut the cost."
        }
    best, bootstrap = advice.formats[advice.recommended], advice.bootstrap
    how = f"post a price of {money(best.price or 0)}"
    if advice.recommended == "crowdfunding":
        how = (
            f"ask {money(best.price or 0)} each and go ahead "
            f"only if at least {best.minimum_backers:,} join"
        )
    texts["advice"] = f"{people}, {how}, for an expected profit of {money(best.profit)}."
    texts["caution"] = (
        f"In {percent(COVERAGE)} of {RESAMPLES} bootstrap "
        f"resamples of your {sample_size:,} values, the best price "
        f"{_range(bootstrap.price)} and its profit {_range(bootstrap.profit)}. {texts['caution']} "
        f"Here the resamples suggest expecting about {money(bootstrap.optimism)} less."
    )
    return texts


def earnings_caption(advice: Advice) -> str:
    optimal, posted, _ = advice.formats.values()
    if optimal.profit <= 1e-12:
        return "Nothing is sold: no format makes a profit."
    about = "" if optimal.exact else "about "
    return (
        f"A posted price earns {about}{percent(min(posted.profit / optimal.profit, 1))} "
        f"of the optimal profit."
    )


def room_rows(names: list[str], bids: Array, room: Room) -> list[tuple[str, float, str, float]]:
    """Highest bid first."""
    return [
        (
            names[i],
            float(bids[i]),
            "yes" if room.served[i] else "no",
            round(float(room.payments[i]), 8),
        )
        for i in np.argsort(-bids, kind="stable").tolist()
    ]


def room_table(rows: list[tuple[str, float, str, float]]) -> Component:
    shown = [
        (name, money(bid), served, money(paid))
        for name, bid, served, paid in rows[:ROWS_ON_THE_PAGE]
    ]
    rest = len(rows) - len(shown)
    note = (
        [html.P(f"The download has the other {rest:,} rows too.", className="note")] if rest else []
    )
    return html.Div([table(ROOM_COLUMNS, shown, "Who is served and who pays what"), *note])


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
        caution += f" Bids above the prior's range, {above_prior:,} of them, count as its top."
    if prior_from_bids:
        caution += (
            " This prior comes from the bids themselves; for honest bidding, fix one beforehand."
        )
    return caution
