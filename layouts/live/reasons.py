"""After a game, a phone's words for why its owner was served or not, and how his payment arose."""

from typing import Any

from mechanism.experiment.contributions import Contributions
from mechanism.experiment.playable import Accepting, Playable

from ..numbers import counted
from .points import at_least, to_the_cent

Result = dict[str, Any]

# Less than half of the last digit that a phone shows.
NOTHING = 4e-5


def explained(rules: Playable, action: list[float], result: Result) -> Result:
    if isinstance(rules, Contributions):
        why = _of_pledges(rules.needed, action[0], result)
    elif isinstance(rules, Accepting):
        why = _of_one_price(rules, bool(action[0]), result)
    elif rules.parts == ("report",):
        why = _of_a_report(rules, action[0], result)
    else:
        why = _of_a_scheme(rules, result)
    return {"why": why, "paid": _parts_paid(rules.key, action, result["payment"])}


def _parts_paid(key: str, action: list[float], payment: float) -> list[tuple[str, float]]:
    if key == "exclusivity_bids":
        return [("Fee, due in any case", action[0]), ("Bid, due if alone", payment - action[0])]
    if key == "community_gifts" and action[1] >= 0:
        return [("Price, due in any case", action[0]), ("Gift, due in any case", action[1])]
    names = {
        "community_gifts": "Price less discount, due if served",
        "all_pay": "Tip, due in any case",
        "pay_if_served": "Price, due if served",
        "contributions": "Pledge, due if it is made",
    }
    return [(names.get(key, "You paid"), payment)]


def _company(audience: int) -> str:
    return "alone" if audience == 1 else f"with {counted(audience - 1, 'other')}"


def _of_pledges(needed: float, own: float, result: Result) -> list[str]:
    total = result["offered"]
    # Without the dust of binary fractions, which rounding up would turn into a hundredth.
    least = max(round(needed - (total - own), 14), 0)
    outcome = "so all of you got the good" if result["served"] else "so it was not made"
    return [
        f"Your group pledged {to_the_cent(total)} and needed {at_least(needed)}, {outcome}.",
        f"Beside the others' pledges, {at_least(least)} from you would have been just enough."
        if least > NOTHING
        else "It would have been made with nothing from you.",
    ]


def _of_one_price(rules: Accepting, accepted: bool, result: Result) -> list[str]:
    if (offer := rules.one_price.offer) is None:
        return ["Nothing was on sale, since no price would have earned the seller anything."]
    others = round(result["offered"]) - accepted
    backers = f"It took {offer.minimum} pledges, and {others or 'none'} of the others pledged."
    if not accepted:
        return [
            "You said no, so you were left out and paid nothing.",
            *[backers] * (offer.minimum > 1),
        ]
    if not result["served"]:
        return [f"{backers} So the good was not made, and you paid nothing."]
    return [
        f"You said yes, so you were served {_company(result['audience'])}, at the listed price."
    ]


def _of_a_report(rules: Playable, report: float, result: Result) -> list[str]:
    if not result["entry_audience"]:
        return ["With the others' reports as they were, no report would have got you in."]
    lowest = at_least(result["entry_type"])
    entry = f"With the others' reports as they were, {lowest} was the lowest that got you in."
    if not result["served"]:
        return [
            entry,
            f"You reported {to_the_cent(report)}, so you were left out and paid nothing.",
        ]
    if rules.key == "serial":
        return [
            entry,
            f"You were served {_company(result['audience'])}, and those served split the cost.",
        ]
    base, extra = result["entry_worth"], result["payment"] - result["entry_worth"]
    company = _company(result["entry_audience"])
    price = f"Type {lowest} values the good at {to_the_cent(base)} {company}."
    if abs(extra) > NOTHING + 1e-4 * abs(base):
        # Of the rounded amounts, so that those on the phone add up.
        difference = round(result["payment"], 4) - round(base, 4)
        price += (
            f" You pay that, and {to_the_cent(abs(difference))} {'more' if extra > 0 else 'less'} "
            f"for being served {_company(result['audience'])} instead: "
            "what the change is worth to the lowest type that gets it."
        )
    else:
        price += " That is what you pay."
    return [
        entry,
        price,
        "So the others set your price, and a higher report can pay less than a lower one.",
    ]


def _of_a_scheme(rules: Playable, result: Result) -> list[str]:
    if not result["entry_audience"]:
        return ["With the others' choices as they were, nothing would have got you in."]
    names = ("tip",) if rules.key == "all_pay" else rules.parts
    amounts = zip(names, result["entry_action"], strict=True)
    least = " and ".join(
        f"a {name} of {at_least(x)}" for name, x in amounts if x or name == names[0]
    )
    outcome = "Yours bought less, so you were left out."
    if result["served"]:
        outcome = (
            f"Yours bought at least as much, and you were served {_company(result['audience'])}."
        )
    instead = f" A higher price can stand in for the {names[-1]}, and may cost less."
    has_two = len(names) > 1 and result["entry_action"][1] > 0
    return [
        f"With the others' choices as they were, {least} was just enough to get you in."
        + instead * has_two,
        outcome,
    ]
