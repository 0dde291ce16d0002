"""The address of every release. A link leaves out defaults, so a new one would change it."""

import pytest

from layouts.settings import SETTINGS
from layouts.teaching.lessons import LESSONS
from layouts.teaching.plan import PLAN, page_of
from tests.support.views import reply_to

DEFAULTS = {
    "pi": "5/8",
    "c": "1/4",
    "phi1": "0",
    "phi2": "0",
    "s": "1",
    "dist": "uniform",
    "a": "2",
    "b": "2",
    "mu": "0.5",
    "sigma": "0.2",
    "mean": "0.4",
    "median": "0.4",
    "spread": "0.5",
    "fans": "0.25",
    "gap": "0.45",
    "first_best": "0",
    "cornelli": "0",
    "myerson": "0",
    "guth_hellwig": "0",
    "pin": "",
    "t1": "0.8",
    "t2": "0.75",
    "n": "5",
    "g": "pi",
    "alpha": "0.3",
    "half": "2",
    "decay": "4",
    "peak": "3",
    "seats": "2",
    "glist": "1; 1.2; 1.3",
    "v": "θ + 0.3*(k-1)*log(1+θ)",
    "income": "pair",
    "perhead": "0.1",
    "sponsor": "1",
    "threshold": "4",
    "philist": "0; 0.1; 0.2",
    "phiformula": "0.2*log(k)",
    "draw": "0",
    "verify": "0",
    "scheme": "",
    "type": "",
    "price": "",
    "extra": "",
    "round": "0",
    "rounds": "5000",
    "run": "1",
    "use": "survey",
    "customers": "",
    "prior": "uniform",
    "prior_mean": "",
    "budget": "0",
    "per_viewer": "0",
    "grant": "0",
    "grant_at": "10",
    "lesson": "",
    "step": "1",
    "guess": "0",
    "projector": "0",
    "plot": "",
    "page": "",
    # Since the second release.
    "weight": "0",
    "posted_price": "0",
    "crowdfunding": "0",
    "serial": "0",
    "effect": "none",
    "imagined": "",
    "alone": "50",
    "doubled": "70",
    "places": "",
    "part": "",
    "reveal": "",
}
CHOICES = {
    "dist": ["uniform", "beta", "normal", "exponential", "lognormal", "humps", "data"],
    "g": [
        "pi",
        "none",
        "growing",
        "saturating",
        "congestion",
        "hump",
        "capacity",
        "list",
        "formula",
    ],
    "income": ["pair", "none", "head", "sponsor", "list", "formula"],
    "scheme": ["", "gifts", "bids", "tips", "pledges"],
    "use": ["survey", "room"],
    "prior": ["uniform", "exponential", "own"],
    "effect": ["none", "together", "crowding", "seats"],
    "reveal": ["", "0", "1"],
}
MONEY = 10**12
# The least and the most that a link may hold, with the keys that share them.
RANGES = {
    (0, 1): "pi mu alpha weight",
    (0, MONEY): "c t1 t2 sponsor type budget grant",
    (-MONEY, MONEY): "phi1 phi2 perhead price extra per_viewer",
    (1e-6, MONEY): "prior_mean",
    (0.001, 1000): "s",
    (0.5, 8): "a b",
    (0.05, 1): "sigma",
    (0.1, 3): "mean median",
    (0.1, 1.2): "spread",
    (0.05, 0.95): "fans",
    (0.1, 0.8): "gap",
    (1, 1000): "n half decay peak seats threshold",
    (0, 10**9): "draw round run",
    (10, 100_000): "rounds",
    (1, 10**7): "customers imagined places grant_at",
    (0, 100): "alone",
    (20, 100): "doubled",
    (0, 20): "step",
    (0, 9): "guess",
}
SWITCHES = """first_best cornelli myerson guth_hellwig posted_price crowdfunding serial verify
    projector"""
PLOTS = {
    "": "regions payment chance formats lie",
    "benchmarks": "public neutral auction current sweep regimes frontier",
    "audience": """chance payment formats values income virtual sizes crowd steepening share
        frontier""",
    "schemes": "actions payoff running spread",
    "data": "demand virtual earnings bids takeup",
    "learn": "lesson",
}
LESSON_NAMES = "exclusion", "allies", "spectrum", "fans", "crowds", "ironing", "deficit"
# The page that each part of the plan opens, and how many steps it has there.
PARTS = {
    "join": ("room", 1),
    "exclusion": ("room", 3),
    "allies": ("room", 3),
    "sweep": ("", 5),
    "play": ("room", 3),
    "poll": ("room", 1),
    "price": ("data", 4),
    "crowds": ("learn", 3),
}


@pytest.mark.parametrize(("key", "default"), DEFAULTS.items())
def test_keys_keep_their_defaults(key, default):
    assert SETTINGS[key].default == default


@pytest.mark.parametrize(("key", "choices"), CHOICES.items())
def test_choices_stay(key, choices):
    assert [SETTINGS[key].parse(choice) for choice in choices] == choices


@pytest.mark.parametrize(
    ("key", "ends"), [(key, ends) for ends, keys in RANGES.items() for key in keys.split()]
)
def test_numbers_keep_their_ranges(key, ends):
    assert tuple(SETTINGS[key].parse(str(end)) for end in ends) == ends


@pytest.mark.parametrize("key", SWITCHES.split())
def test_switches_are_0_or_1(key):
    assert [SETTINGS[key].parse(text) for text in "01"] == [False, True]


def test_the_weight_can_be_even():
    texts = reply_to("", {"pi": "3/8", "weight": "even"})["texts"]
    assert (texts["profit"], texts["surplus"]) == ("0.0000", "0.3559")


@pytest.mark.parametrize(("page", "plots"), PLOTS.items())
def test_embedded_plots_keep_their_names(page, plots):
    skeleton = str(reply_to(page, fresh=True, hidden=plots.split())["skeleton"])
    assert [name for name in plots.split() if f"'data-plot': '{name}'" not in skeleton] == []


@pytest.mark.parametrize("name", LESSON_NAMES)
def test_lessons_keep_their_names_and_steps(name):
    assert len(LESSONS[name].steps) >= 3


@pytest.mark.parametrize("name", PARTS)
def test_the_plans_parts_keep_their_pages_and_steps(name):
    page, steps = PARTS[name]
    first = [stop.get("part", {}).get("key") for stop in PLAN["stops"]].index(name)
    stops = PLAN["stops"][first : first + steps]
    assert [page_of(stop) for stop in stops] == [page] * steps
    assert not any("part" in stop for stop in stops[1:])


def test_a_link_to_a_lesson_brings_its_settings():
    adopted = reply_to("learn", {"lesson": "allies"}, fresh=True)["adopted"]
    assert {"pi": "1/2", "c": "0"}.items() <= adopted.items()
