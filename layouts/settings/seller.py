"""How a surveyed good's value changes with its audience, in a creator's words."""

from mechanism.advice.market import MOST_BUYERS

from .kinds import Choice, Number, Setting

# g(k), as a formula and as NumPy. It is 1 at the audience that respondents had in mind.
EFFECT_SHAPES = {
    "together": "{alone} / 100 + (1 - {alone} / 100) * 2 * k / (k + {imagined})",
    "crowding": "exp(log({doubled} / 100) * (k / {imagined} - 1))",
}


def _audience(key: str, label: str, effects: tuple[str, ...], help: str) -> Number:
    return Number(
        key=key,
        label=label,
        default="",
        slider=(1, MOST_BUYERS, 1),
        whole=True,
        logarithmic=True,
        when=("effect", effects),
        help=help,
    )


EFFECT: tuple[Setting, ...] = (
    Choice(
        key="effect",
        label="With more people",
        default="none",
        options={
            "none": "No effect",
            "together": "Better together",
            "crowding": "Crowding",
            "seats": "Limited seats",
        },
        when=("use", ("survey",)),
        help="A community is better together, and a workshop suffers from crowding. With limited "
        "seats, the first to buy get them.",
    ),
    _audience(
        "imagined",
        "Audience in mind",
        tuple(EFFECT_SHAPES),
        "The audience that respondents imagined: at this size the good is worth just what they "
        "answered. Left empty, it is the audience of the best price with no effect.",
    ),
    Number(
        key="alone",
        label="Worth if nearly alone, %",
        default="50",
        slider=(0, 100, 1),
        when=("effect", ("together",)),
        help="As a share of what people answered. A huge audience adds what a tiny one takes.",
    ),
    Number(
        key="doubled",
        label="Worth if twice as full, %",
        default="70",
        slider=(20, 100, 1),
        when=("effect", ("crowding",)),
        help="As a share of what people answered. A smaller audience is worth more.",
    ),
    _audience(
        "places",
        "Seats",
        ("seats",),
        "Sales stop here. Left empty, it is half the audience of the best price with no limit.",
    ),
)
