"""The weight on the buyers: from its setting to a solution, a frontier and their words."""

from collections.abc import Callable, Iterable

from layouts.figures.base import Plot
from layouts.figures.frontier import frontier_plot
from layouts.objective import Objective
from mechanism.model.results import Expected
from mechanism.plot_data.who_gains import WhoGains, who_gains
from mechanism.solving.solution import Solution, reweighted
from mechanism.welfare.break_even import Point
from mechanism.welfare.frontier import Frontier, trace
from mechanism.welfare.nearly_even import as_breaking_even, nearly_even

from .economies import Inputs
from .memory import remembered
from .view import View


@remembered
def _frontier(inputs: Inputs, buyers: int) -> Frontier:
    # Each further search for lies would take as long as the whole frontier.
    return trace(inputs.monopoly(buyers), searched=(0,))


@remembered
def _gains(inputs: Inputs, buyers: int) -> WhoGains:
    return who_gains(inputs.monopoly(buyers), found=_frontier(inputs, buyers))


def weighted(inputs: Inputs, weight: float | None, buyers: int = 2) -> tuple[Solution, Objective]:
    """With no weight, the one that just breaks even."""
    monopoly = inputs.monopoly(buyers)
    if weight is not None:
        return reweighted(monopoly, weight), Objective(weight)
    found = _frontier(inputs, buyers)
    optimal, note = nearly_even(monopoly, found)
    return optimal, Objective(optimal.weight, found, note)


def headline_result(optimal: Solution, objective: Objective) -> Expected:
    found = objective.frontier
    return optimal.expected() if found is None else as_breaking_even(optimal, found)


def frontier_of(inputs: Inputs, optimal: Solution) -> Callable[[], Plot]:
    return lambda: frontier_plot(
        _gains(inputs, optimal.economy.buyers), Point.of(optimal.weight, optimal.expected())
    )


def name_the_objective(
    view: View, objective: Objective, follow: Iterable[str], for_profit: Iterable[str] = ()
) -> None:
    """Says of each plot whether it follows the weight, or speaks of profit whatever it is."""

    def marked(draw: Callable[[], Plot], mark: Callable[[Plot], Plot]) -> Callable[[], Plot]:
        return lambda: mark(draw())

    for names, mark in ((follow, objective.weighted), (for_profit, objective.unweighted)):
        view.plots |= {name: marked(view.plots[name], mark) for name in names}
    if objective.breaks_even:
        view.chosen["weight"] = objective.weight
    view.texts["objective"] = f"Here she seeks {objective.aim}. {objective.note}".strip()
    view.texts["weight-note"] = objective.note
