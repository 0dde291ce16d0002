"""The two-buyer economy that every page starts from, and its distribution of types."""

from dataclasses import replace
from typing import Any
from urllib.parse import parse_qsl

from mechanism.formats import catalogue

from .kinds import Choice, Number, Setting, Switch, Text, quoted

MONEY = (-1e12, 1e12)
# The distribution that is the upload in this browser.
OWN_TYPES = "data"

PAIR: tuple[Setting, ...] = (
    Number(
        key="pi",
        symbol="π",
        label="Value of being alone",
        default="5/8",
        slider=(0, 1, 0.005),
        sweeps=True,
        help="A buyer of type θ gets π·θ alone and (1 − π)·θ if he shares, times the value "
        "scale. Above 1/2 sharing spoils the good; below 1/2 it improves it.",
    ),
    Number(
        key="c",
        symbol="c",
        label="Cost of making it",
        default="1/4",
        slider=(0, 1.25, 0.005),
        limits=(0, MONEY[1]),
        sweeps=True,
        help="The seller pays this once if anyone is served, however many are.",
    ),
    *(
        Number(
            key=f"phi{size}",
            symbol=f"φ({size})",
            label=f"Ads, if {short}",
            default="0",
            slider=(-0.5, 1, 0.005),
            limits=MONEY,
            sweeps=True,
            help=f"Side income: what the seller earns elsewhere, say from adverts, "
            f"with {words}. A negative number is an extra cost.",
        )
        for size, short, words in ((1, "1 served", "one buyer"), (2, "2 served", "two buyers"))
    ),
)

SCALE = Number(
    key="s",
    symbol="s",
    label="Value scale",
    default="1",
    slider=(0.25, 3, 0.01),
    limits=(0.001, 1000),
    help="Multiplies both values, so that g = s·(π, 1 − π). Figures 1, 2 and 6 need it.",
)


def _shape(key: str, label: str, default: str, slider: Any, family: str, help: str) -> Number:
    return Number(
        key=key, label=label, default=default, slider=slider, when=("dist", (family,)), help=help
    )


DISTRIBUTION = Choice(
    key="dist",
    label="Types θ",
    default="uniform",
    options={
        "uniform": "Uniform",
        "beta": "Beta",
        "normal": "Truncated normal",
        "exponential": "Exponential",
        "lognormal": "Lognormal",
        "humps": "Two-humped",
        OWN_TYPES: "Your data",
    },
    help="How common each type is. The seller knows this, but not who is which.",
)
TYPES: tuple[Setting, ...] = (
    DISTRIBUTION,
    _shape("a", "Lean to high types", "2", (0.5, 8, 0.1), "beta", "The first beta parameter."),
    _shape("b", "Lean to low types", "2", (0.5, 8, 0.1), "beta", "The second beta parameter."),
    _shape("mu", "Centre", "0.5", (0, 1, 0.01), "normal", "The peak of the bell, cut to [0, 1]."),
    _shape("sigma", "Width", "0.2", (0.05, 1, 0.01), "normal", "Its standard deviation, uncut."),
    _shape("mean", "Mean", "0.4", (0.1, 3, 0.01), "exponential", "The average type."),
    _shape("median", "Median", "0.4", (0.1, 3, 0.01), "lognormal", "Half of the types are lower."),
    _shape("spread", "Spread", "0.5", (0.1, 1.2, 0.01), "lognormal", "The deviation of log θ."),
    _shape("fans", "Share of fans", "0.25", (0.05, 0.95, 0.01), "humps", "The upper hump's mass."),
    _shape("gap", "Gap", "0.45", (0.1, 0.8, 0.01), "humps", "The distance between the humps."),
)

_NAMED = {key: label for key, label in DISTRIBUTION.options.items() if key != OWN_TYPES}
# The types of buyer 2, or of a second group. Each shape has a twin whose key ends in 2.
SECOND: tuple[Setting, ...] = (
    Choice(
        key="dist2",
        label="Second distribution",
        default="",
        options={"": "The same as the first", **_NAMED},
        help="Beyond the paper: the seller knows who draws his type from which distribution.",
    ),
    Number(
        key="times2",
        symbol="m",
        label="Second types are multiplied by",
        default="2",
        slider=(0.25, 5, 0.05),
        limits=(0.001, 1e9),
        when=("dist2", tuple(_NAMED)),
        help="With 2, a sponsor's uniform type lies between 0 and 2.",
    ),
    *(replace(s, key=f"{s.key}2", when=("dist2", s.when[1])) for s in TYPES if s.when),
)
WEIGHT = Number(
    key="weight",
    symbol="w",
    label="Weight on buyers",
    default="0",
    slider=(0, 1, 0.01),
    sweeps=True,
    word="even",
    help="The seller maximises profit + w × buyers' surplus: 0 is the paper's monopolist, and 1 "
    "is efficient. With “even”, w follows the other sliders so that the seller just breaks even.",
)

ECONOMY = (*PAIR, SCALE, *TYPES, *SECOND, WEIGHT)


def _read_pin(text: str) -> dict[str, Any] | None:
    """An earlier economy, written like the address but with : and ; for = and &."""
    if not text:
        return None
    given = dict(parse_qsl(text[:800].replace(":", "="), keep_blank_values=True, separator=";"))
    if not given or given.keys() - {setting.key for setting in ECONOMY}:
        raise ValueError(f"{quoted(text)} is not a pinned setting such as pi:3/8;c:1/4.")
    return {
        setting.key: setting.parse(given.get(setting.key, setting.default)) for setting in ECONOMY
    }


OVERLAYS: tuple[Setting, ...] = tuple(
    Switch(key=key, label=entry.label, help=f"{entry.explanation.capitalize()}.")
    for key, entry in catalogue.OVERLAYS.items()
)

PIN = Text(key="pin", label="Pinned setting", default="", read=_read_pin)

PROBE: tuple[Number, ...] = tuple(
    Number(
        key=f"t{buyer}",
        symbol=f"θ{subscript}",
        label=f"Buyer {buyer}",
        default=default,
        slider=(0, 1, 0.005),
        limits=(0, MONEY[1]),
        help=f"Buyer {buyer}'s type. Drag the dot in the regions to set both.",
    )
    for buyer, subscript, default in ((1, "₁", "0.8"), (2, "₂", "0.75"))
)
REPORT = replace(
    PROBE[0],
    key="report",
    symbol="",
    label="Buyer 1 reports",
    default="",
    help="His true type stays θ₁. Leave the box empty to tell the truth.",
)


def _other_formats(formats: dict[str, catalogue.SellingFormat]) -> dict[str, str]:
    return {key: entry.label for key, entry in formats.items() if entry is not catalogue.OPTIMUM}


SWEEP: tuple[Choice, ...] = (
    Choice(
        key="vary",
        label="Vary",
        default="pi",
        options={
            "pi": "π",
            "c": "The cost c",
            "phi1": "Side income φ(1)",
            "phi2": "Side income φ(2)",
        },
        help="The setting along the bottom of the plot. The others stay as you have set them.",
    ),
    Choice(
        key="show",
        label="Show",
        default="profit",
        options={
            "profit": "Profit",
            "welfare": "Welfare",
            "provision": "Chance that it is made",
            "audience": "Audience",
        },
        help="What each format is expected to achieve. Welfare is profit plus buyers' surplus.",
    ),
    Choice(
        key="against",
        label="Compare with",
        default="posted_price",
        options=_other_formats(catalogue.FORMATS),
        help="The way to sell that is drawn beside the optimal one.",
    ),
)
BESIDE_FRONTIER = Choice(
    key="beside",
    label="Point out",
    default="posted_price",
    options=_other_formats(catalogue.EVERY_FORMAT),
    help="The way to sell whose dot is named. The others are grey.",
)
