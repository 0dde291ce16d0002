"""Everything that a class can play, by its key."""

from collections.abc import Callable

from mechanism.experiment.contributions import CONTRIBUTIONS, Contributions
from mechanism.experiment.playable import Accepting, Playable, Reporting, Scheme
from mechanism.formats.catalogue import OPTIMUM
from mechanism.games import all_pay, community_gifts, exclusivity_bids, pay_if_served
from mechanism.games.game import Game
from mechanism.solving.solution import Solution, monopoly_of

OFFERS = ("posted_price", "crowdfunding")
REPORTS = ("serial", OPTIMUM.key)
SCHEMES: dict[str, Callable[[Solution], Game]] = {
    build.__name__: build for build in (all_pay, pay_if_served, community_gifts, exclusivity_bids)
}
PLAYABLE = (*OFFERS, *REPORTS, *SCHEMES, CONTRIBUTIONS)


def playable(solution: Solution, key: str) -> Playable:
    """The optimum and its schemes follow the solution's weight; the simpler formats have none."""
    solution.economy.need_equal_buyers("A class", "every player is dealt a type from one deck")
    if solution.economy.distribution.discrete:
        raise ValueError("Types with atoms call for mixed actions, which players cannot be dealt.")
    if key in SCHEMES:
        return Scheme(solution, key, SCHEMES[key](solution))
    if key not in PLAYABLE:
        raise ValueError(f"key must be one of {', '.join(PLAYABLE)}; not {key!r}.")
    if key == CONTRIBUTIONS:
        return Contributions(monopoly_of(solution), key)
    kind = Accepting if key in OFFERS else Reporting
    return kind(solution if key == OPTIMUM.key else monopoly_of(solution), key)
