"""Words for what the seller maximises: profit, plus a weight on the buyers' surplus."""

from dataclasses import dataclass, replace

from .figures.base import Plot
from .numbers import short


@dataclass(frozen=True)
class Objective:
    weight: float
    # The weight was found as the one that just breaks even.
    breaks_even: bool = False
    # What a seller should know about breaking even here.
    note: str = ""
    # The error in money of the estimate by which that weight was found.
    error: float = 0.0

    def __bool__(self) -> bool:
        """False for the paper's seller, who wants profit alone."""
        return bool(self.weight or self.breaks_even)

    @property
    def name(self) -> str:
        return f"w = {short(self.weight, 3)}"

    @property
    def aim(self) -> str:
        if self.breaks_even:
            return f"the most welfare with no expected loss ({self.name})"
        if self.weight == 1:
            return "the most welfare, at any loss (w = 1)"
        if self.weight:
            return f"the most profit + {short(self.weight, 3)} × buyers' surplus"
        return "the most profit"

    def said(self, sentence: str) -> str:
        """The sentence, marked as holding for this weight."""
        return f"At {self.name}: {sentence}" if self and sentence else sentence

    def weighted(self, plot: Plot) -> Plot:
        return replace(plot, caption=self.said(plot.caption))

    def unweighted(self, plot: Plot) -> Plot:
        return replace(plot, caption=f"For profit alone: {plot.caption}") if self else plot
