"""What a round tells the students: its name, its rule in two sentences, and any price list."""

from typing import Any

import numpy as np

from mechanism.expectations.pricing import AnyOffer
from mechanism.experiment.playable import Accepting, Playable, Reporting, Scheme
from mechanism.formats.catalogue import EVERY_FORMAT, OPTIMUM
from mechanism.formats.thresholds import Thresholds
from mechanism.games.game import Tier
from mechanism.model.results import OPTIMAL
from mechanism.plot_data.curves import contracts_between
from mechanism.solving.solution import Solution

from ..numbers import counted, short_of_one
from ..pages.schemes import TIER_NAMES, benefit
from ..settings.activities import SCHEMES
from ..teaching.lessons import LESSONS
from .points import at_least, points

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
    "optimal": "Report a type, true or not. The seller serves the highest reports, as many as suit "
    "her, at a price set by the others' reports and the size of the audience.",
    "all_pay": "Choose a tip, which you pay whether or not you are served. The seller takes a "
    "higher tip for a higher type, and serves the keenest, as many as suit her.",
    "pay_if_served": "Name a price, which you pay only if you are served. The seller reads each "
    "price as a type, and serves the keenest, as many as suit her.",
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
}


def title_of(key: str, solution: Solution) -> str:
    weight = f", w = {short_of_one(solution.weight, 2)}" * (solution.weight > 0)
    if key in SCHEME_KEYS:
        return SCHEMES[SCHEME_KEYS[key]] + weight
    if key != OPTIMUM.key:
        return EVERY_FORMAT[key].label
    if solution.status != OPTIMAL:
        return f"The paper's rule{weight}"
    return f"Best rule{weight}" if weight else "Optimal mechanism"


def _offer_rule(key: str, offer: AnyOffer | None) -> str:
    if offer is None:
        return "No price earns the seller anything here. Whatever you choose, nobody is served."
    price, needed = points(offer.price), offer.minimum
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
    rule = (
        _offer_rule(rules.key, rules.one_price.offer)
        if isinstance(rules, Accepting)
        else RULES[rules.key]
    )
    return {
        "title": title_of(rules.key, rules.solution),
        "asked": {"format": rules.key},
        "text": f"You are matched at random with {counted(economy.buyers - 1, 'other')}. "
        f"Types {spread} from {low} to {high}.",
        "rule": rule,
        "price_list": _price_list(rules),
        "labels": [labels[part] for part in rules.parts],
    }


def vote_words(lesson: str, number: int) -> Words:
    step = LESSONS[lesson].steps[number - 1]
    return {
        "title": LESSONS[lesson].title,
        "asked": {"format": "vote", "lesson": lesson, "step": number},
        "text": step.text,
        "question": step.question,
        "labels": [step.question],
    }


def poll_words(question: str) -> Words:
    return {
        "title": "Price poll",
        "asked": {"format": "poll", "question": question},
        "text": "Answer in real money. Nothing is sold, and 0 is a fine answer.",
        "question": question,
        "labels": [f"The most you would pay for {question}"],
    }
