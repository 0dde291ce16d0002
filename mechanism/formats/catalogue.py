"""Every selling format, declared once. `compare`, the plots and the overlays follow from this."""

from collections.abc import Callable
from dataclasses import dataclass

from mechanism.formats.one_price import OnePrice
from mechanism.formats.rules import KnownTypes, without_effects
from mechanism.formats.sharing import CostSharing
from mechanism.solving.direct import DirectMechanism
from mechanism.solving.palette import BLUE, GREEN, GREY, INK, ORANGE, PINK, RED, SKY

# Each has `expected`, `incentives`, `outcome`, `interim`, `regions` and `window`.
Running = DirectMechanism | KnownTypes | OnePrice | CostSharing


@dataclass(frozen=True, kw_only=True)
class SellingFormat:
    key: str
    # What it does. Its authors, or the field's own word for it, follow in brackets.
    label: str
    explanation: str
    colour: str
    dash: str = "solid"
    # From the most profitable mechanism to this format, in the same economy and on the same draws.
    run: Callable[[DirectMechanism], Running]
    # A seller who maximises anything but the true virtual profit may make a loss.
    can_lose: bool = False


OPTIMUM = SellingFormat(
    key="optimal",
    label="Optimal",
    explanation="the paper's mechanism",
    colour=INK,
    run=lambda optimum: optimum,
)

SIMPLER: tuple[SellingFormat, ...] = (
    SellingFormat(
        key="posted_price",
        label="Posted price",
        explanation="one price for all",
        colour=ORANGE,
        run=lambda optimum: OnePrice(optimum, optimum.posted_price),
    ),
    SellingFormat(
        key="crowdfunding",
        label="Crowdfunding",
        explanation="one price, if enough join",
        colour=PINK,
        dash="dash",
        run=lambda optimum: OnePrice(optimum, optimum.crowdfunding),
    ),
    SellingFormat(
        key="myerson",
        label="Auction (Myerson)",
        explanation="at most one is served",
        colour=BLUE,
        dash="dashdot",
        run=lambda optimum: optimum.auction,
    ),
    SellingFormat(
        key="guth_hellwig",
        label="All or none (Güth–Hellwig)",
        explanation="everyone is served, or nobody",
        colour=GREEN,
        dash="longdash",
        run=lambda optimum: optimum.with_rule(optimum.rule.restricted_to(optimum.economy.buyers)),
    ),
    SellingFormat(
        key="cornelli",
        label="Ignore company (Cornelli)",
        explanation="sells as if the size of the audience did not matter",
        colour=RED,
        dash="dot",
        run=lambda optimum: optimum.with_rule(without_effects(optimum.economy)),
        can_lose=True,
    ),
)

FIRST_BEST = SellingFormat(
    key="first_best",
    label="Types known (first best)",
    explanation="if the seller could see how much each buyer likes it",
    colour=GREY,
    dash="dash",
    run=KnownTypes,
)

# These split the cost among the audience, and so make neither profit nor loss.
SHARING = (
    SellingFormat(
        key="serial",
        label="Takers split the cost (serial)",
        explanation="the largest group willing to split the cost",
        colour=SKY,
        dash="dashdot",
        run=lambda optimum: CostSharing.among(optimum, 1),
    ),
    SellingFormat(
        key="equal_shares",
        label="All split the cost (equal shares)",
        explanation="all split the cost, or nobody is served",
        colour=GREY,
        dash="dot",
        run=lambda optimum: CostSharing.among(optimum, optimum.economy.buyers),
    ),
)

# The keys of `compare`, which is about profit, and those of `selling_format`.
FORMATS = {entry.key: entry for entry in (OPTIMUM, *SIMPLER, FIRST_BEST)}
EVERY_FORMAT = FORMATS | {entry.key: entry for entry in SHARING}
# The formats whose regions can be drawn over the optimum's.
OVERLAYS = {entry.key: entry for entry in (FIRST_BEST, *SIMPLER, SHARING[0])}
