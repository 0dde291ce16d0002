"""Words for what the seller maximises: profit, plus a weight on the buyers' surplus."""

import math
from dataclasses import dataclass, replace

from mechanism.welfare.break_even import BreakEven

from .figures.base import Plot
from .numbers import short_of_one

LOTTERY = (
    "Profit jumps past zero here, so breaking even exactly takes a lottery between this rule "
    "and one that loses."
)


@dataclass(frozen=True)
class Objective:
    weight: float
    # How the weight was found, if it is the one that just breaks even.
    even: BreakEven | None = None

    @property
    def breaks_even(self) -> bool:
        return self.even is not None

    @property
    def note(self) -> str:
        """What a seller should know about breaking even here."""
        if not (even := self.even):
            return ""
        if even.note or not even.weight_error:
            return even.note or LOTTERY * bool(even.losing)
        known = math.isfinite(even.weight_error)
        error = f", with a standard error of {even.weight_error:.1g}" if known else ""
        return f"That weight is an estimate{error}. {LOTTERY if even.losing else ''}".strip()

    def __bool__(self) -> bool:
        """False for the paper's seller, who wants profit alone."""
        return bool(self.weight or self.breaks_even)

    @property
    def name(self) -> str:
        return f"w = {short_of_one(self.weight, 3)}"

    @property
    def aim(self) -> str:
        if self.breaks_even:
            return f"the most welfare with no expected loss ({self.name})"
        if self.weight == 1:
            return "the most welfare, at any loss (w = 1)"
        if self.weight:
            return f"the most profit + {short_of_one(self.weight, 3)} × buyers' surplus"
        return "the most profit"

    def said(self, sentence: str) -> str:
        """The sentence, marked as holding for this weight."""
        return f"At {self.name}: {sentence}" if self and sentence else sentence

    def weighted(self, plot: Plot) -> Plot:
        return replace(plot, caption=self.said(plot.caption))

    def unweighted(self, plot: Plot) -> Plot:
        return replace(plot, caption=f"For profit alone: {plot.caption}") if self else plot
