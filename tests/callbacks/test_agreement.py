"""What a page shows, what it saves and what it takes back must agree."""

import re

import pytest

from layouts.exports.tex import as_tex
from mechanism import Economy, solve
from tests.support.views import amounts_in, reply_to, traces

pytestmark = pytest.mark.slow(but_first=1)


def saved_settings(page, query, plot):
    return reply_to(page, query, file=f"{plot}.svg")["file"][1]


@pytest.mark.parametrize(
    ("page", "query", "plot", "said", "unsaid"),
    [
        ("benchmarks", {}, "public", "π = 0;", "0.625"),
        ("benchmarks", {}, "auction", "π = 1;", "0.625"),
        ("benchmarks", {"weight": "1"}, "sweep", "w = 0", "π ="),
        ("benchmarks", {"weight": "even"}, "public", "w = 0.76", "even"),
        ("benchmarks", {"vary": "c"}, "sweep", "π = 0.625", "c ="),
        ("", {"weight": "1"}, "formats", "π = 0.625", "θ₁"),
        ("", {"pin": "pi:3/8;c:0.1"}, "payment", "Pinned: π = 0.375; c = 0.1", "reports"),
        ("", {"t1": "3"}, "regions", "θ₁ = 1;", "θ₁ = 3"),
        ("audience", {"n": "3"}, "share", "π = 0.625", "N ="),
    ],
)
def test_a_saved_plot_names_its_own_settings(page, query, plot, said, unsaid):
    settings = saved_settings(page, query, plot)
    assert said in settings
    assert unsaid not in settings


@pytest.mark.parametrize(
    ("page", "query"),
    [
        ("", {"pi": "0.8", "c": "0.05", "dist": "humps", "pin": "pi:3/8", "first_best": "1"}),
        ("", {"dist2": "uniform", "weight": "0.5", "report": "0.4"}),
        ("benchmarks", {"weight": "even", "vary": "c"}),
        ("audience", {"n": "3", "dist": "humps"}),
        ("schemes", {"pi": "3/8", "price": "0.2"}),
        ("learn", {"lesson": "ironing", "reveal": "1"}),
    ],
    ids=str,
)
def test_every_export_of_every_plot_holds_what_is_drawn(page, query):
    for plot, (_, figure) in reply_to(page, query)["plots"].items():
        svg, png, csv, tex = (
            reply_to(page, query, file=f"{plot}.{kind}")["file"][1:]
            for kind in ("svg", "png", "csv", "tex")
        )
        assert svg == png
        assert svg[1] == figure
        numbers = [re.findall(r"= ([\d.]+)", text) for text in (svg[0], tex[0].splitlines()[0])]
        assert numbers[0] == numbers[1]
        for trace in figure["data"]:
            if trace.get("name") and trace.get("x"):
                assert trace["name"] in csv[0], plot
            if trace.get("showlegend") and trace.get("x"):
                assert as_tex(trace["name"]) in tex[0], plot


def test_tikz_keeps_the_lottery_square():
    tex = reply_to("", {"pi": "0.8", "c": "0.05", "dist": "humps"}, file="regions.tex")["file"][1]
    assert "ironed: lottery" in tex
    assert re.search(r"pattern=.*\(0\.257\d*,0\.257\d*\) \(0\.610\d*,0\.257\d*\)", tex)


def run_python(page, query):
    reply, names = reply_to(page, query, link="http://localhost/"), {}
    exec(reply["share"]["python"], names)
    return reply, names


def test_python_has_the_pin_the_panels_and_the_rounds(capsys):
    _, names = run_python("", {"pin": "pi:3/8;c:0.1"})
    assert names["pinned"].expected() == solve(Economy.from_pi(3 / 8, 0.1)).expected()
    reply, names = run_python("benchmarks", {"weight": "0.3"})
    for panel in ("public", "neutral", "auction"):
        assert f"{names[panel].expected().profit:.4f}" in reply["texts"][f"{panel}-caption"]
    capsys.readouterr()
    reply, _ = run_python("schemes", {"rounds": "700", "run": "3"})
    means = re.findall(r"simulated profit (\S+)", capsys.readouterr().out)
    drawn = [
        traces(reply, "running")[name]["y"][-1] for name in ("this scheme", "direct mechanism")
    ]
    assert list(map(float, means)) == pytest.approx(drawn, abs=1e-6)


def payoff(query):
    return traces(reply_to("schemes", query), "payoff")["your action"]["y"][0]


@pytest.mark.parametrize("pi", [0.8, *(step / 50 for step in range(50))])
def test_the_equilibrium_that_schemes_shows_works_when_typed_back(pi):
    query = {"pi": str(pi), "rounds": "10"}
    shown = reply_to("schemes", query)["placeholders"]
    typed = {key: shown[key] for key in ("price", "extra") if key in shown}
    assert payoff(query | typed) == pytest.approx(payoff(query), abs=1e-9)


def test_a_played_round_keeps_the_bid_that_was_played():
    button = reply_to("schemes")["buttons"]["round-button"][1]
    played = button | {"played": button["played"].format(type="", price="0.3", extra="")}
    stories = [
        reply_to("schemes", played | later)["texts"]["round"]
        for later in ({"price": "0.3"}, {"price": "0.1", "type": "0.2"})
    ]
    assert stories[0] == stories[1]
    assert "a price of 0.3" in stories[0]


def test_schemes_says_that_it_ignores_the_weight():
    assert "weight" in reply_to("schemes", {"weight": "0.5"})["texts"]["remark"]


@pytest.mark.parametrize("report", ["0.1", "0.7", "0.95"])
def test_a_report_moves_the_lie_and_not_the_truth(report):
    honest, lying = (traces(reply_to("", query), "lie") for query in ({}, {"report": report}))
    assert lying["the truth"] == honest["the truth"]
    assert lying["his report"]["x"] == [float(report)]
    assert lying["his report"]["y"][0] <= lying["the truth"]["y"][0] + 1e-9


@pytest.mark.parametrize("query", [{"pi": "3/8"}, {"c": "0.5"}, {"dist": "exponential"}], ids=str)
def test_each_panel_breaks_even_on_its_own(query):
    texts = reply_to("benchmarks", query | {"weight": "even"})["texts"]
    for panel in ("public", "neutral", "auction", "current"):
        caption = texts[f"{panel}-caption"]
        profit = amounts_in(re.search(r"profit (\S+\d)", caption)[1])[0]
        assert profit == 0 or (profit > 0 and caption.startswith("At w = 1:")), caption


@pytest.mark.parametrize("dist", ["lognormal", "uniform", "exponential"])
@pytest.mark.parametrize("pi", ["3/8", "5/8"])
def test_captions_name_one_lowest_type(dist, pi):
    texts = reply_to("", {"dist": dist, "pi": pi})["texts"]
    lowest = re.search(r"x = ([\d./]+\d|0)", texts["landmarks"])[1]
    unpaid = re.search(r"types below ([\d.]+\d)", texts["payment-caption"])
    top, _, bottom = lowest.partition("/")
    assert float(unpaid[1] if unpaid else 0) == pytest.approx(
        float(top) / float(bottom or 1), abs=1e-3
    )
