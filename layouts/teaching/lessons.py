"""The short lessons."""

from . import answers as answer
from . import market_pictures, pair_pictures, welfare_pictures
from .answers import DOWN_SAME_UP, LESS_SAME_MORE, WHO
from .steps import Lesson, Step

# Each buyer's value is simply his type, and the good costs nothing.
PLAIN = {"pi": "1/2", "s": "2", "c": "0"}
COSTLY = PLAIN | {"c": "1/2", "t1": "0.7"}
CROWD = {"g": "saturating", "income": "none", "c": "1/4"}
CLUB = {"pi": "3/8", "c": "1/4"}
SPONSOR = {"pi": "1", "c": "0", "dist2": "uniform", "times2": "1.5", "t1": "0.8", "t2": "0.95"}
HUMPS = {"dist": "humps", "pi": "1", "c": "0", "t1": "0.55", "t2": "0.4"}

LESSONS = {
    "exclusion": Lesson(
        "Why exclude anyone?",
        "A seller turns away viewers who would cost nothing, and value is lost.",
        (
            Step(
                "Letting someone watch your stream costs you nothing. Each of two viewers values "
                "it at his type θ, from 0 to 1, which only he knows.",
                "To earn the most, what is the lowest type you should let in?",
                ("0: everyone", "About 1/2", "About 9/10"),
                answer.nearest(answer.lowest_type, 0, 0.5, 0.9),
                pair_pictures.profit_peak,
                PLAIN,
                moral="Letting in one more type lowers the price for all.",
            ),
            Step(
                "You turn lukewarm viewers away to keep the price up, although they would have "
                "enjoyed the stream.",
                "How much of the value that trade could create is lost?",
                ("None", "A quarter", "A half"),
                answer.nearest(answer.share_lost, 0, 0.25, 0.5),
                pair_pictures.lost_value,
                PLAIN,
                moral="Half are turned away, but they are the less keen half.",
            ),
            Step(
                "Now an advertiser pays you 0.4 for each viewer.",
                "What happens to the lowest type you let in?",
                DOWN_SAME_UP,
                answer.change_in(answer.lowest_type),
                pair_pictures.profit_peak,
                PLAIN,
                {"phi1": "0.4", "phi2": "0.8"},
                "Turning someone away now costs you the advertiser's money.",
            ),
        ),
    ),
    "allies": Lesson(
        "A fixed cost makes buyers allies",
        "When a cost must be covered, a keener rival is good news.",
        (
            Step(
                "The dot is buyer 1 with type 0.7 and buyer 2 with type 0.3. So far the good was "
                "free to make. Now it will cost 1/2.",
                "Who is served then?",
                WHO,
                answer.who_is_served,
                pair_pictures.who,
                COSTLY | {"c": "0", "t2": "0.3"},
                {"c": "1/2"},
                "Buyer 1 values it above the cost, but serving him cuts what keener types pay.",
            ),
            Step(
                "Buyer 1 stays as he is, but buyer 2 grows keener: his type rises to 0.6.",
                "Who is served now?",
                WHO,
                answer.who_is_served,
                pair_pictures.who,
                COSTLY | {"t2": "0.3"},
                {"t2": "0.6"},
                "Together they add enough revenue to cover the cost. Neither would alone.",
            ),
            Step(
                "In an auction a keener rival is bad news. "
                "Here buyer 2's type rises again, to 0.9.",
                "What happens to buyer 1's payment?",
                DOWN_SAME_UP,
                answer.change_in(answer.first_payment),
                pair_pictures.first_payment_by_rival,
                COSTLY | {"t2": "0.6"},
                {"t2": "0.9"},
                "Buyer 2 now carries more of the cost.",
            ),
        ),
    ),
    "spectrum": Lesson(
        "From public good to auction",
        "One number leads from a good that all share to a seat that one wins.",
        (
            Step(
                "A buyer gets π·θ alone and (1 − π)·θ in company. The types are 0.95 and 0.3. "
                "At π = 0 the good is worthless unless shared.",
                "Who is served at π = 0?",
                WHO,
                answer.who_is_served,
                pair_pictures.who,
                {"pi": "1/2", "t1": "0.95", "t2": "0.3"},
                {"pi": "0"},
                "Buyer 2 is let in as company for buyer 1.",
            ),
            Step(
                "Now both are keen, with types 0.95 and 0.9. At π = 1, sharing ruins the good.",
                "Who is served at π = 1?",
                WHO,
                answer.who_is_served,
                pair_pictures.who,
                {"pi": "1/2", "t1": "0.95", "t2": "0.9"},
                {"pi": "1"},
                "It is an auction: the higher type wins.",
            ),
            Step(
                "At π = 1 the seller can sell only one seat. At π = 1/2 she can sell two, each "
                "worth half as much.",
                "What happens to her profit as π goes from 1 to 1/2?",
                DOWN_SAME_UP,
                answer.change_in(answer.profit),
                market_pictures.profits,
                {"pi": "1"},
                {"pi": "1/2"},
                "Two half seats are worth less than the keener buyer's whole one.",
            ),
        ),
    ),
    "fans": Lesson(
        "Why fans tip, gift and outbid",
        "Selfish fans pay more than they must, because it buys a better deal.",
        (
            Step(
                "Two selfish fans each choose a tip, and pay it whatever happens. The stream has "
                "a cost, so it is made only if the tips are high enough.",
                "Compared with type 0.55, how much does type 0.7 tip?",
                LESS_SAME_MORE,
                answer.payments_of(0.55, 0.7),
                pair_pictures.tips_of(0.55, 0.7),
                {"pi": "1/2", "scheme": "tips"},
                moral="A larger tip buys a better chance that the stream is made.",
            ),
            Step(
                "Now the stream is better with company. A fan may ask for a discount, or add a "
                "gift that lets a less keen fan in.",
                "What does a selfish fan of type 0.95 do?",
                ("Asks for a discount", "Neither", "Adds a gift"),
                answer.gift_of(0.95),
                pair_pictures.gift_of(0.95),
                {"pi": "3/8", "scheme": "gifts"},
                moral="The gift buys him company, which raises his own value.",
            ),
            Step(
                "Now company is a nuisance. Each fan pays a fee, and bids for a private show. "
                "Buyer 1's type rises from 0.8 to 0.95.",
                "Who is served?",
                WHO,
                answer.who_is_served,
                pair_pictures.who_by_bids,
                {"pi": "5/8", "t1": "0.8", "t2": "0.75"},
                {"t1": "0.95"},
                "A premium fee and a small bid buy the private show.",
            ),
        ),
    ),
    "crowds": Lesson(
        "Why big creators just post a price",
        "In a crowd nobody is decisive, so one price does nearly as well as the best rule.",
        (
            Step(
                "With three possible viewers, each may decide whether the good is made. "
                "Now there will be 200.",
                "What happens to the chance that type 0.6 is served?",
                DOWN_SAME_UP,
                answer.change_in(answer.chance_of(0.6)),
                market_pictures.chance_of_type(0.6),
                CROWD | {"n": "3"},
                {"n": "200"},
                "The good is sure to be made, so only his own type counts.",
                page="audience",
            ),
            Step(
                "When nobody is decisive, nobody has a reason to pay more than the next person.",
                "With 200 buyers, what share of the optimal profit does one posted price earn?",
                ("About half", "About three quarters", "Nearly all"),
                answer.nearest(answer.posted_share, 0.5, 0.75, 1),
                market_pictures.posted_shares,
                CROWD | {"n": "3"},
                {"n": "200"},
                "A step in the chance is just what a price does.",
                page="audience",
            ),
            Step(
                "So far company was welcome. Suppose instead that each extra viewer cuts "
                "everyone's value by about a fifth.",
                "How many of the 200 are served?",
                ("A handful", "About 50", "About 100"),
                answer.nearest(answer.audience, 5, 50, 100),
                market_pictures.audiences,
                CROWD | {"n": "200"},
                {"g": "congestion"},
                "A few seats go to the very keenest.",
                page="audience",
            ),
        ),
    ),
    "ironing": Lesson(
        "When to treat types alike (ironing)",
        "When buyers split into casual viewers and fans, a lottery can beat the higher bid.",
        (
            Step(
                "A type's virtual value is what serving him adds to revenue, after the discounts "
                "that keener types then get. Now the market splits into casual viewers and fans.",
                "Do virtual values still rise everywhere?",
                ("Yes", "No"),
                answer.regularity,
                market_pictures.virtual_values,
                {"n": "1", "g": "none"},
                {"dist": "humps"},
                "Few types lie between the humps, and many fans above them.",
                page="audience",
            ),
            Step(
                "Favouring a lower type over a higher one would invite lies, so the seller irons "
                "the dip flat. She auctions one seat to types 0.55 and 0.4.",
                "Who wins?",
                ("The higher type", "The lower type", "A lottery decides"),
                answer.winner,
                pair_pictures.ironed_types,
                HUMPS,
                moral="To the seller they are now equals.",
            ),
            Step(
                "In that auction, types 0.4 and 0.55 both lie in the ironed stretch.",
                "Compared with type 0.4, what does type 0.55 pay on average?",
                LESS_SAME_MORE,
                answer.payments_of(0.4, 0.55),
                pair_pictures.payments_of(0.4, 0.55),
                HUMPS,
                moral="The same chance of winning has the same price.",
            ),
        ),
    ),
    "deficit": Lesson(
        "Who pays for efficiency?",
        "Serving all who should be served loses money, and a simple rule comes near the best.",
        (
            Step(
                "A club's stream is better shared. The club now counts its members' surplus in "
                "full (w = 1), and serves whoever makes the total largest.",
                "What does the club earn, if members are to stay honest?",
                ("A loss", "Nothing", "A profit"),
                answer.sign_of(answer.profit),
                welfare_pictures.profit_on_the_frontier,
                CLUB,
                {"weight": "1"},
                "Each pays only the least value at which he would still get his deal. "
                "Together that misses the cost.",
            ),
            Step(
                "Nobody will cover the loss. The club lowers w, and so turns some members away, "
                "until it just breaks even.",
                "How much of the efficient welfare is left?",
                ("About half", "About three quarters", "Over nine tenths"),
                answer.nearest(answer.share_kept, 0.5, 0.75, 0.95),
                welfare_pictures.welfare_on_the_frontier,
                CLUB | {"weight": "1"},
                {"weight": "even"},
                "The sales that go first were worth the least.",
            ),
            Step(
                "Serial sharing is simpler: offer each half the cost. If one refuses, offer the "
                "other all of it.",
                "How much of the break-even welfare does that reach?",
                ("About half", "About three quarters", "Over nine tenths"),
                answer.nearest(answer.serial_share, 0.5, 0.75, 0.95),
                welfare_pictures.serial_beside_the_best,
                CLUB,
                moral="And it needs no knowledge of the types' distribution.",
            ),
        ),
    ),
    "sponsor": Lesson(
        "Why the lower bidder can win",
        "A seller who knows who is rich gives the other a head start.",
        (
            Step(
                "One seat is for sale. Buyer 1 bids 0.8 and buyer 2 bids 0.95. Now you learn that "
                "buyer 2 is a sponsor, whose type can be up to half as high again (m = 1.5).",
                "Who gets the seat from a seller who wants the most profit?",
                WHO,
                answer.who_is_served,
                pair_pictures.who,
                SPONSOR | {"times2": "1"},
                {"times2": "1.5"},
                "Buyer 1 gets a head start. If 0.95 won, richer sponsors would bid that too.",
            ),
            Step(
                "Buyer 1 stays at 0.8. The sponsor's type rises to 1.4, and he wins the seat.",
                "What does he pay?",
                ("0.8, the other bid", "1.05", "1.4, his own bid"),
                answer.nearest(answer.second_payment, 0.8, 1.05, 1.4),
                pair_pictures.who_and_the_seconds_payment,
                SPONSOR,
                {"t2": "1.4"},
                "He pays the least bid that still wins, and the head start has raised that.",
            ),
            Step(
                "A fair auction always gives the seat to the higher bid, with no head start and "
                "no minimum price (w = 1).",
                "What happens to the seller's profit if she is fair?",
                DOWN_SAME_UP,
                answer.change_in(answer.profit),
                market_pictures.profits,
                SPONSOR,
                {"weight": "1"},
                "The minimum prices and the head start both made the winner pay more.",
            ),
        ),
    ),
}


def questions_by_lesson() -> list[tuple[str, str, list[str]]]:
    """For the scripts' menus: each lesson's key, title and questions."""
    return [
        (key, lesson.title, [step.question for step in lesson.steps])
        for key, lesson in LESSONS.items()
    ]
