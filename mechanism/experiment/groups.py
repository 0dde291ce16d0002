"""One round: match the players at random, play each group, and compare with theory."""

from dataclasses import dataclass

import numpy as np

from mechanism.allocation.payments import realised_profit
from mechanism.experiment.playable import Playable
from mechanism.model.economy import Economy
from mechanism.model.results import Outcome
from mechanism.support.arguments import Array
from mechanism.support.effort import checkpoint

# A tenth of a point on a phone, so that a player can name his type exactly.
TYPE_DECIMALS = 3
# Chosen for speed. Of 2,000 simulated classes, 50 lie beyond each end of the range.
SIMULATED_PLAYERS, SIMULATED_CLASSES = 24_000, 2000
RANGE_QUANTILES = (0.025, 0.975)
# From this many groups a class counts as large. With fewer, an end of the range may be an exact
# outcome, such as no sale, and must not be shifted.
LARGE_CLASS = 30
# Invented for rehearsals: the share of simulated students who misjudge their type, the standard
# deviation of their error in log θ, and how many of those deviations too low they are on average.
CARELESS, MISJUDGING, SHADING = 0.6, 0.3, 0.4


@dataclass(frozen=True)
class Groups:
    """The result of one round.

    `profit` and `welfare` have shape (groups,), actions (groups, N, d) and the rest (groups, N).
    """

    # Each member's index in the list of players. An index beyond that list is a bot.
    members: Array
    theta: Array
    actions: Array
    served: Array
    payments: Array
    payoffs: Array
    # What theory has him do, and what that would have given with the others unchanged.
    usual_actions: Array
    usual_payoffs: Array
    # Who is served if the whole group does as theory says.
    usually_served: Array
    profit: Array
    welfare: Array


def deal_types(economy: Economy, count: int, random: np.random.Generator) -> Array:
    types = economy.distribution
    return types.quantile(random.random(count)).round(TYPE_DECIMALS).clip(types.low, types.high)


def careless_actions(rules: Playable, theta: Array, random: np.random.Generator) -> Array:
    """For a rehearsal: some act as another type would, more often a lower one."""
    types = rules.economy.distribution
    slip = np.exp(MISJUDGING * (random.standard_normal(theta.size) - SHADING))
    imagined = np.where(random.random(theta.size) < CARELESS, theta * slip, theta)
    return rules.action(imagined.round(TYPE_DECIMALS).clip(types.low, types.practical_top))


def _payoffs(economy: Economy, theta: Array, outcome: Outcome) -> Array:
    sizes = outcome.served * outcome.audience[:, None]
    return economy.worth_if_served(theta, sizes) - outcome.payments


def _gains(economy: Economy, theta: Array, outcome: Outcome) -> tuple[Array, Array]:
    """Each group's profit and welfare."""
    profit = realised_profit(economy, outcome)
    return profit, profit + _payoffs(economy, theta, outcome).sum(axis=1)


def play_groups(rules: Playable, theta: Array, actions: Array, seed: int) -> Groups:
    """Match players with types of shape (P,) and actions of shape (P, d) into groups of N.

    Bots who play as theory says fill up the last group, so no other group has any.
    """
    economy, random = rules.economy, np.random.default_rng([seed, 1])
    bots = deal_types(economy, -theta.size % economy.buyers, random)
    places = np.append(random.permutation(theta.size), theta.size + np.arange(bots.size))
    members = places.reshape(-1, economy.buyers)
    theta = np.append(theta, bots)[members]
    usual = rules.action(theta)
    played, human = usual.copy(), members < len(actions)
    played[human] = actions[members[human]]
    outcome, usual_payoffs = rules.play(played, seed), np.empty(theta.shape)
    for member in range(economy.buyers):
        checkpoint()
        # Replay with this member alone following theory. The same seed and shape give the same
        # lottery among tied buyers.
        replayed = played.copy()
        replayed[:, member] = usual[:, member]
        usual_payoffs[:, member] = _payoffs(economy, theta, rules.play(replayed, seed))[:, member]
    return Groups(
        members,
        theta,
        played,
        outcome.served,
        outcome.payments,
        _payoffs(economy, theta, outcome),
        usual,
        usual_payoffs,
        rules.play(usual, seed).served,
        *_gains(economy, theta, outcome),
    )


def sampling_range(rules: Playable, groups: int, seed: int, expected: Array | None = None) -> Array:
    """By simulation, where 95% of classes of this many groups land if all follow theory.

    One pool of groups is played, and each simulated class is drawn from it with replacement. The
    result's rows are mean profit and mean welfare, and its columns are the two ends.

    A large class's range is narrow enough for the pool's own error to matter. So if the `expected`
    profit and welfare are given, the range is shifted by their gap to the pool's means.
    """
    economy, random = rules.economy, np.random.default_rng([seed, 2])
    # A value that does not factor costs N times as much for each player.
    players = SIMULATED_PLAYERS // (economy.buyers if not economy.factors else 1)
    theta = economy.distribution.quantile(
        random.random((players // economy.buyers, economy.buyers))
    )
    gains = np.array(_gains(economy, theta, rules.play(rules.action(theta), seed)))
    checkpoint()
    means = sum(
        gains[:, random.integers(len(theta), size=SIMULATED_CLASSES)] for _ in range(groups)
    )
    ends = np.quantile(np.divide(means, groups), RANGE_QUANTILES, axis=1).T
    if expected is not None and groups >= LARGE_CLASS:
        ends += (expected - gains.mean(axis=1))[:, None]
    return ends
