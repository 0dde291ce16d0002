"""Every page and plot, at positions that its real sliders can take."""

import math
import re
from urllib.parse import parse_qsl

import numpy as np
import pytest

from app import server
from callbacks.memory import MEMORY
from callbacks.pages import PAGES
from callbacks.reply import answer
from mechanism.solving.palette import RED
from tests.support.views import amounts_in, packed, traces
from tests.sweep.sliders import address_of, plot_names, random_request

pytestmark = pytest.mark.slow(but_first=3)

NOT_A_NUMBER = re.compile(r"\b(nan|NaN|inf|None)\b")
# An amount below 10⁻⁷, in a sentence, is what rounding has left of zero.
# Only the standard error of a weight at a cliff is truly that small.
ROUNDING_NOISE = re.compile(r"(?<!error of )(?<![\d.])[\d.]+e[-−](0?[89]|1\d)\b")
# Messages that a slider may rightly provoke.
FAIR_MESSAGES = ("N can be at most", "is above the highest type", "Uniform types stand in")


@pytest.fixture(autouse=True)
def inside_a_request():
    """Replies are read before they are encoded, which would turn NaN into null."""
    with server.test_request_context():
        yield


def leaves(part):
    if isinstance(part, dict):
        part = list(part.values())
    if isinstance(part, list | tuple | np.ndarray):
        for item in part:
            yield from leaves(item)
    else:
        yield part


def test_a_view(view_seed):
    assert_view_is_sound(random_request(view_seed))


def assert_view_is_sound(request):
    print(address_of(request))
    MEMORY.clear()
    draft, reply = (
        answer(request | {"fresh": True, "link": "http://localhost/", "draft": drafted})
        for drafted in (True, False)
    )
    assert not reply["draft"]
    for each in (draft, reply):
        assert_nothing_is_broken(request["page"], each)
    even = request["query"].get("weight") == "even" and "weight-note" in reply["texts"]
    if even and "profit" in reply["texts"]:
        for each in (draft, reply):
            assert_no_loss_and_no_needless_profit(each)
    assert draft["texts"].get("regime") == reply["texts"].get("regime")
    # A narrow stretch of types can rule a scheme out, and a draft may misjudge it.
    if "would name the same price" not in str([draft["panels"], reply["panels"]]):
        assert draft["texts"].get("menu-title") == reply["texts"].get("menu-title")
    for name in {"profit", "surplus"} & reply["texts"].keys():
        assert_within_its_error(draft["texts"][name], reply["texts"][name])
    if even and draft["draft"]:
        assert_the_weight_is_within_its_error(draft, reply)
        # Curves are drawn for the weight that the page names, so that is what they must match.
        query = request["query"] | {"weight": repr(draft["sliders"]["weight"][3])}
        reply = answer(request | {"query": query, "fresh": True, "link": "http://localhost/"})
    curves = {"total", "M", "Optimal", "buyer 1", "buyer 2", "group 1", "group 2"}
    for plot in {"chance", "payment", "sweep"} & reply["plots"].keys() if draft["draft"] else ():
        drawn = [trace for trace in reply["plots"][plot][1]["data"] if trace["mode"] == "lines"]
        for series in curves & {trace.get("name") for trace in drawn}:
            assert_close_curves(draft, reply, plot, series)


def assert_no_loss_and_no_needless_profit(reply):
    profit, *error = amounts_in(reply["texts"]["profit"])
    assert profit >= 0
    # Efficiency may make a profit, and so may the safe rule of a lottery, if the page says so.
    efficient = reply["sliders"]["weight"][3] == 1
    said = any(word in reply["texts"]["weight-note"] for word in ("lottery", "No mechanism"))
    assert profit <= 4 * sum(error) or efficient or said


def assert_the_weight_is_within_its_error(draft, refined):
    notes = [each["texts"]["weight-note"] for each in (draft, refined)]
    errors = [float(found) for found in re.findall(r"error of ([\d.e-]+\d)", " ".join(notes))]
    apart = abs(draft["sliders"]["weight"][3] - refined["sliders"]["weight"][3])
    # Where nothing can be gained, or below a jump, a whole range of weights is equally good.
    any_will_do = "No mechanism" in str(notes) or "lottery" in notes[1]
    assert apart <= 5.5 * math.hypot(*errors) + 1e-3 or any_will_do, notes


def assert_within_its_error(draft, refined):
    if "±" not in draft:
        assert draft == refined
        return
    (value, error), (truth, *noise) = map(amounts_in, (draft, refined))
    assert abs(value - truth) <= 5.5 * math.hypot(error, *noise), (draft, refined)


def assert_close_curves(draft, refined, plot, series):
    """Away from jumps, which may lie a little to either side."""
    (x, y), (all_x, all_y) = (
        np.array([(x, y) for x, y in zip(curve["x"], curve["y"], strict=True) if x is not None]).T
        for curve in (traces(draft, plot)[series], traces(refined, plot)[series])
    )
    stated = re.search(r"±([\d,]+\.\d+)", draft["texts"][f"{plot}-caption"])
    # A draft of the pinned setting, or of many rounds, leaves these curves exact.
    allowed = 3 * float(stated[1].replace(",", "")) if stated else 1e-9
    shared = (all_x[0] <= x) & (x <= all_x[-1])
    # A cutoff at the lowest type is a jump from zero, though the plot shows only its right side.
    left = None if plot == "sweep" else 0
    beside = [np.interp(x + side * np.ptp(all_x) / 60, all_x, all_y, left) for side in (-1, 0, 1)]
    inside = (np.min(beside, axis=0) - allowed <= y) & (y <= np.max(beside, axis=0) + allowed)
    assert inside[shared].all(), plot


def assert_nothing_is_broken(page, reply):
    for message in reply["errors"].values():
        assert any(fair in message for fair in FAIR_MESSAGES), message
    if page not in ("data", "learn"):
        parts = {"growth": {"steepening", "share"}, "with-square": {"square"}}
        hidden = [plots for part, plots in parts.items() if reply["visible"].get(part) is False]
        assert set(reply["plots"]) == set(plot_names(PAGES[page])).difference(*hidden)
    for leaf in leaves([reply[part] for part in ("plots", "panels", "texts", "sliders")]):
        assert math.isfinite(leaf) if isinstance(leaf, float) else True
        assert not NOT_A_NUMBER.search(leaf) or leaf == "None" if isinstance(leaf, str) else True
    assert not ROUNDING_NOISE.search(str(reply["texts"]))
    for name, (_, figure) in reply["plots"].items():
        assert reply["texts"][f"{name}-caption"].endswith("."), name
        for axis in ("xaxis", "yaxis"):
            low, high = figure["layout"][axis]["range"]
            assert low != high, name
    if "payoff" in reply["plots"]:
        assert_no_price_beats_the_equilibrium(reply)
    if "formats" in reply["plots"]:
        assert_bars_are_ordered_and_in_view(reply)


def assert_no_price_beats_the_equilibrium(reply):
    drawn, axis = traces(reply, "payoff"), reply["plots"]["payoff"][1]["layout"]["yaxis"]
    best = np.nanmax(np.array(drawn["expected payoff"]["y"], float))
    assert best <= drawn["equilibrium"]["y"][0] + 0.02 * np.ptp(axis["range"])


def assert_bars_are_ordered_and_in_view(reply):
    drawn = traces(reply, "formats")
    profit, surplus = (
        np.array(drawn[name]["x"]) for name in ("seller's profit", "buyers' surplus")
    )
    low, high = reply["plots"]["formats"][1]["layout"]["xaxis"]["range"]
    assert (profit + surplus <= high).all()
    # A loss within its error has no colour of its own, and no room.
    losing = np.broadcast_to(drawn["seller's profit"]["marker"]["color"], profit.shape) == RED
    assert (profit[losing] >= low - 0.01 * (high - low)).all()
    assert losing.any() or "loses" not in reply["texts"]["formats-caption"]
    rounding = 1e-6 * (1 + profit[-1])
    if drawn["seller's profit"]["y"][0] == "Optimal":
        assert profit[:-1].max() <= profit[0] + rounding
        assert (profit + surplus).max() <= profit[-1] + rounding


@pytest.mark.parametrize(
    "address",
    [
        "audience?dist=lognormal&g=none&income=none&n=2&c=0.12&spread=0.1&weight=even",
        "audience?dist=exponential&g=saturating&income=list&n=658&half=1&c=220.16&mean=0.83",
        "audience?dist=exponential&g=none&income=list&n=1&c=0.33&mean=2.96&weight=even",
        "audience?dist=normal&g=growing&income=head&n=1000&alpha=1&perhead=-0.91&c=640&mu=1"
        "&sigma=0.41&weight=even",
        "audience?dist=data&income=head&verify=1&n=3&perhead=5840&c=0&pi=1&s=0.73",
        "?dist=beta&c=0.475&phi1=-0.5&phi2=-0.095&s=0.88&a=4.1&b=6.4&weight=even&t1=0.62&t2=0.205",
        "schemes?scheme=bids&dist=normal&pi=0.91&c=0.435&mu=0.84&sigma=0.83&type=0",
        "schemes?scheme=pledges&dist=exponential&c=0.89&phi1=-0.175&phi2=0.84&s=0.25&type=0",
        "?dist=lognormal&dist2=humps&pi=0.84&phi1=-0.5&s=2.72&median=1.39&spread=0.34&times2=1.75"
        "&fans2=0.45&gap2=0.8&weight=0.93",
        "?dist=humps&dist2=lognormal&pi=0.455&c=1.2&phi1=-0.39&phi2=0.27&fans=0.18&gap=0.8"
        "&times2=5&median2=1.56&spread2=0.14&weight=even",
        "audience?dist=exponential&dist2=beta&g=saturating&income=formula&n=910&half=1&c=604.16"
        "&mean=2.48&b2=8&n2=2&weight=even",
        "audience?dist=lognormal&g=hump&income=sponsor&n=74&peak=1000&sponsor=2.35&threshold=6"
        "&c=31.36&median=2.78&spread=1.07&weight=even",
    ],
)
def test_views_beyond_the_short_sweep(address):
    """Breaking even at a cliff, a loss below the frontier's error, amounts near the
    least float, a steep curve at an estimated weight, many types to verify, a type, a price
    and a weight that rounding moves off zero, a sliver of sharing, a cutoff at the lowest type,
    and a profit that falls steeply in the weight.
    """
    page, _, query = address.partition("?")
    values = packed(np.geomspace(100, 90_000, 40).round()) * ("dist=data" in query)
    assert_view_is_sound({"page": page, "query": dict(parse_qsl(query)), "values": values})
