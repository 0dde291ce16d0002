"""The 50-minute class, as parts that each open with their own settings."""

from dataclasses import dataclass, field
from typing import Any

from .lessons import LESSONS

# The lecturer's screen of a live class, which is no page of the dashboard.
ROOM = "room"


@dataclass(frozen=True)
class Stop:
    """One slide on a page of the dashboard, of whose controls only `controls` are shown.

    In the room it is a `round`, as the route that opens one takes it, or else the QR code.
    """

    prompt: str
    settings: dict[str, str] = field(default_factory=dict)
    controls: tuple[str, ...] = ()
    round: dict[str, Any] | None = None


@dataclass(frozen=True)
class Part:
    """A part on the Learn page is the lesson of the same key, and has no stops of its own."""

    minutes: str
    title: str
    page: str
    stops: tuple[Stop, ...] = ()


def _at(pi: str, prompt: str) -> Stop:
    return Stop(prompt, {"plot": "regions", "pi": pi, "t1": "0.95", "t2": "0.45"}, ("pi",))


def _votes(minutes: str, lesson: str) -> Part:
    stops = (
        Stop(step.question, round={"format": "vote", "lesson": lesson, "step": number})
        for number, step in enumerate(LESSONS[lesson].steps, 1)
    )
    return Part(minutes, LESSONS[lesson].title, ROOM, tuple(stops))


PLAN = {
    "join": Part("0–3", "Join the class", ROOM, (Stop("Scan the code."),)),
    "exclusion": _votes("3–10", "exclusion"),
    "allies": _votes("10–17", "allies"),
    "sweep": Part(
        "17–22",
        "Sweep π, then try to lie",
        "",
        (
            _at("0", "Worthless alone: a public good. Watch the dot as π rises."),
            _at("3/8", "Better shared: a very keen buyer may now be served alone."),
            _at("5/8", "Better alone: buyer 1 pushes buyer 2 out."),
            _at("1", "Worthless shared: an auction."),
            Stop(
                "Buyer 1 may report any type. Why does no lie pay?",
                {"plot": "lie", "pi": "5/8", "t1": "0.8", "t2": "0.75", "report": ""},
                ("report",),
            ),
        ),
    ),
    "play": Part(
        "22–38",
        "Play against the theory",
        ROOM,
        (
            Stop("One price for all. Would you buy?", round={"format": "posted_price"}),
            Stop("Now report a type. Does a lie pay?", round={"format": "optimal"}),
            Stop("The same outcome, from fees and bids?", round={"format": "exclusivity_bids"}),
        ),
    ),
    "poll": Part(
        "38–40",
        "What would you pay?",
        ROOM,
        (
            Stop(
                "Now for something real.",
                round={"format": "poll", "question": "a recording of this course"},
            ),
        ),
    ),
    "price": Part(
        "40–46",
        "Price this course",
        "data",
        (
            Stop("Which price earns the most from this class?", {"plot": "demand", "reveal": "0"}),
            Stop(
                "Raise the cost until crowdfunding wins.",
                {"plot": "earnings", "reveal": "1", "use": "survey", "budget": "0"},
                ("budget",),
            ),
            Stop(
                "Now the answers are bids. Who gets in?",
                {"plot": "bids", "use": "room", "budget": "0", "prior": "own"},
            ),
            Stop("Find your own name.", {"plot": "table"}),
        ),
    ),
    "crowds": Part("46–50", "Why big creators just post a price", "learn"),
}
