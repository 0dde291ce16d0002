"""The paper's lemmas, as properties of random economies."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from mechanism import Economy, certify, empirical, large_market, solve
from mechanism.checks.trivial import cost_ceilings
from tests.support.economies import (
    CONTINUOUS,
    TWO_STEPS,
    draw_types,
    economies,
    not_factoring,
    numbers,
    samples,
    seeds,
    with_base_value,
)


def profiles(economy, seed):
    theta = draw_types(economy, (300, economy.buyers), seed)
    theta[:100] = np.round(theta[:100] * 4) / 4
    return theta


@given(economies(1, 5), numbers(0, 1), seeds, st.data())
def test_lemma_6_lower_cost_and_more_income_expand_provision(economy, change, seed, data):
    theta = profiles(economy, seed)
    before = solve(economy).outcome(theta).audience
    dearer = solve(replace(economy, cost=economy.cost + change)).outcome(theta).audience
    assert (before[dearer > 0] > 0).all()
    size = data.draw(st.integers(1, economy.buyers))
    richer = replace(economy, phi=economy.phi + change * (economy.sizes == size))
    assert (solve(richer).outcome(theta).audience[before == size] == size).all()


@given(economies(2, 5), seeds)
def test_lemma_7_positive_effects_never_shrink_the_audience(economy, seed):
    economy = replace(economy, value=np.sort(economy.value) + 0.1, phi=np.sort(economy.phi))
    optimal, theta = solve(economy), draw_types(economy, (300, economy.buyers), seed)
    before = optimal.outcome(theta)
    theta[:, 0] += (1 - theta[:, 0]) / 2
    after = optimal.outcome(theta)
    assert (after.audience >= before.audience).all()
    assert (after.served >= before.served)[before.served[:, 0]].all()
    if economy.buyers == 2:
        assert (after.served >= before.served).all()
        assert optimal.anatomy().relation in ("complements", "both")


def test_correction_lemma_7_a_newcomer_can_take_a_seat_from_a_third_buyer():
    optimal = solve(Economy(3, value=[1, 2, 2]))
    served = optimal.outcome([(0.3, 0.9, 0.4), (0.45, 0.9, 0.4)]).served
    assert served.tolist() == [[False, True, True], [True, True, False]]


@settings(max_examples=150)
@given(economies(1, 4), numbers(0, 3))
def test_lemma_8_trivial_economies(economy, subsidy):
    economy = replace(economy, phi=economy.phi + (subsidy - 1) * economy.sizes)
    optimal = solve(economy)
    corners = np.clip(np.tri(economy.buyers + 1, economy.buyers, -1), 1e-9, 1 - 1e-9)
    outcome = optimal.outcome(np.vstack([corners, draw_types(economy, (200, economy.buyers))]))
    assert (optimal.trivial == "never provided") == (not outcome.served.any())
    assert (optimal.trivial == "free for all") == outcome.served.all()
    if optimal.trivial:
        assert outcome.payments == pytest.approx(0, abs=1e-12)
    if economy.buyers == 2:
        regime = optimal.anatomy().regime
        assert optimal.trivial == (regime if regime in ("never provided", "free for all") else None)


@settings(max_examples=30)
@given(economies(2, 3, samples), st.sampled_from(["dominant", "bayesian"]))
def test_lemma_9_the_linear_programme_finds_our_profit(economy, constraints):
    certificate = certify(economy, constraints=constraints)
    assert certificate.programme_profit == pytest.approx(solve(economy).expected().profit, abs=1e-7)
    assert certificate.agrees


@pytest.mark.parametrize("constraints", ["dominant", "bayesian"])
@pytest.mark.parametrize("buyers", [2, 3])
@pytest.mark.parametrize("value", [not_factoring, with_base_value])
def test_lemma_9_with_values_that_do_not_factor(value, buyers, constraints):
    assert certify(Economy(buyers, 0.4, value), 5, constraints).agrees


@pytest.mark.parametrize(("points", "profit"), [(10, 0.120750), (20, 0.112703), (40, 0.108637)])
def test_the_programme_on_midpoint_types(points, profit):
    certificate = certify(Economy.from_pi(5 / 8, 1 / 4), points, "bayesian")
    assert certificate.programme_profit == pytest.approx(profit, abs=1e-6)
    assert certificate.agrees


@given(economies(2, 3), seeds)
def test_lemma_10_payments_rise_and_equal_payments_mean_equal_contracts(economy, seed):
    optimal, theta = solve(economy, draws=256), np.linspace(0.001, 0.999, 21)
    payment = optimal.interim(theta).payment
    assert (np.diff(payment) >= -1e-12).all()
    if economy.buyers == 2:
        rivals = np.random.default_rng(seed).random(50)
        outcome = optimal.outcome(np.stack(np.broadcast_arrays(theta[:, None], rivals), axis=-1))
        weight = outcome.served[..., 0] * np.append(0, economy.value)[outcome.audience]
        assert not np.diff(weight, axis=0)[np.diff(payment) < 1e-13].any()


@pytest.mark.parametrize(
    ("value", "phi", "cutoff", "price"),
    [
        (lambda t, k, n: t * k / (k + 1), None, 1 / 2, 1 / 2),
        (lambda t, k, n: 3 * t * k / (k + 1), None, 1 / 2, 3 / 2),
        (lambda t, k, n: t * k**0.5, None, 1 / 2.5, np.inf),
        (lambda t, k, n: t * k**-0.5, None, 1 / 1.5, 0),
        (lambda t, k, n: t, lambda k, n: 0.2 * k, 0.4, 0.4),
        (lambda t, k, n: t * k / n, None, 1 / 3, 2 / 9),
    ],
)
def test_lemma_11_cutoffs_in_the_limit(value, phi, cutoff, price):
    limit = large_market(value, phi, cost=5)
    assert (limit.cutoff, limit.share, limit.price) == pytest.approx((cutoff, 1 - cutoff, price))
    assert limit.settled
    assert not limit.rationed


@pytest.mark.parametrize(
    "types", [stats.beta(2, 3), stats.expon(), TWO_STEPS, empirical([1, 2, 2, 3])]
)
@pytest.mark.parametrize("power", [0.3, -0.8])
def test_lemma_11_a_big_audience_is_close_to_the_limit(types, power):
    limit = large_market(lambda t, k, n: t * k**power, types=types)
    economy = Economy(200_000, 0, np.arange(1, 200_001) ** power, types=types)
    audience = solve(economy).outcome(draw_types(economy, 200_000)).audience
    assert audience / 200_000 == pytest.approx(limit.share, abs=0.005)


def test_congestion_rations_a_fixed_number_of_seats():
    limit = large_market(lambda t, k, n: t * np.exp(-k / 20))
    assert (limit.rationed, limit.audience, limit.share, limit.cutoff) == (True, 20, 0, 1)
    assert limit.price == pytest.approx(np.exp(-1))


def test_slow_growth_is_reported_as_unsettled():
    assert not large_market(lambda t, k, n: t * np.log(1 + k)).settled


def test_a_market_that_never_pays():
    assert large_market(lambda t, k, n: t, lambda k, n: -2 * k).audience == 0


@settings(max_examples=120)
@given(economies(types=st.sampled_from([None, None, CONTINUOUS["beta"], TWO_STEPS])))
def test_cost_ceilings_agree_with_the_regions(economy):
    economy = replace(economy, cost=economy.cost + 0.0003)
    weights = np.array(economy.value)[:, None]
    ceilings = cost_ceilings(economy.distribution, *weights, economy.phi)
    regions = solve(economy).regions()
    assert ((0,) in regions) == (economy.cost < ceilings.someone_alone[0])
    assert ((0, 1) in regions) == (economy.cost < ceilings.sharing[0])
    assert (list(regions) == [(0, 1)]) == (economy.cost < ceilings.free_for_all[0])


@pytest.mark.parametrize(
    ("value", "phi", "types", "price", "audience"),
    [
        (lambda t, k, n: t * np.exp(-k / n**0.5), None, None, 1 / np.e, np.inf),
        (lambda t, k, n: t * np.exp(-k / n**0.9), None, stats.beta(2, 1), 1 / np.e, np.inf),
        (lambda t, k, n: t, lambda k, n: -25 * k, stats.expon(), 26, np.inf),
        (lambda t, k, n: t, lambda k, n: -100 * k, stats.expon(), 101, np.inf),
        (lambda t, k, n: t, lambda k, n: -1e6 * k, stats.pareto(3), 1.5e6, np.inf),
        (lambda t, k, n: t * k / (k + 1e30), None, None, 1 / 2, np.inf),
        (lambda t, k, n: t / (k + 1), None, None, 0, np.inf),
        (lambda t, k, n: np.minimum(t, 3) * (k <= 5), None, stats.expon(), 3, 5),
        (lambda t, k, n: t * (k <= 5), None, stats.halfnorm(), np.inf, 5),
        (lambda t, k, n: t * (k <= 5), None, stats.poisson(3), np.inf, 5),
        (lambda t, k, n: t, lambda k, n: -1e4 * k, stats.zipf(3), 20_000, np.inf),
        (lambda t, k, n: t * k**4, None, None, np.inf, np.inf),
    ],
)
def test_lemma_11_prices_at_any_scale_of_audience(value, phi, types, price, audience):
    limit = large_market(value, phi, types=types)
    assert (limit.price, limit.audience) == pytest.approx((price, audience), rel=1e-4)
    assert limit.settled


@pytest.mark.parametrize(
    ("cost", "types"),
    [(1000, stats.expon()), (40, stats.poisson(3)), (1e5, stats.zipf(3)), (5e4, stats.zipf(3))],
)
def test_a_price_beyond_the_known_tail_is_unsettled(cost, types):
    assert not large_market(lambda t, k, n: t, lambda k, n: -cost * k, types=types).settled


@pytest.mark.parametrize(
    "types",
    [
        stats.uniform(18, 4),
        empirical([18, 19]),
        stats.rv_histogram(([0, 1], [0, 18, 22]), density=False),
    ],
)
def test_serving_everyone_at_a_price_is_not_free(types):
    optimal = solve(Economy(2, 1, types=types))
    assert optimal.outcome([19, 18.5]).payments == pytest.approx([18, 18])
    assert optimal.trivial is None
    assert optimal.anatomy().regime != "free for all"


def test_an_empty_top_bin_does_not_make_a_sale_possible():
    types = stats.rv_histogram(([1, 0], [0, 1, 2]))
    assert solve(Economy(2, 2.5, types=types)).trivial == "never provided"
