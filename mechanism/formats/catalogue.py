"""Every selling format, declared once. `compare`, the plots and the overlays follow from this."""

from collections.abc import Callable
from dataclasses import dataclass

from mechanism.checks.assumptions import Check
from mechanism.expectations.pricing import Offer, offer_expectations
from mechanism.formats.rules import KnownTypes, without_effects
from mechanism.formats.sharing import CostSharing
from mechanism.formats.thresholds import Thresholds
from mechanism.model.results import STRATEGY_PROOF, Expected
from mechanism.solving.direct import DirectMechanism
from mechanism.solving.palette import BLUE, GREEN, GREY, INK, ORANGE, PINK, RED, SKY

# Each has `outcome`, `interim` and `regions`.
Running = DirectMechanism | KnownTypes | Thresholds


@dataclass(frozen=True, kw_only=True)
class SellingFormat:
    key: str
    label: str
    explanation: str
    colour: str
    dash: str = "solid"
    # What its bar says, where the label alone would tell a student nothing.
    plain_label: str = ""

    def expected(self, optimum: DirectMechanism) -> Expected:
        raise NotImplementedError

    def run(self, optimum: DirectMechanism) -> Running:
        raise NotImplementedError

    def incentives(self, optimum: DirectMechanism) -> Check:
        """Whether honesty is best whatever the others do."""
        raise NotImplementedError


@dataclass(frozen=True, kw_only=True)
class OnePrice(SellingFormat):
    rule: Callable[[DirectMechanism], Offer | None]

    def expected(self, optimum: DirectMechanism) -> Expected:
        return optimum.reported(offer_expectations(optimum.economy, self.rule(optimum)))

    def run(self, optimum: DirectMechanism) -> Running:
        return Thresholds.of_offer(optimum, self.rule(optimum))

    def incentives(self, optimum: DirectMechanism) -> Check:
        return Thresholds.of_offer(optimum, self.rule(optimum)).incentives


@dataclass(frozen=True, kw_only=True)
class Sharing(SellingFormat):
    """It splits the cost among the audience, and so makes neither profit nor loss."""

    rule: Callable[[DirectMechanism], CostSharing]

    def expected(self, optimum: DirectMechanism) -> Expected:
        return self.rule(optimum).expected

    def run(self, optimum: DirectMechanism) -> Running:
        return self.rule(optimum)

    def incentives(self, optimum: DirectMechanism) -> Check:
        return self.rule(optimum).incentives


@dataclass(frozen=True, kw_only=True)
class Direct(SellingFormat):
    """It asks for types, and charges the cutoffs of its own allocation rule."""

    rule: Callable[[DirectMechanism], DirectMechanism]
    # A seller who maximises anything but the true virtual profit may make a loss.
    can_lose: bool = False
    # A buyer's type decides only whether he is served, never in which audience.
    one_cutoff: bool = False

    def expected(self, optimum: DirectMechanism) -> Expected:
        return self.rule(optimum).expected

    def run(self, optimum: DirectMechanism) -> Running:
        return self.rule(optimum)

    def incentives(self, optimum: DirectMechanism) -> Check:
        if not self.one_cutoff:
            return self.rule(optimum).incentives
        if not optimum.values_increase.holds:
            return optimum.values_increase
        return Check(STRATEGY_PROOF, True, "Each buyer faces one cutoff, and pays its value.")


@dataclass(frozen=True, kw_only=True)
class FullInformation(Direct):
    def expected(self, optimum: DirectMechanism) -> Expected:
        return optimum.first_best

    def run(self, optimum: DirectMechanism) -> Running:
        return KnownTypes(self.rule(optimum))

    def incentives(self, optimum: DirectMechanism) -> Check:
        return Check(STRATEGY_PROOF, False, "It charges each buyer's value, so it must know them.")


OPTIMUM = Direct(
    key="optimal",
    label="Optimal",
    explanation="the paper's mechanism",
    colour=INK,
    rule=lambda optimum: optimum,
)

SIMPLER: tuple[SellingFormat, ...] = (
    OnePrice(
        key="posted_price",
        label="Posted price",
        explanation="one price for all",
        colour=ORANGE,
        rule=lambda optimum: optimum.posted_price,
    ),
    OnePrice(
        key="crowdfunding",
        label="Crowdfunding",
        explanation="one price, if enough join",
        colour=PINK,
        dash="dash",
        rule=lambda optimum: optimum.crowdfunding,
    ),
    Direct(
        key="myerson",
        label="Myerson",
        plain_label="Auction (Myerson)",
        explanation="an auction: at most one is served",
        colour=BLUE,
        dash="dashdot",
        rule=lambda optimum: optimum.auction,
        one_cutoff=True,
    ),
    Direct(
        key="guth_hellwig",
        label="Güth–Hellwig",
        plain_label="All or none (G–H)",
        explanation="all or nobody",
        colour=GREEN,
        dash="longdash",
        rule=lambda optimum: optimum.with_rule(optimum.rule.restricted_to(optimum.economy.buyers)),
        one_cutoff=True,
    ),
    Direct(
        key="cornelli",
        label="Cornelli",
        plain_label="No effects (Cornelli)",
        explanation="ignores network effects",
        colour=RED,
        dash="dot",
        rule=lambda optimum: optimum.with_rule(without_effects(optimum.economy)),
        can_lose=True,
        one_cutoff=True,
    ),
)

FIRST_BEST = FullInformation(
    key="first_best",
    label="First best",
    explanation="if types were known",
    colour=GREY,
    dash="dash",
    rule=lambda optimum: optimum.efficient,
)

SHARING = (
    Sharing(
        key="serial",
        label="Serial sharing",
        explanation="the largest group willing to split the cost",
        colour=SKY,
        dash="dashdot",
        rule=lambda optimum: CostSharing.among(optimum, 1),
    ),
    Sharing(
        key="equal_shares",
        label="Equal shares",
        explanation="all split the cost, or nobody is served",
        colour=GREY,
        dash="dot",
        rule=lambda optimum: CostSharing.among(optimum, optimum.economy.buyers),
    ),
)

# The keys of `compare`, which is about profit, and those of `selling_format`.
FORMATS = {entry.key: entry for entry in (OPTIMUM, *SIMPLER, FIRST_BEST)}
EVERY_FORMAT = FORMATS | {entry.key: entry for entry in SHARING}
# The formats whose regions can be drawn over the optimum's.
OVERLAYS = {entry.key: entry for entry in (FIRST_BEST, *SIMPLER) if isinstance(entry, Direct)}
FURTHER_OVERLAYS = {
    entry.key: entry for entry in (*SIMPLER, SHARING[0]) if entry.key not in OVERLAYS
}
