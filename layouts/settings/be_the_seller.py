"""What the player of “Be the seller” drags. Amounts are in points."""

from .kinds import Number

MOST_EVENINGS = 400


def _points(key: str, label: str, default: str, low: int, high: int) -> Number:
    return Number(key=key, label=label, default=default, slider=(low, high, 1), whole=True)


PRICE = _points("ask", "Your price", "25", 0, 100)
EVENINGS = Number(
    key="evenings",
    label="Evenings",
    default="1",
    slider=(1, MOST_EVENINGS, 1),
    whole=True,
    logarithmic=True,
)
ALONE_EDGE = _points("lone", "Alone: a value from", "60", 0, 100)
TOTAL_EDGE = _points("total", "Both: values add to", "80", 0, 200)
# This is π, under a name that does not give it away.
APART = Number(key="apart", label="The stream is", default="3/8", slider=(0, 1, 0.005))

DRAGGED = (PRICE, EVENINGS, ALONE_EDGE, TOTAL_EDGE, APART)
