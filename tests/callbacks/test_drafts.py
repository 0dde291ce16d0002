"""Drafts, what a worker remembers, and where the solver can be stopped."""

import pickle
from urllib.parse import parse_qsl

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from callbacks.memory import MEMORY, Memory
from mechanism import Economy, compare, empirical, frontier, solve, two_humped
from mechanism.advice.market import Market
from mechanism.advice.study import Study
from mechanism.distributions.sources import as_distribution
from mechanism.expectations.sampled_steps import SampledSteps
from mechanism.plot_data.pairs import amounts_side_by_side
from mechanism.reading import read_bytes
from mechanism.reading.demand import Demand
from mechanism.solving import interactive
from mechanism.solving.solution import mechanism_of
from mechanism.support.effort import DRAFT, SKETCH, Stopped, at_checkpoints
from mechanism.two_buyers.cells import amounts_on_cells
from tests.support.economies import not_factoring
from tests.support.views import amounts_in, packed, reply_to, traces
from tests.sweep.sliders import EVERY_PLOT

pytestmark = pytest.mark.slow(but_first=1)

TYPES = [two_humped(), stats.lognorm(1.2), stats.beta(0.5, 8), stats.expon(scale=0.1)]


@pytest.fixture(autouse=True)
def nothing_remembered():
    MEMORY.clear()


@pytest.mark.parametrize("types", TYPES)
@pytest.mark.parametrize(("buyers", "value"), [(2, [0.4, 0.6]), (2, not_factoring), (60, None)])
@pytest.mark.parametrize("effort", [DRAFT, SKETCH], ids=["draft", "sketch"])
def test_a_draft_says_so_and_lies_within_its_error(types, buyers, value, effort):
    draft, full = (
        compare(Economy(buyers, types.mean() * buyers / 5, value, types=given))
        for given in (as_distribution(types, effort), types)
    )
    for key, result in draft.items():
        assert (result.method, result.exact) == ("draft", False)
        for name in ("profit", "welfare", "audience"):
            error = np.hypot(result.errors[name], full[key].errors.get(name, 0))
            assert abs(getattr(result, name) - getattr(full[key], name)) <= 4 * error, (key, name)


@pytest.mark.parametrize("types", TYPES)
@pytest.mark.parametrize("buyers", [1, 2, 5])
def test_a_sketched_frontier_lies_within_its_error(types, buyers):
    sketch, full = (
        frontier(Economy(buyers, types.mean() / 2, not_factoring, types=given), [0, 0.5, 0.8, 1])
        for given in (as_distribution(types, SKETCH), types)
    )
    errors = np.hypot(sketch.profit_error, full.profit_error)
    assert (np.abs(sketch.profit - full.profit) <= 4 * errors).all()


@pytest.mark.parametrize("types", TYPES)
def test_the_sweep_on_cells_matches_quadrature(types):
    def sweep(given):
        economies = [
            Economy.from_pi(pi, types.mean() / 2, (0, 0.02), types=given) for pi in (0, 0.4, 0.7, 1)
        ]
        return amounts_side_by_side([solve(economy) for economy in economies])

    (draft, error), (full, _) = sweep(as_distribution(types, DRAFT)), sweep(types)
    assert 0 < error < full["first_best"].max() / 20
    for key, profits in full.items():
        assert draft[key] == pytest.approx(profits, abs=2 * error), key


@pytest.mark.parametrize("answers", [37, 300, 390])
def test_the_sweep_on_cells_gives_a_rare_high_value_its_true_chance(answers):
    values = np.append(np.random.default_rng(0).lognormal(size=answers), 5000)
    types = empirical(values)
    optimal = solve(Economy.from_pi(1, 0.5, types=types))
    (draft,), error = amounts_on_cells([mechanism_of(optimal).rule])
    assert draft == pytest.approx(optimal.expected().profit, abs=error + 1e-3 * values.mean())


@pytest.mark.parametrize("values", [[0.3, 2.1], [0.1, 1.4, 4.7, 13.2, 20.1]])
def test_the_sweep_on_cells_is_exact_for_a_few_values(values):
    solutions = [solve(Economy.from_pi(pi, 1.1, types=empirical(values))) for pi in (0, 0.6, 1)]
    draft, _ = amounts_on_cells([mechanism_of(optimal).rule for optimal in solutions])
    assert draft == pytest.approx([optimal.expected().profit for optimal in solutions])


@pytest.mark.parametrize(
    "query",
    [
        "v=max(θ-0.05*k,0)&n=1&dist=humps&fans=0.3&gap=0.5&c=0",
        "v=max(θ-0.05*k,0)&n=5&dist=lognormal&median=1&spread=0.7&c=1",
        "v=min(θ,1/k)%2B0.1*θ&n=5&dist=beta&a=8&b=0.5&c=0&weight=1",
        "v=sqrt(θ)%2Bk&n=2&dist=normal&mu=0.9&sigma=0.05&c=0.3",
    ],
)
def test_a_draft_of_every_format_holds_where_the_value_bends_among_rare_types(query):
    query, hidden = dict(parse_qsl(query), g="formula"), sorted({*EVERY_PLOT} - {"formats"})
    draft, refined = (
        traces(reply_to("audience", query, draft=draft, hidden=hidden), "formats")[
            "seller's profit"
        ]
        for draft in (True, False)
    )
    off = np.abs(np.subtract(draft["x"], refined["x"]))
    # A whisker is two standard errors.
    assert (off <= 1.5 * np.array(draft["error_x"]["array"])).all()


@pytest.mark.slow
@pytest.mark.parametrize(("buyers", "seats"), [(5, 2), (10, 3), (40, 10)])
def test_a_drafts_error_allows_for_a_rush_of_keen_buyers_that_it_did_not_draw(buyers, seats):
    for seed in range(12):
        values = packed(np.random.default_rng(seed).lognormal(1, 1.5, 40))
        query = {"dist": "data", "g": "capacity", "n": str(buyers), "seats": str(seats)}
        replies = (
            reply_to("audience", query, values=values, draft=draft, hidden=EVERY_PLOT)
            for draft in (True, False)
        )
        (value, error), (truth, *noise) = (amounts_in(r["texts"]["profit"]) for r in replies)
        assert abs(value - truth) <= 4 * (error + sum(noise)), seed


def test_a_drafted_scheme_has_no_bargain_inside_a_jump_in_price():
    drawn = traces(reply_to("schemes", {"dist": "beta", "c": "0.2"}, draft=True), "payoff")
    best = np.nanmax(np.array(drawn["expected payoff"]["y"], float))
    assert best == pytest.approx(drawn["equilibrium"]["y"][0], abs=1e-4)


@pytest.mark.parametrize("answers", [300, 20_000])
@pytest.mark.parametrize(
    "market",
    [
        Market.of(558_470, 720_000, None, None, 88_000),
        Market.of(10**7, 0, None, None, 300_000),
        Market.of(50_000, 0, lambda k: k / (k + 4000), lambda k: 30_000 * (k >= 20_000)),
    ],
    ids=["seats", "few seats", "sponsor"],
)
def test_a_surveys_draft_is_within_its_error_of_what_the_optimum_adds(answers, market):
    random = np.random.default_rng(5)
    demand = Demand.of(random.lognormal(1.6 + 2 * (random.random(answers) < 0.15), 0.5))
    draft, full = (Study(demand, market, draft) for draft in (True, False))
    drafted, refined = (each.optimum.profit - max(each.profits.values()) for each in (draft, full))
    assert abs(drafted - refined) <= 3 * draft.optimum.standard_error
    assert draft.best.profit == pytest.approx(full.best.profit, rel=0.003)


def test_a_draft_of_a_formula_is_never_called_optimal():
    query = {"g": "formula", "n": "2", "c": "0.1", "v": "θ + (k-1)*θ^8"}
    draft = reply_to("audience", query, draft=True)
    assert draft["texts"]["status"] == "not yet checked"
    assert "ptimal mechanism" not in draft["texts"]["formats-caption"]
    assert "Incentive" not in str(draft["panels"])
    assert reply_to("audience", query, refines=True)["texts"]["status"] == "upper bound"


@pytest.mark.slow
@pytest.mark.parametrize(
    "address",
    [
        "n=12&dist=humps&g=formula&v=θ^2*sqrt(k)%2Bθ/k&c=1",
        "n=23&dist=beta&a=0.5&b=0.6&g=formula&v=θ^2*sqrt(k)%2Bθ/k&c=4",
        "n=700&dist=lognormal&spread=1.1&g=saturating&weight=even&c=160",
        "n=200&dist=humps&g=growing&weight=even&c=10",
    ],
)
def test_a_drafts_error_covers_an_upper_bound_and_a_misplaced_weight(address):
    query = dict(parse_qsl(address))
    draft, refined = (
        reply_to("audience", query, draft=drafted, hidden=EVERY_PLOT)["texts"]
        for drafted in (True, False)
    )
    for name in ("profit", "surplus"):
        (value, error), (truth, _) = (amounts_in(texts[name]) for texts in (draft, refined))
        assert abs(value - truth) < 3 * error, name


def test_a_weight_just_below_one_is_not_called_one():
    texts = reply_to("", {"weight": "0.9999"})["texts"]
    assert texts["profit-at"] == " at w = 0.9999"


def test_what_is_exact_needs_no_refinement_and_what_is_refined_replaces_the_draft():
    assert not reply_to(draft=True)["draft"]
    assert reply_to("", {"dist": "humps"}, draft=True)["draft"]
    refined = reply_to("", {"dist": "humps"}, refines=True)
    assert reply_to("", {"dist": "humps"}, draft=True) == refined


@pytest.mark.slow
def test_a_download_is_never_a_draft():
    files = [
        reply_to("audience", file="formats.csv", draft=draft)["file"] for draft in (True, False)
    ]
    assert files[0] == files[1]


def test_a_bad_text_is_not_confused_with_its_last_good_one():
    profits = [
        reply_to("", {"c": "x"}, good=good)["texts"]["profit"]
        for good in ({"c": "0"}, {}, {"c": "0"})
    ]
    assert profits[0] == profits[2] != profits[1]
    assert reply_to("", {"c": "0"})["errors"] == {}


def test_nothing_that_was_uploaded_is_remembered():
    reply_to("data", fresh=True)
    before = MEMORY.bytes
    for draft in (True, False):
        reply_to("data", values=packed([1, 2, 3]), draft=draft, fresh=True)
    assert MEMORY.bytes == before > 0


def test_no_ironing_of_uploaded_types_is_remembered():
    query = {"dist": "data", "g": "formula", "n": "4"}
    reply = reply_to("audience", query, values=packed([1, 2, 2, 9]), draft=True)
    assert reply["plots"]
    assert MEMORY.bytes == 0


@given(st.lists(st.tuples(st.integers(0, 9), st.integers(0, 3000)), max_size=30))
def test_the_memory_stays_within_its_bytes_and_keeps_the_latest(entries):
    memory = Memory(5000)
    for key, size in entries:
        memory.put(bytes(size), key, size)
        assert memory.get(key, size) == bytes(size)
        assert sum(map(len, memory._entries.values())) <= memory.bytes <= 5000


@pytest.mark.parametrize(
    "work",
    [
        lambda: compare(Economy(200)),
        lambda: solve(Economy(5, 0, not_factoring)),
        lambda: solve(Economy(types=two_humped())).expected(),
        lambda: read_bytes(b"1\n" * 5000),
    ],
)
def test_long_work_can_be_stopped_midway_and_leaves_no_trace(work):
    passed = []

    def stop_soon():
        passed.append(1)
        if len(passed) == 3:
            raise Stopped

    with pytest.raises(Stopped), at_checkpoints(stop_soon):
        work()
    assert pickle.dumps(work())
    assert len(passed) == 3


@pytest.mark.parametrize("upload", [{}, {"values": packed(np.arange(50.0))}], ids=["named", "own"])
def test_one_request_solves_each_economy_once(monkeypatch, upload):
    MEMORY.clear()
    sizes, solve = [], interactive.solve
    monkeypatch.setattr(
        interactive, "solve", lambda e, **more: sizes.append(e.buyers) or solve(e, **more)
    )
    query = {"n": "7", "g": "formula", "v": "θ*k/N", "weight": "even"}
    reply_to("audience", query | {"dist": "data" if upload else "beta"}, draft=True, **upload)
    assert sorted(sizes) == [2, 7, 10, 100, 1000]


def test_the_cutoffs_among_uploaded_types_serve_the_headline_and_the_curves(monkeypatch):
    tops, steps = [], SampledSteps.of
    monkeypatch.setattr(SampledSteps, "of", lambda *given: tops.append(given[-1]) or steps(*given))
    query = {"dist": "data", "n": "40", "g": "growing", "weight": "0.5"}
    hidden = list(set(EVERY_PLOT) - {"chance"})
    reply_to("audience", query, values=packed(np.arange(30.0)), hidden=hidden, draft=True)
    assert tops == [29]
