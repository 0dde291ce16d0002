"""Every page and plot, at positions that its real sliders can take."""

import math
import re

import numpy as np
import pytest

from app import server
from callbacks.pages import PAGES
from callbacks.reply import answer
from layouts.lessons import LESSONS
from layouts.settings import SETTINGS
from layouts.settings.kinds import Choice, Switch
from tests.support.views import packed, traces

NOT_A_NUMBER = re.compile(r"\b(nan|NaN|inf|None)\b")
# Messages that a slider may rightly provoke.
FAIR_MESSAGES = ("N can be at most", "is above the highest type")
PAGE_CHANCES = {"": 5, "benchmarks": 1, "audience": 5, "schemes": 3, "data": 2, "learn": 1}
# Chosen by the page's buttons, not by a control of their own.
BUTTONS = {"scheme": ["", "gifts", "bids", "tips", "pledges"], "round": "012", "draw": "012"}


@pytest.fixture(autouse=True)
def inside_a_request():
    """Replies are read before they are encoded, which would turn NaN into null."""
    with server.test_request_context():
        yield


def slider_text(setting, span, random):
    """What the page makes of a position on the slider's grid. Both ends come up often."""
    low, high, step = span[:3]
    steps = math.floor((high - low) / step + 1e-9)
    position = low + step * random.choice([0, steps, *random.integers(steps + 1, size=5)])
    return str(round(10**position)) if setting.logarithmic else f"{position:.10g}"


def some_values(random):
    count = random.choice([1, 3, 40, 900])
    values = random.lognormal(random.choice([-2, 1, 8]), random.choice([0.1, 1, 2]), count)
    return packed(
        values.round(random.choice([0, 2])) * (random.random(count) < random.random() * 2)
    )


def random_request(seed):
    random = np.random.default_rng([seed, 5])
    assert PAGE_CHANCES.keys() == PAGES.keys()
    chances = np.array(list(PAGE_CHANCES.values()))
    page = str(random.choice(list(PAGE_CHANCES), p=chances / chances.sum()))
    query = {key: str(random.choice(list(options))) for key, options in BUTTONS.items()}
    for key, setting in SETTINGS.items():
        if isinstance(setting, Choice) and key not in query:
            query[key] = str(random.choice(list(setting.options)))
        elif isinstance(setting, Switch):
            query[key] = str(int(random.random() < 0.3))
    if page == "learn":
        lesson = str(random.choice(list(LESSONS)))
        step = random.integers(len(LESSONS[lesson].steps)) + 1
        query |= {"lesson": lesson, "step": str(step), "guess": str(random.integers(3))}
    if random.random() < 0.2:
        query["pin"] = f"pi:{random.integers(201) / 200};dist:{query['dist']}"
    request = {"page": page, "query": query, "values": some_values(random) * (page == "data")}
    # Some sliders take their range from others, so those move last, on the range then offered.
    opening = answer(request | {"fresh": True, "hidden": EVERY_PLOT})
    for key, span in opening["sliders"].items():
        if random.random() < 0.8:
            query[key] = slider_text(SETTINGS[key], span, random)
    if page == "audience" and random.random() < 0.6:
        offered = answer(request | {"hidden": EVERY_PLOT}).get("sliders", opening["sliders"])
        query["c"] = slider_text(SETTINGS["c"], offered["c"], random)
    return request


def plot_names(page):
    return re.findall(r"data-plot='(\w+)'", repr(page.skeleton()))


EVERY_PLOT = [name for page in PAGES.values() for name in plot_names(page)]


def leaves(part):
    if isinstance(part, dict):
        part = list(part.values())
    if isinstance(part, list | tuple | np.ndarray):
        for item in part:
            yield from leaves(item)
    else:
        yield part


def test_a_view(view_seed):
    request = random_request(view_seed)
    changed = (f"{k}={text}" for k, text in request["query"].items() if text != SETTINGS[k].default)
    print(f"/{request['page']}?{'&'.join(changed)}")
    reply = answer(request | {"fresh": True, "link": "http://localhost/"})
    for message in reply["errors"].values():
        assert any(fair in message for fair in FAIR_MESSAGES), message
    if request["page"] not in ("data", "learn"):
        assert set(reply["plots"]) == set(plot_names(PAGES[request["page"]]))
    for leaf in leaves([reply[part] for part in ("plots", "panels", "texts", "sliders")]):
        assert math.isfinite(leaf) if isinstance(leaf, float) else True
        assert not NOT_A_NUMBER.search(leaf) or leaf == "None" if isinstance(leaf, str) else True
    for name, (_, figure) in reply["plots"].items():
        assert reply["texts"][f"{name}-caption"].endswith("."), name
        for axis in ("xaxis", "yaxis"):
            low, high = figure["layout"][axis]["range"]
            assert low != high, name
    if "formats" in reply["plots"]:
        assert_bars_are_ordered_and_in_view(reply)


def assert_bars_are_ordered_and_in_view(reply):
    drawn = traces(reply, "formats")
    profit, surplus = (
        np.array(drawn[name]["x"]) for name in ("seller's profit", "buyers' surplus")
    )
    low, high = reply["plots"]["formats"][1]["layout"]["xaxis"]["range"]
    assert (np.maximum(profit, 0) + surplus <= high).all()
    assert profit.min() >= low - 0.01 * (high - low) - 1e-4
    rounding = 1e-6 * (1 + profit[-1])
    if drawn["seller's profit"]["y"][0] == "Optimal":
        assert profit[:-1].max() <= profit[0] + rounding
        assert (profit + surplus).max() <= profit[-1] + rounding
