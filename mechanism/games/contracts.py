"""The optimal mechanism as a menu of interim contracts, from which each game is built.

A type's contract is his chance Q^k of each audience size, with his expected payment M. By Lemma 10,
M rises with the type and equal payments mean equal contracts. So a payment identifies a contract,
and a game can ask buyers for money in place of a report.
"""

from dataclasses import dataclass

import numpy as np

from mechanism.expectations.averaging import SampledBuyer
from mechanism.games.schedule import CLEARANCE, JUMP_WIDTH, Amount, Schedule
from mechanism.model.results import SAMPLED, UPPER_BOUND
from mechanism.solving.direct import DirectMechanism
from mechanism.solving.solution import Solution, mechanism_of
from mechanism.support.arguments import Array
from mechanism.support.lazy import lazy
from mechanism.two_buyers.anatomy import value_effect
from mechanism.two_buyers.slices import likely_kinks

# M can be level across types whose outcomes differ: where it is sampled, and where an audience of
# no value is served. A ramp is then added that rises by this share of a typical value over the
# range of types. It is chosen to lie between rounding and the 10⁻⁶ that a deviation may gain.
RAMP = 1e-8
# The error allowed for in a landmark of curved regions, as a share of the range of types. Closer
# types than this are not told apart when the landmarks are read (`anatomy.SAME_TYPE`).
LANDMARK_ERROR = 1e-7
# The misfit allowed in an action where M is exactly quadratic, as a share of a typical value. It
# has only to exceed rounding.
EXACT_ACTION_ERROR = 1e-11
# Pooling is ignored if its expected harm, in typical values plus probability, is below this. That
# is the accuracy of the distribution's grid.
HARMLESS = 1e-8


@dataclass(frozen=True)
class Contracts:
    optimal: Solution

    def __post_init__(self) -> None:
        if not isinstance(self.optimal, Solution):
            raise ValueError("A game is built from a solution: pass solve(economy).")
        self.optimal.economy.need_equal_buyers(
            "A game", "all choose from one menu, in which an amount must stand for one type"
        )
        if self.optimal.status == UPPER_BOUND:
            raise ValueError(
                "This allocation is not incentive compatible, so no game has it as an "
                "equilibrium. Its assumptions() say what fails."
            )

    @property
    def mechanism(self) -> DirectMechanism:
        return mechanism_of(self.optimal)

    @property
    def scale(self) -> float:
        """A typical value."""
        return self.mechanism.rule.psi.scale or 1.0

    @property
    def sampled(self) -> bool:
        return self.mechanism.expectations.method == SAMPLED

    @lazy
    def span(self) -> float:
        """The width of the plotted range of types."""
        low, high = self.optimal.economy.distribution.window
        return high - low

    @lazy
    def top(self) -> float:
        """Types above this one are too rare to matter, and play as it does."""
        types, model = self.optimal.economy.distribution, self.mechanism.expectations.buyers[0]
        if isinstance(model, SampledBuyer):
            return model.usual_top
        window = self.mechanism.window(0)
        return max(types.practical_top, window[1] * (window > types.window))

    @lazy
    def margin(self) -> float:
        """How far from a landmark a type must be to lie surely on one side of it."""
        exact = self.mechanism.rule.has_straight_edges
        return self.span * (JUMP_WIDTH / 4 if exact else LANDMARK_ERROR)

    @lazy
    def tolerance(self) -> float:
        """How far the expected payment of a fitted action may be from M."""
        effort = self.optimal.economy.distribution.effort
        exact = self.mechanism.rule.has_straight_edges
        return self.scale * (EXACT_ACTION_ERROR if exact else effort.action_error)

    @lazy
    def lowest_served(self) -> float:
        """The lowest type ever served, for two buyers or one seat; otherwise a lower bound on it.

        The bound is the lowest type who covers the cost in some audience filled with top types.
        """
        optimal, rule = self.optimal, self.mechanism.rule
        if optimal.economy.buyers == 2:
            found = optimal.anatomy().lowest_served
            return np.inf if found is None else found
        sizes = optimal.economy.sizes
        others = (sizes - 1) * rule.psi.at(rule.psi.key(np.array([self.top])), sizes)
        needed = -(others + rule.nudged_income)
        return min(float(rule.psi.of(0).first(k, needed[k - 1 : k])[0]) for k in sizes)

    def payment(self, theta: Array) -> Array:
        """M, with the ramp added where it is needed."""
        rule = self.mechanism.rule
        payment = np.maximum(self.mechanism.expectations.buyers[0].payment(theta), 0)
        if self.sampled or (rule.psi.worthless & (rule.nudged_income >= 0)).any():
            return payment + self.ramp(theta)
        return payment

    def ramp(self, theta: Array) -> Array:
        start = min(self.lowest_served, self.top) - self.margin
        return RAMP * self.scale * np.maximum(theta - start, 0) / self.span

    def payment_at(self, theta: float) -> float:
        types = self.optimal.economy.distribution
        if theta < types.low:
            return 0.0
        return float(self.payment(np.array([min(theta, self.top)]))[0])

    def price_if_served(self, theta: Array) -> tuple[Array, Array]:
        """The price M/Q, and the chance Q of paying it, each of the shape of `theta`.

        Where Q is tiny, M/Q is mostly rounding. So the price is found as the mean value when
        served, less the rent U/Q. By the envelope theorem that rent is at most the buyer's lead
        in value over the lowest type served, and it is held to that bound.
        """
        economy, interim = self.optimal.economy, self.optimal.interim(theta)
        worth = economy.worth(theta[:, None], economy.sizes)
        chance = np.maximum(interim.probability, 1e-300)
        most_rent = (worth - economy.worth(self.lowest_served, economy.sizes)).max(axis=1)
        rent = np.minimum(np.maximum(interim.utility, 0) / chance, np.maximum(most_rent, 0))
        price = np.maximum((interim.by_audience * worth).sum(axis=1) / chance - rent, 0)
        # Where the rivals he needs are too rare to count, the price is the lowest type's.
        never = interim.probability == 0
        if not economy.distribution.discrete and never.any():
            price[never] = self._first_price
        # The last term is the ramp, if there is one.
        return price + (self.payment(theta) - np.maximum(interim.payment, 0)), chance

    @lazy
    def _first_price(self) -> float:
        """The lowest served type's value, in the audiences that those just above him join."""
        economy, lowest = self.optimal.economy, min(self.lowest_served, self.top)
        # The nearest type with a positive chance, in half-decades from a billionth of the range.
        just_above = self.optimal.interim(lowest + (self.top - lowest) * np.geomspace(1e-9, 1, 19))
        chances = just_above.by_audience[(just_above.probability > 0).argmax()]
        return float(chances @ economy.worth(lowest, economy.sizes) / (chances.sum() or 1))

    @lazy
    def all_pay(self) -> Schedule:
        """M for every type: the equilibrium price of the all-pay game (Proposition 2)."""
        prices = self.schedule(lambda t: (self.payment(t), np.ones(t.size)), -np.inf, np.inf)
        assert prices is not None
        return prices

    def schedule(self, amount: Amount, start: float, stop: float) -> Schedule | None:
        """The amount for the types in [start, stop), or None if there are no such types.

        Discrete types get one cell each. A sampled amount is a step function plus the ramp, so it
        gets a cell between each two sampled cutoffs. Any other amount is fitted adaptively.
        """
        types, model = self.optimal.economy.distribution, self.mechanism.expectations.buyers[0]
        if types.discrete:
            atoms = types.nodes[(start <= types.nodes) & (types.nodes < stop)]
            if not atoms.size:
                return None
            amounts = amount(atoms)[0]
            return Schedule(atoms, atoms, amounts, amounts, amounts, self.span)
        start, stop = max(start + self.margin, types.low), min(stop - self.margin, self.top)
        # So thin a range is what rounding leaves between two equal landmarks.
        if stop - start < 1e-9 * self.span:
            return None
        if isinstance(model, SampledBuyer):
            edges = np.union1d(np.clip(model.usual_steps.cutoff, start, stop), [start, stop])
            # Cutoffs that crowd together, as at a step in the density, are a single jump.
            wide = np.diff(edges) > CLEARANCE * self.span
            wide[-1] = True
            first, last = edges[:-1][wide], np.nextafter(edges[1:][wide], 0)
            at_first = amount(first)[0]
            at_last = at_first + self.ramp(last) - self.ramp(first)
            return Schedule(first, last, at_first, (at_first + at_last) / 2, at_last, self.span)
        kinks = likely_kinks(self.mechanism.rule, 0)[:, None] + np.array([-1, 1]) * self.margin
        even = np.linspace(start, stop, 17)
        inner = even if self.mechanism.rule.has_straight_edges else model.edges
        edges = np.unique(np.clip(np.concatenate([even, kinks.ravel(), inner]), start, stop))
        return Schedule.fit(amount, edges, self.tolerance, self.span, types.effort.jump_error)

    def pooled_types(self, schedule: Schedule) -> tuple[float, float] | None:
        """Two types who play the same amount but must get different contracts, if any do.

        Three types in each cell, at its middle and just inside its ends, play their amounts and
        are read back. The harm is the gap in M and in Q between a type and the one he is taken
        for. The worst pair is returned, unless the harm summed over all cells is negligible.
        """
        types = self.optimal.economy.distribution
        shares = np.array([[1e-5], [0.5], [1 - 1e-5]])
        own = (schedule.start + shares * (schedule.end - schedule.start)).ravel()
        taken_for = np.clip(schedule.type_for(schedule(own)), types.low, self.top)
        mine, theirs = self.optimal.interim(own), self.optimal.interim(taken_for)
        harm = np.abs(mine.payment - theirs.payment) / self.scale
        harm += np.abs(mine.probability - theirs.probability)
        if not types.discrete:
            chance = types.below(schedule.end) - types.below(schedule.start)
            # A type who was only moved clear of a jump has not been mistaken for another.
            mistaken = np.abs(own - taken_for) > 2 * CLEARANCE * self.span
            harm *= np.where(mistaken, np.tile(chance, len(shares)), 0)
        worst = harm.argmax()
        return (float(own[worst]), float(taken_for[worst])) if harm.sum() > HARMLESS else None

    def alternative(self) -> str:
        """The sentence that points to a game which does exist."""
        economy = self.optimal.economy
        effect = value_effect(economy) if economy.buyers == 2 else 0
        also = {1: " or community_gifts", -1: " or exclusivity_bids", 0: ""}[effect]
        return f"Use all_pay{also} instead."

    def require_pair(self, game: str, effect: int) -> None:
        """Raise a ValueError unless there are two buyers whose `value_effect` is `effect`."""
        economy = self.optimal.economy
        if economy.buyers != 2:
            problem = f"{game} need exactly two buyers, not {economy.buyers}."
        elif (found := value_effect(economy)) != effect:
            taste = {1: "prefer to share", -1: "prefer to be alone", 0: "do not mind either way"}
            problem = f"{game} need buyers who {taste[effect]}, but these {taste[found]}."
        else:
            return
        raise ValueError(f"{problem} {self.alternative()}")
