"""An independent check of optimality: the seller's problem as a linear programme.

It knows nothing of virtual values or cutoffs. It may serve any set with any probability and
charge anything, as long as honesty pays and nobody loses. Lemma 9 says that Bayesian and
dominant-strategy constraints give the same profit. The same programme, with another objective or
one more constraint, checks a weighted optimum and the second best.
"""

from dataclasses import dataclass, field, replace
from functools import reduce
from itertools import product

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from mechanism.distributions.distribution import Distribution
from mechanism.distributions.empirical import Empirical, empirical
from mechanism.model.economy import Economy
from mechanism.solving.solution import solve
from mechanism.support.arguments import Array, buyers_weight, whole_number
from mechanism.support.effort import checkpoint
from mechanism.welfare.second_best import second_best

# By the number of buyers. With m types the programme has about N·m^(N+1) constraints, so these are
# chosen to keep it within a hundred thousand or so.
MOST_TYPES = {1: 200, 2: 40, 3: 10}
DEFAULT_TYPES = {1: 40, 2: 16, 3: 6}
CONSTRAINTS = ("dominant", "bayesian")
NO_LOSS = "welfare with no expected loss"
# As shares of the largest value: how far HiGHS may break a constraint, and how far the two sides
# may then differ. The second is chosen a hundred times wider, since such errors add up.
FEASIBILITY, AGREEMENT = 1e-9, 1e-7


@dataclass(frozen=True)
class Certificate:
    """Both sides are for the same `points` discrete types, not for the continuum.

    Of unequal buyers, `points` is the most that any has.

    The values are those of `objective`. Unless that is the profit, several mechanisms may be
    optimal, so the two profits may differ.
    """

    programme_profit: float
    solver_profit: float
    constraints: str
    points: int
    # The largest value in the economy. The programme is solved in this unit.
    unit: float = field(repr=False)
    objective: str
    programme_value: float
    solver_value: float

    @property
    def agrees(self) -> bool:
        # The second term allows for rounding where side income dwarfs the values.
        tolerance = AGREEMENT * self.unit + 1e-12 * abs(self.programme_value)
        solvent = self.objective != NO_LOSS or self.solver_profit >= -tolerance
        return solvent and abs(self.programme_value - self.solver_value) <= tolerance


def certify(
    economy: Economy,
    points: int | None = None,
    constraints: str = "dominant",
    *,
    weight: float = 0.0,
    break_even: bool = False,
) -> Certificate:
    """Checks `solve` for this weight or, with `break_even`, `second_best`.

    Continuous types are replaced by `points` equally likely midpoint quantiles.
    """
    if not isinstance(break_even, bool | np.bool_):
        raise ValueError(f"break_even must be True or False, not {break_even!r}.")
    weight = buyers_weight(weight)
    if weight and break_even:
        raise ValueError(
            "Pass a weight or break_even=True, not both: breaking even sets the weight."
        )
    if not isinstance(economy, Economy):
        raise ValueError(f"economy must be an Economy, not {type(economy).__name__}.")
    if economy.buyers not in MOST_TYPES:
        raise ValueError(f"The linear programme takes at most 3 buyers, not {economy.buyers}.")
    if constraints not in CONSTRAINTS:
        raise ValueError(f'constraints must be "dominant" or "bayesian", not {constraints!r}.')
    each = [_discretised(group.types, points, economy.buyers) for group in economy.groups]
    by_buyer = [each[group] for group in economy.group_of]
    discrete = replace(economy, types=by_buyer)
    worth = [economy.worth(types.atoms[:, None], economy.sizes) for types in by_buyer]
    unit = max(float(np.abs(own).max()) for own in worth) or 1.0
    # A virtual value is at most about a value divided by its type's chance, so no audience's total
    # reaches `decisive`. Larger incomes change no decision but defeat HiGHS. So the programme is
    # solved without their `excess`, which is earned for sure and added back afterwards.
    decisive = 4 * economy.buyers * unit / min(float(types.chances.min()) for types in each)
    largest = float(economy.net_income.max())
    income = economy.net_income - largest + decisive if largest > decisive else economy.net_income
    excess, weight = max(largest - decisive, 0), 1.0 if break_even else weight
    profit, surplus = _programme(
        [own / unit for own in worth],
        income.clip(-decisive) / unit,
        [types.chances for types in by_buyer],
        constraints == "bayesian",
        weight,
        most_loss=excess / unit if break_even else None,
    )
    profit, surplus = profit * unit + excess, surplus * unit
    ours = (second_best(discrete) if break_even else solve(discrete, weight=weight)).expected()
    weighted = f"profit + {weight:g} · buyers' surplus" if weight else "profit"
    return Certificate(
        profit,
        ours.profit,
        constraints,
        max(types.atoms.size for types in each),
        unit,
        NO_LOSS if break_even else weighted,
        profit + weight * surplus,
        ours.profit + weight * ours.buyer_surplus,
    )


def _discretised(types: Distribution, points: int | None, buyers: int) -> Empirical:
    most = MOST_TYPES[buyers]
    if points is None and isinstance(types, Empirical):
        points = types.atoms.size
    else:
        points = DEFAULT_TYPES[buyers] if points is None else points
        count = min(whole_number("points", points, 1), most)
        types = empirical(types.quantile((np.arange(count) + 0.5) / count))
    if points > most:
        raise ValueError(
            f"With {buyers} buyers the linear programme takes at most {most} types, "
            f"not {points}. Pass a smaller number as points."
        )
    return types


def _programme(
    by_size: list[Array],
    net_income: Array,
    chances: list[Array],
    bayesian: bool,
    weight: float,
    most_loss: float | None,
) -> tuple[float, float]:
    """The profit and the buyers' surplus at the optimum.

    For each buyer, `by_size` has v(θ, k), of shape (types, N), and `chances` his types' chances.
    For each profile in turn, the unknowns are the chance of each non-empty set and each buyer's
    payment. The objective is profit + weight·surplus. The constraints, in order, are:

    - at each profile, the chances of the sets sum to at most 1;
    - no type gains by another report, and none loses by taking part. This holds against each
      profile of rivals or, if `bayesian`, on average over them;
    - the expected loss is at most `most_loss`, if that is given.
    """
    counts, buyers = [own.size for own in chances], len(chances)
    sets = np.array(list(product([0, 1], repeat=buyers))[1:])
    profiles = np.arange(np.prod(counts)).reshape(counts)
    profile_chance = reduce(np.multiply.outer, chances)
    each_profile = sparse.eye_array(profiles.size, format="csr")
    worth = [own[:, sets.sum(axis=1) - 1] for own in by_size]

    rows = [sparse.kron(each_profile, [[1.0] * len(sets) + [0.0] * buyers])]
    for buyer, count in enumerate(counts):
        by_report = np.moveaxis(profiles, buyer, 0).reshape(count, -1)
        # For each report, a matrix that picks the profile it leads to against each set of rivals.
        reached = [each_profile[report] for report in by_report]
        if bayesian:
            rivals = sparse.csr_array(profile_chance.sum(axis=buyer).reshape(1, -1))
            reached = [rivals @ profile for profile in reached]
        reports = sparse.vstack(reached)
        for own in range(count):
            # This type's payoff at one profile, as coefficients on that profile's unknowns.
            payoff = np.append(worth[buyer][own] * sets[:, buyer], -np.eye(buyers)[buyer])[None]
            lies = reports - sparse.vstack([reached[own]] * count)
            rows.append(sparse.kron(sparse.vstack([lies, -reached[own]]), sparse.csr_array(payoff)))
    matrix = sparse.vstack(rows, format="csr")
    limits = (np.arange(matrix.shape[0]) < profiles.size).astype(float)
    income = np.append(net_income[sets.sum(axis=1) - 1], np.ones(buyers))
    profit = np.outer(profile_chance, income).ravel()
    type_of = np.indices(profiles.shape).reshape(buyers, -1)
    gross = sum(worth[buyer][type_of[buyer]] * sets[:, buyer] for buyer in range(buyers))
    gains = np.column_stack([gross, -np.ones((profiles.size, buyers))])
    surplus = (profile_chance.reshape(-1, 1) * gains).ravel()
    if most_loss is not None:
        matrix = sparse.vstack([matrix, sparse.csr_array(-profit[None])], format="csr")
        limits = np.append(limits, most_loss)
    checkpoint()
    result = linprog(
        -(profit + weight * surplus),
        A_ub=matrix,
        b_ub=limits,
        bounds=([(0, 1)] * len(sets) + [(None, None)] * buyers) * profiles.size,
        method="highs",
        options={f"{side}_feasibility_tolerance": FEASIBILITY for side in ("primal", "dual")},
    )
    if not result.success:
        raise ValueError(f"The linear programme was not solved: {result.message}")
    # Adding 0.0 turns −0.0 into 0.0.
    return 0.0 + float(profit @ result.x), float(surplus @ result.x)
