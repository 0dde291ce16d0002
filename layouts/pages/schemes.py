"""What do tips, gifts and exclusivity bids look like, and can I gain by deviating?"""

import math

from dash import html
from dash.development.base_component import Component

from mechanism.games.game import Tier
from mechanism.games.simulation import Record
from mechanism.model.results import Interim, Outcome
from mechanism.support.arguments import Array

from ..controls import action, attributes, control, live_action
from ..figures.schemes import action_in_words
from ..numbers import number, percent, short, typable
from ..parts import heading, plot, remark, row, table
from ..settings import defaults_of
from ..settings.activities import MOVE, ROUNDS, SCHEMES
from ..settings.economy import PAIR

OWN_MOVE = {"price": "", "extra": ""}
PITCHES = {
    "gifts": "Keen fans chip in so that others can join.",
    "bids": "Subscribers bid to have the good to themselves.",
    "tips": "Everyone pays what he likes, whatever happens.",
    "pledges": "Name a price, and pay it only if you get the good.",
}
# The π at which each scheme is sure to exist, with the other sliders at their defaults.
HOME_GROUND = {"gifts": "3/8", "bids": "5/8", "tips": "1/2", "pledges": "1"}
TIER_NAMES = {
    "tip": "Supporter",
    "pledge": "Backer",
    "discount": "Discount",
    "own price": "Name your price",
    "gift": "Patron",
    "subscriber": "Subscriber",
    "premium": "Premium",
    "bidder": "Bidder",
}


def skeleton() -> Component:
    play = html.Div(
        [
            *map(control, MOVE),
            html.Div(
                [
                    live_action("round-button", "primary"),
                    action("Use the equilibrium action", OWN_MOVE),
                ],
                className="buttons",
            ),
            html.P(id="round", role="status"),
        ],
        id="play",
    )
    return html.Div(
        [
            heading(
                "Schemes that creators really use",
                "Tips, gifts or bids can earn the seller as much as the best rule. Each of two "
                "fans has a type θ: how much he likes the good. In equilibrium, each makes his "
                "best choice given the other's. Take a type, and try to do better.",
            ),
            remark("payoff", "menu", "actions", "running", "spread"),
            html.Div(id="schemes", **attributes(data_with="menu")),
            html.P(id="scheme-error", className="error", role="alert"),
            plot("payoff", "Can you do better?", controls=play),
            row(
                html.Section(
                    [html.H2(id="menu-title"), html.Div(id="menu")], **attributes(data_slide="menu")
                ),
                plot("actions", "What each type chooses"),
                kind="with-margin",
            ),
            html.Div(id="unfit"),
            html.H2("Many rounds", className="chapter"),
            html.P(
                "The direct mechanism is the Allocation page's: "
                "it asks for types, and charges only those it serves."
            ),
            row(control(ROUNDS), html.Div(live_action("run-button"), className="buttons")),
            row(plot("running", "Average profit"), plot("spread", "The spread of profit")),
            html.Div(id="records"),
        ]
    )


def scheme_chooser(chosen: str, wanted: str, possible: list[str]) -> Component:
    """Only a scheme that exists here is a button."""
    buttons = [
        action(SCHEMES[key], {"scheme": key, **OWN_MOVE}, aria_pressed=str(key == chosen).lower())
        for key in possible
    ]
    missing = wanted and wanted not in possible
    pitch = f"“{SCHEMES[wanted]}” does not exist here; see below. " if missing else ""
    return html.Div(
        [*buttons, html.P(pitch + PITCHES[chosen], className="note")], className="buttons"
    )


def unfit_schemes(obstacles: dict[str, str]) -> Component:
    """Each with its reason, and the way to an economy that has it."""

    def entry(key: str) -> Component:
        there = defaults_of(*PAIR) | {"pi": HOME_GROUND[key], "scheme": key} | OWN_MOVE
        label = f"Try it at π = {there['pi']}, c = {there['c']}, φ = 0"
        return html.Li(
            [
                html.S(SCHEMES[key]),
                f" {obstacles[key]} ",
                action(label, there, "link", data_push="1"),
            ]
        )

    if not obstacles:
        return html.Div()
    return html.Div([html.H2("Not possible at these settings"), html.Ul([*map(entry, obstacles)])])


def _between(low: float, high: float, digit: float, up: bool = False) -> str:
    return " to ".join(dict.fromkeys(typable(end, digit, up) for end in (low, high)))


def _terms(tier: Tier, digit: float) -> str:
    price, extra = _between(*tier.price, digit, up=True), _between(*tier.extra, digit)
    if tier.name == "discount":
        off = _between(-tier.extra[1], -tier.extra[0], digit)
        return f"List price {price}; ask for {off} off. Pay only if you get in."
    if tier.name == "pledge":
        return f"Pledge {price}. Pay only if you get in."
    if tier.name == "gift":
        return f"Pay {price} and add a gift of {extra}, whatever happens."
    if tier.name in ("tip", "own price"):
        return f"Pay {price}, whatever happens."
    bid = f" Bid {extra} more, due only if you end up alone." * (tier.extra[1] > digit / 2)
    return f"Pay a fee of {price}.{bid}"


def benefit(ends: Interim) -> str:
    def chances(pair: Array) -> str:
        first, last = (percent(round(chance, 3)) for chance in sorted(pair))
        return first if first == last else f"{first} to {last}"

    alone = ends.by_audience[:, 0]
    access = (
        "Sure access"
        if ends.probability.min() > 1 - 1e-6
        else f"Access {chances(ends.probability)} of the time"
    )
    for chance, usual in ((alone.max(), "always"), (ends.by_audience[:, 1:].max(), "never")):
        if chance < 1e-6:
            # Rivals far out in an unbounded tail can make the other case merely very rare.
            return f"{access}, {'almost ' if chance else ''}{usual} shared."
    return f"{access}; alone {chances(alone)}."


def _members(tier: Tier, highest: float) -> str:
    start, stop = short(round(tier.start, 3)), min(tier.stop, highest)
    if math.isinf(stop):
        return f"{start} and up"
    return " to ".join(dict.fromkeys([start, short(round(stop, 3))]))


def menu(
    tiers: list[tuple[Tier, Interim]], lowest: float, highest: float, digit: float
) -> Component:
    """Each tier comes with the contracts of its lowest and highest type."""
    if not tiers:
        return html.P(
            "Nothing is sold in this economy, so there is no menu. Lower the cost to get one."
        )
    rows = [
        [
            html.Strong(TIER_NAMES[tier.name]),
            _terms(tier, digit),
            benefit(ends),
            _members(tier, highest),
        ]
        for tier, ends in tiers
    ]
    if (first := tiers[0][0].start) > lowest + 1e-6:
        rows.insert(
            0, [html.Strong("Stay out"), "Pay nothing.", "No access.", f"below {short(first, 3)}"]
        )
    return table(["Tier", "You pay", "It buys", "Chosen by types"], rows, "The menu")


def round_story(
    index: int,
    rival: float,
    parts: tuple[str, ...],
    actions: Array,
    outcome: Outcome,
    worth: float,
    digit: float,
) -> str:
    own, offered = (action_in_words(parts, action, digit) for action in actions)
    move = f"chose {offered}" if actions[1].any() else "stayed out"
    you, other = outcome.served.tolist()
    result = {
        (True, True): "You share the good: together you are worth more to the seller than apart.",
        (True, False): "You have the good alone: your offer is worth making it for, and the "
        "other's is too low to join you.",
        (
            False,
            True,
        ): "You are left out: your offer is too low to join the other, who has it alone.",
        (False, False): "The good is not made: the offers do not justify its cost.",
    }[you, other]
    paid = float(outcome.payments[0])
    regret = " That payment was due whatever happened." * (not you and paid > 1e-9)
    return (
        f"Round {index}. The other buyer had type {short(rival, 3)} and {move}. "
        f"You chose {own}. {result} "
        f"You pay {number(paid)} for a value of {number(worth)}: "
        f"a payoff of {number(worth - paid)}.{regret}"
    )


def records_table(played: Record, direct: Record) -> Component:
    rows = [
        [
            name,
            number(r.profits.mean(), 4),
            number(r.profits.std()),
            percent(float((r.profits < -1e-9).mean())),
            percent(r.paid_for_nothing),
        ]
        for name, r in (("This scheme", played), ("Direct mechanism", direct))
    ]
    header = [
        "In these rounds",
        "Mean profit",
        "Standard deviation",
        "Rounds at a loss",
        "Buyers who paid for nothing",
    ]
    return table(header, rows, "Simulated rounds")


def obstacle(error: ValueError) -> str:
    """Why a game does not exist, without the last sentence, which names functions."""
    return str(error).partition(" Use ")[0].replace("Community gifts", "Gifts")
