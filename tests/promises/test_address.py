"""The address of the first release. A link leaves out defaults, so a new one would change it."""

import pytest

from layouts.settings import SETTINGS
from layouts.teaching.lessons import LESSONS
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
}
CHOICES = {
    "dist": ["uniform", "beta", "normal", "exponential", "lognormal", "humps"],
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
}
PLOTS = {
    "": "regions payment chance formats lie",
    "benchmarks": "public neutral auction current sweep regimes",
    "audience": "chance payment formats values income virtual sizes crowd steepening share",
    "schemes": "actions payoff running spread",
    "data": "demand virtual earnings bids",
    "learn": "lesson",
}


@pytest.mark.parametrize(("key", "default"), DEFAULTS.items())
def test_keys_keep_their_defaults(key, default):
    assert SETTINGS[key].default == default


@pytest.mark.parametrize(("key", "choices"), CHOICES.items())
def test_choices_stay(key, choices):
    assert [SETTINGS[key].parse(choice) for choice in choices] == choices


@pytest.mark.parametrize(("page", "plots"), PLOTS.items())
def test_embedded_plots_keep_their_names(page, plots):
    skeleton = str(reply_to(page, fresh=True, hidden=plots.split())["skeleton"])
    assert [name for name in plots.split() if f"'data-plot': '{name}'" not in skeleton] == []


@pytest.mark.parametrize("name", ["exclusion", "allies", "spectrum", "fans", "crowds", "ironing"])
def test_lessons_keep_their_names_and_steps(name):
    assert len(LESSONS[name].steps) >= 3
