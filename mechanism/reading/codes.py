"""Numbers that stand for something else: 99 for no answer, 1 to 5 for options, or a joke."""

import re

import numpy as np

from mechanism.reading.demand import FEWEST_ANSWERS, LEAST_SHARE
from mechanism.support.arguments import Array

_CODE = re.compile(r"9+[6-9](?:\.99?)?|7{2,}|8{2,}|666+")
# A code is at least this many times the 95th percentile of the real answers.
_FAR = 1.9
# A far tail starts after a jump by the first factor, or lies the second above the top tenth. It is
# a fantasy if it reaches the third times the median.
_JUMP, _REACH, _FANTASY = 10, 100, 1000
_MOST_OPTIONS = 20


def is_code(value: float) -> bool:
    return bool(_CODE.fullmatch(f"{value:.15g}"))


def missing_value_codes(values: Array, negatives: Array) -> list[float]:
    """Values such as 99 or 999 that repeat, or also come with a minus, far above the rest."""
    distinct, counts = np.unique(values[values >= 77], return_counts=True)
    repeats = (counts > 1) | np.isin(distinct, -negatives)
    repeated = [value for value in distinct[repeats].tolist() if is_code(value)]
    # Codes come in runs such as 97, 98 and 99, of which some are rare.
    beside = np.isin(distinct, np.add.outer(repeated, np.arange(-3, 4)))
    suspects = [value for value in distinct[beside].tolist() if is_code(value)]
    if not suspects:
        return []
    found: list[float] = []
    for code in suspects:
        # A lower suspect that passed is a real answer.
        rest = values[(values > 0) & ~np.isin(values, [c for c in suspects if c >= code] + found)]
        # 99 is a price beside 19 and 49.
        if rest.size < 3 or np.mean(np.floor(rest) % 10 == 9) > 0.6:
            continue
        near = np.count_nonzero((rest > 0.55 * code) & (rest < 2 * code))
        far = code >= _FAR * np.quantile(rest, 0.95, method="lower")
        if far and 2 * near < np.count_nonzero(values == code):
            found.append(code)
    return found


def far_tail(values: Array) -> float:
    """The lowest of the values that lie far above the rest; infinity if none do."""
    # Zeros say nothing about scale, and many zeros are ordinary.
    if (ranked := np.sort(values[values > 0])[::-1]).size < 3:
        return np.inf
    top = max(1, ranked.size // 4)
    far = ranked[:top][ranked[:top] > _JUMP * ranked[1 : top + 1]]
    far = far if far.size else ranked[ranked > _REACH * ranked[ranked.size // 10]]
    return float(far.min(initial=np.inf))


def is_fantasy(values: Array) -> bool:
    """Whether a far tail is past belief, and yet large enough for a price to rest on it."""
    far, positive = values[values >= far_tail(values)], values[values > 0]
    enough = far.size >= max(FEWEST_ANSWERS, LEAST_SHARE * positive.size)
    return bool(enough and far.max() > _FANTASY * np.median(positive))


def option_numbers(values: Array, most: int) -> list[int]:
    """The different values, if they are small whole numbers that run on from 0 or 1.

    Beyond `most`, hardly one may be missing, and they must not heap on 5, 10 and 15 as prices do.
    """
    if values.max() > _MOST_OPTIONS or (values % 1).any():
        return []
    distinct, few = np.unique(values).astype(int).tolist(), values.max() <= most
    dense = distinct[0] <= 1 and len(distinct) >= max(2, (0.7 if few else 0.9) * distinct[-1])
    heaped = not few and np.mean(values[values > 0] % 5 == 0) > 0.3
    return distinct if dense and not heaped and values.size > len(distinct) else []
