"""A buyer's landmarks among any number of rivals, found by trying profiles of theirs.

Each profile gives all of his cutoffs. The lowest type ever served is the least first cutoff over
all profiles, and the lowest with the top contract is the greatest last one. The rivals who push a
cutoff furthest need not be at the top or the bottom. But where the rule is linear in the scores,
those in one role are alike. So a tried profile has three kinds of rival: some at one key, some at
another, and the rest at their lowest types.

For equal buyers with v = g(k)·θ, a linear programme proves the lowest type served.
"""

from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy.optimize import linprog

from mechanism.allocation.cutoffs import cutoff_steps, rivals_from
from mechanism.allocation.rule import Rule
from mechanism.checks.trivial import triviality
from mechanism.support.arguments import Array
from mechanism.support.effort import checkpoint, few_at_a_time
from mechanism.support.lazy import lazy
from mechanism.two_buyers import anatomy
from mechanism.two_buyers.anatomy import SAME_TYPE, SAME_VALUE, Anatomy, relation_of
from mechanism.two_buyers.window import window_of

# The first profiles: keys for each group, counts of keen rivals, and random profiles besides.
KEYS, COUNTS, RANDOM_PROFILES = 33, 24, 1024
# A single rival has no order or count to vary, so he is tried at this many levels between two keys.
LEVELS_OF_ONE_RIVAL = 12
# Few rivals make a profile cheap, so there are at least this many random keys in all.
RANDOM_KEYS = 2**15
# The best few are then moved on a grid around them, which each round narrows threefold.
LEADERS, ROUNDS, DRAFT_ROUNDS = 4, 26, 5
MOVES = np.array(list(product(np.linspace(-1, 1, 7), repeat=2)))
# Orders in which unequal rivals take the three roles, beyond those by highest and by lowest type.
RANDOM_ORDERS = 4
# There is a programme for each audience size, and each takes a few milliseconds.
MOST_PROGRAMMES = 200
# The search has met the programme's bound if it is within this share of the range of types.
PROVED = 1e-9


@dataclass(frozen=True, eq=False)
class _Search:
    """A plan has five columns: an order of the rivals, two counts, and a level for each count.

    A level is a place among `keys`, from 0 to `highest`.
    """

    rule: Rule
    group: int

    @lazy
    def rivals(self) -> Array:
        """The group of each."""
        economy = self.rule.economy
        return np.delete(economy.group_of, economy.groups[self.group].members[0])

    def reach(self, group: int) -> float:
        """The highest type that is tried. In a long tail, it is well beyond the first sale."""
        types = self.rule.economy.groups[group].types
        return min(max(types.practical_top, 2 * window_of(self.rule, group)[1]), types.nodes[-1])

    @lazy
    def keys(self) -> Array:
        """Rising. The last lies beyond `highest`, to see whether a cutoff has stopped moving."""
        found, beyond = [], []
        for group, (types, _) in enumerate(self.rule.economy.groups):
            own, reach = self.rule.psi.of(group), self.reach(group)
            theta = [types.quantile(np.linspace(0, 1, KEYS)), np.linspace(types.low, reach, KEYS)]
            found.append(own.key(np.concatenate(theta).clip(max=reach)))
            beyond.append(own.key(np.array([min(2 * reach, types.nodes[-1])])))
        keys = np.unique(np.concatenate(found))
        kept = np.unique(np.linspace(0, keys.size - 1, 2 * KEYS).round().astype(int))
        return np.append(keys[kept], np.max(beyond))

    @property
    def highest(self) -> int:
        return self.keys.size - 2

    @lazy
    def turns(self) -> Array:
        """For each order, every rival's place in it."""
        each = [self.rule.economy.groups[group].types for group in self.rivals]
        merits = [[-types.high for types in each]]
        if self.rule.economy.unequal:
            merits.append([-self.rule.psi.of(group).curve(1).lowest for group in self.rivals])
            merits += np.random.default_rng(0).random((RANDOM_ORDERS, len(each))).tolist()
        return np.argsort(np.argsort(merits, axis=1, kind="stable"), axis=1)

    @property
    def random_profiles(self) -> int:
        few = self.rule.economy.factors and not self.rule.economy.effort.error
        return max(RANDOM_PROFILES, few * RANDOM_KEYS // max(self.rivals.size, 1))

    @lazy
    def first_plans(self) -> Array:
        count, random = self.rivals.size, np.random.default_rng(0)
        if count == 1:
            fine = np.arange(LEVELS_OF_ONE_RIVAL * self.highest + 1) / LEVELS_OF_ONE_RIVAL
            return np.array([(0, 1, 0, level, level) for level in fine])
        spread = np.append(np.linspace(0, count, COUNTS), np.geomspace(1, count + 1, COUNTS) - 1)
        orders, levels = range(len(self.turns)), range(self.highest + 1)
        even = [
            (order, keen, 0, level, level)
            for order, keen, level in product(orders, np.unique(spread.round()), levels)
        ]
        shape = self.random_profiles * (count > 1), 2
        counts = np.diff(np.sort(random.integers(count + 1, size=shape)), prepend=0)
        order = random.integers(len(orders), size=shape[0])
        return np.vstack(
            [even, np.column_stack([order, counts, self.highest * random.random(shape)])]
        )

    def profiles(self, plans: Array) -> Array:
        """The rivals' keys, which are those of real types."""
        turn, first, second = self.turns[plans[:, 0].astype(int)], plans[:, 1:2], plans[:, 2:3]
        role = (turn >= first).astype(int) + (turn >= first + second)
        levels = np.column_stack([plans[:, 3:], np.zeros(len(plans))])
        return self.keys_at(levels, role)

    def keys_at(self, levels: Array, role: Array) -> Array:
        """`levels` has a column for each role, and `role` one for each rival."""
        wanted, keys = np.interp(levels, np.arange(self.keys.size), self.keys), np.empty(role.shape)
        for group in np.unique(self.rivals).tolist():
            own, members = self.rule.psi.of(group), self.rivals == group
            real = own.key(own.lowest_type(wanted), interpolated=True)
            keys[:, members] = np.take_along_axis(real, role[:, members], axis=1)
        return keys

    def cutoffs(self, keys: Array, wins_ties: bool) -> tuple[Array, Array, Array]:
        """His first cutoff or ∞ and his last or −∞, by profile; and every audience he joins."""
        rule, types, parts = self.rule, self.rule.economy.groups[self.group].types, []
        highest = types.nodes[-1]
        top = rule.psi.of(self.group).key(np.array([highest]))
        for rows in few_at_a_time(len(keys), keys.shape[1], 2**17):
            count, rivals = len(keys[rows]), rivals_from(rule, np.sort(keys[rows])[:, ::-1])
            wins = np.full(count, wins_ties)
            steps = cutoff_steps(rule, rivals, wins, top.repeat(count), group=self.group)
            last = np.full(count, -np.inf)
            np.maximum.at(last, steps.row, steps.cutoff)
            # An audience that holds for a single type of a continuum is never seen.
            order = np.argsort(steps.row, kind="stable")
            starts, is_last = steps.cutoff[order], np.diff(steps.row[order], append=-1) != 0
            ends = np.where(is_last, highest, np.roll(starts, -1))
            seen = order[types.discrete | (ends > starts + self.near)]
            parts.append((steps.entries(count), last, steps.after[seen]))
        first, last, audiences = map(np.concatenate, zip(*parts, strict=True))
        return first, last, audiences

    def least(self, of_last: bool) -> tuple[float, bool]:
        """The least first cutoff, or minus the greatest last; and if keener rivals lower it."""

        def cost(plans: Array) -> Array:
            first, last, _ = self.cutoffs(self.profiles(plans), wins_ties=not of_last)
            return -last if of_last else first

        costs, random = cost(self.first_plans), np.random.default_rng(0)
        # Many plans share one cutoff, so the leaders are taken from different ones.
        leaders = np.unique(costs, return_index=True)[1][:LEADERS]
        plans, costs, rows = self.first_plans[leaders], costs[leaders], np.arange(leaders.size)
        for radius in 3.0 ** -np.arange(DRAFT_ROUNDS if self.rule.economy.effort.error else ROUNDS):
            tried = np.repeat(plans[:, None], 2 * len(MOVES), axis=1)
            tried[..., 3:] = (tried[..., 3:] + radius * np.tile(MOVES, (2, 1))).clip(
                0, self.highest
            )
            # Half of them also move some rivals to another role.
            most = max(radius * self.rivals.size / COUNTS, 1)
            shifts = random.uniform(-most, most, (leaders.size, len(MOVES), 2)).round()
            tried[:, len(MOVES) :, 1:3] = (tried[:, len(MOVES) :, 1:3] + shifts).clip(0)
            found = cost(tried.reshape(-1, 5)).reshape(leaders.size, -1)
            best = found.argmin(axis=1)
            better = found[rows, best] < costs
            plans[better], costs[better] = tried[rows, best][better], found[rows, best][better]
        further = np.repeat(plans[[costs.argmin()]], 3, axis=0)
        further[[0, 1, 2, 2], [3, 4, 3, 4]] = self.highest + 1
        return float(costs.min()), bool(cost(further).min() < costs.min() - self.near)

    @property
    def near(self) -> float:
        return SAME_TYPE * float(np.ptp(self.rule.economy.groups[self.group].types.window))

    def moves(self) -> Array:
        """How his first cutoff changes as one rival rises from level to level, in many profiles."""
        if not self.rivals.size:
            return np.zeros(0)
        random, levels = np.random.default_rng(0), np.linspace(0, self.highest, KEYS)
        count = min(self.random_profiles, 2**22 // (KEYS * self.rivals.size))
        count = 1 if self.rivals.size == 1 else count if self.rule.economy.factors else count // 16
        # Half of the profiles are plans, and in the others each rival has a level of his own.
        plans = self.first_plans[random.integers(len(self.first_plans), size=count - count // 2)]
        own_levels = self.highest * random.random((count // 2, self.rivals.size))
        roles = np.tile(np.arange(self.rivals.size), (count // 2, 1))
        keys = np.vstack([self.profiles(plans), self.keys_at(own_levels, roles)])
        keys = np.repeat(keys[:, None], KEYS, axis=1)
        rising = self.keys_at(levels[:, None], np.zeros((KEYS, self.rivals.size), dtype=int))
        mover = random.integers(self.rivals.size, size=count)
        keys[np.arange(count), :, mover] = rising[:, mover].T
        ways = [True, False][: 1 + self.rule.psi.has_flats]
        first = np.array([self.cutoffs(keys.reshape(count * KEYS, -1), wins)[0] for wins in ways])
        types, reach = self.rule.economy.groups[self.group].types, self.reach(self.group)
        # Never being served counts as a cutoff just beyond the highest type.
        never = max(reach, types.window[1]) if types.discrete else reach
        return np.diff(first.clip(max=never).reshape(-1, KEYS)).ravel()


def searched_anatomy(rule: Rule, group: int) -> Anatomy:
    search, types = _Search(rule, group), rule.economy.groups[group].types
    searched = ["relation", "lowest_served", "lowest_with_top_contract"] * bool(search.rivals.size)
    trivial, relation = triviality(rule), relation_of(search.moves().tolist(), search.near)
    if trivial == anatomy.NEVER_PROVIDED:
        return Anatomy(trivial, relation, None, None, None, None, None)
    lowest, keeps_falling = search.least(of_last=False)
    lowest = types.low if keeps_falling else lowest
    if (proved := _proved_lowest(search, lowest)) is not None:
        lowest, searched = proved, [name for name in searched if name != "lowest_served"]
    regime = trivial or _regime(search)
    if np.isinf(lowest):
        return Anatomy(regime, relation, None, None, None, None, None, tuple(searched))
    least, keeps_rising = search.least(of_last=True)
    at_the_top = keeps_rising or -least >= search.reach(group) - search.near
    top_contract = types.high if at_the_top else max(-least, lowest)
    return Anatomy(regime, relation, lowest, None, None, lowest, top_contract, tuple(searched))


def _regime(search: _Search) -> str:
    economy = search.rule.economy
    searches = [_Search(search.rule, group) for group in range(min(len(economy.groups), LEADERS))]
    sizes = {
        size
        for each in searches
        for size in np.unique(each.cutoffs(each.profiles(each.first_plans), True)[2]).tolist()
    }
    if sizes - {0} == {economy.buyers}:
        return anatomy.PUBLIC_LIKE
    if sizes - {0} == {1}:
        return anatomy.AUCTION_LIKE
    worth = economy.worth(max(group.types.mean for group in economy.groups), economy.sizes)
    change = np.diff(worth) / (np.abs(worth).max() or 1.0)
    rises, falls = (change > SAME_VALUE).any(), (change < -SAME_VALUE).any()
    if rises:
        return anatomy.MIXED if falls else anatomy.POSITIVE
    return anatomy.NEGATIVE if falls else anatomy.NO_EFFECTS


def _proved_lowest(search: _Search, found: float) -> float | None:
    """The lowest type served, if the programmes' bound is reached by some real profile.

    They let a rival have any score in a range, so atoms or a gap in the scores can put it too low.
    """
    economy, own = search.rule.economy, search.rule.psi.of(search.group)
    if found <= own.types.low:
        return found
    if economy.unequal or not economy.factors or economy.buyers > MOST_PROGRAMMES:
        return None
    bound, key, size = min((*_lowest_score(search, size), size) for size in economy.sizes.tolist())
    if np.isinf(bound):
        return None
    level = np.interp(key, search.keys[:-1], np.arange(search.highest + 1))
    witness = search.profiles(np.array([[0, size - 1, 0, level, level]]))
    found = min(found, float(search.cutoffs(witness, wins_ties=True)[0][0]))
    slack = PROVED * float(np.ptp(own.types.window))
    least = float(own.curve(1).first(np.array([bound - slack]), polish=True)[0])
    return found if found <= least + 100 * slack else None


def _lowest_score(search: _Search, size: int) -> tuple[float, float]:
    """The least score s that is served in an audience of this size, and his partners' score t.

    Outsiders hurt him least at their lowest score. The constraints are linear, and the same in
    every order of his partners, so their mean does as well as any spread. That leaves s and t. The
    audience must beat serving nobody, any smaller audience of partners, and any larger one.
    """
    checkpoint()
    rule, curve = search.rule, search.rule.psi.of(search.group).curve(1)
    unit, top = rule.psi.scale or 1.0, float(search.keys[-2])
    sizes, income = np.append(0, rule.economy.sizes), np.append(0, rule.deciding_income)
    multipliers = np.append(0, rule.psi.multipliers)
    # Each audience's objective, as its coefficients of s and t, and a constant.
    slopes = multipliers[:, None] * np.column_stack([sizes >= size, np.minimum(sizes, size - 1)])
    constants = multipliers * np.maximum(sizes - size, 0) * curve.lowest + income
    lead = np.vstack([(slopes - slopes[size]) / unit, [1, -1]])
    spare = np.append((constants[size] - constants) / unit, 0)
    best = linprog([1, 0], lead, spare, bounds=[(curve.lowest, top)] * 2, method="highs")
    # The tie rule leaves out an audience that has no value and brings no income.
    useless = rule.psi.worthless[size - 1] and income[size] <= 0
    return (np.inf, np.inf) if useless or not best.success else (best.x[0], best.x[1])
