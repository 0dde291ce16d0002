"""Many rounds of a game beside the direct mechanism, on the same types."""

from dataclasses import dataclass, replace

import numpy as np

from mechanism.allocation.payments import payments, realised_profit
from mechanism.games.game import Game
from mechanism.model.economy import Economy
from mechanism.model.results import Outcome
from mechanism.solving.solution import Solution, mechanism_of
from mechanism.support.arguments import Array

# A payment below this share of a typical value counts as none. It is chosen to exceed the error of
# a fitted action (3·10⁻⁸) and the ramp that tells sampled types apart (10⁻⁸).
NO_PAYMENT = 1e-7


@dataclass(frozen=True)
class Record:
    """One mechanism's profit in each round, and the share of buyers who paid for nothing."""

    profits: Array
    paid_for_nothing: float


def draw_types(economy: Economy, shape: int | tuple[int, ...], seed: int) -> Array:
    shares = np.random.default_rng(seed).random(shape)
    return economy.by_group(lambda group, own: economy.groups[group].types.quantile(own), shares)


def simulate(optimal: Solution, game: Game, rounds: int, seed: int) -> tuple[Record, Record]:
    """The game's record, then the direct mechanism's."""
    economy, scale = optimal.economy, mechanism_of(optimal).rule.psi.scale or 1.0
    theta = draw_types(economy, (rounds, economy.buyers), seed)

    def record(outcome: Outcome) -> Record:
        wasted = ~outcome.served & (outcome.payments > NO_PAYMENT * scale)
        return Record(realised_profit(economy, outcome), float(wasted.mean()))

    direct = replace(mechanism_of(optimal).rule, interpolated=True).allocate(theta, optimal.seed)
    honest = Outcome(direct.served, direct.audience, lambda: payments(direct))
    return record(game.play(game.action(theta))), record(honest)


def profit_spread(economy: Economy, game: Game) -> float:
    """The standard deviation of profit in one round with two buyers.

    A few rounds may miss the rare ones that make up most of it, so it comes from a grid of types
    that crowds into both tails.
    """
    actions, chances = [], []
    # Unequal grids keep the buyers from being tied.
    for cells in (96, 97):
        steps = np.linspace(0, 1, 2 * cells + 1)
        # Values of F, cubically dense at 0 and 1. Even entries bound the cells; odd ones are types.
        shares = steps**3 / (steps**3 + (1 - steps) ** 3)
        actions.append(game.action(economy.distribution.quantile(shares[1::2])))
        chances.append(np.diff(shares[::2]))
    pairs = np.stack(np.broadcast_arrays(actions[0][:, None], actions[1]), axis=-2)
    profits, pair_chances = realised_profit(economy, game.play(pairs)), np.outer(*chances)
    mean = np.average(profits, weights=pair_chances)
    return float(np.average((profits - mean) ** 2, weights=pair_chances) ** 0.5)
