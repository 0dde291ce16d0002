"""A search for profitable deviations in a two-buyer game, using nothing but `play`."""

import numpy as np

from tests.support.slow import value_of


def action_grid(game, theta):
    """Equilibrium actions, their neighbours, mixtures of tiers, and a box around them all."""
    played = game.action(theta)
    reach = max(np.abs(played).max(), 0.1)
    axes = []
    for column in played.T:
        gaps = (column[:-1] + column[1:]) / 2
        widest = gaps[np.argsort(-np.abs(np.diff(column)))[:3]]
        spread = np.linspace(-0.5, 2, 40 if played.shape[1] == 1 else 7) * reach
        axes.append(np.unique([0, -1e-9, 1e-9, *widest, *spread, *column[:: len(theta) // 5]]))
    box = np.stack(np.meshgrid(*axes), axis=-1).reshape(-1, played.shape[1])
    steps = np.eye(played.shape[1])[:, None] * reach
    # A tier's extremes, pushed a little further, are where a careless game leaks.
    limits = [
        [price + push, extra + nudge][: played.shape[1]]
        for tier in game.tiers
        for price in tier.price
        for extra in tier.extra
        for push, nudge in ((1e-7, 0), (1e-6, -1e-9), (0, 1e-6))
    ]
    return np.vstack([played, box, *limits, *(played - 1e-4 * steps), *(played + 0.02 * steps)])


def contracts_of(game, economy, actions, cells=96):
    """Each action's chances of being alone and of sharing, and its expected payment."""
    quantile = economy.distribution.quantile

    def against(own, share):
        rival = game.action(quantile(share))
        actions = np.stack(np.broadcast_arrays(own, rival), axis=-2)
        # Taking each seat in turn, with the same lottery numbers, averages the lottery out.
        return (seat(game.play(actions), 0) + seat(game.play(actions[..., ::-1, :]), 1)) / 2

    def seat(outcome, buyer):
        size = outcome.served[..., buyer] * outcome.audience
        return np.stack([size == 1, size == 2, outcome.payments[..., buyer]], axis=-1)

    edges = np.linspace(0, 1 - 1e-10, cells + 1)
    seen = against(actions[:, None], edges[None])
    totals = np.zeros((len(actions), 3))
    row, cell = np.indices((len(actions), cells)).reshape(2, -1)
    left, right, at_left, at_right = (
        edges[cell],
        edges[cell + 1],
        seen[row, cell],
        seen[row, cell + 1],
    )
    for last in [False] * 24 + [True]:
        flat = (at_left == at_right).all(axis=1) | last
        np.add.at(totals, row[flat], at_left[flat] * (right - left)[flat, None])
        row, left, right, at_left, at_right = (
            x[~flat] for x in (row, left, right, at_left, at_right)
        )
        middle = (left + right) / 2
        at_middle = against(actions[row], middle)
        row, left, right = np.tile(row, 2), np.append(left, middle), np.append(middle, right)
        at_left, at_right = np.vstack([at_left, at_middle]), np.vstack([at_middle, at_right])
    return totals


def best_gain(game, optimal):
    """The most that any of 41 types gains over his utility in the optimal mechanism."""
    economy = optimal.economy
    theta = economy.distribution.quantile(np.linspace(0.003, 0.997, 41))
    alone, shared, payment = contracts_of(game, economy, action_grid(game, theta)).T
    value = value_of(economy)
    payoff = np.outer(value(theta, 1), alone) + np.outer(value(theta, 2), shared) - payment
    return (payoff.max(axis=1) - optimal.interim(theta).utility).max()
