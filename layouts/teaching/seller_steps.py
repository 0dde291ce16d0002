"""The words of “Be the seller”, the playable opening. Each step adds one idea to the last."""

from dataclasses import dataclass, field

from ..live.points import POINTS

# The fans of the first step, by the most that each would pay.
ROW = (95, 85, 70, 60, 55, 35, 20, 10)
# The evening that every square points to: a keen fan and a lukewarm one.
RINGED = (90, 40)
# Inputs of `Economy.from_pi`. The second is the paper's Figure 3c, scaled so that a fan's type is
# his value when he shares.
FREE = {"pi": 1 / 2, "scale": 2, "cost": 0}
COSTLY = {"pi": 3 / 8, "scale": 1.6, "cost": 0.4}
COST = round(POINTS * COSTLY["cost"])
WORTH_ALONE = COSTLY["pi"] * COSTLY["scale"]


@dataclass(frozen=True)
class Step:
    title: str
    text: str
    task: str
    # Shown once the task is done.
    moral: str
    # What Next says until then. It does the task, so that a clicker can play too.
    help: str = "Show the best"
    # Where its sliders start, if not at their defaults.
    start: dict[str, str] = field(default_factory=dict)


STEPS = {
    "row": Step(
        "Be the seller",
        f"You run a live stream, and {len(ROW)} fans want to watch. Each bar is a fan's value: "
        "the most that he would pay, in points.",
        "Drag the price. How much can you earn?",
        "A higher price loses buyers, and a lower one gives points away.",
    ),
    "evenings": Step(
        "Two fans make a dot",
        "Really, you never see values. Each evening two new fans come, with any values from 0 to "
        "100. Go across by fan 1's value and up by fan 2's: the evening is a dot.",
        "Drag the slider to add evenings.",
        "The square holds every evening that could happen.",
        "Add evenings",
    ),
    "square": Step(
        "Your price colours the square",
        "You must name one price for all those evenings. A fan buys if his value reaches it, and "
        "the colour says who does.",
        "Drag the price. Which earns most on average?",
        "You turn half of the fans away, to keep the price up for the rest.",
    ),
    "cost": Step(
        "Now the stream has a cost",
        f"If anyone buys, you pay {COST} to make the stream. It is also better shared: a fan who "
        f"watches alone enjoys only {WORTH_ALONE:.0%} of his value.",
        "You earned 50. What can a price earn now?",
        "No price does well. A lone buyer barely covers the cost, and fans who may end up alone "
        "hold back.",
        start={"ask": "50"},
    ),
    "backers": Step(
        "Ask for two backers",
        "Try crowdfunding: the stream is made only if both fans back it. Otherwise nobody pays. "
        "So nobody need fear watching alone.",
        "Drag the price again.",
        f"Better! But the ringed fans value the stream at {sum(RINGED)} together. It costs only "
        f"{COST}, and still you sell nothing.",
        start={"ask": "60"},
    ),
    "rule": Step(
        "Design your own rule",
        "No more prices. Fans tell you their values, and your colours say who watches. Each pays "
        "for the lowest value that would still get him in, so claiming less saves him nothing.",
        "Drag the blue and green edges to reach 100%.",
        "This is why a rule beats a price: a keen fan pays more, so that a lukewarm one can join "
        "for less. One price cannot do both.",
    ),
    "spectrum": Step(
        "Better together, or better alone?",
        "A chat is better together, and a private lesson is better alone. Here is the best "
        "rule for each kind of stream. The axes say how keen each fan is.",
        "Slide it, and watch the green part.",
        "The better alone, the less green, until the rule is an auction. This slider is called π, "
        "and yours is at {pi}. On the dashboard, a fan is a “buyer”, keenness is his “type”, and "
        "100 points are 1.",
        "Slide it for me",
    ),
}


def in_points(amount: float) -> str:
    return f"{POINTS * amount:z.1f}".removesuffix(".0")


def earnings(profit: float) -> str:
    shown = in_points(abs(profit))
    return f"You {'lose' if profit < 0 and shown != '0' else 'earn'} {shown} an evening"


def ringed_story(served: list[bool], payments: list[float]) -> str:
    first, second = (in_points(paid) for paid in payments)
    story = {
        (False, False): "nobody watches",
        (True, False): f"fan 1 watches alone and pays {first}",
        (False, True): f"fan 2 watches alone and pays {second}",
        (True, True): f"both watch. Fan 1 pays {first} and fan 2 pays {second}",
    }[served[0], served[1]]
    return f"On the ringed evening ({RINGED[0]} and {RINGED[1]}), {story}."


def kind_of_stream(pi: float) -> str:
    return "better together" if pi < 0.5 else "better alone" if pi > 0.5 else "the same either way"
