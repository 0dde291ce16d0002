"""What a seller should charge, given a survey of her market."""

from dataclasses import dataclass, field
from typing import Any

from mechanism.advice.caveats import caveats
from mechanism.advice.market import Market
from mechanism.advice.offers import format_of
from mechanism.advice.study import Study
from mechanism.distributions.empirical import empirical
from mechanism.model.results import EXACT
from mechanism.reading.demand import AMOUNTS, Demand
from mechanism.reading.results import Reading, demand_of, review_of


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


def advise(
    reading: Any,
    buyers: int | None = None,
    cost: float = 0,
    value: Any = None,
    phi: Any = None,
    *,
    seats: int | None = None,
) -> Advice:
    """The best price that enough answers support, for a `Reading` or a list of values.

    `buyers` is the size of the market, by default the number of answers that count. `cost`,
    `value` and `phi` are those of `Economy`; let `value` be 1 at the audience that the respondents
    had in mind. With `seats`, sales stop at that number.
    """
    doubts = []
    if isinstance(reading, Reading):
        demand = demand_of(reading)
        doubts = [caution.text for caution in review_of(reading).cautions if not caution.routine]
    else:
        try:
            types = empirical(reading)
        except ValueError as error:
            raise ValueError(
                f"reading must come from read_values, or list values: {error}"
            ) from None
        demand = Demand(AMOUNTS, types.atoms, types.atoms, types.counts)
    market = Market.of(demand.size if buyers is None else buyers, cost, value, phi, seats)
    study = Study(demand, market)
    best, spread = study.best, study.bootstrap
    return Advice(
        format=format_of(best) if best else None,
        price=best.price if best else None,
        minimum_backers=best.minimum if best else None,
        profit=best.profit if best else 0.0,
        profit_range=spread.profit if spread else (0.0, 0.0),
        critical_mass=study.tippings[0].mass if study.tippings else None,
        warnings=(*filter(None, caveats(study).values()), *doubts),
        profits=({"optimal": study.optimum.profit} if market.factors else {}) | study.profits,
    )
