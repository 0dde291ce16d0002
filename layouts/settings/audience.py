"""The Audience page's market: how many buyers, and the shapes of g(k) and φ(k)."""

import re
from dataclasses import replace
from functools import partial
from typing import Any

from mechanism import parse_formula

from .economy import MONEY, PROBE, SECOND
from .kinds import Choice, Number, Setting, Switch, Text, parse_number

MOST_BUYERS = 1000
# A value that is not g(k)·θ costs N² for each draw.
MOST_BUYERS_UNFACTORED = 50
LONGEST_LIST = 4000
# Seconds of processor time for one request.
TIME_LIMIT = 10

# Each shape is both a formula and valid NumPy. Braces take the settings of that name.
STRETCH = "(k - 1) / max(N - 1, 1)"
VALUE_SHAPES = {
    "pi": ("Changes steadily, as π says", f"{{s}} * ({{pi}} + (1 - 2 * {{pi}}) * {STRETCH})"),
    "none": ("Stays the same", "1 + 0 * k"),
    "growing": ("Keeps growing", "k ** {alpha}"),
    "saturating": ("Grows, then levels off", "k / (k + {half})"),
    "congestion": ("Falls with crowding", "exp(-(k - 1) / {decay})"),
    "hump": ("Rises, then falls", "k / {peak} * exp(1 - k / {peak})"),
    "capacity": ("Limited seats", "1.0 * (k <= {seats})"),
}
INCOME_SHAPES = {
    "pair": ("Changes steadily, from 1 to all", f"{{phi1}} + ({{phi2}} - {{phi1}}) * {STRETCH}"),
    "none": ("None", "0.0 * k"),
    "head": ("Income or cost per head", "{perhead} * k"),
    "sponsor": ("A sponsor at a threshold", "{sponsor} * (k >= {threshold})"),
}
TYPED = {"list": "A typed list", "formula": "A typed formula"}


def _read_list(text: str, least: float) -> tuple[float, ...]:
    if len(text) > LONGEST_LIST:
        raise ValueError(f"The list has {len(text):,} characters; the limit is {LONGEST_LIST:,}.")
    text = text.strip(" []()")
    # A comma is a decimal mark only where something else parts the numbers.
    parted = re.search(r"[;\s]", text) or (text.count(",") == 1 and "." not in text)
    items = [item for item in re.split(r",?[;\s]+" if parted else ",", text) if item]
    if not items:
        raise ValueError("The list is empty. Type numbers for k = 1, 2, … like 1; 1.2; 1.3.")
    numbers = tuple(map(parse_number, items))
    if stray := [number for number in numbers if not least <= number <= 1e6]:
        raise ValueError(f"{stray[0]:g} is not between {least:,.0f} and 1,000,000.")
    return numbers


def _size(key: str, label: str, default: str, when: Any, help: str, whole: bool = False) -> Number:
    slider = (1, MOST_BUYERS, 1)
    return Number(
        key=key,
        label=label,
        default=default,
        slider=slider,
        logarithmic=True,
        whole=whole,
        when=when,
        help=help,
    )


def _choices(shapes: dict[str, tuple[str, str]]) -> dict[str, str]:
    return {key: label for key, (label, _) in shapes.items()} | TYPED


LIST_HELP = "One number for each audience size, from 1. The last holds for all larger sizes."
FORMULA_HELP = "Use + − * / ^, comparisons, log, exp, sqrt, abs, min and max."

BUYERS = Number(
    key="n",
    symbol="N",
    label="Number of buyers",
    default="5",
    slider=(1, MOST_BUYERS, 1),
    whole=True,
    logarithmic=True,
    sweeps=True,
    help="How many people might join. Beyond two, curves are sampled estimates.",
)

VALUE: tuple[Setting, ...] = (
    Choice(
        key="g",
        label="Value as the audience grows",
        default="pi",
        options=_choices(VALUE_SHAPES),
        help="A buyer of type θ gets g(k)·θ in an audience of k.",
    ),
    Number(
        key="alpha",
        label="Growth",
        default="0.3",
        slider=(0, 1, 0.01),
        when=("g", ("growing",)),
        help="The power in g(k) = k^power.",
    ),
    _size("half", "Half value at", "2", ("g", ("saturating",)), "The size with half the value."),
    _size("decay", "Tolerance", "4", ("g", ("congestion",)), "This many more cut value by 63%."),
    _size("peak", "Best size", "3", ("g", ("hump",)), "The audience that buyers like most."),
    _size("seats", "Seats", "2", ("g", ("capacity",)), "A larger audience has no value.", True),
    Text(
        key="glist",
        label="g(1); g(2); …",
        default="1; 1.2; 1.3",
        read=partial(_read_list, least=0),
        when=("g", ("list",)),
        help=LIST_HELP,
    ),
    Text(
        key="v",
        label="v(θ, k)",
        default="θ + 0.3*(k-1)*log(1+θ)",
        read=partial(parse_formula, names=("theta", "k", "N")),
        when=("g", ("formula",)),
        help=f"The whole value, in θ (or theta), k and N. {FORMULA_HELP} Unless it is g(k)·θ, "
        f"N can be at most {MOST_BUYERS_UNFACTORED}. The server stops after {TIME_LIMIT} seconds.",
    ),
)

INCOME: tuple[Setting, ...] = (
    Choice(
        key="income",
        label="Side income, say from adverts",
        default="pair",
        options=_choices(INCOME_SHAPES),
        help="What the seller earns elsewhere with an audience of k: φ(k).",
    ),
    Number(
        key="perhead",
        label="Per head",
        default="0.1",
        slider=(-1, 1, 0.01),
        limits=MONEY,
        when=("income", ("head",)),
        help="Income for each buyer served; a cost if negative.",
    ),
    Number(
        key="sponsor",
        label="Sponsor pays",
        default="1",
        slider=(0, 10, 0.05),
        limits=(0, MONEY[1]),
        when=("income", ("sponsor",)),
        help="A lump sum once the audience reaches the threshold.",
    ),
    _size("threshold", "Threshold", "4", ("income", ("sponsor",)), "The audience needed.", True),
    Text(
        key="philist",
        label="φ(1); φ(2); …",
        default="0; 0.1; 0.2",
        read=partial(_read_list, least=-1e6),
        when=("income", ("list",)),
        help=LIST_HELP,
    ),
    Text(
        key="phiformula",
        label="φ(k)",
        default="0.2*log(k)",
        read=partial(parse_formula, names=("k", "N")),
        when=("income", ("formula",)),
        help=f"A formula in k and N. {FORMULA_HELP}",
    ),
)

MARKET = (BUYERS, *VALUE, *INCOME)
SECOND_SIZE = _size(
    "n2",
    "Its size",
    "1",
    SECOND[1].when,
    "How many of the N buyers are in the second group. They are buyers 2, 3 and so on.",
    whole=True,
)
# The types of the buyers who are held fixed beside the square. Any further ones have no control.
OTHERS = tuple(
    replace(
        PROBE[0],
        key=f"t{buyer}",
        symbol=f"θ{subscript}",
        label=f"Buyer {buyer}",
        default="",
        help=f"Buyer {buyer}'s type. Left empty, it is chosen for you.",
    )
    for buyer, subscript in enumerate("₃₄₅₆₇₈", 3)
)

DRAW = Number(key="draw", label="Draw", default="0", slider=(0, 1e9, 1), whole=True)
VERIFY = Switch(key="verify", label="Verify")
