"""Interim curves and expected values where the chances Q^k have a closed form.

Q^k(θ) is a buyer's chance of being served in an audience of k. The envelope theorem gives his
utility U(θ) = Σ ∫ Q^k dv(·, k), from the lowest type up to θ, and his payment M = Σ Q^k·v − U.
So every result is an integral over one buyer's type, taken on panels within which Q^k is smooth.

In array shapes, T counts types and K the audience sizes that can occur: 2 for two buyers, else 1.
"""

from dataclasses import dataclass

import numpy as np

from mechanism.allocation.rule import Rule
from mechanism.distributions.distribution import Distribution
from mechanism.distributions.empirical import Empirical
from mechanism.distributions.grids import simpson
from mechanism.model.results import EXACT, QUADRATURE, Expected, Interim, summarise
from mechanism.support.arguments import Array
from mechanism.support.effort import checkpoint
from mechanism.support.lazy import lazy
from mechanism.two_buyers.polygons import polygon_expectations, polygons
from mechanism.two_buyers.slices import auction_chances, likely_kinks, pair_chances

# Each round cuts a panel in eight, and 8⁻¹⁶ of a panel is about the spacing of floats.
MOST_ROUNDS = 16
# A chosen bound on the work in one round. Beyond it the panels are accepted as they are.
MOST_PANELS = 20_000
# A kink gets an edge on each side, this share of its type away, so that a jump falls in a panel
# whose error is about the least that is ever asked for (`Effort.panel_error`).
KINK_MARGIN = 1e-10
# A panel's error in U counts at this share, which keeps U to 10⁻⁸ of the type's value in each.
CURVE_SHARE = 1e-2
# Places within a panel, as shares of its width. The first are those of two-point Gauss–Legendre.
GAUSS_POINTS = np.array([[0.5 - 12**-0.5], [0.5 + 12**-0.5]])
EIGHTHS = np.linspace(0, 1, 9)[:, None]
FIVE_POINTS = np.linspace(0, 1, 5)[:, None]


@dataclass(frozen=True, eq=False)
class ClosedForm:
    """For two buyers, or for any number if at most one is served."""

    rule: Rule

    @lazy
    def buyers(self) -> list["IntegratedBuyer"]:
        """One for each group."""
        return [IntegratedBuyer(self.rule, group) for group in range(len(self.rule.economy.groups))]

    @property
    def method(self) -> str:
        return self.buyers[0].method

    def expected(self) -> Expected:
        rule, economy = self.rule, self.rule.economy
        if rule.has_straight_edges:
            return polygon_expectations(rule)
        sizes = [group.size for group in economy.groups]
        *served, gross, surplus = np.dot(sizes, [buyer.expectations for buyer in self.buyers])
        # An audience of k has k members, so its chance is the sum of all their E[Q^k], over k.
        size_chances = np.zeros(economy.buyers)
        size_chances[: len(served)] = np.maximum(served, 0) / np.arange(1, len(served) + 1)
        welfare = gross + size_chances @ economy.net_income
        return summarise(size_chances.tolist(), welfare, surplus, self.method)


@dataclass(frozen=True, eq=False)
class IntegratedBuyer:
    """The curves and expectations of any one member of a group."""

    rule: Rule
    group: int

    @property
    def types(self) -> Distribution:
        return self.rule.economy.groups[self.group].types

    @property
    def method(self) -> str:
        groups = self.rule.economy.groups
        summed = all(group.types.discrete and not group.types.cut_short for group in groups)
        return EXACT if self.rule.has_straight_edges or summed else QUADRATURE

    def chances(self, theta: Array, interpolated: bool = False) -> Array:
        """Q^k, of shape (K, *theta.shape)."""
        formula = pair_chances if self.rule.economy.buyers == 2 else auction_chances
        return formula(self.rule, self.group, theta.ravel(), interpolated).reshape(-1, *theta.shape)

    def _worth(self, theta: Array) -> Array:
        """v(θ, k), of shape (K, *theta.shape)."""
        sizes = np.arange(1, 3 if self.rule.economy.buyers == 2 else 2)
        return self.rule.economy.worth(theta, sizes.reshape(-1, *[1] * theta.ndim))

    def payment(self, theta: Array) -> Array:
        return self._curves(theta)[1]

    def interim(self, theta: Array) -> Interim:
        chances, payment, utility = self._curves(theta)
        by_audience = np.zeros((theta.size, self.rule.economy.buyers))
        by_audience[:, : len(chances)] = chances.T
        none = np.zeros(theta.size)
        total = chances.sum(axis=0)
        return Interim(theta, total, by_audience, payment, utility, self.method, none, none)

    def _curves(self, theta: Array) -> tuple[Array, Array, Array]:
        """Q^k of shape (K, T), and M and U of shape (T,).

        U sums the two-point Gauss rule for ∫ Q^k dv over the panels below each type. That is exact
        for two uniform buyers with v = g(k)·θ, whose Q^k is linear on each panel.
        """
        types = self.types
        if isinstance(types, Empirical):
            index = types.atom_index(theta)
            chances, payment = (part[..., index] for part in self._at_atoms[:2])
            return chances, payment, (chances * self._worth(theta)).sum(axis=0) - payment
        edges = self.edges
        panel = np.searchsorted(edges, theta, "right") - 1
        # Whole panels first, then the part of a panel that leads up to each type.
        start, end = np.concatenate([edges[:-1], edges[panel]]), np.concatenate([edges[1:], theta])
        points = np.empty((3, end.size))
        points[:2], points[2] = start + GAUSS_POINTS * (end - start), end
        early, late, chances = self.chances(points).swapaxes(0, 1)
        at_start, at_end = self._worth(start), self._worth(end)
        gained = (early + late) / 2 * (at_end - at_start)
        if not self.rule.economy.factors:
            # The slope of v differs at the two points. It is read off a parabola through v.
            bend = at_start - 2 * self._worth((start + end) / 2) + at_end
            gained += (late - early) * bend / 3**0.5
        gained, whole = gained.sum(axis=0), edges.size - 1
        utility = np.concatenate([[0.0], gained[:whole].cumsum()])[panel] + gained[whole:]
        chances = chances[:, whole:]
        return chances, (chances * at_end[:, whole:]).sum(axis=0) - utility, utility

    @lazy
    def _at_atoms(self) -> tuple[Array, Array, Array]:
        """Q^k, M and U at the atoms. Each atom is just indifferent to posing as the one below."""
        atoms = self.types.nodes
        chances, worth = self.chances(atoms), self._worth(atoms)
        utility = np.append(0, np.cumsum((chances[:, :-1] * np.diff(worth)).sum(axis=0)))
        return chances, (chances * worth).sum(axis=0) - utility, utility

    @lazy
    def edges(self) -> Array:
        """The ends of the panels: sorted types between which the chances are smooth."""
        types = self.types
        if types.discrete:
            return types.nodes
        if self.rule.has_straight_edges:
            corners = (corner for shape in polygons(self.rule).values() for corner in shape)
            return np.array(sorted({corner[self.group] for corner in corners}))
        return self._integrals[0]

    @property
    def expectations(self) -> Array:
        """K + 2 of them: each Q^k, his value and U."""
        if isinstance(types := self.types, Empirical):
            chances, payment, utility = self._at_atoms
            return np.vstack([chances, payment + utility, utility]) @ types.chances
        return self._integrals[1]

    @lazy
    def _integrals(self) -> tuple[Array, Array]:
        """The panels' edges, and `expectations` for a continuum of types.

        This is adaptive Simpson quadrature. A panel is accepted once the rules on three and on
        five points agree within `Effort.panel_error` / N, with money measured in typical values.
        Any other panel is cut in eight for the next round.
        """
        types, scale = self.types, self.rule.psi.scale or 1.0
        kinks, nodes = likely_kinks(self.rule, self.group), types.nodes
        sides = np.outer(kinks, [1 - KINK_MARGIN, 1 + KINK_MARGIN]).ravel()
        body = nodes[:: max(nodes.size // types.effort.panels, 1)]
        # An unbounded grid ends in up to 600 nodes that lie 10% apart, so fewer are skipped there.
        tail = nodes[nodes > types.window[1]][-600::4]
        edges = np.unique(np.minimum(np.concatenate([body, tail, nodes[-1:], sides]), nodes[-1]))
        start, end = edges[:-1], edges[1:]
        accepted, totals = [edges[-1:]], np.zeros(1)
        for rounds_left in range(MOST_ROUNDS, -1, -1):
            checkpoint()
            coarse, fine = self._simpson(start + FIVE_POINTS * (end - start))
            error = np.abs(fine - coarse)
            error[-3:-1] /= scale
            done = error.max(axis=0) <= types.effort.panel_error / self.rule.economy.buyers
            done |= (rounds_left == 0) | (start.size > MOST_PANELS)
            totals = totals + fine[:-1, done].sum(axis=1)
            accepted.append(start[done])
            if done.all():
                break
            cuts = start[~done] + EIGHTHS * (end - start)[~done]
            start, end = cuts[:-1].ravel(), cuts[1:].ravel()
        far, share = types.beyond_the_grid
        if share:
            # Types beyond the grid count as their mean, `far`, with the last node's chances.
            last = self.chances(nodes[-1:])[:, 0]
            at_last, at_far = self._worth(np.array([nodes[-1], far])).T
            totals += share * np.append(last, [last @ at_far, last @ (at_far - at_last)])
        return np.unique(np.concatenate(accepted)), totals

    def _simpson(self, points: Array) -> tuple[Array, Array]:
        """Simpson's rule on three and on five of each panel's `points`, of shape (5, panels).

        Both results have shape (K + 3, panels). The rows are ∫ Q^k dF for each k, Σ ∫ Q^k·v dF and
        Σ ∫ Q^k·(1 − F) dv, which is E[U] integrated by parts. The last is Σ ∫ Q^k dv, the gain
        in U itself, scaled for comparison with the others. It keeps U right among types too rare
        to count in any expectation.
        """
        chances, worth = self.chances(points, interpolated=True), self._worth(points)
        types, pair = self.types, self.rule.economy.buyers == 2
        # The table is faster, but many buyers would multiply its error.
        survival = types.tabulated_survival(points) if pair else types.survival(points)
        by_type = np.concatenate([chances, (chances * worth).sum(axis=0, keepdims=True)])

        # The five points come first, as `simpson` wants them.
        by_type, chances, worth = (each.swapaxes(0, 1) for each in (by_type, chances, worth))
        above, scale = survival[:, None], self.rule.psi.scale or 1.0
        of_own_value = CURVE_SHARE / (scale + np.abs(worth[-1]).max(axis=0))

        def on(three: slice) -> Array:
            utility = simpson(chances[three] * above[three], worth[three]).sum(axis=0)
            gain = simpson(chances[three], worth[three]).sum(axis=0) * of_own_value
            return np.vstack([simpson(by_type[three], -above[three]), utility, gain])

        return on(slice(0, 5, 2)), on(slice(0, 3)) + on(slice(2, 5))
