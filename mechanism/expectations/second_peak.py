"""The allowance for a rare switch between two very different audiences.

The seller's objective can have several peaks in the size k, as under a sponsor's threshold. If one
peak nearly always wins, a sample may hold no profile in which the audience jumps to another.
That is the same danger as a good that is nearly always made, and `rare_side` measures it too.
"""

import numpy as np

from mechanism.allocation.rule import Rule
from mechanism.expectations.draws import Sample
from mechanism.expectations.estimator import rare_side
from mechanism.support.arguments import Array


def second_peak(rule: Rule, sample: Sample) -> Array | float:
    """J·√λ for each of the estimator's five amounts, or 0 if the objective has only one peak.

    The peaks, and the jumps J between them, are those of a typical profile: even quantiles.
    """
    economy = rule.economy
    each = [
        group.types.quantile(1 - np.arange(0.5, group.size) / group.size)
        for group in economy.groups
    ]
    keys = np.concatenate([rule.psi.of(group).key(own, True) for group, own in enumerate(each)])
    order = np.argsort(-keys, kind="stable")
    theta, typical = np.concatenate(each)[order], rule.objectives(keys[None, order], True)[0]
    best, change = int(typical.argmax()), np.diff(typical)
    # The highest peak's slopes reach as far as the objective does not rise again.
    start = np.flatnonzero(change[:best] < 0).max(initial=-1) + 1
    stop = best + 1 + np.flatnonzero(change[best:] > 0).min(initial=economy.buyers)
    elsewhere = np.r_[0:start, stop : economy.buyers]
    if not elsewhere.size:
        return 0.0

    def lead(objectives: Array) -> Array:
        return objectives[:, start:stop].max(axis=1, initial=0) - objectives[:, elsewhere].max(
            axis=1
        )

    ranked = (batch.ranked(batch.keys(rule.psi)) for batch in sample.profiles())
    leads = [lead(rule.objectives(keys, True)) for keys in ranked]
    _, rare_count, overshoot = rare_side(np.concatenate(leads), rule.weight * rule.psi.scale)
    sizes = 1 + best, 1 + int(elsewhere[typical[elsewhere].argmax()])
    values = [economy.worth(theta[:size], size).sum() for size in sizes]
    # The objective passes the switch without a jump. The buyers' rent jumps by about what their
    # value and the side income do, and the weight splits that between profit and welfare.
    rent = np.ptp(values) + np.ptp(economy.net_income[np.subtract(sizes, 1)])
    money = np.array([rule.weight * rent, (1 - rule.weight) * rent, rent]) + overshoot
    return np.append(money, [0, np.ptp(sizes)]) * rare_count**0.5
