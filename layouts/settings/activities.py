"""Settings for playing a scheme, using one's own data, following a lesson and presenting."""

import re
from typing import Any

from mechanism.advice.market import MOST_BUYERS

from ..teaching.plan import MOST_STOPS
from .kinds import Choice, Number, Setting, Switch, Text, quoted
from .seller import EFFECT

SCHEMES = {
    "gifts": "Gifted subscriptions",
    "bids": "Exclusivity bids",
    "tips": "Tips",
    "pledges": "Pay only if served",
}
MOST_ROUNDS = 100_000
MOST_BIDS = 20_000
ANY_MONEY = (-1e12, 1e12)


def _counter(key: str, label: str, default: str, most: float = 1e9) -> Number:
    return Number(key=key, label=label, default=default, slider=(0, most, 1), whole=True)


SCHEME = Choice(key="scheme", label="Scheme", default="", options={"": "", **SCHEMES})
ROUND = _counter("round", "Round", "0")
RUN = _counter("run", "Run", "1")
MOVE: tuple[Setting, ...] = (
    Number(
        key="type",
        symbol="θ",
        label="Your type",
        default="",
        slider=(0, 1, 0.005),
        limits=(0, ANY_MONEY[1]),
        help="How much you like the good. Only you know it.",
    ),
    Number(
        key="price",
        label="Your price",
        default="",
        slider=(0, 1, 0.001),
        limits=ANY_MONEY,
        help="Leave the box empty to play the equilibrium price.",
    ),
    Number(
        key="extra",
        label="Your gift or bid",
        default="",
        slider=(0, 1, 0.001),
        limits=ANY_MONEY,
        help="A gift is always paid, and a negative one asks for a discount. A bid is paid only "
        "if you end up alone. Leave the box empty to play the equilibrium.",
    ),
)


def _read_played(text: str) -> tuple[str, dict[str, Any]] | None:
    """A mark of the game, and the type and action that the round was played with."""
    if not text:
        return None
    mark, *typed = text.split(";")
    if len(typed) != len(MOVE):
        raise ValueError(f"{quoted(text)} is not a played round. Play another.")
    return mark, {setting.key: setting.parse(own) for setting, own in zip(MOVE, typed, strict=True)}


PLAYED = Text(key="played", label="Played round", default="", read=_read_played)
ROUNDS = Number(
    key="rounds",
    label="Rounds",
    default="5000",
    slider=(10, MOST_ROUNDS, 1),
    whole=True,
    logarithmic=True,
    sweeps=True,
    help="Each round draws two new buyers, who play the equilibrium.",
)

SELLER: tuple[Setting, ...] = (
    Choice(
        key="use",
        label="Treat the rows as",
        default="survey",
        options={"survey": "A survey of my market", "room": "This room's bids"},
        help="A survey describes the kind of people you sell to. Bids are the very people.",
    ),
    Number(
        key="customers",
        label="People you can reach",
        default="",
        slider=(1, MOST_BUYERS, 1),
        whole=True,
        logarithmic=True,
        when=("use", ("survey",)),
        help="Your followers or subscribers. Left empty, it is the number of rows, up to 1,000.",
    ),
    Number(
        key="alike",
        label="Like the respondents, %",
        default="",
        slider=(1, 100, 1),
        limits=(0.001, 100),
        when=("use", ("survey",)),
        help="Those who answer a survey are the keenest, and people overstate what they would pay. "
        "The rest of your audience is taken to buy nothing.",
    ),
    Number(
        key="fee",
        label="Platform's fee, %",
        default="0",
        slider=(0, 50, 0.5),
        limits=(0, 99),
        when=("use", ("survey",)),
        help="The share of each payment that a platform or a card company keeps.",
    ),
    Number(
        key="versus",
        money=True,
        label="Compare a price",
        default="",
        slider=(0, 1, 0.01),
        limits=(0, ANY_MONEY[1]),
        when=("use", ("survey",)),
        help="A price of your own, whose profit is shown beside that of the best.",
    ),
    *EFFECT,
    Choice(
        key="prior",
        label="The seller expects",
        default="uniform",
        options={
            "uniform": "Uniform, 0 to twice the mean",
            "exponential": "Exponential",
            "own": "These very values",
        },
        when=("use", ("room",)),
        help="The prior fixes the rules. Choose it before you see the bids, or bidding low pays.",
    ),
    Number(
        key="prior_mean",
        money=True,
        label="Expected mean bid",
        default="",
        slider=(0, 1, 0.01),
        limits=(1e-6, ANY_MONEY[1]),
        when=("prior", ("uniform", "exponential")),
        help="In your own money. Left empty, it is the mean of the bids.",
    ),
    Number(
        key="budget",
        money=True,
        label="Cost of making it",
        default="0",
        slider=(0, 1, 0.01),
        limits=(0, ANY_MONEY[1]),
        help="In the same money as your values, paid once if anyone is served.",
    ),
    Number(
        key="per_viewer",
        money=True,
        label="Income per head",
        default="0",
        slider=(-1, 1, 0.01),
        limits=ANY_MONEY,
        help="What each person served brings in besides the price; a cost if negative.",
    ),
    Number(
        key="grant",
        money=True,
        label="Sponsor pays",
        default="0",
        slider=(0, 1, 0.01),
        limits=(0, ANY_MONEY[1]),
        help="A lump sum, paid if the audience reaches the sponsor's threshold.",
    ),
    Number(
        key="grant_at",
        label="Sponsor's threshold",
        default="10",
        slider=(1, MOST_BUYERS, 1),
        whole=True,
        logarithmic=True,
        help="The smallest audience that the sponsor pays for.",
    ),
)


def _read_name(text: str) -> str:
    if not re.fullmatch(r"[a-z_]{0,24}", text):
        raise ValueError(f"{quoted(text)} is not a name that this site uses.")
    return text


# Where a class is in a lesson or in the plan.
LESSON: tuple[Setting, ...] = (
    Choice(key="plan", label="Plan", default="", options={"": "50 minutes", "own": "Her own"}),
    _counter("stop", "Stop of the plan", "0", MOST_STOPS),
    # With `step`, another way to name a stop.
    Text(key="part", label="Part of the plan", default="", read=_read_name),
    Switch(key="hands", label="Votes by a show of hands"),
    Text(key="lesson", label="Lesson", default="", read=_read_name),
    _counter("step", "Step", "1", 20),
    _counter("guess", "Prediction", "0", 9),
    # Left empty, an answer is covered in a lesson and on the projector.
    Choice(key="reveal", label="Reveal", default="", options={"": "", "0": "No", "1": "Yes"}),
)

# The browser remembers this one, so it outlasts Reset and a change of slide.
MATHS = Switch(key="maths", label="Show the maths")

STAGE: tuple[Setting, ...] = (
    Switch(key="projector", label="Projector"),
    Text(key="plot", label="Plot", default="", read=_read_name),
    Text(key="page", label="Embedded page", default="", read=_read_name),
)
