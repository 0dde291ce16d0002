"""The solver and the games against the obvious way to do the same."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy import stats

from mechanism import (
    Economy,
    all_pay,
    community_gifts,
    compare,
    exclusivity_bids,
    pay_if_served,
    solve,
)
from mechanism.welfare.frontier import WEIGHTS, frontier

from .measure import Row, duration, faster, fastest, memory, within

THETA = np.linspace(0, 1, 101)
SETUP = "import numpy as np; from benchmarks.solver import *"


def crowd(buyers: int) -> Economy:
    """Growing values, and a cost that makes provision uncertain: the hard case for sampling."""
    return Economy(buyers, 0.2 * buyers, (np.arange(1, buyers + 1) / buyers) ** 0.5)


def types_of(buyers: int | tuple[int, int]) -> np.ndarray:
    return np.random.default_rng(1).random(buyers)


def pair_exactly() -> object:
    optimal = solve(Economy.from_pi(5 / 8, 1 / 4))
    return optimal.regions(), optimal.interim(THETA), optimal.expected()


def pair_on_a_grid(pi: float = 5 / 8, cost: float = 1 / 4, points: int = 400) -> object:
    theta = (np.arange(points) + 0.5) / points
    first, second = np.meshgrid(theta, theta, indexing="ij")
    one, two = 2 * first - 1, 2 * second - 1
    options = np.stack([0 * one, pi * one - cost, pi * two - cost, (1 - pi) * (one + two) - cost])
    region = options.argmax(axis=0)
    alone, joint = (region == 1).mean(axis=1), (region == 3).mean(axis=1)
    weight = pi * alone + (1 - pi) * joint
    payment = theta * weight - np.cumsum(weight) / points
    provided = (region > 0).mean()
    welfare = 2 * (theta * weight).mean() - cost * provided
    return region, payment, options.max(axis=0).mean(), welfare, 2 * (alone + joint).mean()


def bisect_payments(economy: Economy, theta: np.ndarray) -> np.ndarray:
    weights = np.append(0, economy.value)

    def weight_at(buyer: int, report: float) -> float:
        virtual = 2 * theta - 1
        virtual[buyer] = 2 * report - 1
        ranked = np.sort(virtual)[::-1]
        size = np.append(0, weights[1:] * ranked.cumsum() - economy.cost).argmax()
        return weights[size] if size and virtual[buyer] >= ranked[size - 1] else 0.0

    paid = np.zeros(theta.size)
    for buyer, own in enumerate(theta):
        low, weight, final = 0.0, 0.0, weight_at(buyer, own)
        while weight != final:
            high = own
            while high - low > 1e-9:
                middle = (low + high) / 2
                low, high = (middle, high) if weight_at(buyer, middle) == weight else (low, middle)
            after = weight_at(buyer, high)
            paid[buyer] += (after - weight) * high
            low, weight = high, after
    return paid


def curves_and_values(buyers: int) -> float:
    optimal = solve(crowd(buyers))
    optimal.expected()
    return optimal.interim(THETA).probability_error.max()


def frontier_rows() -> Iterator[Row]:
    for buyers in (100, 1000):
        economy = crowd(buyers)
        ours, each = fastest(
            lambda economy=economy: frontier(economy),
            lambda economy=economy: [solve(economy, weight=w).expected() for w in WEIGHTS],
            repeats=2,
        )
        yield faster(f"Frontier, N = {buyers:,}", ours, "`solve` at each of 21 weights", each, 3)


def group_rows() -> Iterator[Row]:
    def curves(economy: Economy) -> object:
        optimal = solve(economy)
        return optimal.expected(), optimal.interim(THETA, buyer=0)

    two = [stats.uniform(0, 1)] * 900 + [stats.uniform(0, 1.5)] * 100
    jobs = {"`expected()`": lambda economy: solve(economy).expected(), "Curves and values": curves}
    for what, job in (jobs | {"`compare`": compare}).items():
        ours, alike = fastest(
            lambda job=job: job(replace(crowd(1000), types=two)), lambda job=job: job(crowd(1000))
        )
        yield within(f"{what}, N = 1,000 in two groups", ours, "in one", alike, 3)


def growth_rows() -> Iterator[Row]:
    """N log N grows 12.5-fold from 10,000 to 100,000. The target allows a fifth for noise."""
    jobs = {
        "`expected()`": lambda economy: solve(economy).expected(),
        "`expected()` at w = 1/2": lambda economy: solve(economy, weight=0.5).expected(),
        "`compare`": compare,
    }
    for what, job in jobs.items():
        small, large = fastest(
            lambda job=job: job(crowd(10_000)), lambda job=job: job(crowd(100_000)), repeats=1
        )
        yield within(f"{what}, N = 100,000", large, "N = 10,000", small, 15)


def run() -> Iterator[Row]:
    ours, grid = fastest(lambda: [pair_exactly() for _ in range(10)], pair_on_a_grid, repeats=30)
    yield faster("Two buyers: regions, curves, values", ours / 10, "400×400 grid", grid, 10)

    optimal, theta = solve(crowd(10**6)), types_of(10**6)
    ours, sort = fastest(lambda: optimal.outcome(theta).served, lambda: np.sort(theta))
    yield within("Allocation, N = 1,000,000", ours, "`np.sort`", sort, 4)

    economy, theta = Economy(2000, 100, crowd(2000).value), types_of(2000)
    optimal = solve(economy)
    assert np.allclose(optimal.outcome(theta).payments, bisect_payments(economy, theta), atol=1e-8)
    (ours,) = fastest(lambda: optimal.outcome(theta).payments)
    (bisection,) = fastest(lambda: bisect_payments(economy, theta), repeats=1)
    yield faster("All payments, N = 2,000", ours, "bisection", bisection, 50)
    work = "solve(Economy(20_000, 100, crowd(20_000).value)).outcome(types_of(20_000)).payments"
    yield memory("All payments, N = 20,000", SETUP, work, 500)

    hundred, thousand = fastest(
        lambda: curves_and_values(100), lambda: curves_and_values(1000), repeats=3
    )
    error = curves_and_values(100)
    what, found = "Curves and values, N = 100", f"standard error of Q {error:.4f}"
    yield Row(
        what, duration(hundred), "–", found, "≈ 0.3 s, ≤ 0.005", hundred < 0.35 and error <= 0.005
    )
    yield within("Curves and values, N = 1,000", thousand, "N = 100", hundred, 15)
    yield memory("Curves and values, N = 1,000", SETUP, "curves_and_values(1000)", 500)

    yield from group_rows()
    yield from growth_rows()
    yield from frontier_rows()

    theta = types_of((100_000, 2))
    games = (
        (all_pay, 5 / 8),
        (pay_if_served, 1),
        (community_gifts, 3 / 8),
        (exclusivity_bids, 5 / 8),
    )
    for build, pi in games:
        optimal = solve(Economy.from_pi(pi, 1 / 4))
        game = build(optimal)
        actions = game.action(theta)
        ours, direct = fastest(
            lambda game=game, actions=actions: game.play(actions).payments,
            lambda optimal=optimal: optimal.outcome(theta).payments,
        )
        yield within(f"100,000 rounds of `{build.__name__}`", ours, "`outcome`", direct, 5)
