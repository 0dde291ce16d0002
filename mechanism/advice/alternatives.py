"""Which of the reader's doubts matter: the advice is worked out under each other reading too."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

from mechanism.advice.market import Market
from mechanism.advice.study import Study
from mechanism.reading.results import Doubt

# A doubt matters if it moves the price or the profit by more than this share.
MATTERS = 0.1


@dataclass(frozen=True)
class Alternative:
    """`study` is None where only the user can say what the other reading is."""

    doubt: Doubt
    study: Study | None


def alternatives(
    study: Study, doubts: Iterable[Doubt], market_for: Callable[[int], Market]
) -> list[Alternative]:
    """`market_for` takes the number of answers, on which the market's default size depends."""
    found = []
    for doubt in doubts:
        if doubt.demand is None:
            found.append(Alternative(doubt, None))
        elif _differ(study, other := Study(doubt.demand, market_for(doubt.people), study.draft)):
            found.append(Alternative(doubt, other))
    return found


def _differ(study: Study, other: Study) -> bool:
    if not (study.best and other.best):
        return bool(study.best or other.best)
    # A default market shrinks with each row that is left out, which alone changes no advice.
    growth, profit = other.market.buyers / study.market.buyers, other.best.profit
    moves = [(study.best.price, other.best.price), (study.best.profit, profit / growth)]
    moves += [(study.best.profit, profit)] * (growth > 1)
    return any(abs(then - now) > (MATTERS + 1e-9) * now for now, then in moves)
