import plotly.graph_objects as go
import pytest

from layouts.figures.regions import borders
from layouts.settings import presets
from layouts.settings.audience import INCOME_SHAPES, VALUE_SHAPES
from mechanism import Economy, solve
from tests.support.figures import FIGURES
from tests.support.views import packed, reply_to, traces

SAMPLE = packed([0, 0, 4.5, 4.5, 7.25, 12, 1200])
VIEWS = [
    *(
        (page, {"dist": dist})
        for page in ("", "schemes")
        for dist in ("uniform", "beta", "normal", "exponential", "lognormal", "humps")
    ),
    *(
        (page, ends)
        for page in ("", "benchmarks", "schemes")
        for ends in ({"pi": "0", "c": "0"}, {"pi": "1", "phi2": "1"}, {"c": "9"})
    ),
    ("", {"first_best": "1", "myerson": "1", "pin": "pi:0"}),
    ("benchmarks", {"dist": "humps"}),
    *(("audience", {"g": shape, "n": "20"}) for shape in (*VALUE_SHAPES, "list", "formula")),
    *(("audience", {"income": shape, "n": "1"}) for shape in (*INCOME_SHAPES, "list", "formula")),
    ("audience", {"c": "1000000"}),
    ("data", {}),
    ("data", {"budget": "1e9"}),
    *(("data", {"use": "room", "prior": prior}) for prior in ("uniform", "exponential", "own")),
]


@pytest.mark.slow(but_first=1)
@pytest.mark.parametrize(("page", "query"), VIEWS, ids=str)
def test_every_figure_is_valid_and_has_its_sentence(page, query):
    reply = reply_to(page, query, fresh=True, values=SAMPLE)
    assert reply["errors"] == {}
    assert reply["plots"]
    for name, (_, figure) in reply["plots"].items():
        assert go.Figure(figure).data
        caption = reply["texts"][f"{name}-caption"]
        assert caption.endswith(".")
        assert not {"nan", "inf", "None"} & set(caption.replace(".", " ").split())
        assert f"'{name}-plot'" in str(reply["skeleton"])


@pytest.mark.parametrize(
    ("preset", "figure"),
    [
        ("1a", "1, 2d"),
        ("1b", "1, 2d"),
        ("1c", "1, 2d"),
        ("2d", "1, 2d"),
        ("3b", "3b, 8"),
        ("8 ", "3b, 8"),
        ("3c", "3c, 7"),
        ("7 ", "3c, 7"),
        ("4 top", "3a"),
        ("4 middle", "3b, 8"),
        ("4 bottom", "3c, 7"),
    ]
    + [(name, name) for name in ("2a", "2b", "2c", "3a", "3d", "6 left", "6 middle", "6 right")],
)
def test_presets_reach_the_papers_figures(preset, figure):
    (query,) = (each.inputs for name, each in presets.FIGURES.items() if name.startswith(preset))
    above, below = FIGURES[figure]["expected"].split()[0].split("/")
    drawn = traces(reply_to("", query), "formats")["seller's profit"]["x"][0]
    assert drawn == pytest.approx(int(above) / int(below), abs=1e-12)


@pytest.mark.slow(but_first=1)
@pytest.mark.parametrize(
    ("page", "query", "plot", "series"),
    [
        ("", {}, "payment", "M"),
        ("", {"pi": "0", "c": "0.9"}, "payment", "M"),
        ("", {"dist": "lognormal", "s": "3"}, "payment", "M"),
        ("audience", {"n": "40", "g": "congestion"}, "payment", "M"),
        ("audience", {"g": "saturating"}, "values", "g"),
        ("schemes", {"pi": "3/8"}, "actions", "price"),
        ("benchmarks", {"c": "0.8"}, "sweep", "Optimal"),
    ],
)
def test_a_curve_fills_its_plot(page, query, plot, series):
    reply = reply_to(page, query)
    highest = max(y for y in traces(reply, plot)[series]["y"] if y is not None)
    assert 0.65 < highest / reply["plots"][plot][1]["layout"]["yaxis"]["range"][1] < 1


def test_the_dots_types_are_marked_on_m_and_q():
    reply = reply_to("", {"pi": "1", "c": "0", "t1": "0.8", "t2": "0.3"})
    # In a second-price auction with a reserve of 1/2, Q = θ and M = θ²/2 + 1/8.
    assert traces(reply, "payment")["buyer 1"]["y"] == pytest.approx([0.445])
    assert traces(reply, "chance")["buyer 1"]["y"] == pytest.approx([0.8])
    assert traces(reply, "chance")["buyer 2"]["y"] == [0]


@pytest.mark.parametrize("plot", ["regions", "payment", "chance"])
def test_a_pinned_line_is_labelled_with_its_setting(plot):
    figure = reply_to("", {"pin": "pi:3/8", "dist": "beta"})["plots"][plot][1]
    assert "inned: π = 3/8, uniform" in str(figure).replace("\\xa0", " ").replace("<br>", "")


@pytest.mark.slow
def test_a_noisy_bar_shows_its_error_and_no_false_digits():
    query = {"n": "1000", "dist": "lognormal", "g": "growing", "c": "271.36"}
    draft, refined = reply_to("audience", query, draft=True), reply_to("audience", query)
    rough, fine = (traces(reply, "formats")["seller's profit"] for reply in (draft, refined))
    for estimate, whisker, truth in zip(
        rough["x"], rough["error_x"]["array"], fine["x"], strict=True
    ):
        assert abs(estimate - truth) <= 2 * whisker + 1e-3 * truth
    row = rough["y"].index("All or none (Güth–Hellwig)")
    assert "." not in draft["plots"]["formats"][1]["data"][-1]["text"][row]


@pytest.mark.parametrize(("pi", "edges"), [(5 / 8, 5), (3 / 8, 5), (1, 3), (0, 1)])
def test_each_border_is_drawn_once(pi, edges):
    runs = borders(solve(Economy.from_pi(pi, 1 / 4)).regions(), (0, 1))
    assert sum(len(run) - 1 for run in runs) == edges
