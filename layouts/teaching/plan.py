"""The 50-minute class, as parts that each open with their own settings."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Stop:
    """One slide on a page of the dashboard. Only its `controls` are shown."""

    prompt: str
    settings: dict[str, str]
    controls: tuple[str, ...] = ()


@dataclass(frozen=True)
class Part:
    """A part on the Learn page is the lesson of the same key, and has no stops of its own."""

    minutes: str
    title: str
    page: str
    stops: tuple[Stop, ...] = ()


def _at(pi: str, prompt: str) -> Stop:
    return Stop(prompt, {"plot": "regions", "pi": pi, "t1": "0.95", "t2": "0.45"}, ("pi",))


PLAN = {
    "exclusion": Part("5–13", "Why exclude anyone?", "learn"),
    "allies": Part("13–21", "A fixed cost makes buyers allies", "learn"),
    "sweep": Part(
        "21–28",
        "Sweep π, then try to lie",
        "",
        (
            _at("0", "Worthless alone: a public good. Watch the dot as π rises."),
            _at("3/8", "Better shared: a very keen buyer may now be served alone."),
            _at("5/8", "Better alone: buyer 1 pushes buyer 2 out."),
            _at("1", "Worthless shared: an auction."),
            Stop(
                "Buyer 1 may report any type. Find a lie that pays.",
                {"plot": "lie", "pi": "5/8", "t1": "0.8", "t2": "0.75"},
                ("t1", "t2"),
            ),
        ),
    ),
    "play": Part(
        "28–37",
        "Beat the equilibrium",
        "schemes",
        (
            Stop("Scan the code and take a type.", {"plot": "payoff", "qr": "1"}),
            Stop(
                "Take a type. Can any fee and bid beat the equilibrium?",
                {"plot": "payoff", "qr": "0"},
                ("type", "price", "extra"),
            ),
            Stop("This is what each type chooses in equilibrium.", {"plot": "actions"}),
        ),
    ),
    "price": Part(
        "37–46",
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
                {"plot": "bids", "use": "room", "budget": "0"},
            ),
            Stop("Find your own name.", {"plot": "table"}),
        ),
    ),
    "crowds": Part("46–50", "Why big creators just post a price", "learn"),
}
