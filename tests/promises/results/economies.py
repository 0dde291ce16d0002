"""The economies on which each release's results are recorded.

The fixtures hold the answers for exactly these, so no economy here may change; add new ones at the
end. That is why this generator is apart from the sweep's. It draws from `RandomState`, whose stream
NumPy keeps from one version to the next, and it uses only what the first release exported.
"""

from dataclasses import dataclass
from functools import cache, partial

import numpy as np
from scipy import stats

from mechanism import Economy, empirical, two_humped


@dataclass(frozen=True, eq=False)
class Case:
    """An economy's arguments. `value` is a list g(1..N) or a function v(θ, k).

    `quantile` maps probabilities to types without the solver's help.
    """

    buyers: int
    cost: float
    value: object
    phi: object
    types: object
    quantile: object
    story: str

    def economy(self):
        return Economy(self.buyers, self.cost, self.value, self.phi, self.types)

    @property
    def typical_type(self):
        return typical(self.quantile)

    @property
    def typical_value(self):
        sizes, theta = np.arange(1, self.buyers + 1), self.typical_type
        values = (
            self.value(theta, sizes) if callable(self.value) else np.multiply(self.value, theta)
        )
        return float(np.abs(values).max()) or theta

    def random_types(self, *shape):
        """Types of this shape, the same each time, and free of the last digits of SciPy's `ppf`."""
        drawn = self.quantile(np.random.RandomState(shape).uniform(0.001, 0.999, shape))
        return np.vectorize(lambda theta: float(f"{theta:.9g}"), otypes=[float])(drawn)


def typical(quantile):
    """One digit of a fairly high type."""
    return float(f"{np.mean(quantile(np.array([0.7, 0.95]))):.1g}") or 1.0


def pick(random, *options):
    return options[random.randint(len(options))]


# Each kind of types gives the argument `types`, its quantile function and its story.


def from_scipy(name, *arguments):
    source = getattr(stats, name)(*arguments)
    return source, source.ppf, f"{name}{arguments}"


def from_counts(counts, edges):
    source = stats.rv_histogram((np.array(counts), np.array(edges)), density=False)
    return source, source.ppf, f"histogram({counts}, {edges})"


def from_sample(values):
    ordered = np.sort(values).astype(float)

    def quantile(probability):
        return ordered[(probability * len(ordered)).astype(int)]

    return empirical(values), quantile, f"empirical({values})"


def histogram(random, unit):
    """Some of its bins are empty."""
    bins = random.randint(3, 8)
    counts = random.randint(0, 10, bins) * (random.rand(bins) < 0.75)
    counts[random.randint(bins)] += 1
    return from_counts(
        counts.tolist(), (unit * (pick(random, 0, 1) + np.arange(bins + 1))).tolist()
    )


def atoms(random, unit):
    values = random.lognormal(0.5, 1, pick(random, 2, 3, 5, 8, 30)).round(1)
    return from_sample([float(f"{unit * value:.6g}") for value in values])


def unbounded(random, unit):
    name, *shape = pick(
        random, ("expon",), ("lognorm", 0.5), ("gamma", 2), ("weibull_min", 0.8), ("pareto", 3.5)
    )
    return from_scipy(name, *shape, 0, unit)


def bounded(random, unit):
    name, *shape = pick(
        random, ("uniform",), ("beta", 2, 2), ("beta", 0.5, 2), ("beta", 6, 1), ("truncnorm", 0, 2)
    )
    return from_scipy(name, *shape, unit * pick(random, 0, 0, 0.5), unit)


def humps(random, unit):
    shape = random.randint(10, 60) / 100, random.randint(30, 70) / 100
    source = two_humped(*shape)
    return source, source.ppf, f"two_humped{shape}"


def multipliers(random, buyers):
    k, best = np.arange(1, buyers + 1), random.randint(1, buyers + 1)
    shapes = (
        np.ones(buyers),
        1.0 * (k <= best),
        k ** pick(random, -0.5, 0.3),
        k / best * np.exp(1 - k / best),
        random.randint(1, 9, buyers) / 8,
    )
    return pick(random, *shapes).round(4).tolist()


def side_income(random, buyers):
    k = np.arange(1, buyers + 1)
    shapes = (
        0 * k,
        0 * k,
        pick(random, -0.125, 0.125) * k,
        0.5 * (k >= random.randint(1, buyers + 1)),
        random.randint(-2, 4, buyers) / 8,
    )
    return pick(random, *shapes)


# Values that are not g(k)·θ, in units of a typical type x.
SMOOTH = {
    "x + 0.1*k*log(1+x)": lambda x, k: x + 0.1 * k * np.log1p(x),
    "log(1+x*k)": lambda x, k: np.log1p(x * k),
    "x + 0.25*log(k)": lambda x, k: x + 0.25 * np.log(k),
    "(0.5+x)/sqrt(k)": lambda x, k: (0.5 + x) / np.sqrt(k),
    "x + 0.2*x**2/k": lambda x, k: x + 0.2 * x**2 / k,
    "sqrt(x)*k**0.25": lambda x, k: np.sqrt(x) * k**0.25,
}


def generated(seed, buyers, kind, formula):
    random = np.random.RandomState([20, seed])
    types, quantile, story = kind(random, pick(random, 1, 1, 5, 1000, 0.01))
    scale = typical(quantile)

    def smooth(theta, k):
        return scale * SMOOTH[formula](theta / scale, k)

    value = smooth if formula else multipliers(random, buyers)
    cost = scale * pick(random, 0, 0.25, 0.5, 0.2 * buyers, 0.4 * buyers)
    phi = (scale * side_income(random, buyers)).tolist()
    told = f"{formula} with x = θ/{scale}" if formula else value
    story = f"N = {buyers}, c = {cost}, v = {told}, φ = {phi}, {story}"
    return Case(buyers, cost, value, phi, types, quantile, story)


def chosen(buyers, cost, value, types, *arguments):
    types, quantile, story = types(*arguments)
    return Case(buyers, cost, value, None, types, quantile, f"N = {buyers}, c = {cost}, {story}")


KINDS = (bounded, histogram, atoms, unbounded, humps)
PLANS = [
    *((buyers, kind, None) for buyers in (2, 2, 3) for kind in KINDS),
    (1, histogram, None),
    (1, unbounded, None),
    (4, atoms, None),
    (7, bounded, None),
    (7, histogram, None),
    (20, unbounded, None),
    (20, atoms, None),
    (1, bounded, "sqrt(x)*k**0.25"),
    (2, bounded, "log(1+x*k)"),
    (2, atoms, "(0.5+x)/sqrt(k)"),
    (2, histogram, "x + 0.25*log(k)"),
    (3, bounded, "x + 0.2*x**2/k"),
    (3, unbounded, "x + 0.1*k*log(1+x)"),
    (3, atoms, "log(1+x*k)"),
    (4, bounded, "(0.5+x)/sqrt(k)"),
    (5, bounded, "log(1+x*k)"),
]
CASES = {
    f"{seed:02}-{plan[0]}-{plan[1].__name__}{'-smooth' * bool(plan[2])}": partial(
        generated, seed, *plan
    )
    for seed, plan in enumerate(PLANS)
} | {
    "paper-sharing": partial(chosen, 2, 1 / 4, [3 / 8, 5 / 8], from_scipy, "uniform"),
    "paper-rivalry": partial(chosen, 2, 1 / 4, [5 / 8, 3 / 8], from_scipy, "uniform"),
    "one-seat": partial(chosen, 4, 0.1, [1, 0, 0, 0], from_scipy, "beta", 2, 3),
    "poisson": partial(chosen, 3, 4, [1, 1.2, 1.3], from_scipy, "poisson", 3),
    "flicker": partial(chosen, 4, 0.5, SMOOTH["x + 0.1*k*log(1+x)"], from_scipy, "beta", 2, 2),
    "falling-value": partial(chosen, 3, 1 / 4, lambda t, k: 1 - t + 0 * k, from_scipy, "uniform"),
    "far-tail": partial(chosen, 2, 20, [1, 1], from_scipy, "expon"),
    "all-or-none": partial(chosen, 30, 9, [0] * 29 + [1], from_scipy, "uniform"),
    "a-lie-pays": partial(
        chosen,
        2,
        0.1,
        lambda t, k: t + (k - 1) * (t - 0.6) ** 3 * 4 + (k - 1),
        from_scipy,
        "uniform",
    ),
}


# The first release took no discrete SciPy distribution.
FIRST_RECORDED_BY = {"poisson": 2}


@cache
def case_named(name):
    return CASES[name]()
