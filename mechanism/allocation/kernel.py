"""The seller's choice among scores: the best audience, a buyer's rivals, and tied seats.

A buyer's score is what he adds to the seller's objective. Nothing here knows of types, values or
distributions: `rule.py` turns types into scores, and `cutoffs.py` turns scores back into types.

Every table has a row for each profile. Its columns are audience sizes from 1 up, or buyers.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from mechanism.support.arguments import Array


def pick(table: Array, column: Array) -> Array:
    """One entry of each row."""
    return table[np.arange(len(table)), column]


def best_if_made(objectives: Array) -> tuple[Array, Array]:
    """Lemma 5: the best size if somebody must be served, and its objective.

    `objectives` has shape (profiles, sizes). Of equally good sizes the largest wins.
    """
    size = objectives.shape[1] - objectives[:, ::-1].argmax(axis=1)
    return size, pick(objectives, size - 1)


def best_audience(objectives: Array) -> tuple[Array, Array]:
    """Lemma 3: the same, but nobody is served where the best objective is negative."""
    if not objectives.shape[1]:
        return np.zeros(len(objectives), dtype=np.intp), np.zeros(len(objectives))
    size, best = best_if_made(objectives)
    return np.where(best >= 0, size, 0), np.maximum(best, 0)


def highest_totals(scores: Array) -> Array:
    """For each size k, the sum of its k highest scores, whoever has them.

    `scores` has shape (profiles, buyers, sizes) and the result (profiles, sizes). This is for
    scores that rank the buyers differently at each size, so that Lemma 4 does not hold.
    """
    rising = np.sort(scores.transpose(0, 2, 1))
    return np.einsum("ikj,kj->ik", rising, np.tri(scores.shape[1])[:, ::-1])


@dataclass(frozen=True)
class Rivals:
    """All that the other buyers mean for one buyer, with a row for each profile of theirs."""

    # The audience sizes that the columns of `head_start` stand for. Others cannot be best.
    sizes: Array
    # By how much each size, with him in it at a score of 0, beats the best audience without him.
    head_start: Array
    # The size of that best audience, and the score of its last member: the marginal rival.
    size_without: Array
    marginal: Array

    @classmethod
    def of(cls, sizes: Array, beside_him: Array, kth_scores: Array, multipliers: Array) -> Self:
        """For each size k, from the k − 1 best of the others and from the k-th best.

        `beside_him` is the objective of size k with those k − 1 and an empty seat. `kth_scores`
        is the score of the rival who would fill that seat, and has no column for k = N. A score
        counts `multipliers` times in the objective of its size.
        """
        count = kth_scores.shape[1]
        column, best = best_audience(beside_him[:, :count] + multipliers[:count] * kth_scores)
        marginal = pick(kth_scores, np.maximum(column - 1, 0)) if count else np.zeros(len(best))
        return cls(sizes, beside_him - best[:, None], sizes[column - 1] * (column > 0), marginal)

    def __getitem__(self, rows: Array) -> Self:
        parts = self.head_start[rows], self.size_without[rows], self.marginal[rows]
        return type(self)(self.sizes, *parts)

    def leads(self, wins_tie: Array) -> Array:
        """`head_start` with ties settled, where every multiplier is 1 and every size is listed.

        Add his own score at each size, and `best_audience` gives the audience that he joins.
        """
        leads = self.head_start.copy()
        # To take the marginal rival's seat he must match that one score. Comparing the two
        # directly keeps a tie a tie, which a difference of two long sums would not.
        to_beat = np.where(wins_tie, self.marginal, np.nextafter(self.marginal, np.inf))
        contested = np.flatnonzero(self.size_without)
        leads[contested, self.size_without[contested] - 1] = -to_beat[contested]
        return leads


def seated(scores: Array, size: Array, tickets: Array) -> Array:
    """Who gets the seats: the highest scores, and among equal scores the highest tickets.

    `scores`, `tickets` and the result have shape (profiles, buyers), in any order of buyers.
    """
    served = np.empty(scores.shape, dtype=bool)
    has_seat = np.arange(scores.shape[1]) < size[:, None]
    np.put_along_axis(served, np.lexsort((-tickets, -scores)), has_seat, axis=1)
    return served


def tie_chance(scores: Array, level: Array, size: Array, joining: bool = False) -> Array:
    """The chance of a seat for a buyer at the marginal score `level`, over all tickets.

    The seats that higher scores leave over are shared equally among those who are tied. With
    `joining`, the buyer is not among `scores`, which has shape (profiles, buyers).
    """
    ahead = np.count_nonzero(scores > level[:, None], axis=1)
    tied = np.count_nonzero(scores == level[:, None], axis=1) + joining
    return (size - ahead) / tied


def seat_chances(scores: Array, size: Array, last_in: Array | None = None) -> Array:
    """`seated` averaged over the tickets, for sizes of 1 or more.

    `last_in` is the score that gets the last seat. Without it, each row of scores must fall.
    """
    last_in = pick(scores, size - 1) if last_in is None else last_in
    chances = (scores >= last_in[:, None]).astype(float)
    if (rows := np.flatnonzero(chances.sum(axis=1) > size)).size:
        shared = tie_chance(scores[rows], last_in[rows], size[rows])
        tied = scores[rows] == last_in[rows, None]
        chances[rows] = np.where(tied, shared[:, None], chances[rows])
    return chances
