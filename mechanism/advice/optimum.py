"""The optimal mechanism's profit, as the mark that one price is measured against.

Profit is the expected virtual surplus of the best audience (Proposition 1). In a large market
that depends only on how many buyers have each ironed virtual value, so those counts are drawn.
"""

from dataclasses import dataclass

import numpy as np

from mechanism.advice.market import Market
from mechanism.advice.offers import rounded_down
from mechanism.distributions.empirical import Empirical
from mechanism.model.economy import Economy
from mechanism.solving.solution import solve
from mechanism.support.arguments import Array
from mechanism.support.effort import checkpoint

MOST_SOLVED = 500
DRAWS, DRAFT_DRAWS = 2048, 64


@dataclass(frozen=True)
class Optimum:
    profit: float
    exact: bool
    standard_error: float


def optimum(market: Market, types: Empirical, draft: bool) -> Optimum:
    """For a value of the form g(k)·θ."""
    if draft:
        types = rounded_down(types, 192).drafted()
    if market.buyers > MOST_SOLVED:
        return by_counts(market, types, DRAFT_DRAWS if draft else DRAWS)
    sizes = np.arange(1, market.buyers + 1)
    seated = sizes <= market.seats
    weights, phi = seated * market.worth(1.0, sizes), seated * market.phi(sizes)
    found = solve(Economy(market.buyers, market.cost, weights, phi, types)).expected()
    return Optimum(found.profit, found.exact, found.standard_error)


def by_counts(market: Market, types: Empirical, draws: int) -> Optimum:
    levels, level = np.unique(-types.virtual_type(types.atoms), return_inverse=True)
    weights = np.bincount(level, types.chances)
    levels, chances = -levels, weights / weights.sum()
    usual_sizes, usual_sums = _running(market.buyers * chances[None], levels)
    usual = _usual_best(market, usual_sizes[0], usual_sums[0])
    near = usual + np.sqrt(usual) * np.array([-3, -2, -1, -0.5, 0, 0.5, 1, 2, 3])
    random, profits, controls = np.random.default_rng(0), [], []
    edge = int(np.clip(np.searchsorted(usual_sizes[0], usual), 1, levels.size))
    for _ in range(draws // DRAFT_DRAWS):
        checkpoint()
        sizes, sums = _running(random.multinomial(market.buyers, chances, DRAFT_DRAWS), levels)
        # The best audience ends with a level, or lies where g or φ puts it.
        tried = np.hstack([sizes[:, 1:], np.tile(near, (DRAFT_DRAWS, 1))])
        tried = np.clip(tried, 1, market.seats).round().astype(int)
        apart = (market.buyers + 1) * np.arange(DRAFT_DRAWS)[:, None]
        virtual = np.interp(tried + apart, (sizes + apart).ravel(), sums.ravel())
        profits.append(np.maximum(_surplus(market, tried, virtual).max(axis=1), 0))
        deviations = [(sizes - usual_sizes)[:, edge - 1 : edge + 1], (sums - usual_sums)[:, [edge]]]
        controls.append(np.hstack(deviations))
    return _controlled(np.concatenate(profits), np.vstack(controls))


def _running(counts: Array, levels: Array) -> tuple[Array, Array]:
    """The audience and its virtual value, from nobody to each level in turn."""
    start = np.zeros((counts.shape[0], 1))
    return np.hstack([start, counts.cumsum(1)]), np.hstack([start, (counts * levels).cumsum(1)])


def _surplus(market: Market, size: Array, virtual: Array) -> Array:
    return market.worth(1.0, size) * virtual + market.net_income(size)


def _usual_best(market: Market, sizes: Array, sums: Array) -> int:
    """The best audience if every level has its expected count."""
    tried = np.union1d(market.landmarks, np.clip(sizes, 1, market.seats).astype(int))
    for _ in range(4):
        best = int(_surplus(market, tried, np.interp(tried, sizes, sums)).argmax())
        found, ends = int(tried[best]), tried[[max(best - 1, 0), min(best + 1, tried.size - 1)]]
        tried = np.union1d(np.linspace(ends[0], ends[1], 256).astype(int), found)
    return found


def _controlled(profits: Array, controls: Array) -> Optimum:
    """With control variates whose means are zero."""
    scale = np.maximum(np.abs(controls).max(axis=0), 1e-6)
    design = np.column_stack([np.ones(profits.size), controls / scale])
    design = design[:, np.append(True, controls.std(axis=0) > 1e-9 * scale)]
    fit = np.linalg.lstsq(design, profits, rcond=1e-9)[0]
    error = (profits - design @ fit).std(ddof=design.shape[1]) / np.sqrt(profits.size)
    return Optimum(max(float(fit[0]), 0.0), False, float(error))
