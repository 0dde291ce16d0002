"""One seeded generator of awkward economies, built from the public API and SciPy alone."""

from dataclasses import dataclass

import numpy as np
from scipy import stats

from mechanism import Economy, empirical, two_humped


@dataclass(frozen=True)
class Types:
    """`isf` gives the type with a share of buyers above him; `corners` are types worth trying."""

    given: object
    isf: object
    corners: np.ndarray
    story: str

    @property
    def typical(self):
        return float(self.isf(np.array([0.3, 0.05])).mean()) or 1.0


@dataclass(frozen=True)
class Case:
    """`types` are those of buyer 0, and `each` has every buyer's."""

    economy: Economy
    each: list
    worth: object
    story: str

    @property
    def types(self):
        return self.each[0]

    def isf(self, shares, first=0):
        """The columns are the buyers from `first` on."""
        theta = np.empty(shares.shape)
        for types in {id(types): types for types in self.each[first:]}.values():
            columns = [each is types for each in self.each[first:]]
            theta[:, columns] = types.isf(shares[:, columns])
        return theta


def continuous(source, story, corners=()):
    ends = [end for end in source.support() if np.isfinite(end)]
    return Types(source, source.isf, np.maximum(np.union1d(corners, ends), 0), story)


def histogram(random, unit):
    bins = random.integers(2, 9)
    counts = random.integers(0, 10, bins) * (random.random(bins) < 0.75)
    counts[random.integers(bins)] += 1
    widths = random.integers(1, 5, bins) if random.random() < 0.4 else np.ones(bins)
    edges = unit * (random.choice([0, 0, 1, 6]) + np.append(0, widths.cumsum()))
    source = stats.rv_histogram((counts, edges), density=False)
    return continuous(source, f"histogram({counts.tolist()}, {edges.tolist()})", edges)


def touching_flats(random, unit):
    """Humps that shrink fast enough for each gap's ironed interval to end where the next starts."""
    humps = random.integers(3, 6)
    counts = np.zeros(2 * humps - 1)
    counts[::2] = np.sort(random.choice([1, 1, 2, 3, 6, 14, 30], humps))[::-1]
    edges = unit * (random.integers(2) + np.arange(2 * humps))
    source = stats.rv_histogram((counts, edges), density=False)
    return continuous(source, f"histogram({counts.tolist()}, {edges.tolist()})", edges)


def atoms(random, unit):
    count = random.choice([1, 2, 3, 5, 8, 60])
    values = unit * np.sort(random.lognormal(0.5, 1, count).round(1 if count > 8 else 0))

    def isf(share):
        return values[np.minimum(((1 - share) * count).astype(int), count - 1)]

    return Types(empirical(values), isf, np.unique(values), f"empirical({values.tolist()})")


def from_scipy(name, *arguments):
    return continuous(getattr(stats, name)(*arguments), f"{name}{tuple(map(float, arguments))}")


def heavy_tail(random, unit):
    name, shapes = random.choice(
        np.array(
            [("pareto", (1.3, 2, 3.5)), ("lognorm", (0.8, 1.2, 2)), ("lomax", (1.5, 3)),
             ("weibull_min", (0.5, 0.8)), ("gamma", (0.4, 1)), ("fisk", (1.6, 4))],
            dtype=object,
        )
    )  # fmt: skip
    return from_scipy(name, random.choice(shapes), unit * random.choice([0, 0, 2]), unit)


def bounded(random, unit):
    low, kind = unit * random.choice([0, 0, 0.5, 4.5]), random.integers(4)
    if kind == 0:
        return from_scipy("uniform", low, unit)
    if kind == 1:
        return from_scipy("beta", *random.choice([0.5, 1, 2, 6], 2), low, unit)
    if kind == 2:
        centre, width = random.integers(101) / 100, random.choice([0.05, 0.2, 1])
        ends = -centre / width, (1 - centre) / width
        return from_scipy("truncnorm", *ends, low + unit * centre, unit * width)
    fans, gap = random.integers(5, 96) / 100, random.integers(10, 81) / 100
    return continuous(two_humped(fans, gap), f"two_humped({fans}, {gap})")


def weights(random, buyers):
    k, best = np.arange(1, buyers + 1), random.integers(1, buyers + 1)
    shapes = [
        np.ones(buyers),
        1.0 * (k <= best),
        1.0 * (k >= best),
        k ** random.choice([-1, -0.5, 0.3]),
        np.exp(-k / random.choice([1, 4])),
        k / best * np.exp(1 - k / best),
        random.integers(0, 9, buyers) / 8,
        random.random(buyers),
    ]
    return shapes[random.integers(len(shapes))]


# In units of a typical type x. The strength a lies between 0 and 1.
UNFACTORED = {
    "sqrt(x)/k": lambda x, k, a: np.sqrt(x) / k,
    "sqrt(x)*k**a": lambda x, k, a: np.sqrt(x) * k**a,
    "(a+x)/k**a": lambda x, k, a: (a + x) / k**a,
    "x+a*(k-1)*log(1+x)": lambda x, k, a: x + a * (k - 1) * np.log1p(x),
    "x+a*log(k)": lambda x, k, a: x + a * np.log(k),
    "x-a*(k-1)/4": lambda x, k, a: x - a * (k - 1) / 4,
    "log(1+x*k)": lambda x, k, a: np.log1p(x * k),
    "log(1+x/k**2)": lambda x, k, a: np.log1p(x / k**2),
    "min(x,a+1/2)/k**2": lambda x, k, a: np.minimum(x, a + 0.5) / k**2,
    "x**(1/k)": lambda x, k, a: x ** (1 / k),
    "sqrt(x)*(k<=2)": lambda x, k, a: np.sqrt(x) * (k <= 2),
    "max(x-a,0)*k**-a": lambda x, k, a: np.maximum(x - a, 0) * k**-a,
}


def side_income(random, buyers, scale):
    k = np.arange(1, buyers + 1)
    shapes = [
        0.0 * k,
        0.0 * k,
        random.choice([-0.5, -0.125, 0.125, 1]) * k,
        random.choice([0.5, 3]) * (k >= random.integers(1, buyers + 1)),
        random.integers(-4, 7, buyers) / 8,
    ]
    return scale * shapes[random.integers(len(shapes))]


KINDS = [histogram, histogram, touching_flats, atoms, atoms, heavy_tail, bounded]


def unequal_economy(seed):
    """Two or three awkward distributions, dealt out among the buyers in any order."""
    random = np.random.default_rng([seed, 11])
    unit, buyers = (
        random.choice([1, 1, 5, 1000, 0.01]),
        int(random.choice([2, 2, 2, 3, 3, 4, 7, 30])),
    )
    # Atoms in the same unit often tie across distributions.
    kinds = [atoms] * 3 if random.random() < 0.2 else random.choice(KINDS, 3)
    groups = [kind(random, unit) for kind in kinds[: min(random.integers(2, 4), buyers)]]
    dealt = np.append(range(len(groups)), random.integers(len(groups), size=buyers - len(groups)))
    each = [groups[group] for group in random.permutation(dealt)]
    value, scale = weights(random, buyers), float(f"{each[0].typical:.1g}")
    cost = scale * random.choice([0, 0, 0.25, 0.5, 1, 0.2 * buyers, 0.5 * buyers])
    phi = side_income(random, buyers, scale)
    economy = Economy(buyers, cost, value, phi, [types.given for types in each])
    story = f"N = {buyers}, c = {cost}, g = {value[:8]}, φ = {economy.phi[:8]}, "
    story += "; ".join(types.story for types in each[:4])
    return Case(economy, each, lambda theta, k: value[k - 1] * theta, story)


def awkward_economy(seed):
    random = np.random.default_rng([seed, 9])
    types = KINDS[random.integers(len(KINDS))](random, random.choice([1, 1, 5, 1000, 0.01]))
    scale = float(f"{types.typical:.1g}")
    if random.random() < 0.35:
        buyers, name = int(random.choice([1, 2, 2, 2, 3, 3, 5])), random.choice(list(UNFACTORED))
        strength = random.choice([0.25, 0.5, 1])

        def worth(theta, k):
            return scale * UNFACTORED[name](theta / scale, k, strength)

        value, told = worth, f"{name} with a = {strength} and x = θ/{scale}"
    else:
        buyers = int(random.choice([1, 2, 2, 2, 3, 3, 4, 7, 20, 60]))
        value = weights(random, buyers)
        told = value[:8].tolist()

        def worth(theta, k):
            return value[k - 1] * theta

    cost = scale * random.choice([0, 0, 0.25, 0.5, 1, 0.2 * buyers, 0.5 * buyers])
    economy = Economy(buyers, cost, value, side_income(random, buyers, scale), types.given)
    story = f"N = {buyers}, c = {cost}, v = {told}, φ = {economy.phi[:8]}, {types.story}"
    return Case(economy, [types] * buyers, worth, story)
