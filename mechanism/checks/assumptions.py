"""The paper's assumptions, checked on a grid, and what their failure means for the result.

Values must rise with the type, and all types must rank the audience sizes alike. The gain from a
better audience must rise with the type (single crossing), in values and in virtual values.
Regularity makes ironing unnecessary, and a monotone hazard rate is among Lemma 12's conditions.
"""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from mechanism.allocation.rule import Rule
from mechanism.allocation.virtual_values import GeneralVirtualValues
from mechanism.distributions.distribution import Distribution
from mechanism.distributions.ironing import falls
from mechanism.model.results import FEASIBLE, OPTIMAL, UNCHECKED, UPPER_BOUND
from mechanism.support.arguments import Array

INCREASING = "A higher type never values the good less."
# The grid leaves out this share of an unbounded distribution, since its top quantile is infinite.
UNCHECKED_TAIL = 1e-6
# A preference weaker than this share of a typical value is indifference. The allowance is chosen
# to lie between rounding and the accuracy of any result that is not exact.
INDIFFERENCE = 1e-9


@dataclass(frozen=True)
class Check:
    """`detail` says in words what was checked or, on failure, where it fails."""

    name: str
    holds: bool
    detail: str


def type_grid(types: Distribution, points: int) -> Array:
    """At most this many sorted types: all the atoms if they fit, or else even quantiles."""
    if types.discrete and types.nodes.size <= points:
        return types.nodes
    last = 1 if np.isfinite(types.high) else 1 - UNCHECKED_TAIL
    return np.unique(types.quantile(np.linspace(0, last, points)))


def check_assumptions(rule: Rule) -> list[Check]:
    """One check for each assumption. Of unequal buyers, it names the first for whom it fails."""
    groups = rule.economy.groups
    if len(groups) == 1:
        return _checks_of(rule, 0)
    checks = []
    for each in zip(*(_checks_of(rule, group) for group in range(len(groups))), strict=True):
        check, group = min(zip(each, groups, strict=True), key=lambda pair: pair[0].holds)
        whose = f"For the types of buyer {group.members[0] + 1:,}: " * (not check.holds)
        checks.append(replace(check, detail=whose + check.detail))
    return checks


def _checks_of(rule: Rule, group: int) -> list[Check]:
    """One group's checks.

    The tables have a row for each type and a column for each size, from the least valued size to
    the most. Differences between neighbouring columns are then gains from a better audience.
    """
    economy, types = rule.economy, rule.economy.groups[group].types
    theta, sizes = type_grid(types, types.effort.checked_types), economy.sizes
    if economy.factors:
        # With v = g(k)·θ, the two extreme sizes stand for every pair.
        sizes = np.unique([economy.multipliers.argmin(), economy.multipliers.argmax()]) + 1
    value = economy.worth(theta[:, None], sizes)
    order = np.argsort(value.mean(axis=0), kind="stable")
    sizes, value = sizes[order], value[:, order]
    virtual = types.virtual(lambda t: economy.worth(t, sizes), theta[:, None], rule.weight)
    scale = rule.psi.scale or 1.0
    gain = np.diff(value)
    single = [f"for an audience of {size}" for size in sizes]
    pairs = [f"between audiences of {a} and {b}" for a, b in pairwise(sizes)]

    def check(name: str, broken: Array, labels: list[str], good: str, bad: str) -> Check:
        """Report the first column of `broken` that has a failure; `labels` names the columns."""
        if not broken.any():
            return Check(name, True, good)
        column = int(broken.any(axis=0).argmax())
        where = theta[broken[:, column]]
        place = f"{labels[column]} at θ from {where[0]:.3g} to {where[-1]:.3g}".strip()
        return Check(name, False, f"{bad} {place}.")

    # Rounding in a difference of virtual values grows with their size.
    virtual_scale = scale + np.abs(virtual[:, 1:])
    return [
        check(
            "values increase",
            falls(value, scale),
            single,
            INCREASING,
            "Value falls with the type",
        ),
        check(
            "effects in one direction",
            gain < -INDIFFERENCE * scale,
            pairs,
            "All types rank audience sizes alike.",
            "Types disagree about which is better",
        ),
        check(
            "single crossing of values",
            falls(gain, scale),
            pairs,
            "Higher types care at least as much about audience size.",
            "Higher types care less about the choice",
        ),
        check(
            "single crossing of virtual values",
            falls(np.diff(virtual), virtual_scale),
            pairs,
            "With higher types the seller gains more from the audience that they prefer.",
            "With higher types the seller gains less from the buyers' choice",
        ),
        _regularity(rule, group),
        check(
            "hazard rate",
            falls(-types.inverse_hazard(theta)[:, None], types.mean),
            [""],
            "The inverse hazard rate (1 − F)/f never rises with the type.",
            "The inverse hazard rate (1 − F)/f rises",
        ),
    ]


def check_values_increase(rule: Rule) -> Check:
    """The first assumption alone. Without it no rule of cutoffs is incentive compatible."""
    economy = rule.economy
    if not economy.factors:
        theta = type_grid(economy.distribution, economy.effort.checked_types)
        value = economy.worth(theta[:, None], economy.sizes)
        if falls(value, rule.psi.scale or 1.0).any():
            return check_assumptions(rule)[0]
    return Check("values increase", True, INCREASING)


def _regularity(rule: Rule, group: int) -> Check:
    by_size = isinstance(rule.psi, GeneralVirtualValues)
    for size in rule.economy.sizes if by_size else [1]:
        if (ironed := rule.psi.of(group).curve(size).ironed).size:
            spans = [f"from {start:.3g} to {end:.3g}" for start, end, _ in ironed[:3]]
            more = f" and on {len(ironed) - 3} more intervals" if len(ironed) > 3 else ""
            audience = f" for an audience of {size}" if by_size else ""
            detail = f"Virtual values fall{audience}, so θ {', '.join(spans)}{more} is ironed."
            return Check("regularity", False, detail)
    return Check("regularity", True, "Virtual values rise with the type.")


def weakest(*statuses: str) -> str:
    """The status that claims the least."""
    return max(statuses, key=(OPTIMAL, FEASIBLE, UNCHECKED, UPPER_BOUND).index)


def status_of(rule: Rule, incentives: Check) -> str:
    """What can be claimed for the rule, given the result of the search for a profitable lie."""
    if not incentives.holds:
        return UPPER_BOUND
    # Ironing each size on its own is only sketched in the paper, and can leave money behind.
    return FEASIBLE if rule.psi.ironed_by_size and rule.economy.buyers > 1 else OPTIMAL
