"""What a seller should charge, given a survey of her market."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from mechanism.advice.alternatives import Alternative, alternatives
from mechanism.advice.caveats import caveats
from mechanism.advice.market import Market, alike
from mechanism.advice.offers import format_of
from mechanism.advice.study import Study
from mechanism.distributions.empirical import empirical
from mechanism.model.results import EXACT
from mechanism.reading.demand import AMOUNTS, Demand
from mechanism.reading.results import Reading, demand_of, review_of
from mechanism.support.arguments import finite_number


@dataclass(frozen=True)
class OtherReading:
    """A `Doubt` of the reader's, with the price and profit that its other reading gives."""

    key: str
    text: str
    arguments: dict[str, Any] = field(hash=False)
    price: float | None
    profit: float | None


@dataclass(frozen=True)
class Advice:
    """`format` is "posted_price" or "crowdfunding". It and the price are None if nothing pays.

    The profit is exact for a market of people like those who answered. `profit_range` is the
    central 90% over resamples of the answers.
    """

    format: str | None
    price: float | None
    minimum_backers: int | None
    profit: float
    profit_range: tuple[float, float]
    critical_mass: int | None
    warnings: tuple[str, ...]
    method: str = EXACT
    # Of the optimal mechanism, which may be sampled, and of each format at its best.
    profits: dict[str, float] = field(default_factory=dict, repr=False, hash=False)
    # The least share of the audience that must be like the respondents for the cost to be covered.
    break_even_share: float | None = None
    # The other readings of the file that would move the price or the profit by over a tenth.
    doubts: tuple[OtherReading, ...] = ()

    @property
    def provisional(self) -> bool:
        return bool(self.doubts)


def advise(
    reading: Any,
    buyers: int | None = None,
    cost: float = 0,
    value: Any = None,
    phi: Any = None,
    *,
    seats: int | None = None,
    share: float = 1,
    fee: float = 0,
) -> Advice:
    """The best price that enough answers support, for a `Reading` or a list of values.

    `buyers` is the size of the market, by default the number of answers that count. `cost`,
    `value` and `phi` are those of `Economy`; let `value` be 1 at the audience that the respondents
    had in mind. With `seats`, sales stop at that number. Only this `share` of the market is like
    the respondents, and a platform keeps the share `fee` of each payment.
    """
    if not 0 < finite_number("share", share) <= 1:
        raise ValueError(f"share must be above 0 and at most 1, not {share:g}.")
    if finite_number("fee", fee, 0) >= 1:
        raise ValueError(f"fee must be a share below 1, such as 0.1 for 10%, not {fee:g}.")
    if isinstance(reading, Reading):
        demand, doubts = demand_of(reading), reading.doubts
        answers = reading.values[review_of(reading).counted].size
    else:
        try:
            types = empirical(reading)
        except ValueError as error:
            raise ValueError(
                f"reading must come from read_values, or list values: {error}"
            ) from None
        demand = Demand(AMOUNTS, types.atoms, types.atoms, types.counts)
        doubts, answers = (), demand.size
    whole = Market.of(answers if buyers is None else buyers, cost, value, phi, seats)

    def market_for(people: int) -> Market:
        # A list of values or incomes fixes the market's size.
        fixed = buyers is not None or np.ndim(value) or np.ndim(phi)
        own = whole if fixed else Market.of(people, cost, value, phi, seats)
        size = alike(own.buyers, share)
        return replace(own, buyers=size, seats=min(own.seats, size), fee=float(fee))

    study = Study(demand, market := market_for(answers))
    others = tuple(map(_other_reading, alternatives(study, doubts, market_for)))
    best, spread = study.best, study.bootstrap
    return Advice(
        format=format_of(best) if best else None,
        price=best.price if best else None,
        minimum_backers=best.minimum if best else None,
        profit=best.profit if best else 0.0,
        profit_range=spread.profit if spread else (0.0, 0.0),
        critical_mass=study.critical_mass,
        warnings=(*filter(None, caveats(study).values()), *(other.text for other in others)),
        profits=({"optimal": study.optimum.profit} if market.factors else {}) | study.profits,
        break_even_share=study.break_even_share(whole.buyers),
        doubts=others,
    )


def _other_reading(found: Alternative) -> OtherReading:
    doubt, best = found.doubt, found.study and found.study.best
    profit = best.profit if best else None if found.study is None else 0.0
    return OtherReading(
        doubt.key, doubt.text, doubt.arguments, best.price if best else None, profit
    )
