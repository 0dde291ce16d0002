"""The sentences below the regions."""

from mechanism.plot_data.favour import Favour
from mechanism.two_buyers import anatomy as regimes
from mechanism.two_buyers.anatomy import Anatomy

from ..numbers import short, tidy

# Each regime in plain words. They complete “The good is …”.
KINDS = {
    regimes.NEVER_PROVIDED: "never made",
    regimes.FREE_FOR_ALL: "free for all",
    regimes.PUBLIC_LIKE: "for both or neither",
    regimes.POSITIVE: "better together",
    regimes.NO_EFFECTS: "the same either way",
    regimes.NEGATIVE: "better alone",
    regimes.AUCTION_LIKE: "for one at most",
}
STORIES = {
    regimes.NEVER_PROVIDED: "Nothing is sold: no pair of buyers can cover the cost.",
    regimes.FREE_FOR_ALL: "Both are always served, for free.",
    regimes.PUBLIC_LIKE: "Both are served or neither is, as with a public good.",
    regimes.POSITIVE: "Sharing raises the value, so a keen buyer can pull a less keen one in.",
    regimes.NO_EFFECTS: "Sharing does not change the value.",
    regimes.NEGATIVE: "Sharing lowers the value, so a keen buyer can push a less keen one out.",
    regimes.AUCTION_LIKE: "At most one buyer is served, as in an auction.",
}
EFFECTS_ON_THE_SECOND = {
    "complements": "can pull buyer 2 in, and never pushes him out",
    "substitutes": "can push buyer 2 out, and never pulls him in",
    "both": "makes no difference to whether buyer 2 is served",
    "neither": "can pull buyer 2 in, but can also push him out",
}


def regions_caption(anatomy: Anatomy, exact: bool, ironed: bool, maths: bool) -> str:
    caption = STORIES[anatomy.regime]
    if not maths:
        alike = " Types in the dotted square are treated alike." * ironed
        return f"Each point is a pair of buyers. {caption}{alike}"
    name, solo = ("y", anatomy.y) if anatomy.regime == regimes.NEGATIVE else ("z", anatomy.z)
    if anatomy.x is not None and (anatomy.x > 0 or solo):
        caption += f" Types from x = {tidy(anatomy.x, exact)} can be served"
        caption += f", and from {name} = {tidy(solo, exact)} alone." if solo else "."
    return caption + " Ironed types are treated alike." * ironed


def square_caption(relation: str, others: int, welcome: bool) -> str:
    """`welcome` says that a larger audience never lowers the value."""
    beside = "With the others where they are, a" if others else "A"
    caption = f"{beside} keener buyer 1 {EFFECTS_ON_THE_SECOND[relation]}."
    if welcome and relation in ("substitutes", "neither"):
        caption += " So they are not complements, although company never lowers the value."
    return caption


def favour_sentence(found: Favour, names: tuple[str, str] = ("buyer 1", "buyer 2")) -> str:
    if not found.overlap:
        return "They have no type in common, so they cannot be compared at equal types."
    if not found.stretches:
        return "The seller favours neither: equal types have equal scores."
    (start, last), before = found.stretches[-1], found.stretches[:-1]
    sentence = f"The seller favours {names[last]}"
    if before:
        sentence += f" from about θ = {short(start, 2)} up, and {names[1 - last]} just below that"
    if not found.match:
        return f"{sentence}."
    own, rival = (short(theta, 2) for theta in found.match)
    return f"{sentence}: a type of {own} for {names[last]} ties with {rival} for {names[1 - last]}."
