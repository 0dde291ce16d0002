"""Many rounds of a game beside the direct mechanism, on the same types."""

from dataclasses import dataclass

import numpy as np

from ..arguments import Array
from ..economy import Economy
from ..results import Outcome
from .game import Game


@dataclass(frozen=True)
class Record:
    """One mechanism's profit in each round, and the share of buyers who paid for nothing."""

    profits: Array
    paid_for_nothing: float


def realised_profit(economy: Economy, outcome: Outcome) -> Array:
    return outcome.payments.sum(axis=-1) + np.append(0, economy.net_income)[outcome.audience]


def draw_types(economy: Economy, shape: int | tuple[int, ...], seed: int) -> Array:
    return economy.distribution.quantile(np.random.default_rng(seed).random(shape))


def simulate(game: Game, rounds: int, seed: int) -> tuple[Record, Record]:
    """The game's record, then the direct mechanism's."""
    optimal = game._contracts.optimal
    economy = optimal.economy
    theta = draw_types(economy, (rounds, economy.buyers), seed)

    def record(outcome: Outcome) -> Record:
        wasted = ~outcome.served & (outcome.payments > 1e-7 * game._contracts.scale)
        return Record(realised_profit(economy, outcome), float(wasted.mean()))

    return record(game.play(game.action(theta))), record(optimal.outcome(theta))
