"""All that is worked out for one survey in one market, each part when it is first needed.

The market's buyers are taken to be independent draws from the survey's answers.
"""

import math
from dataclasses import dataclass, replace

from mechanism.advice.bootstrap import Bootstrap, bootstrap
from mechanism.advice.critical_mass import TakeUp, Tipping, take_up
from mechanism.advice.forecast import break_even
from mechanism.advice.market import Market
from mechanism.advice.offers import CAMPAIGN, POSTED, best_offers
from mechanism.advice.optimum import Optimum, optimum
from mechanism.expectations.price_search import Offer
from mechanism.reading.demand import AMOUNTS, Demand
from mechanism.support.lazy import lazy

# Crowdfunding is more trouble than a price tag, so it must earn at least this much more.
WORTH_THE_TROUBLE = 1.005
# A price that rests on few answers is mentioned if its profit is higher in the first six digits.
NOTICEABLY = 1 + 1e-6
# A campaign that succeeds less often than this is not recommended.
LONG_SHOT = 0.05
# What a draft allows for leaving out values and prices, as a share of the takings. It is a chosen
# allowance, against which the tests hold drafts.
DRAFT_ERROR = 0.003
# A draft leaves out none among this many different values.
FEW_VALUES = 48
# Profits this close, as a share, differ only by rounding: sums are good to about 13 digits.
ROUNDING = 1e-9


def recommended(offers: dict[str, Offer | None]) -> Offer | None:
    """The posted price, unless the campaign is both clearly better and likely enough."""
    posted, campaign = offers[POSTED], offers[CAMPAIGN]
    to_beat = WORTH_THE_TROUBLE * posted.profit if posted else 0
    if campaign and campaign.chance >= LONG_SHOT and campaign.profit > to_beat:
        return campaign
    return posted


def _lifted(found: Optimum, one_price: float) -> Optimum:
    """The optimum earns no less than one price does, so a lower estimate is raised to that.

    The estimate was then off by at least the move, which is added to its error.
    """
    move = one_price - found.profit
    if move <= ROUNDING * one_price:
        return replace(found, profit=max(found.profit, one_price))
    return replace(found, profit=one_price, exact=False, standard_error=found.standard_error + move)


@dataclass(frozen=True)
class Study:
    demand: Demand
    market: Market
    draft: bool = False

    @lazy
    def offers(self) -> dict[str, Offer | None]:
        """The best offer of each format, among the prices that enough answers support."""
        return best_offers(self.market, self.demand.supported, self.draft)

    @lazy
    def best(self) -> Offer | None:
        return recommended(self.offers)

    @lazy
    def thin(self) -> Offer | None:
        """An offer that earns more on paper, but rests on too few answers."""
        demand = self.demand
        if demand.supported is demand.cautious:
            return None
        found = recommended(best_offers(self.market, demand.cautious, self.draft))
        to_beat = NOTICEABLY * self.best.profit if self.best else 0
        better = found and found.cutoff > demand.supported.high and found.profit > to_beat
        return found if better else None

    @lazy
    def hopeful(self) -> Offer | None:
        """The advice if everybody were at the top of their bracket."""
        if (types := self.demand.hopeful) is None:
            return None
        at_the_top = Demand(AMOUNTS, types.atoms, types.atoms, types.counts)
        return Study(at_the_top, self.market, self.draft).best

    @lazy
    def take_up(self) -> TakeUp | None:
        """None unless the value grows with the audience somewhere."""
        if not self.best or not (self.market.slopes(self.best.cutoff) > 0).any():
            return None
        return take_up(self.market, self.demand.supported, self.best, self.draft)

    @property
    def tippings(self) -> tuple[Tipping, ...]:
        return self.take_up.tippings if self.take_up else ()

    @property
    def critical_mass(self) -> int | None:
        return next((tipping.mass for tipping in self.tippings[:1] if tipping.is_critical), None)

    @lazy
    def break_even(self) -> int | None:
        """The buyers who cover the cost. None if there is no cost, or nothing to advise."""
        return break_even(self.market, self.best) if self.best and self.market.cost else None

    def break_even_share(self, audience: int) -> float | None:
        """The share of this audience that must be like the respondents to yield those buyers."""
        if not (self.best and self.break_even):
            return None
        return self.break_even / (self.best.share * audience)

    @lazy
    def precision(self) -> float:
        """The power of ten below the takings' standard error. Finer digits would be noise."""
        if not (best := self.best):
            return 0.01
        size = self.demand.size
        error = max(math.sqrt(max(1 - best.share, 0) / (best.share * size)), 1 / size)
        # Two digits always stay.
        error = min(error * (best.price * best.audience or best.profit), best.profit / 10)
        return 10.0 ** math.floor(math.log10(max(error, 1e-12)))

    def about(self, profit: float) -> str:
        """Rounded to what the answers support."""
        rounded = round(profit / self.precision) * self.precision or float(f"{profit:.1g}")
        written = self.demand.money(rounded)
        return written.removesuffix(".00") if self.precision >= 1 else written

    @lazy
    def bootstrap(self) -> Bootstrap | None:
        """A draft has none."""
        if self.draft or not self.best:
            return None
        return bootstrap(self.market, self.demand, self.best)

    @lazy
    def optimum(self) -> Optimum:
        """The optimal mechanism's profit. A draft's error also covers the values it left out."""
        found = optimum(self.market, self.demand.supported, self.draft)
        found = _lifted(found, max(self.profits.values()))
        if not self.draft or self.demand.supported.atoms.size <= FEW_VALUES:
            return found
        takings = (offer.price * offer.audience for offer in self.offers.values() if offer)
        coarse = DRAFT_ERROR * max([found.profit, *takings])
        return replace(found, standard_error=math.hypot(found.standard_error, coarse))

    @property
    def profits(self) -> dict[str, float]:
        return {key: offer.profit if offer else 0.0 for key, offer in self.offers.items()}
