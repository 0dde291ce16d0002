"""The optimal mechanism's profit, as the mark that one price is measured against.

Profit is the expected virtual surplus of the best audience (Proposition 1). In a large market
that depends only on how many buyers have each ironed virtual value, so those counts are drawn.
"""

from copy import copy
from dataclasses import dataclass

import numpy as np

from mechanism.advice.market import Market
from mechanism.advice.offers import rounded_down
from mechanism.allocation.kernel import best_if_made
from mechanism.distributions.empirical import Empirical
from mechanism.expectations.estimator import controlled_mean, rare_side
from mechanism.model.economy import Economy
from mechanism.solving.solution import solve
from mechanism.support.arguments import Array
from mechanism.support.effort import DRAFT, checkpoint

# Up to this many buyers, `solve` is quick enough for a page.
MOST_SOLVED = 500
DRAWS, DRAFT_DRAWS = 2048, 64
# A draft rounds the values down to this many.
DRAFT_VALUES = 192
# Audiences that are tried around the usual best one, in its standard deviations, at most √k.
NEAR_THE_USUAL = np.array([-3, -2, -1, -0.5, 0, 0.5, 1, 2, 3])
# Each zoom is 128 times as fine as the last, so four reach single seats among ten million.
ZOOMS, ZOOM_POINTS = 4, 256


@dataclass(frozen=True)
class Optimum:
    profit: float
    exact: bool
    standard_error: float


def optimum(market: Market, types: Empirical, draft: bool) -> Optimum:
    """For a value of the form g(k)·θ."""
    if draft:
        types = copy(rounded_down(types, DRAFT_VALUES))
        types.effort = DRAFT
    if market.buyers > MOST_SOLVED:
        return by_counts(market, types, DRAFT_DRAWS if draft else DRAWS)
    sizes = np.arange(1, market.buyers + 1)
    seated = sizes <= market.seats
    multipliers, phi = seated * market.kept(1.0, sizes), seated * market.phi(sizes)
    found = solve(Economy(market.buyers, market.cost, multipliers, phi, types)).expected()
    return Optimum(found.profit, found.exact, found.standard_error)


def by_counts(market: Market, types: Empirical, draws: int) -> Optimum:
    """A draw is the multinomial count of buyers at each score, so its cost does not grow with N.

    The best audience ends where a score does, or near where g or φ puts it on average. Only
    those sizes are tried. The counts near its end, whose means are known, are control variates.
    """
    scores, place = np.unique(-types.virtual_type(types.atoms), return_inverse=True)
    scores, chances = -scores, np.bincount(place, types.chances)
    chances = chances / chances.sum()
    usual_sizes, usual_sums = _running(market.buyers * chances[None], scores)
    usual = _usual_best(market, usual_sizes[0], usual_sums[0])
    near = np.tile(usual + np.sqrt(usual) * NEAR_THE_USUAL, (DRAFT_DRAWS, 1))
    end = int(np.clip(np.searchsorted(usual_sizes[0], usual), 1, scores.size))
    # Shifting each draw's sizes clear of the last lets one interpolation serve them all.
    apart = (market.buyers + 1) * np.arange(DRAFT_DRAWS)[:, None]
    random, margins, controls = np.random.default_rng(0), [], []
    for _ in range(draws // DRAFT_DRAWS):
        checkpoint()
        sizes, sums = _running(random.multinomial(market.buyers, chances, DRAFT_DRAWS), scores)
        tried = np.clip(np.hstack([sizes[:, 1:], near]), 1, market.seats).round().astype(int)
        totals = np.interp(tried + apart, (sizes + apart).ravel(), sums.ravel())
        margins.append(best_if_made(_objective(market, tried, totals))[1])
        counts_off = (sizes - usual_sizes)[:, end - 1 : end + 1]
        controls.append(np.column_stack([counts_off, (sums - usual_sums)[:, end]]))
    margin = np.concatenate(margins)
    _, rare_count, overshoot = rare_side(margin, within=0)
    one_draw = max(float(market.kept(types.mean, np.array(usual))), overshoot * rare_count**0.5)
    profits, unseen = np.maximum(margin, 0)[:, None], np.array([one_draw / draws])
    (profit,), (error,) = controlled_mean(profits, np.vstack(controls), unseen, draws)
    return Optimum(float(profit), False, float(error))


def _running(counts: Array, scores: Array) -> tuple[Array, Array]:
    """For each row of counts: the audience and its total score, from nobody to each score."""
    start = np.zeros((counts.shape[0], 1))
    return np.hstack([start, counts.cumsum(1)]), np.hstack([start, (counts * scores).cumsum(1)])


def _objective(market: Market, size: Array, total_score: Array) -> Array:
    return market.kept(1.0, size) * total_score + market.net_income(size)


def _usual_best(market: Market, sizes: Array, sums: Array) -> int:
    """The best audience if every score has its expected count."""
    tried = np.union1d(market.landmarks, np.clip(sizes, 1, market.seats).astype(int))
    for _ in range(ZOOMS):
        best = int(_objective(market, tried, np.interp(tried, sizes, sums)).argmax())
        found, ends = int(tried[best]), tried[[max(best - 1, 0), min(best + 1, tried.size - 1)]]
        tried = np.union1d(np.linspace(ends[0], ends[1], ZOOM_POINTS).astype(int), found)
    return found
