"""Each format as a mechanism that can be run, against sums over every profile."""

import pickle
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from mechanism import Economy, compare, empirical
from mechanism.formats.selling_format import selling_format
from tests.support import slow
from tests.support.economies import draw_types, economies, not_factoring, samples, seeds

SMALL_NEGATIVE, POSITIVE = Economy.from_pi(5 / 8, 1 / 4), Economy.from_pi(3 / 8, 1 / 4)
SHARING = ("serial", "equal_shares")
KEYS = (*compare(POSITIVE), *SHARING)


@pytest.mark.parametrize(
    ("economy", "serial", "equal"),
    [
        (SMALL_NEGATIVE, 67 / 360, 1 / 9),
        (POSITIVE, 197 / 600, 8 / 25),
        # All five accept 0.3 with chance 0.7⁵, and then gain 0.35 each.
        (Economy(5, 1.5), 0.722871, 0.7**5 * 5 * 0.35),
    ],
)
def test_the_welfare_of_cost_sharing(economy, serial, equal):
    results = [selling_format(economy, key).expected() for key in SHARING]
    assert [result.welfare for result in results] == pytest.approx([serial, equal], abs=5e-7)
    assert [(result.profit, result.method) for result in results] == [(0, "exact")] * 2


def test_under_congestion_serial_sharing_invites_a_lie():
    serial = selling_format(Economy.from_pi(3 / 4, 1 / 4), "serial")
    honest, lying = serial.outcome([0.4, 0.45]), serial.outcome([0.6, 0.45])
    assert not honest.served[0]
    assert 0.75 * 0.4 - lying.payments[0] == pytest.approx(0.05)
    assert not serial.strategy_proof
    assert "overstating" in serial.incentives.detail
    assert serial.expected().status == "not strategy-proof"
    # Alone from 1/3 and shared from 1/2: ∫ 2·min(θ, 1/2)·(3θ − 1)/4 dθ, and 5/32 of 1/2.
    assert serial.expected().welfare == pytest.approx(1 / 108 + 5 / 32 + 1 / 32, abs=1e-12)


@given(economies(1, 6, st.one_of(st.none(), samples)), seeds, st.sampled_from(SHARING))
def test_cost_sharing_follows_its_wording(economy, seed, key):
    theta = draw_types(economy, (20, economy.buyers), seed)
    outcome = selling_format(economy, key).outcome(theta)
    for row, types in enumerate(theta):
        size, share = slow.cost_sharing(economy, types, 1 if key == "serial" else economy.buyers)
        assert sorted(types[outcome.served[row]]) == sorted(types)[types.size - size :]
        assert outcome.payments[row] == pytest.approx(share * outcome.served[row])
    assert slow.realised_profit(economy, outcome) == pytest.approx(0, abs=1e-12)


def every_profile(economy):
    atoms, chances = economy.types.atoms, economy.types.chances
    index = np.array(list(product(range(atoms.size), repeat=economy.buyers)))
    return atoms[index], chances[index].prod(axis=1)


@settings(max_examples=150)
@given(economies(1, 4, samples), st.sampled_from(SHARING))
def test_sharing_matches_a_sum_over_every_profile(economy, key):
    sold, (theta, chance) = selling_format(economy, key), every_profile(economy)
    outcome, result = sold.outcome(theta), sold.expected()
    assert chance @ slow.payoffs(economy, theta, outcome).sum(axis=1) == pytest.approx(
        result.welfare
    )
    sizes = np.bincount(outcome.audience, chance, economy.buyers + 1)
    assert result.audience_distribution == pytest.approx(sizes, abs=1e-12)
    interim = sold.interim(economy.types.atoms)
    for atom, share, served in zip(
        interim.theta, economy.types.chances, interim.probability, strict=True
    ):
        seats = chance @ (outcome.served & (theta == atom)).sum(axis=1)
        assert served * share * economy.buyers == pytest.approx(seats, abs=1e-12)


@settings(max_examples=150)
@given(economies(1, 3, samples), st.sampled_from(KEYS))
def test_a_format_is_called_strategy_proof_exactly_if_no_lie_pays(economy, key):
    sold, theta = selling_format(economy, key), every_profile(economy)[0].repeat(12, axis=0)
    honest = slow.payoffs(economy, theta, sold.outcome(theta))[:, 0]
    gain = -honest.min()
    for atom in economy.types.atoms:
        lying = sold.outcome(np.column_stack([np.full(len(theta), atom), theta[:, 1:]]))
        gain = max(gain, (slow.payoffs(economy, theta, lying)[:, 0] - honest).max())
    if key == "first_best":
        assert not sold.strategy_proof
    else:
        assert sold.strategy_proof == (gain < 1e-9)


@pytest.mark.slow(but_first=1)
@pytest.mark.parametrize(
    "economy",
    [
        POSITIVE,
        Economy.from_pi(3 / 4, 1 / 4, types=stats.expon(scale=0.5)),
        Economy(3, 0.9, not_factoring, types=stats.beta(2, 2)),
        Economy(8, 0.3, lambda k: np.exp(-k / 2), types=stats.lognorm(0.5)),
        Economy(4, 1, lambda k: k**-1.0, lambda k: 0.2 * k, empirical([1, 2, 2, 6])),
    ],
    ids=repr,
)
@pytest.mark.parametrize("key", KEYS)
def test_outcomes_average_to_the_curves_and_the_totals(economy, key):
    sold, rounds = selling_format(economy, key, draws=2048), 6000
    result, theta = sold.expected(), draw_types(economy, (rounds, economy.buyers))
    assert key in SHARING or result == compare(economy, draws=2048)[key]
    outcome, interim = sold.outcome(theta), sold.interim(theta[:, 0])

    def assert_near(draws, claimed, error):
        assert draws.mean() == pytest.approx(
            claimed, abs=4.5 * (draws.std() / rounds**0.5 + error) + 2e-3
        )

    assert_near(slow.realised_profit(economy, outcome), result.profit, result.standard_error)
    surplus = slow.payoffs(economy, theta, outcome).sum(axis=1)
    assert_near(surplus, result.buyer_surplus, result.errors.get("buyer_surplus", 0))
    assert_near(outcome.payments[:, 0] - interim.payment, 0, interim.payment_error.mean())
    assert_near(outcome.served[:, 0] - interim.probability, 0, interim.probability_error.mean())


@given(economies(), st.sampled_from(KEYS), seeds)
def test_regions_are_outcomes(economy, key, seed):
    sold, points = selling_format(economy, key), draw_types(economy, (200, 2), seed)
    served, regions = sold.outcome(points).served, sold.regions()
    for consumers, outline in regions.items():
        wanted = (served == np.isin([0, 1], consumers)).all(axis=1)
        assert (slow.inside(outline, points) == wanted).all()
    assert (sum(slow.inside(outline, points) for outline in regions.values()) == 1).all()


def test_a_posted_price_is_one_price():
    sold = selling_format(POSITIVE, "posted_price")
    outcome = sold.outcome(draw_types(POSITIVE, (100, 2)))
    assert outcome.payments[outcome.served] == pytest.approx(sold.expected().price)
    assert set(outcome.audience) == {0, 1, 2}


def test_serial_sharing_in_a_crowd_is_summed_rather_than_sampled():
    economy = Economy(1000, 245)
    sold = selling_format(economy, "serial")
    outcome, result = sold.outcome(theta := draw_types(economy, (2000, 1000))), sold.expected()
    surplus = slow.payoffs(economy, theta, outcome).sum(axis=1)
    assert result.method == "exact"
    assert 0.2 < result.provision_probability < 0.95
    assert result.welfare == pytest.approx(surplus.mean(), abs=4 * surplus.std() / 2000**0.5)


def test_a_round_type_on_a_boundary_is_served():
    assert selling_format(Economy(3, 2.1, [0.1, 0.1, 1]), "serial").outcome([0.7] * 3).audience == 3


def test_a_format_pickles_and_shows_itself():
    sold = selling_format(POSITIVE, "serial")
    assert pickle.loads(pickle.dumps(sold)) == sold
    assert "<svg" in sold._repr_html_()


def test_bad_arguments_are_refused():
    for key in ("auction", None, ["serial"]):
        with pytest.raises(ValueError, match="key must be one of optimal, posted_price"):
            selling_format(POSITIVE, key)
    with pytest.raises(ValueError, match="exactly two buyers"):
        selling_format(Economy(3), "serial").regions()
    with pytest.raises(ValueError, match="one type for each of the 2 buyers"):
        selling_format(POSITIVE, "serial").outcome([0.5])
