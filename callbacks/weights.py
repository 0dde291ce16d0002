"""The weight on the buyers: from its setting to a solution, a frontier and their words."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

from layouts.figures.base import Plot
from layouts.figures.frontier import frontier_plot
from layouts.objective import Objective
from mechanism.model.results import Expected
from mechanism.plot_data.who_gains import WhoGains, who_gains
from mechanism.solving.interactive import for_a_search
from mechanism.solving.solution import Solution, reweighted
from mechanism.welfare.break_even import QUADRATURE_ERROR, BreakEven, Point
from mechanism.welfare.second_best import break_even_of, rule_without_loss

from .economies import Inputs
from .memory import remembered
from .view import View


@remembered
def _break_even(inputs: Inputs, buyers: int) -> BreakEven:
    return break_even_of(for_a_search(inputs.monopoly(buyers)))


@remembered
def _gains(inputs: Inputs, buyers: int) -> WhoGains:
    return who_gains(inputs.monopoly(buyers))


def weighted(inputs: Inputs, weight: float | None, buyers: int = 2) -> tuple[Solution, Objective]:
    """With no weight, the one that just breaks even."""
    monopoly = inputs.monopoly(buyers)
    if weight is not None:
        return reweighted(monopoly, weight), Objective(weight)
    even = _break_even(inputs, buyers)
    optimal = rule_without_loss(for_a_search(monopoly), even)
    return optimal, Objective(optimal.weight, even)


def headline_result(optimal: Solution, objective: Objective) -> Expected:
    """A profit that breaks even within the accuracy of quadrature is shown as 0."""
    result = optimal.expected()
    at_stake = abs(result.welfare) + max(group.types.mean for group in optimal.economy.groups)
    is_zero = abs(result.profit) <= QUADRATURE_ERROR * at_stake
    return replace(result, profit=0.0) if is_zero and objective.breaks_even else result


def frontier_of(inputs: Inputs, optimal: Solution, named: str) -> Callable[[], Plot]:
    return lambda: frontier_plot(
        _gains(inputs, optimal.economy.buyers), Point.of(optimal.weight, optimal.expected()), named
    )


def name_the_objective(
    view: View, objective: Objective, follow: Iterable[str], for_profit: Sequence[str] = ()
) -> None:
    """Says of each plot whether it follows the weight, or speaks of profit whatever it is."""

    def marked(draw: Callable[[], Plot], mark: Callable[[Plot], Plot]) -> Callable[[], Plot]:
        return lambda: mark(draw())

    for names, mark in ((follow, objective.weighted), (for_profit, objective.unweighted)):
        view.plots |= {name: marked(view.plots[name], mark) for name in names}
    # The bars for profit alone stand beside one for the weight.
    for name in set(for_profit) - {"formats"}:
        view.used_by.setdefault(name, {})["weight"] = 0
    if objective.breaks_even:
        view.chosen["weight"] = objective.weight
    view.texts["objective"] = f"The seller seeks {objective.aim}. {objective.note}".strip()
    view.texts["weight-note"] = objective.note
