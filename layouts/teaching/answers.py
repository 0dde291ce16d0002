"""Which choice is right, read from the solver's results before and after a step's change."""

from collections.abc import Callable
from dataclasses import dataclass

from mechanism import community_gifts
from mechanism.formats.comparison import compare_with
from mechanism.plot_data.pairs import explain
from mechanism.plot_data.who_gains import who_gains
from mechanism.solving.solution import Solution

DOWN_SAME_UP = ("It falls", "It stays the same", "It rises")
LESS_SAME_MORE = ("Less", "The same", "More")
WHO = ("Nobody", "Buyer 1 alone", "Buyer 2 alone", "Both")


@dataclass(frozen=True)
class Situation:
    optimal: Solution
    theta: tuple[float, float]
    # What sets it apart from the step's other situation, such as "c = 0".
    name: str = ""

    @property
    def when(self) -> str:
        return self.name.capitalize() if self.name in ("before", "after") else f"With {self.name}"


Measure = Callable[[Situation], float]
# From before and after, to the index of the right choice.
Answer = Callable[[Situation, Situation], int]


def _direction(before: float, after: float) -> int:
    return 1 if abs(after - before) < 1e-6 else 2 if after > before else 0


def lowest_type(at: Situation) -> float:
    return at.optimal.anatomy().lowest_served or 0.0


def first_payment(at: Situation) -> float:
    return explain(at.optimal, at.theta).payments[0]


def second_payment(at: Situation) -> float:
    return explain(at.optimal, at.theta).payments[1]


def profit(at: Situation) -> float:
    return at.optimal.expected().profit


def audience(at: Situation) -> float:
    return at.optimal.expected().audience


def share_kept(at: Situation) -> float:
    """Of the most welfare that is possible."""
    return at.optimal.expected().welfare / compare_with(at.optimal)["first_best"].welfare


def share_lost(at: Situation) -> float:
    return 1 - share_kept(at)


def serial_share(at: Situation) -> float:
    """Of the most welfare that is possible with no loss."""
    gains = who_gains(at.optimal)
    return gains.dots["serial"].expected.welfare / gains.break_even.welfare


def posted_share(at: Situation) -> float:
    results = compare_with(at.optimal)
    return results["posted_price"].profit / max(results["optimal"].profit, 1e-300)


def chance_of(theta: float) -> Measure:
    return lambda at: float(at.optimal.interim([theta]).probability[0])


def change_in(measure: Measure) -> Answer:
    return lambda before, after: _direction(measure(before), measure(after))


def nearest(measure: Measure, *options: float) -> Answer:
    def answer(_: Situation, at: Situation) -> int:
        found = measure(at)
        return options.index(min(options, key=lambda option: abs(option - found)))

    return answer


def sign_of(measure: Measure) -> Answer:
    return lambda _, at: _direction(0, measure(at))


def who_is_served(_: Situation, at: Situation) -> int:
    profile = explain(at.optimal, at.theta)
    return list(profile.virtual_profits).index(profile.served)


def winner(_: Situation, at: Situation) -> int:
    profile = explain(at.optimal, at.theta)
    higher = (int(at.theta[1] > at.theta[0]),)
    return 2 if profile.by_lottery else int(profile.served != higher)


def payments_of(lower: float, higher: float) -> Answer:
    return lambda _, at: _direction(*at.optimal.interim([lower, higher]).payment)


def gift_of(theta: float) -> Answer:
    return lambda _, at: _direction(0, community_gifts(at.optimal).action(theta)[1])


def regularity(_: Situation, at: Situation) -> int:
    return int(bool(at.optimal.economy.distribution.virtual_type.ironed.size))
