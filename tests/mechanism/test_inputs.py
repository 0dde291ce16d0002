"""What researchers bring: other distributions, plain functions, processes and notebooks."""

import math
import pickle
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
import scipy
from scipy import interpolate, stats

from mechanism import Economy, all_pay, certify, compare, empirical, solve, two_humped
from tests.support.economies import TWO_STEPS, not_factoring

DISCRETE = {
    "binom": stats.binom(5, 0.3),
    "shifted": stats.binom(5, 0.3, loc=0.5),
    "randint": stats.randint(1, 7),
    "listed": stats.rv_discrete(values=([2, 3.5, 5], [1 / 2, 1 / 6, 1 / 3])),
    "poisson": stats.poisson(3),
    "far poisson": stats.poisson(5000),
    "geom": stats.geom(0.05),
    "nbinom": stats.nbinom(2, 0.3),
    "zipf": stats.zipf(3.5),
    "skellam": stats.skellam(60, 5),
}


def values_and_chances(types):
    atoms = np.arange(400_000) / 2
    chances = types.pmf(atoms)
    return atoms[chances > 0], chances[chances > 0] / chances.sum()


@pytest.mark.parametrize("name", DISCRETE)
def test_discrete_types_give_the_monopoly_price_and_the_whole_welfare(name):
    atoms, chances = values_and_chances(DISCRETE[name])
    revenue = atoms * np.cumsum(chances[::-1])[::-1]
    results = compare(Economy(2, types=DISCRETE[name]))
    assert results["optimal"].profit == pytest.approx(2 * revenue.max(), rel=1e-9)
    assert results["first_best"].welfare == pytest.approx(2 * DISCRETE[name].mean(), rel=1e-7)
    assert results["optimal"].method == ("quadrature" if name == "zipf" else "exact")


@pytest.mark.parametrize("name", DISCRETE)
def test_discrete_types_can_be_played_and_drawn(name):
    types = DISCRETE[name]
    optimal = solve(Economy(2, types.mean() / 2, [0.6, 0.4], types=types))
    atoms, chances = values_and_chances(types)
    theta = np.random.default_rng(0).choice(atoms, (20_000, 2), p=chances)
    outcome = optimal.outcome(theta)
    profit = outcome.payments.sum(axis=1) - (outcome.audience > 0) * types.mean() / 2
    assert optimal.expected().profit == pytest.approx(profit.mean(), abs=4 * stats.sem(profit))
    assert 0 <= theta[outcome.served].min() - optimal.anatomy().lowest_served <= 1
    game = all_pay(optimal)
    assert (game.play(game.action(theta)).audience == outcome.audience).mean() > 0.999


def test_a_discrete_distribution_equals_its_list_and_the_programme():
    listed = empirical(range(6), weights=stats.binom.pmf(range(6), 5, 0.3))
    economies = [Economy(3, 1, [1, 0.7, 0.3], types=t) for t in (stats.binom(5, 0.3), listed)]
    if hasattr(stats, "Binomial"):
        economies.append(Economy(3, 1, [1, 0.7, 0.3], types=stats.Binomial(n=5, p=0.3)))
    profits = [solve(economy).expected().profit for economy in economies]
    assert profits == pytest.approx([certify(economies[0]).programme_profit] * len(profits))


def test_any_possible_value_of_an_unbounded_distribution_can_be_asked_about():
    optimal = solve(Economy(2, value=[1, 0], types=stats.poisson(3)))
    assert optimal.outcome([500, 20]).payments[0] in (20, 21)
    assert solve(Economy(2, types=stats.poisson(5000))).outcome([0, 5000]).audience == 1


def test_weights_count_like_repeats():
    weighted = empirical([5, 2, 3, 2, 9], weights=[2, 1, 1, 2, 0])
    assert weighted == empirical([2, 2, 2, 3, 5, 5])
    scaled = empirical([2, 3, 5], weights=np.ma.array([1 / 2, 1 / 6, 1 / 3]))
    assert solve(Economy.from_pi(5 / 8, 1, types=scaled)).expected().profit == pytest.approx(5 / 4)
    assert empirical([1, 2], weights=np.ma.array([1, 1], mask=[0, 1])) == empirical([1])


@pytest.mark.parametrize(("mean", "deviation"), [(10, 1), (100, 15), (20, 5), (1e6, 10)])
def test_a_normal_with_hardly_any_negative_types_is_cut_at_zero(mean, deviation):
    cut = stats.truncnorm(-mean / deviation, np.inf, mean, deviation)
    forms = stats.norm(mean, deviation), stats.Normal(mu=mean, sigma=deviation), cut
    *found, wanted = (compare(Economy.from_pi(0.4, mean / 4, types=types)) for types in forms)
    for results in found:
        for key, result in results.items():
            assert result.welfare == pytest.approx(wanted[key].welfare, rel=1e-6)


@pytest.mark.parametrize(
    "types",
    [
        [1, 2, 2],
        np.array([1, 2, 2]),
        pd.Series([1, 2, 2]),
        stats.gaussian_kde([1, 2, 2, 4]),
        stats.norm(1, 2),
        stats.logistic(1),
        stats.skellam(2, 1),
        stats.Normal(mu=1, sigma=2),
        stats.Mixture([stats.Normal(mu=1, sigma=1), stats.Normal(mu=5, sigma=1)]),
        stats.geom(1e-7),
        *([stats.Binomial(n=1e10, p=0.3)] if hasattr(stats, "Binomial") else []),
    ],
    ids=lambda types: type(types).__name__,
)
def test_a_refusal_gives_a_line_that_works(types):
    with pytest.raises(ValueError, match="types=") as refusal:
        Economy(types=types)
    names = {"empirical": empirical, "scipy": scipy} | dict.fromkeys(
        ("types", "values", "kde"), types
    )
    mended = eval(str(refusal.value).partition("types=")[2], names)
    assert solve(Economy(types=mended)).expected().profit > 0


@pytest.mark.parametrize(
    "weight",
    [
        lambda k: k**0.5,
        np.sqrt,
        lambda k, power=0.5: k**power,
        {1: 1, 2: 2**0.5, 3: 3**0.5}.get,
        interpolate.PchipInterpolator([1, 2, 3, 4], np.sqrt([1, 2, 3, 4])),
        math.sqrt,
        lambda k: [1, 2**0.5, 3**0.5][k - 1],
        np.vectorize(math.sqrt),
    ],
)
def test_value_and_phi_may_be_functions_of_the_size(weight):
    economy = Economy(3.0, 0.5, value=weight, phi=lambda k: 0.25 if k >= 2 else 0)
    assert economy == Economy(3, 0.5, np.sqrt([1, 2, 3]), [0, 0.25, 0.25])
    assert isinstance(economy.buyers, int)


@pytest.mark.parametrize("value", [lambda theta, k=1: theta * k, lambda x, size=1: x * size])
def test_a_value_whose_size_is_optional_is_still_v_of_theta_and_k(value):
    assert Economy(3, value=value).weights.tolist() == [1, 2, 3]


def written_with_if(theta, k):
    if k == 1:
        return theta
    return theta + 0.3 * (k - 1) * math.log(1 + theta)


@pytest.mark.parametrize("buyers", [2, 3])
def test_a_value_may_be_written_for_single_numbers(buyers):
    plain, vectorised = (
        solve(Economy(buyers, 0.5, v), draws=512) for v in (written_with_if, not_factoring)
    )
    assert plain.expected().profit == pytest.approx(vectorised.expected().profit, abs=1e-8)
    theta = [0.9, 0.6, 0.5][:buyers]
    assert plain.outcome(theta).payments == pytest.approx(vectorised.outcome(theta).payments)


def test_a_function_that_takes_an_array_wrongly_is_called_number_by_number():
    economy = Economy(3, value=lambda theta, k: theta * np.mean([1, np.max(k)]))
    assert economy.worth(1.0, np.arange(1, 4)).tolist() == [1, 1.5, 2]


PICKLED = [
    Economy.from_pi(5 / 8, 1 / 4),
    Economy(3, 0.3, not_factoring, types=TWO_STEPS),
    Economy(2, 0.3, written_with_if, types=two_humped()),
    Economy(4, 1, lambda k: 1 / k, types=stats.poisson(2)),
    Economy(2, 1, types=empirical([1, 4], weights=[2, 1])),
]


@pytest.mark.parametrize("economy", PICKLED, ids=repr)
def test_solutions_pickle_before_and_after_use(economy):
    optimal, theta = solve(economy, draws=256, seed=3), np.ones(economy.buyers)
    for _ in range(2):
        copy = pickle.loads(pickle.dumps(optimal))
        assert copy.outcome(theta) == optimal.outcome(theta)
        assert copy.expected() == optimal.expected()
        assert copy.interim(theta) == optimal.interim(theta)
    game = all_pay(optimal)
    assert (pickle.loads(pickle.dumps(game)).action(theta) == game.action(theta)).all()


@pytest.mark.slow
def test_a_process_pool_solves_and_compares():
    economies = [Economy(2, cost, types=stats.beta(2, 2)) for cost in (0, 0.5)]
    with ProcessPoolExecutor(1, mp_context=get_context("spawn")) as pool:
        solutions, comparisons = pool.map(solve, economies), pool.map(compare, economies)
        for economy, solution, results in zip(economies, solutions, comparisons, strict=True):
            assert solution.expected() == results["optimal"] == solve(economy).expected()


def test_a_solution_shows_a_table_and_its_regions():
    shown = ElementTree.fromstring(solve(Economy.from_pi(5 / 8, 1 / 4))._repr_html_())
    assert ["profit", "0.104537"] in [list(row.itertext()) for row in shown.iter("tr")]
    shapes = {shape[0].text: shape.get("points") for shape in shown.findall(".//{*}polygon")}
    assert shapes.keys() == {"nobody", "buyer 1", "buyer 2", "both"}
    # The corner (7/10, 19/30), on a square of 240 pixels.
    assert "168.0,88.0" in shapes["both"]


def test_an_estimate_shows_its_error_and_a_name_stays_text():
    shown = solve(Economy(3, 0.3, lambda t, k: t**0.9), draws=64)._repr_html_()
    assert "±" in shown
    assert "<svg" not in shown
    assert "<lambda>" in "".join(ElementTree.fromstring(shown).itertext())


def test_a_comparison_is_a_dict_a_table_and_a_data_frame():
    results = compare(Economy.from_pi(5 / 8, 1 / 4))
    assert results == dict(results)
    rows = [
        list(row.itertext()) for row in ElementTree.fromstring(results._repr_html_()).iter("tr")
    ]
    assert [row[0] for row in rows[1:]] == list(results)
    assert rows[2][:2] == ["posted_price", "0.103553"]
    frame = pd.DataFrame(results.values(), index=results.keys())
    assert frame.loc["myerson", "profit"] == pytest.approx(0.10125)


@pytest.mark.parametrize(
    "types",
    [stats.beta(4.2, 8), stats.beta(0.2, 0.3), stats.beta(1, b=50), stats.beta(b=2, a=3, loc=4)],
)
def test_the_share_above_a_beta_type_is_scipys_own_in_both_tails(types):
    theta = types.support()[0] + np.array([-1, 0, 1e-14, 1e-6, 0.1, 0.4, 0.8, 1 - 1e-9, 1, 2])
    above = Economy(2, types=types).distribution.survival(theta)
    assert above == pytest.approx(types.sf(theta), rel=1e-11, abs=1e-300)
