"""What must hold in every economy, checked through public calls alone."""

import numpy as np
import pytest

from mechanism import compare, solve
from mechanism.formats.selling_format import selling_format
from mechanism.welfare.frontier import frontier
from mechanism.welfare.second_best import second_best
from tests.support import slow
from tests.support.order import assert_raw_estimates_are_ordered
from tests.sweep.awkward import awkward_economy, unequal_economy

pytestmark = pytest.mark.slow(but_first=4)

# Thousands of comparisons are made, so chance alone must not fail one.
STANDARD_ERRORS = 5.5
TAIL_POWER = 4
OTHER_FORMATS = (
    "posted_price",
    "crowdfunding",
    "myerson",
    "guth_hellwig",
    "cornelli",
    "first_best",
    "equal_shares",
)


@pytest.fixture(params=[awkward_economy, unequal_economy])
def case(request, economy_seed):
    return request.param(economy_seed)


def test_an_awkward_economy(case, economy_seed):
    print(case.story)
    random, optimal = np.random.default_rng(economy_seed), solve(case.economy)
    assert_formats_are_ordered(case, optimal)
    assert_solution_is_sound(case, optimal, random)


def test_an_awkward_economy_with_a_weight_on_the_buyers(case, economy_seed):
    random = np.random.default_rng([economy_seed, 1])
    weight = float(random.choice([random.random(), random.random(), 0.5, 0.999, 1]))
    print(case.story, "w =", weight)
    optimal = solve(case.economy, weight=weight)
    assert_solution_is_sound(case, optimal, random)
    if optimal.status == "optimal":
        assert_on_the_frontier_and_unbeaten(case, optimal)


def test_an_awkward_economy_that_must_break_even(case, economy_seed):
    random = np.random.default_rng([economy_seed, 2])
    print(case.story)
    best = second_best(case.economy, draws=4096)
    if best.status == "upper bound":
        assert_a_lie_pays_only_where_it_can(case, best)
        return
    result, traced = best.expected(), frontier(case.economy, draws=4096)
    slack = 2e-6 * (money_scale(case) + abs(traced.welfare[-1]))
    # The search can go no lower than the monopoly, whose estimate may be a loss by chance.
    assert result.profit >= -slack - (0 if best.weight else STANDARD_ERRORS * result.standard_error)
    assert best.weight == 1 or result.profit <= slack + result.standard_error
    noise = STANDARD_ERRORS * (result.errors.get("welfare", 0) + traced.welfare_error)
    affordable = traced.profit > STANDARD_ERRORS * (traced.profit_error + result.standard_error)
    if best.status == "optimal":
        assert (traced.welfare <= result.welfare + slack + noise)[affordable].all()
    else:
        assert callable(case.economy.value)
    assert_no_lie_gains_and_equal_contracts_cost_the_same(case, best, random)
    assert_expectations_are_averages(case, best, random)
    assert_interim_curves_are_averages(case, best, random)


def test_the_formats_in_an_awkward_economy(case, economy_seed):
    random = np.random.default_rng([economy_seed, 3])
    for key in ("serial", str(random.choice(OTHER_FORMATS))):
        print(case.story, key)
        sold = selling_format(case.economy, key, draws=4096)
        if sold.strategy_proof:
            assert_no_lie_gains_and_equal_contracts_cost_the_same(case, sold, random)
        assert_expectations_are_averages(case, sold, random)
        assert_interim_curves_are_averages(case, sold, random)
        # An atom that accepts at random belongs to no one region.
        if case.economy.buyers == 2 and not (sold.expected().price and "empirical" in case.story):
            assert_regions_are_outcomes(case, sold, random)


BEYOND_THE_SHORT_SWEEP = {
    "a root of the lowest draws": (test_an_awkward_economy, awkward_economy, 1690),
    "two groups tied at the lowest type": (
        test_an_awkward_economy_with_a_weight_on_the_buyers,
        unequal_economy,
        672,
    ),
    "a lottery at a tie": (test_an_awkward_economy_that_must_break_even, awkward_economy, 451),
    "cutoffs in an empty bin": (test_an_awkward_economy_that_must_break_even, awkward_economy, 929),
    "a flat in an empty bin": (test_an_awkward_economy_that_must_break_even, unequal_economy, 502),
}


@pytest.mark.parametrize("name", BEYOND_THE_SHORT_SWEEP)
def test_economies_beyond_the_short_sweep(name):
    check, generate, seed = BEYOND_THE_SHORT_SWEEP[name]
    check(generate(seed), seed)


def assert_a_lie_pays_only_where_it_can(case, bound):
    """An upper bound needs a value that does not factor, names its lie, and is no empty claim."""
    assert callable(case.economy.value)
    assert "by lying or staying away" in bound.assumptions()[-1].detail
    result, first_best = bound.expected(), selling_format(case.economy, "first_best").expected()
    noise = STANDARD_ERRORS * first_best.standard_error + 2e-6 * money_scale(case)
    assert max(result.profit, result.welfare) <= first_best.welfare + noise


def assert_solution_is_sound(case, optimal, random):
    if optimal.status == "upper bound":
        assert_a_lie_pays_only_where_it_can(case, optimal)
        return
    assert_no_lie_gains_and_equal_contracts_cost_the_same(case, optimal, random)
    assert_expectations_are_averages(case, optimal, random)
    assert_interim_curves_are_averages(case, optimal, random)
    if case.economy.buyers == 2:
        assert_regions_are_outcomes(case, optimal, random)
        if optimal.trivial and optimal.trivial != optimal.anatomy(0).regime:
            # Regions also cover empty bins, where no buyer ever is.
            assert "histogram" in case.story


def assert_on_the_frontier_and_unbeaten(case, optimal):
    economy, weight, ours = case.economy, optimal.weight, optimal.expected()
    rivals = compare(economy) | {"serial": selling_format(economy, "serial").expected()}
    efficient = rivals.pop("first_best")
    rounding = 2e-6 * (money_scale(case) + abs(efficient.welfare))

    def noise(*results):
        errors = (r.standard_error + r.errors.get("welfare", 0) for r in results)
        return rounding + STANDARD_ERRORS * sum(errors)

    for key, rival in rivals.items():
        if rival.status in ("optimal", "incentive compatible"):
            lead = ours.profit - rival.profit + weight * (ours.buyer_surplus - rival.buyer_surplus)
            assert lead >= -noise(ours, rival), key
    assert ours.welfare <= efficient.welfare + noise(ours, efficient)
    assert weight < 1 or ours.welfare >= efficient.welfare - noise(ours, efficient)
    traced = frontier(economy, [weight])
    for name in ("profit", "welfare"):
        allowed = noise(ours) + STANDARD_ERRORS * getattr(traced, f"{name}_error")[0]
        assert getattr(traced, name)[0] == pytest.approx(getattr(ours, name), abs=allowed), name


def values_of(case, theta, outcome):
    return outcome.served * case.worth(theta, np.maximum(outcome.audience, 1)[:, None])


def money_scale(case):
    sizes = np.arange(1, case.economy.buyers + 1)
    typical = max(types.typical for types in {id(each): each for each in case.each}.values())
    return np.abs(case.worth(typical, sizes)).max() or typical


def assert_no_lie_gains_and_equal_contracts_cost_the_same(case, optimal, random):
    buyers, types, rows = case.economy.buyers, case.types, 120
    theta = case.isf(random.random((rows, buyers)))
    on_a_corner = random.random(theta.shape) < np.linspace(-0.5, 1, rows)[:, None]
    corners = np.column_stack([random.choice(each.corners, rows) for each in case.each])
    theta = np.where(on_a_corner, corners, theta)
    # A cutoff itself is where rounding could leave a bargain.
    rules = [rule for _, rule in getattr(optimal, "lottery", [(1, optimal)])]
    cutoffs = [
        rule.cutoffs(theta[0, 1:], buyer=0).types for rule in rules if hasattr(rule, "cutoffs")
    ]
    steps = np.concatenate([*cutoffs, types.corners[:1]])
    theta[: rows // 6, 1:] = theta[0, 1:]
    own_types = case.economy.types_of(0)
    reports = [
        theta[:, 0],
        own_types.counted_as(theta[:, -1].clip(*own_types.possible)),
        random.choice(steps, rows),
    ]
    reports += [random.choice(types.corners, rows), types.isf(random.random(rows) ** 3)]
    reports += [types.isf((part + random.random(rows)) / 3) for part in range(3)]
    sizes, paid = [], []
    for report in reports:
        outcome = optimal.outcome(np.column_stack([report, theta[:, 1:]]))
        assert (outcome.served.sum(axis=1) == outcome.audience).all()
        assert not outcome.payments[~outcome.served].any()
        sizes.append(outcome.audience * outcome.served[:, 0])
        paid.append(outcome.payments[:, 0])
    own, sizes, paid = np.array(reports), np.array(sizes), np.array(paid)
    # By true type, report and profile.
    payoff = (sizes > 0) * case.worth(own[:, None], np.maximum(sizes, 1)) - paid
    honest = payoff[np.arange(len(own)), np.arange(len(own))]
    rounding = 1e-8 * (money_scale(case) + np.abs(paid).max(axis=0))
    assert (honest >= -rounding).all()
    assert (payoff.max(axis=1) <= honest + rounding).all()
    same_contract = sizes[:, None] == sizes
    assert (np.abs(paid[:, None] - paid) * same_contract <= rounding).all()


def weighted_profiles(case, random, rounds, buyers):
    """In half the profiles one buyer is pushed into the tail; the weights undo that."""
    above = random.random((rounds, buyers))
    if not buyers:
        return above, np.ones(rounds)
    above[np.arange(0, rounds, 2), random.integers(buyers, size=rounds // 2)] **= TAIL_POWER
    density = (1 + (above ** (1 / TAIL_POWER - 1)).mean(axis=1) / TAIL_POWER) / 2
    return case.isf(np.maximum(above, 1e-13), case.economy.buyers - buyers), 1 / density


def assert_average(name, draws, weights, claimed, stated_error, unit):
    mean = np.average(draws, weights=weights)
    error = np.hypot(np.std(weights * (draws - mean)) / draws.size**0.5, stated_error)
    # An event too rare to be drawn leaves no trace in the spread.
    unseen = 12 * unit / draws.size
    rounding = 1e-14 * abs(claimed)
    assert abs(mean - claimed) <= STANDARD_ERRORS * error + unseen + rounding, (
        name,
        mean,
        claimed,
        error,
    )


def rounds_for(economy):
    return 3000 if callable(economy.value) or economy.buyers > 7 else 20_000


def assert_expectations_are_averages(case, optimal, random):
    economy, expected = case.economy, optimal.expected()
    theta, weights = weighted_profiles(case, random, rounds_for(economy), economy.buyers)
    outcome = optimal.outcome(theta)
    profit = slow.realised_profit(economy, outcome)
    surplus = (values_of(case, theta, outcome) - outcome.payments).sum(axis=1)
    money = money_scale(case) * max(economy.buyers / 4, 1) + economy.cost
    for name, draws, unit in (
        ("profit", profit, money),
        ("buyer_surplus", surplus, money),
        ("welfare", profit + surplus, money),
        ("audience", outcome.audience, economy.buyers),
        ("provision_probability", outcome.audience > 0, 1),
    ):
        stated = expected.errors.get(name, 0)
        assert_average(name, draws, weights, getattr(expected, name), stated, unit)
    assert sum(expected.audience_distribution) == pytest.approx(1, abs=1e-6)
    trivial = getattr(optimal, "trivial", None)
    if trivial == "never provided":
        # The top of a continuum may just break even, and the tie rule then serves it.
        each = map(economy.types_of, range(economy.buyers))
        at_the_top = theta > [
            np.inf if types.discrete else types.high * (1 - 1e-11) for types in each
        ]
        assert not (outcome.audience > 0)[~at_the_top.any(axis=1)].any()
    if trivial == "free for all":
        assert outcome.served.all()
        # A type of 10⁸ leaves its last digit in the sums that the payments come from.
        last_digit = 1e-15 * values_of(case, theta, outcome).sum(axis=1, keepdims=True)
        assert (np.abs(outcome.payments) <= 1e-9 * money + last_digit).all()


def assert_interim_curves_are_averages(case, optimal, random):
    economy, rounds = case.economy, rounds_for(case.economy) // 4
    interim = optimal.interim(case.types.isf(random.random(2) * [1, 0.2]), buyer=0)
    for index, own in enumerate(interim.theta):
        others, weights = weighted_profiles(case, random, rounds, economy.buyers - 1)
        theta = np.column_stack([np.full(rounds, own), others])
        outcome = optimal.outcome(theta)
        unit = np.abs(case.worth(own, np.arange(1, economy.buyers + 1))).max()
        chance, chance_error = interim.probability[index], interim.probability_error[index]
        assert_average("Q", outcome.served[:, 0], weights, chance, chance_error, 1)
        payment, payment_error = interim.payment[index], interim.payment_error[index]
        assert_average("M", outcome.payments[:, 0], weights, payment, payment_error, unit)
        assert interim.by_audience[index].sum() == pytest.approx(chance, abs=1e-8)


def assert_regions_are_outcomes(case, optimal, random):
    regions = optimal.regions()
    corners = np.vstack(list(regions.values()))
    low, rare = corners.min(axis=0), case.isf(np.full((1, 2), 1e-9))[0]
    if np.isclose(low, rare, rtol=1e-9, atol=0).any():
        # A buyer who has a single type lives on an edge of the regions.
        return
    points = random.uniform(low, np.minimum(corners.max(axis=0), rare), (500, 2))
    audience = optimal.outcome(points).audience
    drawn = sum(slow.inside(shape, points) * (len(key) + 1) for key, shape in regions.items())
    assert (drawn != audience + 1).sum() <= 3


def assert_formats_are_ordered(case, optimal):
    results = compare(case.economy)
    assert results["optimal"] == optimal.expected()
    assert_raw_estimates_are_ordered(case.economy, rounding=2e-6 * money_scale(case))
    first_best, best = results.pop("first_best"), results["optimal"]
    rounding = 2e-6 * (money_scale(case) + abs(first_best.welfare))
    assert results["posted_price"].profit <= results["crowdfunding"].profit + rounding
    for key, result in results.items():
        assert np.isfinite([result.profit, result.welfare, result.audience]).all(), key
        assert result.profit + result.buyer_surplus == pytest.approx(result.welfare, abs=rounding)
        if result.status == "upper bound":
            continue
        assert result.welfare <= first_best.welfare + rounding, key
        assert result.buyer_surplus >= -rounding, key
        assert result.profit >= -rounding or key == "cornelli" or best.status != "optimal", key
        if best.status == "optimal":
            assert result.profit <= best.profit + rounding, key
        if best.status == "upper bound":
            noise = STANDARD_ERRORS * (best.standard_error + result.standard_error)
            assert result.profit <= best.profit + noise + rounding, key
