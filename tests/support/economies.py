"""Economies for tests: Hypothesis strategies and a few named distributions."""

import numpy as np
from hypothesis import strategies as st
from scipy import stats

from mechanism import Economy, empirical

# U[0, 3] with probability 3/4 and U[3, 8] with probability 1/4.
TWO_STEPS = stats.rv_histogram(([3, 1], [0, 3, 8]), density=False)
WITH_A_GAP = stats.rv_histogram(([2, 0, 1], [0, 0.4, 0.7, 1]), density=False)
REGULAR = {
    "beta": stats.beta(2, 2),
    "exponential": stats.expon(scale=0.5),
    "lognormal": stats.lognorm(0.6, scale=0.5),
    "shifted": stats.uniform(0.5, 1),
    "truncated normal": stats.truncnorm(-2, 2, loc=0.5, scale=0.25),
}
IRREGULAR = {"two steps": TWO_STEPS, "gap": WITH_A_GAP, "u-shaped": stats.beta(0.5, 0.5)}
CONTINUOUS = REGULAR | IRREGULAR


def not_factoring(theta, k):
    return theta + 0.3 * (k - 1) * np.log(1 + theta)


def with_base_value(theta, k):
    return (0.2 + theta) / k**0.4


def numbers(low, high):
    """Eighths make ties and zeros common; thousandths fill the space between."""
    return st.one_of(
        st.integers(int(8 * low), int(8 * high)).map(lambda n: n / 8),
        st.integers(int(1000 * low), int(1000 * high)).map(lambda n: n / 1000),
    )


def lists_of(elements, size):
    return st.lists(elements, min_size=size, max_size=size)


@st.composite
def economies(draw, fewest=2, most=2, types=None):
    buyers = draw(st.integers(fewest, most))
    pi = st.sampled_from([0, 3 / 8, 1 / 2, 5 / 8, 2 / 3, 1]).map(lambda pi: [pi, 1 - pi])
    weights = lists_of(numbers(0, 1.5), buyers)
    return Economy(
        buyers,
        cost=draw(st.one_of(st.just(0), numbers(0, 1))),
        value=draw(st.one_of(pi, weights) if buyers == 2 else weights),
        phi=draw(st.one_of(st.none(), lists_of(numbers(-0.5, 0.75), buyers))),
        types=None if types is None else draw(types),
    )


samples = st.lists(st.integers(0, 8).map(lambda n: n / 4), min_size=1, max_size=6).map(empirical)
seeds = st.integers(0, 2**16)


def draw_types(economy, shape, seed=0):
    generator = np.random.default_rng(seed)
    if economy.types is None:
        return generator.random(shape)
    if hasattr(economy.types, "atoms"):
        return generator.choice(economy.types.atoms, shape, p=economy.types.chances)
    return economy.types.ppf(generator.random(shape))
