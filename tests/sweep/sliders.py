"""Seeded requests for any page, at positions that its real sliders can take."""

import math
import re

import numpy as np

from callbacks.pages import PAGES
from callbacks.slides import opening
from layouts.settings import SETTINGS
from layouts.settings.kinds import Choice, Switch
from layouts.teaching.lessons import LESSONS
from layouts.teaching.seller_steps import STEPS
from tests.support.views import packed, reply_to

PAGE_CHANCES = {"": 5, "benchmarks": 1, "audience": 5, "schemes": 3, "data": 2, "learn": 1}
PAGE_CHANCES["seller"] = 0.5
# Chosen by the page's buttons, not by a control of their own.
BUTTONS = {"scheme": ["", "gifts", "bids", "tips", "pledges"], "round": "012", "draw": "012"}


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
    # Most visitors leave the second distribution folded away, and a formula cannot have one.
    if random.random() < 0.7 or query["g"] == "formula":
        query["dist2"] = ""
    if page == "seller":
        query["step"] = str(random.integers(len(STEPS)) + 1)
    if page == "learn":
        lesson = str(random.choice(list(LESSONS)))
        step = random.integers(len(LESSONS[lesson].steps)) + 1
        query |= {"lesson": lesson, "step": str(step), "guess": str(random.integers(3))}
        if random.random() < 0.8:
            query |= opening(lesson, int(step), revealed=random.random() < 0.7)
    if random.random() < 0.2:
        query["pin"] = f"pi:{random.integers(201) / 200};dist:{query['dist']}"
    uploads = page == "data" or query["dist"] == "data"
    request = {"page": page, "query": query, "values": some_values(random) * uploads}
    # Some sliders take their range from others, so those move last, on the range then offered.
    opened = reply_to(**request, fresh=True, draft=True, hidden=EVERY_PLOT)
    for key, span in opened["sliders"].items():
        if random.random() < 0.8:
            query[key] = slider_text(SETTINGS[key], span, random)
    if page == "audience" and random.random() < 0.6:
        offered = reply_to(**request, draft=True, hidden=EVERY_PLOT).get(
            "sliders", opened["sliders"]
        )
        query["c"] = slider_text(SETTINGS["c"], offered["c"], random)
    # Most visitors leave the weight folded away.
    if "weight" in opened["sliders"]:
        query["weight"] = str(random.choice([query.get("weight", "0"), "even", "0", "0"]))
    return request


def plot_names(page):
    return re.findall(r"data-plot='(\w+)'", repr(page.skeleton()))


EVERY_PLOT = [name for page in PAGES.values() for name in plot_names(page)]


def address_of(request):
    changed = (f"{k}={text}" for k, text in request["query"].items() if text != SETTINGS[k].default)
    return f"/{request['page']}?{'&'.join(changed)}"
