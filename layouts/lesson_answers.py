"""Answers to the lessons' questions, read from the solver's results before and after a change."""

from collections.abc import Callable
from dataclasses import dataclass

from mechanism import community_gifts
from mechanism.formats.comparison import compare_with
from mechanism.plot_data import explain
from mechanism.solution import Solution

from .numbers import estimate, number, percent, short
from .pages.allocation import profile_texts

DOWN_SAME_UP = ("It falls", "It stays the same", "It rises")
WHO = ("Nobody", "Buyer 1 alone", "Buyer 2 alone", "Both")


@dataclass(frozen=True)
class Situation:
    optimal: Solution
    theta: tuple[float, float]


@dataclass(frozen=True)
class Answer:
    choice: int
    reason: str


Answerer = Callable[[Situation, Situation], Answer]


def _nearest(value: float, options: tuple[float, ...]) -> int:
    return min(range(len(options)), key=lambda index: abs(options[index] - value))


def _direction(before: float, after: float) -> int:
    return 1 if abs(after - before) < 1e-6 else 2 if after > before else 0


def lowest_type(at: Situation) -> float:
    return at.optimal.anatomy().lowest_served or 0.0


def first_payment(at: Situation) -> float:
    return explain(at.optimal, at.theta).payments[0]


def profit(at: Situation) -> float:
    return at.optimal.expected().profit


def chance_of(theta: float) -> Callable[[Situation], float]:
    return lambda at: float(at.optimal.interim([theta]).probability[0])


def change_in(name: str, measure: Callable[[Situation], float]) -> Answerer:
    def answer(before: Situation, after: Situation) -> Answer:
        old, new = measure(before), measure(after)
        about = "" if after.optimal.expected().exact else "about "
        return Answer(
            _direction(old, new), f"{name} goes from {about}{number(old)} to {about}{number(new)}."
        )

    return answer


def lowest_served(options: tuple[float, ...]) -> Answerer:
    def answer(_: Situation, at: Situation) -> Answer:
        reason = (
            f"The lowest type served is {short(lowest_type(at))}, "
            f"for a profit of {short(profit(at))}."
        )
        return Answer(_nearest(lowest_type(at), options), reason)

    return answer


def welfare_lost(options: tuple[float, ...]) -> Answerer:
    def answer(_: Situation, at: Situation) -> Answer:
        results = compare_with(at.optimal)
        got, most = results["optimal"].welfare, results["first_best"].welfare
        reason = f"Profit and buyers' surplus come to {short(got)} of a possible {short(most)}."
        return Answer(_nearest(1 - got / most, options), reason)

    return answer


def who_is_served(_: Situation, at: Situation) -> Answer:
    profile = explain(at.optimal, at.theta)
    return Answer(
        list(profile.virtual_profits).index(profile.served), profile_texts(profile)["outcome"]
    )


def winner(_: Situation, at: Situation) -> Answer:
    profile = explain(at.optimal, at.theta)
    higher = (int(at.theta[1] > at.theta[0]),)
    worth = " and ".join(number(profile.virtual_profits[buyer,]) for buyer in (0, 1))
    choice = 2 if profile.by_lottery else int(profile.served != higher)
    return Answer(choice, f"After ironing their virtual profits are {worth}.")


def payments_of(lower: float, higher: float) -> Answerer:
    def answer(_: Situation, at: Situation) -> Answer:
        curves = at.optimal.interim([lower, higher])
        facts = (
            f"type {theta:g} pays {number(paid)} and is served {percent(chance)} of the time"
            for theta, paid, chance in zip(
                curves.theta, curves.payment, curves.probability, strict=True
            )
        )
        return Answer(_direction(*curves.payment), f"On average {'; '.join(facts)}.")

    return answer


def gift_of(theta: float) -> Answerer:
    def answer(_: Situation, at: Situation) -> Answer:
        price, gift = community_gifts(at.optimal).action(theta)
        shared = at.optimal.interim([theta]).by_audience[0, 1]
        reason = (
            f"He pays {number(price)} with a gift of {number(gift)}, "
            f"and has company {percent(shared)} of the time."
        )
        return Answer(_direction(0, gift), reason)

    return answer


def posted_share(options: tuple[float, ...]) -> Answerer:
    def answer(*situations: Situation) -> Answer:
        results = [compare_with(at.optimal) for at in situations]
        old, new = (r["posted_price"].profit / r["optimal"].profit for r in results)
        return Answer(
            _nearest(new, options),
            f"It earns about {percent(new)}, against {percent(old)} before.",
        )

    return answer


def audience_size(options: tuple[float, ...]) -> Answerer:
    def answer(_: Situation, at: Situation) -> Answer:
        result = at.optimal.expected()
        return Answer(
            _nearest(result.audience, options),
            f"The mean audience is {estimate(result, 'audience', 2)}.",
        )

    return answer


def regularity(_: Situation, at: Situation) -> Answer:
    check = next(check for check in at.optimal.assumptions() if check.name == "regularity")
    return Answer(int(not check.holds), check.detail)
