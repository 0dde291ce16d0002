"""The advice of the Your data page, in plain words and the file's own money."""

from collections.abc import Callable

import numpy as np

from mechanism.advice.alternatives import Alternative
from mechanism.advice.bootstrap import COVERAGE, RESAMPLES
from mechanism.advice.caveats import caveats, people, roughly, short_minimum
from mechanism.advice.offers import CAMPAIGN, POSTED, format_of
from mechanism.advice.study import Study

from ..numbers import counted, percent

CAVEATS = ("mass", "minimum", "thin", "range", "sample")
DOUBT_PARTS = ("key", "text", "keep", "now", "change", "then")


def advice_texts(study: Study, audience: int, doubts: list[Alternative]) -> dict[str, str]:
    money, profits = study.demand.money, study.profits
    posted, backed, optimum = study.offers[POSTED], study.offers[CAMPAIGN], study.optimum
    gain = optimum.profit - max(profits.values())
    how = "a draft" if study.draft else "sampled"
    error = "exact" if optimum.exact else f"{how}, ± {money(optimum.standard_error)}"
    return (
        {f"caveat-{key}": text for key, text in caveats(study).items()}
        | {
            "caveat-minimum": short_minimum(study, backed),
            "posted": study.demand.price(posted.price) if posted else "none",
            "posted-note": f"profit about {study.about(profits[POSTED])}",
            "backed": study.demand.price(backed.price) if backed else "none",
            "backed-note": (
                f"{_threshold(backed.minimum)}; profit about {study.about(backed.profit)}"
                if backed
                else "no campaign can pay"
            ),
            "adds": "≈ " * (not optimum.exact)
            + money(gain if gain > optimum.standard_error else 0),
            "adds-note": f"over the better of the two; {error}",
            "advice": "Provisional. " * bool(doubts)
            + f"{_market(study, audience)}, {_recommendation(study)}",
            "terms": _terms(study, audience),
            "caution": _spread(study),
        }
        | _question(study, doubts)
    )


def _market(study: Study, audience: int) -> str:
    buyers = study.market.buyers
    if buyers < audience:
        return f"If {buyers:,} of your {people(audience)} are like those who answered"
    if buyers <= study.demand.size:
        return f"With {people(buyers)} like these"
    return f"If all {people(buyers)} are like those who answered"


def _terms(study: Study, audience: int) -> str:
    cost, fee = study.market.cost, study.market.fee
    text = f"This counts {f'a cost of {study.demand.money(cost)}' if cost else 'no cost'} and "
    text += f"a fee of {100 * fee:.3g}%." if fee else "no platform's fee."
    if share := study.break_even_share(audience):
        text += f" You break even with {counted(study.break_even or 0, 'buyer')}"
        text += f", which takes {percent(share)} of your audience to be like the respondents" * (
            share <= 1
        )
        text += "."
        assert study.best
        if (
            study.market.worth(study.best.cutoff, np.array(study.break_even))
            < 0.99 * study.best.price
        ):
            text += " So few would pay less, since they had a larger audience in mind."
    return text


def _question(study: Study, doubts: list[Alternative]) -> dict[str, str]:
    """The first doubt that matters, with what each answer to it would give."""
    parts = ("",) * len(DOUBT_PARTS)
    for found in doubts[:1]:
        doubt, more = found.doubt, f" ({counted(len(doubts) - 1, 'more question')} may follow.)"
        other = _outcome(found.study) if found.study else "Type what each answer stands for"
        text = doubt.text + more * (len(doubts) > 1)
        parts = doubt.key, text, doubt.keep, _outcome(study), doubt.change or "No", other
    return {f"doubt-{name}": part for name, part in zip(DOUBT_PARTS, parts, strict=True)}


def _outcome(study: Study) -> str:
    if not (best := study.best):
        return "No price makes a profit"
    return (
        f"{percent(best.share)} of {people(study.market.buyers)} pay "
        f"{study.demand.price(best.price)}; profit about {study.about(best.profit)}"
    )


def _threshold(minimum: int) -> str:
    return f"if at least {minimum:,} join" if minimum > 1 else "no threshold helps"


def _how_often(chance: float) -> str:
    if chance > 0.9995:
        return "almost always"
    return f"{percent(max(chance, 2e-9))} of the time"


def _recommendation(study: Study) -> str:
    if not (best := study.best):
        backed = study.offers[CAMPAIGN]
        campaign = f", and the best campaign succeeds {_how_often(backed.chance)}" if backed else ""
        way_out = ", or cut the cost" * (study.market.cost > 0)
        return f"no posted price makes a profit{campaign}. Sell nothing{way_out}."
    price, profit = study.demand.price(best.price), study.about(best.profit)
    if format_of(best) == CAMPAIGN:
        return (
            f"ask {price} each and go ahead only if at least {best.minimum:,} join, for an "
            f"expected profit of about {profit}. That happens {_how_often(best.chance)}."
        )
    seats = study.market.seats
    sales = f"About {roughly(best.audience)} would {'buy' if best.price else 'join'}"
    if seats < study.market.buyers and best.audience > seats - 0.5:
        sales = "Every seat would be taken"
    how = f"post a price of {price}" if best.price else "give it away"
    return f"{how}, for an expected profit of about {profit}. {sales}."


def _spread(study: Study) -> str:
    money = study.about

    def between(ends: tuple[float, float], write: Callable[[float], str]) -> str:
        low, high = map(write, ends)
        return f"stays at {low}" if low == high else f"lies between {low} and {high}"

    if not (found := study.bootstrap):
        return "This is a draft; how sure it is follows once the sliders rest." * bool(study.best)
    text = (
        f"How sure is this? We drew {counted(study.demand.size, 'answer')} from yours at random, "
        f"{RESAMPLES} times. In {percent(COVERAGE)} of those surveys the best price "
        f"{between(found.price, study.demand.price)}, "
        f"and its profit {between(found.profit, money)}."
    )
    if found.profit[0] < found.profit[1] and found.optimism > study.precision / 2:
        text += (
            f" On average they promise about {money(found.optimism)} more than their price earns."
        )
    return text


def formats_differ(study: Study) -> bool:
    """By more than the optimum's sampling error, and than a bar's length would show."""
    gain = study.optimum.profit - study.profits[POSTED]
    return gain > max(3 * study.optimum.standard_error, 0.005 * study.optimum.profit, 1e-9)


def earnings_caption(study: Study) -> str:
    optimum = study.optimum
    if optimum.profit <= 1e-12:
        return "Nothing is sold: no format makes a noticeable profit."
    if study.profits[POSTED] < 0.001 * optimum.profit:
        return "A posted price earns next to nothing here."
    share = percent(study.profits[POSTED] / optimum.profit)
    return f"A posted price earns {'' if optimum.exact else 'about '}{share} of the optimal profit."
