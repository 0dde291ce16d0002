"""Six short lessons. A step holds inputs and a question; its answer is always computed."""

from collections.abc import Callable
from dataclasses import dataclass, field

from . import lesson_answers as answer
from .lesson_answers import DOWN_SAME_UP, WHO, Answer, Situation


@dataclass(frozen=True)
class Step:
    """The controls stand at `start`; a prediction moves them by `change` and shows the answer.

    With no change, the plot stays covered until the prediction is made.
    """

    text: str
    question: str
    choices: tuple[str, ...]
    answer: Callable[[Situation, Situation], Answer]
    start: dict[str, str]
    change: dict[str, str] = field(default_factory=dict)
    plot: str = "regions"
    page: str = ""
    # Why it comes out that way, shown with the answer.
    moral: str = ""


@dataclass(frozen=True)
class Lesson:
    title: str
    steps: tuple[Step, ...]


# Each buyer's value is simply his type, and the good costs nothing.
PLAIN = {"pi": "1/2", "s": "2", "c": "0"}
COSTLY = PLAIN | {"c": "1/2", "t1": "0.7"}
CROWD = {"g": "saturating", "income": "none", "c": "1/4"}
HUMPS = {"dist": "humps", "pi": "1", "c": "0", "t1": "0.55", "t2": "0.4"}

LESSONS = {
    "exclusion": Lesson(
        "Why exclude anyone?",
        (
            Step(
                "You have recorded a stream. Letting someone watch costs you nothing. Each of two "
                "viewers values it at his type θ, anywhere from 0 to 1, and only he knows it.",
                "To earn the most, what is the lowest type you should let in?",
                ("0: everyone", "About 1/2", "About 9/10"),
                answer.lowest_served((0, 0.5, 0.9)),
                PLAIN,
            ),
            Step(
                "A price low enough for a lukewarm viewer is a bargain for every keener one, so "
                "you turn people away to keep the price up. That wastes value.",
                "How much of the value that trade could create is lost?",
                ("None", "A quarter", "A half"),
                answer.welfare_lost((0, 0.25, 0.5)),
                PLAIN,
                plot="formats",
            ),
            Step(
                "Now an advertiser pays you 0.4 for each viewer. Turning someone away has a cost.",
                "What happens to the lowest type you let in?",
                DOWN_SAME_UP,
                answer.change_in("The lowest type served", answer.lowest_type),
                PLAIN,
                {"phi1": "0.4", "phi2": "0.8"},
            ),
        ),
    ),
    "allies": Lesson(
        "A fixed cost makes buyers allies",
        (
            Step(
                "Buyer 1 has type 0.7 and buyer 2 has type 0.3: the dot. While the good is free "
                "to make, buyer 1 gets it. Now it will cost 1/2.",
                "Who is served then?",
                WHO,
                answer.who_is_served,
                COSTLY | {"c": "0", "t2": "0.3"},
                {"c": "1/2"},
            ),
            Step(
                "Buyer 1 stays as he is, but buyer 2 grows keener: his type rises to 0.6.",
                "Who is served now?",
                WHO,
                answer.who_is_served,
                COSTLY | {"t2": "0.3"},
                {"t2": "0.6"},
            ),
            Step(
                "In an auction a keener rival is bad news. "
                "Here buyer 2's type rises again, to 0.9.",
                "What happens to buyer 1's payment?",
                DOWN_SAME_UP,
                answer.change_in("Buyer 1's payment", answer.first_payment),
                COSTLY | {"t2": "0.6"},
                {"t2": "0.9"},
            ),
        ),
    ),
    "spectrum": Lesson(
        "From public good to auction",
        (
            Step(
                "A buyer gets π·θ alone and (1 − π)·θ in company. The types are 0.95 and 0.3. "
                "We move π from 1/2 to 0, where the good is worthless unless shared.",
                "Who is served at π = 0?",
                WHO,
                answer.who_is_served,
                {"pi": "1/2", "t1": "0.95", "t2": "0.3"},
                {"pi": "0"},
            ),
            Step(
                "Now both are keen, with types 0.95 and 0.9. "
                "We move π to 1, where sharing ruins it.",
                "Who is served at π = 1?",
                WHO,
                answer.who_is_served,
                {"pi": "1/2", "t1": "0.95", "t2": "0.9"},
                {"pi": "1"},
            ),
            Step(
                "At π = 1 the seller can sell only one seat. At π = 1/2 she can sell two, each "
                "worth half as much, and the buyers no longer compete.",
                "What happens to her profit as π goes from 1 to 1/2?",
                DOWN_SAME_UP,
                answer.change_in("Expected profit", answer.profit),
                {"pi": "1"},
                {"pi": "1/2"},
                plot="formats",
            ),
        ),
    ),
    "fans": Lesson(
        "Why fans tip, gift and outbid",
        (
            Step(
                "Two selfish fans get the very same stream, if it is made at all. Making it has a "
                "cost, and each fan chooses his own tip.",
                "Compared with type 0.55, what does type 0.7 pay on average?",
                ("Less", "The same", "More"),
                answer.payments_of(0.55, 0.7),
                {"pi": "1/2", "scheme": "tips"},
                moral="A larger tip buys a better chance that the stream is made.",
                plot="actions",
                page="schemes",
            ),
            Step(
                "At π = 3/8 the stream is better with company. A fan may ask for a discount, or "
                "add a gift that lets a less keen fan in.",
                "What does a selfish fan of type 0.95 do?",
                ("Asks for a discount", "Neither", "Adds a gift"),
                answer.gift_of(0.95),
                {"pi": "3/8", "scheme": "gifts"},
                moral="The gift buys him company, which raises his own value.",
                plot="actions",
                page="schemes",
            ),
            Step(
                "At π = 5/8 company is a nuisance, and fans may bid for a private show. Types 0.8 "
                "and 0.75 share. Now the first rises to 0.95.",
                "Who is served?",
                WHO,
                answer.who_is_served,
                {"pi": "5/8", "t1": "0.8", "t2": "0.75"},
                {"t1": "0.95"},
                moral=(
                    "A fan keen enough outbids what the other would add, and gets the private show."
                ),
            ),
        ),
    ),
    "crowds": Lesson(
        "Why big creators just post a price",
        (
            Step(
                "With three possible viewers each one matters: he may tip the balance on whether "
                "the good is made. Now there will be 200.",
                "What happens to the chance that type 0.6 is served?",
                DOWN_SAME_UP,
                answer.change_in("The chance of type 0.6", answer.chance_of(0.6)),
                CROWD | {"n": "3"},
                {"n": "200"},
                plot="chance",
                page="audience",
            ),
            Step(
                "When nobody is decisive, nobody has a reason to pay more than the next person.",
                "With 200 buyers, what share of the optimal profit does one posted price earn?",
                ("About half", "About three quarters", "Nearly all"),
                answer.posted_share((0.5, 0.75, 1)),
                CROWD | {"n": "3"},
                {"n": "200"},
                plot="formats",
                page="audience",
            ),
            Step(
                "That needs company to be welcome. Suppose instead that each extra viewer cuts "
                "everyone's value by about a fifth.",
                "How many of the 200 are served?",
                ("A handful", "About 50", "About 100"),
                answer.audience_size((5, 50, 100)),
                CROWD | {"n": "200"},
                {"g": "congestion"},
                plot="sizes",
                page="audience",
            ),
        ),
    ),
    "ironing": Lesson(
        "Ironing",
        (
            Step(
                "A type's virtual value is what serving him adds to revenue, after the discounts "
                "that keener types then get. Now the market splits into casual viewers and fans.",
                "Do virtual values still rise with the type everywhere?",
                ("Yes", "No"),
                answer.regularity,
                {"n": "1", "g": "none"},
                {"dist": "humps"},
                plot="virtual",
                page="audience",
            ),
            Step(
                "Favouring a lower type over a higher one would invite lies, so the seller irons "
                "the dip flat. She auctions one seat to types 0.55 and 0.4.",
                "Who wins?",
                ("The higher type", "The lower type", "A lottery decides"),
                answer.winner,
                HUMPS,
            ),
            Step(
                "Both types lie in the ironed interval.",
                "Compared with type 0.4, what does type 0.55 pay on average?",
                ("Less", "The same", "More"),
                answer.payments_of(0.4, 0.55),
                HUMPS,
                plot="payment",
            ),
        ),
    ),
}
