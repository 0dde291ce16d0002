"""Trying only the sizes that can be best in a crowd, against trying them all."""

import numpy as np
import pytest
from scipy import stats

from mechanism import Economy, empirical, solve, two_humped
from mechanism.allocation.crowds import best_audience, contenders, is_crowd, leading_sums
from mechanism.allocation.cutoffs import _overtakings, cutoff_steps, rivals_from, sampled_rivals
from mechanism.allocation.rule import best_rule, best_size, first_sums
from mechanism.solving.solution import mechanism_of
from mechanism.welfare.ranks import best_audiences, seated_sums

BUYERS, PROFILES = 200, 100
SIZES = np.arange(1, BUYERS + 1)
VALUES = {
    "level": np.ones(BUYERS),
    "growing": np.sqrt(SIZES / BUYERS),
    "crowded": SIZES**-0.7,
    "seats": 1.0 * (SIZES <= 60),
    "ragged": np.random.default_rng(0).random(BUYERS).round(1),
}
INCOMES = [
    0 * SIZES,
    -0.25 * SIZES,
    0.5 * SIZES,
    40 * (SIZES >= 170),
    45 * (SIZES == BUYERS - 1) + 46 * (SIZES == BUYERS),
]
TYPES = [None, two_humped(), stats.lognorm(1.2), empirical([0, 1, 1, 4])]


def rules_and_keys(value, buyers):
    random = np.random.default_rng(1)
    for types in TYPES:
        first = Economy(BUYERS, 0, VALUES[value], types=types)
        theta = first.distribution.quantile(np.sort(random.random((PROFILES, buyers)))[:, ::-1])
        for phi in INCOMES:
            cost, weight = random.choice([0, 3, 40]), random.choice([0, 0.6])
            rule = best_rule(Economy(BUYERS, cost, VALUES[value], phi, first.distribution), weight)
            assert is_crowd(*theta.shape)
            yield rule, rule.psi.key(theta, interpolated=True)


@pytest.mark.parametrize("value", VALUES)
def test_the_best_audience_is_the_best_of_all_sizes(value):
    for optimal, keys in rules_and_keys(value, BUYERS):
        for rule in (optimal, optimal.restricted_to(BUYERS), optimal.restricted_to(7)):
            size, virtual = best_audience(keys, rule.psi.multipliers, rule.nudged_income)
            plain_size, objective = best_size(rule.objectives(keys))
            assert size.tolist() == plain_size.tolist()
            assert virtual + rule.nudged_income[size - 1] * (size > 0) == pytest.approx(objective)


@pytest.mark.parametrize("wins_tie", [True, False])
@pytest.mark.parametrize("value", VALUES)
def test_every_type_gets_the_audience_that_all_sizes_would_give(value, wins_tie):
    for rule, others in rules_and_keys(value, BUYERS - 1):
        theta = rule.psi.types.quantile(np.array([1e-4, 0.1, 0.3, 0.5, 0.7, 0.9, 1 - 1e-6]))
        top = rule.psi.key(theta[-1:] * (1 + 1e-7)).repeat(PROFILES)
        contracts = []
        for sizes, rivals in (
            sampled_rivals(rule, others, top[0]),
            (SIZES, rivals_from(rule, others, interpolated=True)),
        ):
            steps = cutoff_steps(rule, sizes, rivals, np.full(PROFILES, wins_tie), top, True)
            changes = steps.after - steps.before, steps.prices(rule.economy)
            contracts.append(
                [
                    np.bincount(steps.row, change * (steps.cutoff <= own), PROFILES)
                    for change in changes
                    for own in theta
                ]
            )
        np.testing.assert_allclose(*contracts, atol=1e-8)


@pytest.mark.parametrize("lines", [1, 5, 60])
def test_the_breakpoints_lead_to_the_highest_line_at_every_key(lines):
    random = np.random.default_rng(lines)
    # Whole numbers give parallel lines, equal lines and three that meet in a point.
    slopes = random.integers(0, 25, lines).astype(float)
    heights = random.integers(-6, 6, (200, lines)) - (slopes**2 / 4).round()
    keys, top = np.arange(0.01, 14, 0.25), random.uniform(0, 14, 200)
    first = (heights + slopes * keys[0]).argmax(axis=1)
    row, level, before, after = _overtakings(slopes, heights, first, top)
    for case, own in enumerate(heights):
        path, reached = np.append(first[case], after[row == case]), keys[keys <= top[case]]
        assert before[row == case].tolist() == path[:-1].tolist()
        chosen = path[np.searchsorted(level[row == case], reached)]
        highest = (own + slopes * reached[:, None]).max(axis=1)
        assert own[chosen] + slopes[chosen] * reached == pytest.approx(highest)
    assert (level <= top[row]).all()


def test_few_sizes_are_left_to_try():
    rule, keys = next(rules_and_keys("level", BUYERS))
    sizes = contenders(rule.psi.multipliers, rule.nudged_income, keys.min(axis=0), keys.max(axis=0))
    assert 0 < sizes.size < BUYERS / 4


@pytest.mark.parametrize("counts", [[0], [200], [0, 1, 2, 50, 51, 53, 199], [90, 150, 200]])
def test_leading_sums_skip_nothing(counts):
    table = np.random.default_rng(0).normal(size=(5, BUYERS))
    plain = [[sum(row[:count]) for count in counts] for row in table.tolist()]
    np.testing.assert_allclose(leading_sums(table, np.array(counts)), plain, atol=1e-12)


@pytest.mark.parametrize("width", [1, 3, 12])
def test_many_short_rows_give_what_each_gives_alone(width):
    random = np.random.default_rng(width)
    table = random.integers(-2, 2, (300, width)).astype(float)
    counts = random.integers(1, width + 1, 300)
    alone = np.hstack([best_size(row[None]) for row in table])
    assert np.array(best_size(table)).tolist() == alone.tolist()
    plain = [sum(row[:count]) for row, count in zip(table.tolist(), counts, strict=True)]
    assert first_sums(table, counts).tolist() == plain


@pytest.mark.parametrize("types", TYPES[1:], ids=["humps", "lognormal", "atoms"])
def test_drawing_a_weighted_rules_keys_gives_the_same_totals_as_looking_them_up(types):
    economy = Economy(BUYERS, 10, VALUES["growing"], types=types)
    weighted = mechanism_of(solve(economy, weight=0.5, draws=1024))
    sample, model = weighted.optimum.averaged, weighted.averaged
    assert next(iter(sample.profiles_for(weighted.rule))).psi is weighted.rule.psi
    drawn = model.expected(sample.profiles_for(weighted.rule))
    looked_up = model.expected(sample.profiles())
    assert drawn.profit == pytest.approx(looked_up.profit, rel=1e-5)
    assert drawn.audience == pytest.approx(looked_up.audience, rel=1e-4)


@pytest.mark.parametrize("buyers", [1, 7, 300])
def test_rank_by_rank_finds_each_profiles_best_audience_and_its_sums(buyers):
    """Whole numbers make many ties, which the larger audience must win."""
    random = np.random.default_rng(buyers)
    keys, rents = np.sort(random.integers(-3, 6, (4, 9))).astype(float), random.random((4, 9))
    cells = -np.sort(-random.integers(9, size=(30, buyers)))
    worth, bonus = random.integers(3, size=buyers), random.integers(-buyers, 2, buyers)
    size, virtual = best_audiences(keys, cells, worth, bonus)
    sums = seated_sums(rents, cells, size)
    for weight, row in np.ndindex(size.shape):
        values = np.append(0, worth * keys[weight, cells[row]].cumsum())
        best = max(enumerate(values + np.append(0, bonus)), key=lambda pair: pair[::-1])[0]
        assert (size[weight, row], virtual[weight, row]) == (best, values[best])
        assert sums[weight, row] == pytest.approx(rents[weight, cells[row, :best]].sum())
