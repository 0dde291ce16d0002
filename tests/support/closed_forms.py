"""Expected profit and welfare of many buyers, where a finite sum gives them. No solver code."""

from fractions import Fraction
from functools import cache
from math import comb, exp, factorial

from scipy import stats


def _irwin_hall(count, level):
    """For a sum S of standard uniforms: P(S ≥ level) and E[S; S ≥ level], as exact fractions."""
    if level <= 0:
        return Fraction(1), Fraction(count, 2)
    if level >= count:
        return Fraction(0), Fraction(0)
    terms = [
        ((-1) ** j * comb(count, j) * (level - j) ** count, level - j)
        for j in range(int(level) + 1)
    ]
    below = Fraction(sum(term for term, _ in terms), factorial(count))
    shortfall = Fraction(sum(term * gap for term, gap in terms), factorial(count + 1))
    return 1 - below, Fraction(count, 2) + shortfall - level * below


@cache
def uniform_club(buyers, cost, weight):
    """g = 1. A share 1/(2 − w) of the types have positive scores, which are uniform on [0, 1]."""
    served = 1 / (2 - Fraction(weight))
    profit = welfare = Fraction(0)
    for count in range(1, buyers + 1):
        chance = comb(buyers, count) * served**count * (1 - served) ** (buyers - count)
        if chance < 1e-18:
            continue
        made, scores = _irwin_hall(count, cost)
        gains = count * (1 - served) * made + served * scores - cost * made
        welfare += chance * gains
        profit += chance * (gains - served * (count * made - scores))
    return float(profit), float(welfare)


@cache
def uniform_all_or_none(buyers, cost, weight):
    """g = (0, …, 0, 1). The good is made if (2 − w)·Σθ − (1 − w)·N covers the cost."""
    weight = Fraction(weight)
    made, types = _irwin_hall(buyers, (cost + (1 - weight) * buyers) / (2 - weight))
    return float(2 * types - (buyers + cost) * made), float(types - cost * made)


@cache
def exponential_club(buyers, cost, weight):
    """g = 1. Types above 1 − w have standard exponential scores, whose sum is a gamma."""
    profit = welfare = 0.0
    for count in range(1, buyers + 1):
        chance = stats.binom.pmf(count, buyers, exp(weight - 1))
        made, scores = stats.gamma.sf(cost, count), count * stats.gamma.sf(cost, count + 1)
        gains = scores + (count * (1 - weight) - cost) * made
        welfare += chance * gains
        profit += chance * (gains - count * made)
    return profit, welfare


@cache
def uniform_sponsored(buyers, sponsor, weight):
    """g = 1 and no cost, with side income if all are served. That is worth it while the negative
    scores, which are uniform on [w − 1, 0], sum to less.
    """
    weight = Fraction(weight)
    low = (1 - weight) / (2 - weight)
    # The types above `low` are always served.
    welfare, surplus = buyers * (1 - low**2) / 2, buyers * (1 - low) ** 2 / 2
    for count in range(buyers + 1):
        chance = comb(buyers, count) * low**count * (1 - low) ** (buyers - count)
        if chance < 1e-18:
            continue
        # Each of these types is low·(1 − u), for a standard uniform u.
        missed, sums = _irwin_hall(count, sponsor / (1 - weight))
        types = low * (count * (1 - missed) - (Fraction(count, 2) - sums))
        welfare += chance * (types + sponsor * (1 - missed))
        surplus += chance * (count * (1 - missed) - types)
    return float(welfare - surplus), float(welfare)
