"""What a newcomer sees, and what waits behind “Show the maths”."""

import re
from itertools import combinations

import numpy as np
import pytest

from callbacks.slides import opening
from layouts.figures.placing import AREA, SIDES, boxes_around
from layouts.settings.presets import FIGURES, STORIES
from layouts.teaching.glossary import GLOSSARY
from layouts.teaching.lessons import LESSONS
from mechanism.formats.catalogue import EVERY_FORMAT
from mechanism.solving.labels import label_place
from tests.support.views import amounts_in, reply_to, traces

LANDMARK = re.compile(r"<i>[xyz]|\b[xyz] = ")


def test_landmarks_and_fractions_wait_for_the_switch():
    plain, full = reply_to(""), reply_to("", {"maths": "1"})
    for name in ("regions", "payment", "chance"):
        assert not LANDMARK.search(str(plain["plots"][name]) + plain["texts"][f"{name}-caption"])
        assert LANDMARK.search(str(full["plots"][name]))
    assert "/" not in plain["texts"]["profit-note"]
    assert full["texts"]["profit-note"] == "exactly 1129/10800"
    assert plain["texts"]["regime"] == "better alone"


def test_a_close_race_is_not_the_first_conclusion():
    # At π = 3/8 the optimum earns 0.112685, and a posted price 0.068041.
    assert reply_to("")["texts"]["formats-caption"].startswith(
        "Where sharing helps (π = 3/8), the best rule earns 66% more than one price."
    )
    assert "Where sharing" not in reply_to("", {"pi": "1/4"})["texts"]["formats-caption"]


@pytest.mark.parametrize("page", ["", "benchmarks", "audience"])
def test_an_author_never_comes_first(page):
    reply = str(reply_to(page, {"cornelli": "1", "against": "myerson"}, fresh=True))
    assert re.findall(r"[^(](?:Cornelli|Myerson|Güth)", reply) == []


def test_every_figure_turns_the_maths_on_and_every_story_has_one_sentence():
    assert {name[0] for name in FIGURES} == set("12345678")
    assert all(preset.inputs["maths"] == "1" for preset in FIGURES.values())
    assert [preset.sentence.count(".") for preset in STORIES.values()] == [1] * 5


def test_the_stories_are_true_of_their_economies():
    newsletter, stream, lesson, podcast, market = (
        reply_to(story.page, story.inputs)["texts"] for story in STORIES.values()
    )
    assert newsletter["regime"] == "the same either way"
    assert stream["outcome"] == "Both are served. Buyer 1 pays 0.8 and buyer 2 pays 0.34."
    assert lesson["regime"] == "for one at most"
    unpaid = STORIES["A podcast paid by sponsors"].inputs | {"phi1": "0", "phi2": "0"}
    served = [
        float(texts["provided-note"].split()[0])
        for texts in (podcast, reply_to("", unpaid)["texts"])
    ]
    assert served[0] > 1.5 * served[1]
    assert 2 < amounts_in(market["provided-note"].partition(" served")[0])[0] < 5


def test_each_glossary_entry_starts_in_plain_words():
    wanted = (
        "Equilibrium, Public good, Non-rival, Excludable, Free rider, Network effect, Posted price"
    )
    assert set(wanted.split(", ")) <= GLOSSARY.keys()
    assert [term for term, (plain, _) in GLOSSARY.items() if re.search("[$α-ω]", plain)] == []


@pytest.mark.parametrize("lesson", LESSONS)
def test_no_question_is_asked_over_an_empty_plot(lesson):
    for number in range(1, len(LESSONS[lesson].steps) + 1):
        drawn = reply_to("learn", opening(lesson, number), draft=True)["plots"]["lesson"][1]["data"]
        assert any(
            trace.get("type") == "bar" or len(trace["x"]) > 2 for trace in drawn if "name" in trace
        )


def test_audience_leads_with_its_answer():
    reply = reply_to("audience", {"n": "2", "pi": "3/8"})
    assert reply["texts"]["gist"].endswith("That earns 66% more than one price for all.")
    assert reply["texts"]["assumptions"] == "All of the model's assumptions hold."
    assert not reply["visible"]["income-figure"]
    other = reply_to("audience", {"n": "2", "dist": "humps", "phi2": "0.1"})
    assert "fail here" in other["texts"]["assumptions"]
    assert other["visible"]["income-figure"]


def test_the_sweep_has_two_lines():
    reply = reply_to("benchmarks", {"against": "myerson"})
    assert set(traces(reply, "sweep")) - {""} == {"Optimal", "Auction (Myerson)"}
    assert "It earns as much from π = 0.67 to 1." in reply["texts"]["sweep-caption"]


@pytest.mark.parametrize("seed", range(18))
def test_who_gains_has_few_names_and_none_covers_another(seed):
    random, formats = np.random.default_rng(seed), list(EVERY_FORMAT)[1:]
    query = {key: f"{random.random():.2f}" for key in ("pi", "c")}
    others = ["public", "neutral", "auction", "current", "sweep", "regimes"]
    reply = reply_to("benchmarks", query | {"beside": formats[seed % len(formats)]}, hidden=others)
    figure = reply["plots"]["frontier"][1]
    ranges = np.array([figure["layout"][axis]["range"] for axis in ("xaxis", "yaxis")])
    boxes = []
    for dot in (trace for trace in figure["data"] if "text" in trace):
        place = (dot["x"] + dot["y"] - ranges[:, 0]) / np.ptp(ranges, axis=1) * AREA
        centres, half = boxes_around(place, dot["text"][0])
        boxes.append((centres[list(SIDES).index(dot["textposition"])], half))
    assert 1 <= len(boxes) <= 4
    assert all((abs(a - b) >= p + q).any() for (a, p), (b, q) in combinations(boxes, 2))


def test_an_l_shaped_region_has_its_name_inside():
    x, y, _ = label_place([[0, 0], [1, 0], [1, 0.25], [0.25, 0.25], [0.25, 1], [0, 1]])
    assert min(x, y) < 0.25
