"""Published values, from Meisner and Pillath's Figures 1 to 8 unless a test says otherwise."""

from fractions import Fraction

import numpy as np
import pytest
from scipy import stats

from mechanism import Economy, compare, empirical, solve
from mechanism.plot_data.pairs import overlay_regions
from tests.support.economies import TWO_STEPS
from tests.support.figures import EXPECTED_COLUMNS, FIGURES


def exact(text):
    return [float(Fraction(number)) for number in text.split()]


def figure_economy(name, types=None):
    value, cost, phi = map(exact, FIGURES[name]["inputs"])
    return Economy(2, cost[0], value, phi, types)


def sorted_corners(outline):
    return np.array(sorted(map(tuple, outline), key=lambda corner: np.round(corner, 6).tolist()))


# beta(1, 1) is the uniform distribution, but takes the route of every other one.
ROUTES = pytest.mark.parametrize(("types", "tolerance"), [(None, 1e-12), (stats.beta(1, 1), 1e-7)])


@ROUTES
@pytest.mark.parametrize("name", FIGURES)
def test_region_corners(name, types, tolerance):
    regions = solve(figure_economy(name, types)).regions()
    assert regions.keys() == FIGURES[name]["regions"].keys()
    for consumers, corners in FIGURES[name]["regions"].items():
        published = sorted_corners([exact(corner) for corner in corners.split(",")])
        assert sorted_corners(regions[consumers]) == pytest.approx(published, abs=tolerance)


@ROUTES
@pytest.mark.parametrize("name", FIGURES)
def test_expected_values(name, types, tolerance):
    results = compare(figure_economy(name, types))
    found = [getattr(results["optimal"], column) for column in EXPECTED_COLUMNS[:-1]]
    found.append(results["first_best"].welfare)
    assert found == pytest.approx(exact(FIGURES[name]["expected"]), abs=tolerance)


FIGURE_4 = [
    (1, 0, 5 / 8, lambda t: (0 * t, 0 * t, 0 * t)),
    (1, 5 / 8, 1, lambda t: (t, 0 * t, t**2 / 2 + 25 / 128)),
    (0, 1 / 8, 1, lambda t: (0 * t, t - 1 / 8, t**2 / 2 - 1 / 128)),
    (5 / 8, 0, 19 / 30, lambda t: (0 * t, 0 * t, 0 * t)),
    (5 / 8, 19 / 30, 0.7, lambda t: (0 * t, 5 * t / 2 - 19 / 12, (900 * t**2 - 361) / 1920)),
    (
        5 / 8,
        0.7,
        5 / 6,
        lambda t: ((1 + 4 * t) / 6, 5 * (2 * t - 1) / 12, (700 * t**2 + 269) / 1920),
    ),
    (5 / 8, 5 / 6, 1, lambda t: ((1 + 4 * t) / 6, (5 - 4 * t) / 6, (40 * t**2 + 161) / 480)),
    (3 / 8, 0.3, 11 / 30, lambda t: (0 * t, 5 * t / 2 - 3 / 4, (100 * t**2 - 9) / 128)),
    (3 / 8, 11 / 30, 5 / 6, lambda t: (0 * t, t - 1 / 5, 5 * t**2 / 16 - 7 / 960)),
    (3 / 8, 5 / 6, 1, lambda t: ((7 - 4 * t) / 10, (3 + 4 * t) / 10, (24 * t**2 + 139) / 480)),
]


@ROUTES
@pytest.mark.parametrize(("pi", "start", "end", "published"), FIGURE_4)
def test_interim_curves(pi, start, end, published, types, tolerance):
    theta = np.linspace(start + 1e-6, end - (end < 1) * 1e-6, 9)
    interim = solve(Economy.from_pi(pi, 1 / 4, types=types)).interim(theta)
    alone, joint, payment = published(theta)
    assert interim.by_audience == pytest.approx(np.column_stack([alone, joint]), abs=tolerance)
    assert interim.probability == pytest.approx(alone + joint, abs=tolerance)
    assert interim.payment == pytest.approx(payment, abs=tolerance)
    worth = theta * (pi * alone + (1 - pi) * joint)
    assert interim.utility == pytest.approx(worth - payment, abs=tolerance)


@pytest.mark.parametrize(
    ("theta", "payments"),
    [((0.8, 0.75), (0.25, 0.2625)), ((0.95, 0.75), (0.46875, 0)), ((0.8, 0.3), (0.4375, 0))],
)
def test_payments(theta, payments):
    outcome = solve(Economy.from_pi(5 / 8, 1 / 4)).outcome(theta)
    assert outcome.payments == pytest.approx(payments, abs=1e-12)
    assert outcome.served.tolist() == [paid > 0 for paid in payments]


@pytest.mark.parametrize("types", [None, stats.beta(1, 1)])
@pytest.mark.parametrize(
    ("pi", "profits"),
    [
        (5 / 8, [0.104537, 0.103553, 0.103553, 0.101250, 0.037037, 0.089844, 0.193148]),
        (3 / 8, [0.112685, 0.068041, 0.094815, 0.019676, 0.106667, 0.102865, 0.381667]),
    ],
)
def test_selling_formats(pi, profits, types):
    results = compare(Economy.from_pi(pi, 1 / 4, types=types))
    keys = "optimal posted_price crowdfunding myerson guth_hellwig cornelli first_best"
    assert list(results) == keys.split()
    assert [result.profit for result in results.values()] == pytest.approx(profits, abs=1e-6)


@ROUTES
@pytest.mark.parametrize(
    ("pi", "cost", "phi", "regime", "relation", "landmarks"),
    [
        (5 / 8, 1 / 4, (0, 0), "negative effects", "neither", (19 / 30, 0.7, 5 / 6, 1)),
        (11 / 20, 1 / 4, (0, 0), "negative effects", "neither", (109 / 198, 8 / 11, 11 / 18, 1)),
        (5 / 8, 0, (0, 0), "negative effects", "substitutes", (0.5, 0.5, 5 / 6, 1)),
        (3 / 8, 1 / 4, (0, 0), "positive effects", "complements", (0.3, 11 / 30, 5 / 6, 1)),
        (1 / 2, 1 / 4, (0, 0), "no effects", "complements", (0.5, 0.5, 0.75, 0.75)),
        (1 / 2, 0, (0, 0), "no effects", "both", (0.5, 0.5, 0.5, 0.5)),
        (2 / 3, 1 / 4, (0, 0), "auction-like", "substitutes", (11 / 16, 11 / 16, None, 1)),
        (1, 0, (0, 0), "auction-like", "substitutes", (0.5, 0.5, None, 1)),
        (1 / 4, 1 / 4, (0, 0), "public-like", "complements", (1 / 6, None, None, 1)),
        (1 / 2, 1.5, (0, 0), "never provided", "both", (None, None, None, None)),
        (1 / 2, 0, (0, 1), "free for all", "both", (0, None, None, 0)),
    ],
)
def test_anatomy(pi, cost, phi, regime, relation, landmarks, types, tolerance):
    anatomy = solve(Economy.from_pi(pi, cost, phi, types=types)).anatomy()
    assert (anatomy.regime, anatomy.relation) == (regime, relation)
    found = (anatomy.x, anatomy.y, anatomy.z, anatomy.lowest_with_top_contract)
    assert found == pytest.approx(landmarks, abs=tolerance)
    assert anatomy.lowest_served == anatomy.x


def test_the_larger_audience_wins_on_a_boundary():
    optimal = solve(Economy.from_pi(5 / 8, 1 / 4))
    on_edges = [(0.7, 0.1), (0.8, 0.7), (19 / 30, 0.7), (1, 5 / 6), (0.7 - 1e-10, 0.1)]
    assert optimal.outcome(on_edges).audience.tolist() == [1, 2, 2, 2, 0]


@pytest.mark.parametrize(("pi", "audiences"), [(0, [0, 2]), (1, [0, 1])])
def test_an_audience_with_no_value_is_not_served_for_nothing(pi, audiences):
    outcome = solve(Economy.from_pi(pi, 0)).outcome([(0.2, 0.1), (0.9, 0.8)])
    assert outcome.audience.tolist() == audiences


def test_correction_m_jumps_where_a_type_first_consumes_alone():
    for pi, solo in ((5 / 8, 0.7), (3 / 8, 5 / 6)):
        left, right = solve(Economy.from_pi(pi, 1 / 4)).interim([solo - 1e-9, solo]).payment
        assert right - left > 0.1


def test_correction_lemma_8b_must_look_beyond_the_lowest_profile():
    optimal = solve(Economy.from_pi(5 / 8, 1 / 4, (1 / 2, 1)))
    assert optimal.outcome([(0, 0), (1, 0)]).audience.tolist() == [2, 1]
    assert optimal.trivial is None


@pytest.mark.parametrize(("name", "intercept"), [("2b", 2 / 5), ("1, 2d", 9 / 40)])
def test_correction_first_best_intercepts(name, intercept):
    unserved = overlay_regions(solve(figure_economy(name)), "first_best")[()]
    assert unserved[:, 0].max() == pytest.approx(intercept, abs=1e-12)


@pytest.mark.parametrize("buyers", [1, 2, 3, 10, 1000])
def test_uniform_auction_closed_form(buyers):
    profit = solve(Economy(buyers, value=np.eye(buyers)[0])).expected().profit
    assert profit == pytest.approx((buyers - 1 + 2.0**-buyers) / (buyers + 1), abs=1e-8)


@pytest.mark.parametrize(
    ("types", "reserve", "profit", "tolerance"),
    [(stats.expon(scale=3), 3, 2.75169, 1e-5), (TWO_STEPS, 2, 2.374867, 1e-6)],
)
def test_three_bidder_auctions(types, reserve, profit, tolerance):
    optimal = solve(Economy(3, value=[1, 0, 0], types=types))
    assert optimal.expected().profit == pytest.approx(profit, abs=tolerance)
    assert optimal.cutoffs([0, 0]).types == pytest.approx([reserve], abs=1e-9)


def test_ironed_interval_closed_form():
    optimal = solve(Economy(3, value=[1, 0, 0], types=TWO_STEPS))
    start, end = (7 - 5**0.5) / 2, (11 - 5**0.5) / 2
    theta = [start - 0.1, start, 3, end, end + 0.1]
    expected = 3 - 5**0.5 + np.array([-0.2, 0, 0, 0, 0.2])
    assert optimal.virtual_value(theta) == pytest.approx(expected, abs=1e-10)


@pytest.mark.parametrize(
    ("pi", "cost", "profit"), [(1, 0, 3), (5 / 8, 1, 5 / 4), (3 / 8, 1, 5 / 3)]
)
def test_three_atoms(pi, cost, profit):
    optimal = solve(Economy.from_pi(pi, cost, types=empirical([2, 2, 2, 3, 5, 5])))
    assert optimal.virtual_value([2, 3, 5]) == pytest.approx(pi * np.array([0.5, 0.5, 5]))
    assert optimal.expected().profit == pytest.approx(profit, abs=1e-12)


@pytest.mark.parametrize("cost", [0.1, 1, 1.9])
def test_public_good_closed_form(cost):
    profit = solve(Economy(2, cost, [0, 1])).expected().profit
    assert profit == pytest.approx((2 - cost) ** 3 / 24, abs=1e-12)
