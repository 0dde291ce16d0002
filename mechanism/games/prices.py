"""Games with one number: pay M whatever happens (Proposition 2), or M/Q only if served."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import isotonic_regression

from mechanism.expectations.draws import REPLICATES
from mechanism.games.contracts import Contracts
from mechanism.games.game import Claim, Game, Tier
from mechanism.games.schedule import Schedule
from mechanism.solving.solution import Solution
from mechanism.support.arguments import Array


class AllPay(Game):
    """Each type pays M, and a price buys the contract of the type who pays it."""

    def _action(self, theta: Array) -> list[Array]:
        return [self._contracts.all_pay(theta)]

    def _claim(self, actions: Array) -> Claim:
        price = np.maximum(actions[..., 0], 0)
        return Claim(self._contracts.all_pay.type_for(price), upfront=price)


def price_tier(name: str, contracts: Contracts, start: float, stop: float) -> list[Tier]:
    """The all-pay tier of the types from `start` up to `stop`, if there are any."""
    if start > contracts.top or stop - start <= 2 * contracts.margin:
        return []
    prices = (
        contracts.payment_at(start + contracts.margin),
        contracts.payment_at(stop - contracts.margin),
    )
    return [Tier(name, start, stop, prices)]


def all_pay(optimal: Solution) -> Game:
    """Everybody names a contribution and pays it, served or not. Exists for any economy."""
    contracts = Contracts(optimal)
    return AllPay(contracts, tuple(price_tier("tip", contracts, contracts.lowest_served, np.inf)))


@dataclass(frozen=True, repr=False, eq=False)
class PayIfServed(Game):
    # M/Q for the types who are ever served; None if there are none.
    _prices: Schedule | None

    def _action(self, theta: Array) -> list[Array]:
        if self._prices is None:
            return [np.zeros(theta.shape)]
        return [self._prices(theta) * self._reached(theta, self._contracts.lowest_served)]

    def _claim(self, actions: Array) -> Claim:
        price = np.maximum(actions[..., 0], 0)
        if self._prices is None:
            return Claim(np.full(price.shape, -np.inf))
        return Claim(self._prices.type_for(price), if_served=price)


def pay_if_served(optimal: Solution) -> Game:
    """Everybody names a price and pays it only if served. With one seat it is first price."""
    contracts = Contracts(optimal)
    start = contracts.lowest_served
    if contracts.sampled:
        prices = contracts.schedule(lambda theta: _smoothed_prices(contracts, theta), start, np.inf)
    else:
        prices = contracts.schedule(contracts.price_if_served, start, np.inf)
        if prices and (pooled := contracts.pooled_types(prices)):
            lower, higher = sorted(pooled)
            raise ValueError(
                f"Paying only if served cannot work here: types {lower:.3g} and {higher:.3g} would "
                f"name the same price but must get different contracts. {contracts.alternative()}"
            )
    tiers = (Tier("pledge", start, np.inf, (prices.lowest, prices.highest)),) if prices else ()
    return PayIfServed(contracts, tiers, prices)


def _smoothed_prices(contracts: Contracts, theta: Array) -> tuple[Array, Array]:
    """A rising fit to the sampled M/Q at sorted types, and Q.

    Sampling noise makes M/Q wobble, so it is replaced by its isotonic regression. An error in M
    moves M/Q by that error over Q, so each type counts in proportion to Q². If the fit changes M
    by more than two standard errors, M/Q really falls and the game does not exist.
    """
    sample = contracts.mechanism.averaged.buyers[0].usual_steps
    entered = np.append(0, np.cumsum(sample.chance * (sample.before == 0)))
    reached = np.searchsorted(sample.cutoff, theta, "right")
    # Q summed over the replicates, with a floor that only keeps the division defined.
    served = np.maximum(entered[reached], 1e-12)
    price = np.append(0, np.cumsum(sample.chance * sample.price))[reached] / served
    if (reached > 0).any():
        price[reached == 0] = price[reached > 0][0]
    smooth = isotonic_regression(price, weights=served**2).x
    worst = (np.abs(smooth - price) * served).argmax()
    there = contracts.optimal.interim(theta[worst : worst + 1])
    if abs(smooth - price)[worst] * there.probability[0] > 2 * there.payment_error[0]:
        raise ValueError(
            f"Paying only if served cannot work here: the price M/Q falls near type "
            f"{theta[worst]:.3g}, so different contracts would share a price. "
            f"{contracts.alternative()}"
        )
    return smooth + contracts.ramp(theta + contracts.margin), served / REPLICATES
