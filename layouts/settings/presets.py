"""The inputs of each story and figure in Meisner and Pillath. The rest take their defaults."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Preset:
    inputs: dict[str, str]
    sentence: str = ""
    page: str = ""


STORIES = {
    "A newsletter": Preset(
        {"pi": "1/2", "s": "2", "c": "0.8"},
        "Writing it is the whole cost, and a reader does not mind who else reads it.",
    ),
    "A community stream": Preset(
        {"pi": "3/8", "s": "1.6", "c": "0.4", "t1": "0.9", "t2": "0.4"},
        "The chat is better with company, so a keen fan pays more and a lukewarm one joins.",
    ),
    "A private lesson": Preset(
        {"pi": "3/4", "c": "0.2"},
        "A pupil learns far more alone, so the teacher sells one seat to the keener of two.",
    ),
    "A podcast paid by sponsors": Preset(
        {"pi": "1/2", "s": "2", "c": "1/2", "phi1": "0.6", "phi2": "1.2"},
        "Sponsors pay for each listener, so the podcaster lets in far more, for far less.",
    ),
    "A farmers' market": Preset(
        {"n": "12", "g": "hump", "peak": "4", "income": "none", "c": "1"},
        "A few stalls draw shoppers but many split the trade, so the organiser sells only a few.",
        "audience",
    ),
}

FIGURE_1 = {"pi": "3/7", "s": "7/3", "c": "1/2", "phi1": "1/10", "phi2": "1/5"}
FIGURE_2 = {"pi": "1/2", "s": "2", "c": "1/2", "first_best": "1"}
PINNED_2 = "pi:1/2;s:2;c:1/2"

_FIGURES: dict[str, dict[str, str]] = {
    "1a · Is the good made?": FIGURE_1 | {"first_best": "1"},
    "1b · Higher types go first": FIGURE_1 | {"t1": "0.3", "t2": "0.85"},
    "1c · How many are served?": FIGURE_1 | {"t1": "0.8", "t2": "0.1"},
    "2a · No network effects": FIGURE_2 | {"guth_hellwig": "1"},
    "2b · Constant side income": FIGURE_2 | {"phi1": "1/10", "phi2": "1/10", "pin": PINNED_2},
    "2c · Rising side income": FIGURE_2
    | {"phi1": "1/10", "phi2": "1/5", "pin": f"{PINNED_2};phi1:1/10;phi2:1/10"},
    "2d · Both network effects": FIGURE_1
    | {"first_best": "1", "pin": f"{PINNED_2};phi1:1/10;phi2:1/5"},
    "3a · Auction": {"pi": "1", "pin": "pi:2/3"},
    "3b · Negative effects": {"pi": "5/8", "cornelli": "1"},
    "3c · Positive effects": {"pi": "3/8", "cornelli": "1", "pin": "pi:5/8"},
    "3d · Public good": {"pi": "0", "pin": "pi:1/4"},
    "4 top · M and Q at the extremes": {"pi": "1", "pin": "pi:0"},
    "4 middle · M and Q, negative": {"pi": "5/8"},
    "4 bottom · M and Q, positive": {"pi": "3/8"},
    "5a · Gifted subscriptions": {"pi": "3/8", "scheme": "gifts", "price": "", "extra": ""},
    "5b · Exclusivity bids": {"pi": "5/8", "scheme": "bids", "price": "", "extra": ""},
    "6 left · No cost, no effects": {"pi": "1/2", "s": "2", "c": "0"},
    "6 middle · No cost, positive": {"pi": "3/8", "s": "8/3", "c": "0"},
    "6 right · No cost, negative": {"pi": "5/8", "s": "8/5", "c": "0"},
    "7 · Behind community gifts": {"pi": "3/8", "t1": "0.35", "t2": "0.95"},
    "8 · Behind exclusivity bids": {"pi": "5/8", "t1": "0.95", "t2": "0.75"},
}
FIGURES = {
    name: Preset(inputs | {"maths": "1"}, page="schemes" * ("scheme" in inputs))
    for name, inputs in _FIGURES.items()
}
