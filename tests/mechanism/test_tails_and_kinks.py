"""Action far out in a tail, values that level off, and cutoffs found through numerical noise."""

import numpy as np
import pytest
from scipy import stats

from mechanism import Economy, all_pay, selling_format, solve
from tests.support import slow
from tests.support.views import reply_to, traces

EVERY_SET = {(), (0,), (1,), (0, 1)}


@pytest.mark.parametrize("cost", [5, 12, 20, 45, 200])
def test_exponential_types_have_their_landmarks_at_any_cost(cost):
    # The virtual value is θ − 1, so a partner adds something from 1, and one alone pays from c + 1.
    optimal = solve(Economy(2, cost, types=stats.expon()))
    anatomy = optimal.anatomy()
    assert anatomy.regime == "no effects"
    assert (anatomy.x, anatomy.z) == pytest.approx((1, cost + 1), abs=1e-6)
    assert optimal.regions().keys() == EVERY_SET


@pytest.mark.parametrize(
    ("economy", "regime"),
    [
        (Economy.from_pi(5 / 8, 30, types=stats.expon()), "negative effects"),
        (Economy.from_pi(1, 30, types=stats.gamma(2)), "auction-like"),
        (Economy.from_pi(0, 30, types=stats.expon()), "public-like"),
        (Economy(2, 60, types=stats.lognorm(0.5)), "no effects"),
        (Economy(2, 20, types=stats.poisson(2)), "no effects"),
        (Economy(2, 30, lambda t, k: t + np.sqrt(t) / k, types=stats.expon()), "negative effects"),
        # Sharing beats side income for being alone only far out on the diagonal.
        (Economy(2, 0, [1, 0.55], [3, 0], stats.expon()), "negative effects"),
    ],
    ids=repr,
)
def test_the_regime_and_the_regions_follow_the_action(economy, regime):
    optimal = solve(economy)
    assert optimal.anatomy().regime == regime
    regions = optimal.regions()
    assert regions.keys() - {()}
    corners = np.vstack(list(regions.values()))
    points = np.random.default_rng(0).uniform(corners.min(), corners.max(), (400, 2))
    drawn = sum(slow.inside(shape, points) * (len(key) + 1) for key, shape in regions.items())
    assert (drawn != optimal.outcome(points).audience + 1).sum() <= 1


@pytest.mark.parametrize("key", ["myerson", "guth_hellwig", "posted_price", "serial", "first_best"])
def test_every_format_shows_its_sales(key):
    assert selling_format(Economy(2, 12, types=stats.expon()), key).regions().keys() - {()}


def test_a_game_reaches_the_types_who_are_served():
    optimal = solve(Economy(2, 20, types=stats.expon()))
    game, theta = all_pay(optimal), np.array([[22, 0.5], [20.8, 0.5], [19, 4]])
    assert (game.play(game.action(theta)).served == optimal.outcome(theta).served).all()


@pytest.mark.slow(but_first=2)
@pytest.mark.parametrize("draft", [True, False])
@pytest.mark.parametrize(
    ("page", "name"),
    [("", "regions"), ("benchmarks", "current"), ("audience", "chance"), ("schemes", "actions")],
)
def test_the_pages_follow_the_action(page, name, draft):
    query = {"dist": "exponential", "mean": "1", "pi": "1/2", "s": "2", "c": "12", "n": "2"}
    reply = reply_to(page, query, draft=draft)
    assert reply["plots"][name][1]["layout"]["xaxis"]["range"][1] > 13
    if page == "":
        assert {"buyer 1", "buyer 2", "both"} <= traces(reply, "regions").keys()
        assert traces(reply, "chance")["total"]["y"][-1] == pytest.approx(1)
        assert reply["sliders"]["t1"][1] > 13


@pytest.mark.parametrize("buyers", [1, 2])
@pytest.mark.parametrize("counts", [[3, 0, 2], [1, 0, 0, 5], [2, 1, 0, 1], [0, 2, 0, 1]])
@pytest.mark.parametrize("kink", [1, 1.5, 2])
def test_a_higher_type_is_never_refused_at_a_kink_beside_an_empty_bin(kink, counts, buyers):
    types = stats.rv_histogram((counts, np.arange(len(counts) + 1.0)))
    optimal = solve(Economy(buyers, 0.1, lambda t, k: np.minimum(t, kink), types=types))
    near = np.append(0, np.geomspace(1e-15, 1e-3, 25))
    theta = np.unique(np.add.outer([1, 1.5, 2], np.append(-near, near)))
    served = optimal.outcome(
        np.column_stack([theta, np.full((theta.size, buyers - 1), 0.2)])
    ).served
    assert served[:, 0].tolist() == sorted(served[:, 0])
    assert served[-1, 0]
    assert (np.diff(optimal.virtual_value(theta)) >= -1e-9).all()


def test_the_type_at_the_kink_pays_what_the_one_below_does():
    types = stats.rv_histogram(([3, 0, 2], [0, 1, 2, 3]))
    outcome = solve(Economy(1, 0, lambda t, k: np.minimum(t, 1), types=types)).outcome(
        [[0.999], [1]]
    )
    # A price p earns p·(1 − 0.6·p), which peaks at 5/6.
    assert outcome.payments[:, 0] == pytest.approx([5 / 6, 5 / 6], abs=1e-6)


@pytest.mark.parametrize("types", [stats.beta(2, 2), stats.expon(), stats.lognorm(0.5)])
def test_noise_in_a_derivative_never_splits_a_step(types):
    optimal = solve(Economy(4, 0.5, lambda t, k: t + 0.1 * k * np.log1p(t), types=types))
    for others in types.ppf(np.random.default_rng(0).random((25, 3))):
        steps = optimal.cutoffs(others)
        assert (np.diff(steps.audiences, prepend=0) > 0).all()
        assert (np.diff(steps.types) > 1e-9).all()


@pytest.mark.parametrize("cost", [12, 25, 30, 100])
def test_payments_keep_their_digits_far_out_in_the_tail(cost):
    # He pays c + 1, less what a rival above 1 adds: 1/e on average, but never more than c.
    paid = solve(Economy(2, cost, types=stats.expon())).interim([cost + 5]).payment
    assert paid == pytest.approx([cost + 1 - np.exp(-1) + np.exp(-cost - 1)], rel=1e-7)


@pytest.mark.parametrize(("types", "cost"), [(stats.poisson(3), 60), (stats.expon(), 600)])
def test_sales_beyond_the_table_get_no_invented_regime(types, cost):
    assert solve(Economy(2, cost, types=types)).anatomy().regime == "never provided"
