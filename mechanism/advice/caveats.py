"""What a seller should know beside the advised price, in her words and her money."""

import numpy as np

from mechanism.advice.critical_mass import Tipping
from mechanism.advice.study import Study
from mechanism.expectations.price_search import Offer
from mechanism.reading.demand import YES_OR_NO

# With fewer answers, a share near one half has a standard error above five points.
SMALL_SAMPLE = 100
# A smaller loss is written as 0.00, and so is not called a loss.
HALF_A_CENT = 0.005


def caveats(study: Study) -> dict[str, str]:
    """Each caveat's sentences, by name. They are empty where it does not apply."""
    return {
        "mass": _critical_mass(study),
        "minimum": short_minimum(study, study.best),
        "thin": _thin(study),
        "range": _brackets(study) or _offers(study),
        "sample": _small_sample(study),
    }


def people(count: float) -> str:
    return "1 person" if round(count) == 1 else f"{round(count):,} people"


def roughly(count: float) -> str:
    return people(float(f"{count:.3g}"))


def _critical_mass(study: Study) -> str:
    def outcome(tipping: Tipping) -> str:
        who = f"only about {roughly(tipping.audience)}" if tipping.audience >= 0.5 else "nobody"
        verb = "lose" if tipping.profit < -HALF_A_CENT else "earn"
        # In the model the good is made only once somebody has bought it.
        sunk = ", unless the cost is already paid" * (who == "nobody" and study.market.cost > 0)
        return f"{who} will join, and you {verb} {study.about(abs(tipping.profit))}{sunk}"

    def sentence(tipping: Tipping) -> str:
        if tipping.at_the_plan:
            start = "This price leaves no margin: buyers must expect the whole planned audience"
            start += f" of about {roughly(tipping.mass)}."
            return f"{start} If they expect fewer, {outcome(tipping)}."
        if tipping is study.tippings[0]:
            start = f"This price needs a critical mass of about {roughly(tipping.mass)}."
            return f"{start} If buyers expect fewer, {outcome(tipping)}."
        start = f"The full profit needs them to expect about {roughly(tipping.mass)}"
        return f"{start}; just short of that, {outcome(tipping)}."

    return " ".join(map(sentence, study.tippings))


def short_minimum(study: Study, best: Offer | None) -> str:
    market = study.market
    if not best or best.minimum < 2:
        return ""
    takings = (1 - market.fee) * best.price * best.minimum
    if (loss := -takings - float(market.net_income(np.array([best.minimum]))[0])) < HALF_A_CENT:
        return ""
    return (
        f"A campaign with just {best.minimum:,} backers would lose {study.demand.money(loss)}. "
        "That is counted in its profit: backers pay more for the chance of a smaller crowd, which "
        "makes up for it on average."
    )


def _thin(study: Study) -> str:
    """About a higher price that too few answers support."""
    if not (thin := study.thin):
        return ""
    demand = study.demand
    count = demand.accepting(thin.cutoff)
    return (
        f"A price of {demand.price(thin.price)} would earn more on paper "
        f"({study.about(thin.profit)}), but it rests on only {count:,} "
        f"{'answer' if count == 1 else 'answers'}; an advised price needs {demand.enough:,}."
    )


def _brackets(study: Study) -> str:
    if study.demand.hopeful is None:
        return ""
    text = "This is cautious: each bracket counts at its lower end."
    if not (offer := study.hopeful):
        return f"{text} The upper ends make no profit either."
    price, profit = study.demand.price(offer.price), study.about(offer.profit)
    return (
        f"{text} In the hopeful case, at the upper ends, a price of {price} earns about {profit}."
    )


def _offers(study: Study) -> str:
    """About a survey that asked for a yes or no to a price."""
    demand = study.demand
    if demand.kind != YES_OR_NO or not demand.offers.size:
        return ""
    if demand.cautious.high == 0:
        return f"Every offer was refused. Ask about prices below {demand.money(demand.offers[0])}."
    if study.best and study.best.cutoff >= demand.offers[-1]:
        return "No higher price was offered, so a higher one may do better still."
    return "Demand is estimated from yes and no, and only at the prices that were offered."


def _small_sample(study: Study) -> str:
    if (size := study.demand.size) >= SMALL_SAMPLE or not study.best:
        return ""
    return (
        f"With only {size} {'answer' if size == 1 else 'answers'} this is a small sample, and "
        "prices fitted to it look better than they will do."
    )
