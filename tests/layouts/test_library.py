"""`clubgood.plot` returns what the dashboard draws."""

import plotly.graph_objects as go
import pytest
from scipy import stats

import clubgood
from clubgood import Economy, empirical, plot, solve
from tests.support.economies import not_factoring
from tests.support.views import reply_to, traces

PAIR = solve(Economy.from_pi(5 / 8, 1 / 4))


def named(figure):
    return {trace.name: trace for trace in figure.data if trace.name}


@pytest.mark.parametrize(
    ("name", "page", "series"),
    [
        ("regions", "", "both"),
        ("formats", "", "seller's profit"),
        ("frontier", "benchmarks", "frontier"),
    ],
)
def test_a_figure_is_the_pages_own(name, page, series):
    figure, reply = plot(PAIR, name), reply_to(page)
    assert isinstance(figure, go.Figure)
    drawn, shown = named(figure)[series], traces(reply, name)[series]
    assert (list(drawn.x), list(drawn.y)) == (shown["x"], shown["y"])
    assert (
        figure.layout.title.subtitle.text.replace("<br>", " ") == reply["texts"][f"{name}-caption"]
    )


def test_m_and_q_end_at_figure_4s_values():
    assert named(plot(PAIR, "M"))["M"].y[-1] == pytest.approx(201 / 480)
    assert named(plot(PAIR, "chance"))["joint"].y[-1] == pytest.approx(1 / 6)


@pytest.mark.slow
@pytest.mark.parametrize("weight", [0, 0.5])
@pytest.mark.parametrize(
    "economy",
    [
        Economy(2, 0.3, [1, 0.7], types=[stats.expon(), empirical([1, 2, 4])]),
        Economy(8, 1, types=[stats.uniform(0, top) for top in range(1, 9)]),
        Economy(3, 0.5, not_factoring, types=clubgood.two_humped()),
        Economy(2, 9),
    ],
)
def test_every_figure_of_other_economies(economy, weight):
    optimal = solve(economy, weight=weight, draws=256)
    figures = [plot(optimal, name) for name in ("M", "Q", "bars", "frontier")]
    figures.append(plot(optimal, others=[0.6] * (economy.buyers - 2)))
    assert all(named(figure) and "NaN" not in figure.to_json() for figure in figures)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: plot(PAIR, "region"), "name must be one of regions"),
        (lambda: plot(PAIR.economy), r"pass solve\(economy\)"),
        (lambda: plot(PAIR, "M", others=[1]), "others belongs to the regions"),
        (lambda: plot(solve(Economy(3))), "others"),
    ],
)
def test_bad_arguments(call, message):
    with pytest.raises(ValueError, match=message):
        call()
