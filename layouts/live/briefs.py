"""What a round tells the students: its name, its rule in two sentences, and any price list."""

from typing import Any

import numpy as np

from mechanism import Economy
from mechanism.expectations.pricing import AnyOffer
from mechanism.experiment.contributions import CONTRIBUTIONS, Contributions
from mechanism.experiment.playable import Accepting, Playable, Reporting, Scheme
from mechanism.formats.catalogue import EVERY_FORMAT, OPTIMUM
from mechanism.formats.thresholds import Thresholds
from mechanism.games.game import Tier
from mechanism.model.results import OPTIMAL
from mechanism.plot_data.curves import contracts_between
from mechanism.solving.solution import Solution
from mechanism.support.arguments import Array

from ..numbers import counted, percent, short_of_one
from ..pages.schemes import TIER_NAMES, benefit
from ..settings.activities import SCHEMES
from ..teaching.lessons import LESSONS
from .points import at_least, points, to_the_cent

Words = dict[str, Any]

# The Schemes page's name for each game.
SCHEME_KEYS = {
    "all_pay": "tips",
    "pay_if_served": "pledges",
    "community_gifts": "gifts",
    "exclusivity_bids": "bids",
}
RULES = {
    "serial": "Report a type, true or not. The largest audience whose members all report that the "
    "good is worth their equal share of its cost is served, and each pays that share.",
    "optimal": "Report a type, true or not. The seller serves the highest reports, as many as is "
    "best, at a price set by the others' reports and the size of the audience.",
    "all_pay": "Choose a tip, which you pay whether or not you are served. The seller takes a "
    "higher tip for a higher type, and serves the keenest, as many as is best.",
    "pay_if_served": "Name a price, which you pay only if you are served. The seller reads each "
    "price as a type, and serves the keenest, as many as is best.",
    "community_gifts": "Pay a price, served or not, and add a gift if you want to help the other "
    "in. A negative gift asks for a discount: you then pay the rest, and only if served.",
    "exclusivity_bids": "Pay a price, served or not. At a price listed with a bid, you may also "
    "bid to be served alone, and you pay the bid only if you are.",
}
LABELS = {
    "report": "The type you report",
    "price": "Your price",
    "gift": "Your gift",
    "bid": "Your bid",
    "pledge": "Your pledge",
}
# What is due for an action, before it is sent. {0} and {1} are its parts, and {2} their sum.
TERMS = {
    "serial": "If you are served, you pay your audience's share.",
    "optimal": "If you are served, the others' reports set your price.",
    "all_pay": "You pay {0} in any case.",
    "pay_if_served": "You pay {0} only if you are served.",
    "community_gifts": "You pay {2} in any case.",
    "exclusivity_bids": "You pay {0} in any case, and {1} more only if you end up alone.",
}


def name_of_game(key: str) -> str:
    if key in SCHEME_KEYS:
        return SCHEMES[SCHEME_KEYS[key]]
    names = {CONTRIBUTIONS: "Contributions", OPTIMUM.key: "Optimal mechanism"}
    return names.get(key) or EVERY_FORMAT[key].label


def title_of(key: str, solution: Solution) -> str:
    weight = f", w = {short_of_one(solution.weight, 2)}" * (solution.weight > 0)
    if key != OPTIMUM.key:
        return name_of_game(key) + weight * (key in SCHEME_KEYS)
    if solution.status != OPTIMAL:
        return f"The paper's rule{weight}"
    return f"Best rule{weight}" if weight else name_of_game(key)


def _facts(economy: Economy) -> dict[str, str]:
    """An economy in a student's words."""

    def by_size(amounts: Array) -> str:
        *first, last = map(points, amounts)
        if len(first) == 1:
            return f"{first[0]} alone and {last} shared"
        return f"{', '.join(first)} and {last} in audiences of 1 to {amounts.size}"

    types, side_income = economy.distribution, np.asarray(economy.phi)
    low, middle, high = types.quantile(np.array([0.25, 0.5, 0.75]))
    top = round(types.window[1], 2)
    return {
        "The group size": str(economy.buyers),
        "The cost of making the good": points(economy.cost),
        f"The good's worth to type {points(top)}": by_size(economy.worth(top, economy.sizes)),
        "The seller's side income": by_size(side_income) if side_income.any() else "nothing",
        "The middle half of types": f"{points(low)} to {points(high)} (median {points(middle)})",
    }


def what_changed(earlier: Solution, now: Solution) -> list[str]:
    before, after = (
        _facts(each.economy) | {"The seller's care for buyers": percent(each.weight)}
        for each in (earlier, now)
    )
    return [
        f"{name} is now {fact}" + f"; it was {before.get(name)}" * (name in before) + "."
        for name, fact in after.items()
        if before.get(name) != fact
    ]


def _pledging_rule(needed: float) -> str:
    if not needed:
        return "Side income pays for the good, so everyone gets it. You pay what you pledge."
    return (
        f"Pledge any amount. If your group's pledges add up to {at_least(needed)} or more, all of "
        "you get the good and each pays his own pledge. If not, nobody gets it or pays."
    )


def _rule(rules: Playable) -> str:
    if isinstance(rules, Contributions):
        return _pledging_rule(rules.needed)
    if isinstance(rules, Accepting):
        return _offer_rule(rules.key, rules.one_price.offer)
    return RULES[rules.key]


def _listed_amounts(rules: Playable) -> list[list[float]]:
    """For each part, the amounts in the rule or the price list. A slider stops at them."""
    if isinstance(rules, Contributions):
        listed = [[rules.needed, rules.needed / rules.economy.buyers]]
    else:
        tiers = rules.game.tiers if isinstance(rules, Scheme) else ()
        listed = [
            [end for tier in tiers for end in getattr(tier, name)] for name in ("price", "extra")
        ]
    return [sorted({float(at_least(end).replace("−", "-")) for end in ends}) for ends in listed]


def _offer_rule(key: str, offer: AnyOffer | None) -> str:
    if offer is None:
        return "No price earns the seller anything here. Whatever you choose, nobody is served."
    price, needed = to_the_cent(offer.price), offer.minimum
    if key == "posted_price":
        return f"The price is {price} points. Whoever buys is served, and pays it."
    if needed == 1:
        return f"You may pledge {price} points. One pledge is enough, so if you do you are served."
    return (
        f"You may pledge {price} points. If at least {needed} in your group do, "
        "all who pledged are served and pay; if not, nobody is."
    )


def _span(ends: tuple[float, float]) -> str:
    # A tier that starts at nothing does so only up to rounding.
    dust = 1e-4 * max(map(abs, ends))
    low, high = (at_least(end * (abs(end) > dust)) for end in ends)
    return low if low == high else f"{low} to {high}"


def _tier(tier: Tier, rules: Scheme) -> tuple[str, ...]:
    terms = _span(tier.price)
    if any(tier.extra):
        terms = f"price {terms}, {rules.parts[-1]} {_span(tier.extra)}"
    ends = contracts_between(rules.solution, tier.start, tier.stop)
    return TIER_NAMES[tier.name], terms, benefit(ends)


def _price_list(rules: Playable) -> list[tuple[str, ...]]:
    if isinstance(rules, Scheme):
        if not (tiers := rules.game.tiers):
            return [("On offer", "nothing, at any price")]
        listed = [_tier(tier, rules) for tier in tiers]
        serves_all = tiers[0].start <= rules.economy.distribution.low + 1e-6
        return listed if serves_all else [("Stay out", "0", "No access."), *listed]
    if rules.key == "serial" and isinstance(rules, Reporting):
        assert isinstance(rules.running, Thresholds)
        shares = zip(rules.running.prices, np.isfinite(rules.running.cutoffs), strict=True)
        return [
            (f"Share if {size} served", points(price) if possible else "never served")
            for size, (price, possible) in enumerate(shares, 1)
        ]
    return []


def game_words(rules: Playable) -> Words:
    economy = rules.economy
    low, high = map(points, economy.distribution.window)
    spread = "run" if np.isfinite(economy.distribution.high) else "nearly all run"
    labels = LABELS | {"buy": "Do you buy?" if rules.key == "posted_price" else "Do you pledge?"}
    labels |= {"price": "Your tip"} if rules.key == "all_pay" else {}
    return {
        "title": title_of(rules.key, rules.solution),
        "text": f"You are matched at random with {counted(economy.buyers - 1, 'other')}. "
        f"Types {spread} from {low} to {high}, and the good costs {points(economy.cost)} to make.",
        "rule": _rule(rules),
        "terms": TERMS.get(rules.key, ""),
        "stops": _listed_amounts(rules),
        "price_list": _price_list(rules),
        "labels": [labels[part] for part in rules.parts],
    }


def vote_words(lesson: str, number: int) -> Words:
    step = LESSONS[lesson].steps[number - 1]
    return {
        "title": LESSONS[lesson].title,
        "text": step.text,
        "question": step.question,
        "labels": [step.question],
    }


def question_words(question: str) -> Words:
    return {"title": "A question", "text": "", "question": question, "labels": [question]}


def poll_words(question: str) -> Words:
    return {
        "title": "Price poll",
        "text": "Answer in real money. Nothing is sold, and 0 is a fine answer.",
        "question": question,
        "labels": [f"The most you would pay for {question}"],
    }
