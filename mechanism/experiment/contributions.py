"""The provision-point game: a public good that is made if voluntary pledges cover its cost.

Nobody can be excluded, so each would rather that the others paid. The game has many equilibria and
we claim none. A player is judged against what his own class pledged.
"""

import math
from itertools import combinations

import numpy as np

from mechanism.experiment.playable import Playable
from mechanism.model.results import Outcome
from mechanism.solving.interactive import for_a_search
from mechanism.solving.solution import mechanism_of
from mechanism.support.arguments import Array
from mechanism.support.effort import checkpoint
from mechanism.welfare.second_best import break_even_of

CONTRIBUTIONS = "contributions"
# Pledges such as 0.1 and 0.2 must cover 0.3, although their sum in binary falls short.
ROUNDING = 1e-12
# A class with more sets of N − 1 players than this is sampled. Pairs never are.
MOST_SETS = 4000


class Contributions(Playable):
    parts = ("pledge",)
    is_equilibrium = False

    @property
    def needed(self) -> float:
        """c − φ(N), if that is positive."""
        return max(-float(self.economy.net_income[-1]), 0.0)

    def worth(self, theta: Array) -> Array:
        return self.economy.worth(theta, self.economy.buyers)

    def action(self, theta: Array) -> Array:
        """A bot's: an equal share if the good is worth that to it, and otherwise nothing."""
        share = self.needed / self.economy.buyers
        return np.where(self.worth(theta) >= share, share, 0.0)[..., None]

    def play(self, actions: Array, seed: int) -> Outcome:
        pledges = actions[..., 0]
        made = pledges.sum(axis=1) >= self.needed * (1 - ROUNDING)
        served = np.repeat(made[:, None], self.economy.buyers, axis=1)
        return Outcome(served, served.sum(axis=1), lambda: pledges * served)

    def best_welfare(self) -> tuple[float, float, bool]:
        """The first best's and the second best's, and whether they are estimates."""
        first = mechanism_of(self.solution).first_best
        second = break_even_of(for_a_search(self.solution)).point
        return first.welfare, second.welfare, not first.exact

    def is_sampled(self, players: int) -> bool:
        return math.comb(players, self.economy.buyers - 1) > MOST_SETS

    def forgone(self, theta: Array, actions: Array) -> Array:
        return self.best_replies(theta, actions)[1]

    def best_replies(self, theta: Array, actions: Array) -> tuple[Array, Array]:
        """Each player's best pledge beside any N − 1 of the others, and what his own forgoes.

        A pledge p earns (worth − p) times the chance that the others leave at most p to cover. That
        chance rises only in steps, so the best pledge is one of the amounts that they leave.
        """
        pledges, sets = actions[:, 0], self._sets_among(theta.size)
        left = np.maximum(self.needed - pledges[sets].sum(axis=1), 0)
        order = np.argsort(left)
        left, sets = left[order], sets[order]
        best, forgone = np.zeros((2, theta.size))
        for player, (worth, own) in enumerate(zip(self.worth(theta), pledges, strict=True)):
            checkpoint()
            gaps = left[(sets != player).all(axis=1)]
            tried = np.concatenate([[0], gaps, [own]])
            covered = np.searchsorted(gaps, tried + self.needed * ROUNDING, "right") / gaps.size
            payoffs = (worth - tried) * covered
            best[player], forgone[player] = tried[payoffs.argmax()], payoffs.max() - payoffs[-1]
        return best, forgone

    def _sets_among(self, players: int) -> Array:
        """Rows of N − 1 different players."""
        others = self.economy.buyers - 1
        if not self.is_sampled(players):
            return np.array(list(combinations(range(players), others)))
        random = np.random.default_rng(0)
        return np.array([random.choice(players, others, replace=False) for _ in range(MOST_SETS)])
