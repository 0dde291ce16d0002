import plotly.graph_objects as go
import pytest

from layouts.figures.regions import borders
from layouts.settings.audience import INCOME_SHAPES, VALUE_SHAPES
from layouts.settings.presets import PRESETS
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
    (query,) = (inputs for name, inputs in PRESETS.items() if name.startswith(preset))
    above, below = FIGURES[figure]["expected"].split()[0].split("/")
    drawn = traces(reply_to("", query), "formats")["seller's profit"]["x"][0]
    assert drawn == pytest.approx(int(above) / int(below), abs=1e-12)


def test_axes_hold_still_as_pi_and_c_move():
    def axes(pi, cost):
        plots = reply_to("", {"pi": pi, "c": cost})["plots"]
        layouts = [plots[name][1]["layout"] for name in ("regions", "payment", "chance")]
        return str([[layout[axis]["range"] for axis in ("xaxis", "yaxis")] for layout in layouts])

    assert len({axes(pi, cost) for pi in ("0", "0.4", "1") for cost in ("0", "0.5", "1.25")}) == 1


@pytest.mark.parametrize(("pi", "edges"), [(5 / 8, 5), (3 / 8, 5), (1, 3), (0, 1)])
def test_each_border_is_drawn_once(pi, edges):
    runs = borders(solve(Economy.from_pi(pi, 1 / 4)).regions(), (0, 1))
    assert sum(len(run) - 1 for run in runs) == edges
