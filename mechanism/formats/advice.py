"""What a seller should do given a sample of values, and how much the sample can be trusted."""

from dataclasses import dataclass

import numpy as np

from mechanism.allocation.payments import realised_profit
from mechanism.arguments import Array
from mechanism.distributions.empirical import Empirical
from mechanism.economy import Economy
from mechanism.effort import FULL
from mechanism.expectations.draws import default_draws
from mechanism.expectations.pricing import offer_profits
from mechanism.formats.catalogue import FORMATS
from mechanism.results import Expected
from mechanism.solution import Solution, mechanism_of, solve

RESAMPLES = 200
MOST_PRICES = 48
COVERAGE = 0.9
# Crowdfunding is more trouble than a price tag, so it must earn at least this much more.
WORTH_THE_TROUBLE = 1.005
# A campaign that succeeds less often than this is not recommended.
LONG_SHOT = 0.05


@dataclass(frozen=True)
class Bootstrap:
    """Central ranges over resamples. `optimism` is how much a fitted price flatters its profit."""

    price: tuple[float, float]
    profit: tuple[float, float]
    optimism: float


@dataclass(frozen=True)
class Advice:
    optimal: Solution
    formats: dict[str, Expected]
    # "posted_price" or "crowdfunding"; None where neither is worth trying.
    recommended: str | None
    bootstrap: Bootstrap | None


def advice_draws(buyers: int) -> int:
    return 2048 if buyers > 500 else default_draws(buyers, FULL)


def advise(economy: Economy) -> Advice:
    """For empirical types that the buyers value alike in any audience. A draft has no bootstrap."""
    draft = economy.distribution.effort.error > 0
    optimal = solve(economy, draws=None if draft else advice_draws(economy.buyers))
    formats = {"optimal": optimal.expected()}
    for key in ("posted_price", "crowdfunding"):
        formats[key] = FORMATS[key].expected(mechanism_of(optimal))
    posted, backed = formats["posted_price"], formats["crowdfunding"]
    promising = backed.provision_probability >= LONG_SHOT
    if promising and backed.profit > WORTH_THE_TROUBLE * posted.profit:
        recommended = "crowdfunding"
    elif posted.price is not None:
        recommended = "posted_price"
    else:
        return Advice(optimal, formats, None, None)
    bootstrap = None if draft else _bootstrap(economy, recommended == "crowdfunding")
    return Advice(optimal, formats, recommended, bootstrap)


def _bootstrap(economy: Economy, crowdfund: bool) -> Bootstrap:
    types = economy.distribution
    assert isinstance(types, Empirical)
    prices = _contenders(economy, types, crowdfund)
    shares = types.survival(prices)
    bins = -np.diff(np.concatenate([[1], shares, [0]]))
    counts = np.random.default_rng(0).multinomial(types.total, bins, RESAMPLES)
    accepting = types.total - counts.cumsum(axis=1)[:, :-1]
    cases, case = np.unique(accepting * prices.size + np.arange(prices.size), return_inverse=True)
    count, price = np.divmod(cases, prices.size)
    profit = offer_profits(
        economy, prices[price], count / types.total, crowdfund, likely_only=True
    )[0][case]
    best = profit.argmax(axis=1)
    fitted = np.maximum(profit.max(axis=1), 0)
    earned = offer_profits(economy, prices, shares, crowdfund, likely_only=True)[0][best] * (
        fitted > 0
    )
    ends = [(1 - COVERAGE) / 2, (1 + COVERAGE) / 2]
    return Bootstrap(
        tuple(np.quantile(prices[best], ends, method="nearest").tolist()),
        tuple(np.quantile(fitted, ends).tolist()),
        max(float((fitted - earned).mean()), 0.0),
    )


def _contenders(economy: Economy, types: Empirical, crowdfund: bool) -> Array:
    """The prices that some resample might choose, thinned to a manageable number."""
    if types.atoms.size <= MOST_PRICES:
        return types.atoms
    rare = np.geomspace(0.5 / types.total, 0.02, 40)
    grid = np.unique(types.quantile(np.append(np.linspace(0, 1, 201), 1 - rare)))
    share = types.survival(grid)
    margin = 3 * np.sqrt(share * (1 - share) / types.total)
    usual = offer_profits(economy, grid, share, crowdfund, likely_only=True)[0]
    if_popular = offer_profits(
        economy, grid, np.minimum(share + margin, 1), crowdfund, likely_only=True
    )[0]
    hopeful = grid[np.maximum(usual, if_popular) >= usual.max()]
    thinned = hopeful[np.linspace(0, hopeful.size - 1, MOST_PRICES).astype(int)]
    return np.union1d(thinned, grid[usual.argmax()])


@dataclass(frozen=True)
class Room:
    served: Array
    payments: Array
    profit: float


def run_room(economy: Economy, bids: Array) -> Room:
    """The mechanism on real bids. One above the prior's range counts as its top."""
    types = economy.distribution
    outcome = solve(economy).outcome(np.clip(bids, types.low, types.high))
    return Room(outcome.served, outcome.payments, float(realised_profit(economy, outcome)))
