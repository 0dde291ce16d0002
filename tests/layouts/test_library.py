"""`clubgood.plot` returns what the dashboard draws."""

import numpy as np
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
    figure, reply = plot(PAIR, name), reply_to(page, {"maths": "1"})
    assert isinstance(figure, go.Figure)
    drawn, shown = named(figure)[series], traces(reply, name)[series]
    assert (list(drawn.x), list(drawn.y)) == (shown["x"], shown["y"])
    sentence = figure.layout.title.subtitle.text.replace("<br>", " ")
    # The page may first point to another π, which a solution alone does not know.
    assert reply["texts"][f"{name}-caption"].split("the race is close. ")[-1] == sentence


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


def sentence(optimal, name):
    return plot(optimal, name).layout.title.subtitle.text.replace("<br>", " ")


@pytest.mark.parametrize(
    ("types", "theta"),
    [
        ([empirical([1, 2, 3], [3, 1, 2]), stats.uniform(0, 3)], 3),
        ([empirical([1, 2, 3], [3, 1, 2]), stats.uniform(0, 4)], 3),
        ([stats.poisson(2), stats.uniform(0, 4)], 4),
        ([empirical([1, 2]), empirical([1, 2, 4])], 2),
    ],
)
def test_sentences_quote_real_types_and_their_true_amounts(types, theta):
    optimal = solve(Economy(2, 0.3, [1, 0.6], types=types))
    true = optimal.interim(theta, buyer=0)
    said = sentence(optimal, "M")
    assert said.startswith(f"At θ = {theta}, M is ")
    assert float(said.split()[6]) == pytest.approx(true.payment, abs=1e-3)
    assert f"Q is {float(np.ravel(true.probability)[0]):.0%} for" in sentence(optimal, "Q")


def test_with_atoms_the_favoured_buyer_is_found_at_real_types():
    atoms = empirical([1, 2, 3], [3, 1, 2])
    optimal = solve(Economy(2, 0.3, [1, 0.6], types=[atoms, stats.uniform(0, 4)]))
    # His top type scores 3, and so does 2θ − 4 at 3.5.
    assert "a type of 3 for buyer 1 ties with 3.5 for buyer 2" in sentence(optimal, "regions")
    both = solve(Economy(2, 0.3, [1, 0.6], types=[empirical([1, 2]), empirical([1, 2, 4])]))
    assert "favours buyer 1." in sentence(both, "regions")
    apart = solve(Economy(2, 0.3, [1, 0.6], types=[empirical([1, 3]), empirical([2, 4])]))
    assert "no type in common" in sentence(apart, "regions")
    assert "for buyer 1 at θ = 3 and" in sentence(apart, "M")
