"""Words for what the seller maximises: profit, plus a weight on the buyers' surplus."""

from dataclasses import dataclass, replace

from mechanism.welfare.frontier import Frontier

from .figures.base import Plot
from .numbers import short_of_one


@dataclass(frozen=True)
class Objective:
    weight: float
    # The frontier on which the weight was found, if it is the one that just breaks even.
    frontier: Frontier | None = None
    # What a seller should know about breaking even here.
    note: str = ""

    @property
    def breaks_even(self) -> bool:
        return self.frontier is not None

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
        return Plot(plot.figure, self.said(plot.caption))

    def unweighted(self, plot: Plot) -> Plot:
        return replace(plot, caption=f"For profit alone: {plot.caption}") if self else plot
