"""What a seller could reach if a higher type did not have to be served first."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from mechanism.allocation.rule import best_size
from mechanism.allocation.virtual_values import GeneralVirtualValues
from mechanism.expectations.averaging import Averaged
from mechanism.expectations.draws import mean_and_error
from mechanism.expectations.lotteries import seating
from mechanism.model.results import Expected, summarise
from mechanism.support.arguments import Array
from mechanism.support.effort import few_at_a_time


def gap_to_the_bound(model: Averaged) -> tuple[float, float]:
    """How far the rule's objective falls short of the best with no ironing, and the error.

    No mechanism can beat their sum. The difference in each profile is far less noisy than the
    bound itself, since both serve the rare types that matter most.
    """
    rule, psi = model.rule, model.rule.psi
    assert isinstance(psi, GeneralVirtualValues)
    income, totals = np.append(0, rule.economy.net_income), np.zeros(model.replicates)
    for batch in model.profiles():
        size, share = seating(batch, rule)
        gap = -income[size]
        for rows, virtual in _read_off(psi.types.nodes, psi.unironed_table, batch.theta):
            own = virtual[np.arange(len(virtual)), :, size[rows] - 1]
            gap[rows] += _best(virtual, income[1:])[1] - (share[rows] * own).sum(axis=1)
        totals += batch.total(gap, model.replicates)
    mean, error = mean_and_error(totals, model.true_psi.scale / model.profile_draws)
    return float(mean), float(error)


def first_best_in_any_order(model: Averaged) -> Expected:
    """For a value that falls with the type somewhere, so that no cutoffs describe it."""
    economy = model.rule.economy
    nodes = economy.distribution.nodes
    worth = economy.worth(nodes[:, None], economy.sizes)
    totals, chances = np.zeros(model.replicates), np.zeros(economy.buyers + 1)
    for batch in model.profiles():
        parts = [
            _best(part, economy.net_income) for _, part in _read_off(nodes, worth, batch.theta)
        ]
        size, welfare = map(np.concatenate, zip(*parts, strict=True))
        totals += batch.total(welfare, model.replicates)
        chances += np.bincount(size, batch.weight, chances.size) / model.replicates
    mean, error = map(float, mean_and_error(totals, model.true_psi.scale / model.profile_draws))
    result = summarise(chances[1:].tolist(), mean, 0.0, model.method)
    return replace(result, standard_error=error, errors={"profit": error, "welfare": error})


def _read_off(nodes: Array, table: Array, theta: Array) -> Iterator[tuple[slice, Array]]:
    """A table's entries by profile, buyer and audience size, for a few profiles at a time."""
    rises = np.diff(table, axis=0, append=table[-1:])
    share, node = np.modf(np.interp(theta, nodes, np.arange(nodes.size)))
    node = node.astype(np.intp)
    for rows in few_at_a_time(len(node), theta.shape[1] ** 2):
        entries = rises.take(node[rows], axis=0) * share[rows, :, None]
        entries += table.take(node[rows], axis=0)
        yield rows, entries


def _best(entries: Array, income: Array) -> tuple[Array, Array]:
    """The best size and its objective, where each size takes its highest entries."""
    rising = np.sort(entries.transpose(0, 2, 1))
    return best_size(np.einsum("ikj,kj->ik", rising, np.tri(income.size)[:, ::-1]) + income)
