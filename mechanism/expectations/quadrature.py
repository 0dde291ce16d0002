"""Interim curves and expected values where the chances Q^k have a closed form.

The envelope theorem gives the rest: U(θ) = Σ ∫ Q^k dv(·, k) and M = Σ Q^k·v − U.
"""

from dataclasses import dataclass

import numpy as np

from mechanism.allocation.rule import Rule
from mechanism.distributions.empirical import Empirical
from mechanism.model.results import EXACT, QUADRATURE, Expected, Interim, summarise
from mechanism.support.arguments import Array
from mechanism.support.effort import checkpoint
from mechanism.support.lazy import lazy
from mechanism.two_buyers.polygons import ConsumerSet, Polygon, polygon_expectations, polygons
from mechanism.two_buyers.slices import auction_chances, likely_kinks, pair_chances

MOST_ROUNDS = 16
MOST_PANELS = 20_000
GAUSS_POINTS = np.array([[0.5 - 12**-0.5], [0.5 + 12**-0.5]])
EIGHTHS = np.linspace(0, 1, 9)[:, None]
FIVE_POINTS = np.linspace(0, 1, 5)[:, None]


@dataclass(frozen=True, eq=False)
class ClosedForm:
    """For two buyers, or for any number if at most one is served."""

    rule: Rule

    @property
    def method(self) -> str:
        types = self.rule.psi.types
        exact = self.rule.has_straight_edges or (types.discrete and not types.cut_short)
        return EXACT if exact else QUADRATURE

    @lazy
    def polygons(self) -> dict[ConsumerSet, Polygon]:
        return polygons(self.rule)

    def chances(self, theta: Array, interpolated: bool = False) -> Array:
        """Q^k, with a row for each size that can occur."""
        formula = pair_chances if self.rule.economy.buyers == 2 else auction_chances
        return formula(self.rule, theta.ravel(), interpolated).reshape(-1, *theta.shape)

    def _worth(self, theta: Array) -> Array:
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
        types = self.rule.psi.types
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
            bend = at_start - 2 * self._worth((start + end) / 2) + at_end
            gained += (late - early) * bend / 3**0.5
        gained, whole = gained.sum(axis=0), edges.size - 1
        utility = np.concatenate([[0.0], gained[:whole].cumsum()])[panel] + gained[whole:]
        chances = chances[:, whole:]
        return chances, (chances * at_end[:, whole:]).sum(axis=0) - utility, utility

    @lazy
    def _at_atoms(self) -> tuple[Array, Array, Array]:
        """Q^k, M and U. Each atom is just indifferent to posing as the one below."""
        atoms = self.rule.psi.types.nodes
        chances, worth = self.chances(atoms), self._worth(atoms)
        utility = np.append(0, np.cumsum((chances[:, :-1] * np.diff(worth)).sum(axis=0)))
        return chances, (chances * worth).sum(axis=0) - utility, utility

    @lazy
    def edges(self) -> Array:
        """Types between which the chances are smooth."""
        types = self.rule.psi.types
        if types.discrete:
            return types.nodes
        if self.rule.has_straight_edges:
            return np.array(sorted({x for shape in self.polygons.values() for x, _ in shape}))
        return self._integrals[0]

    def expected(self) -> Expected:
        rule, types = self.rule, self.rule.psi.types
        if rule.has_straight_edges:
            regions = self.__dict__.get("polygons") or polygons(rule, served_only=True)
            return polygon_expectations(rule, regions)
        if isinstance(types, Empirical):
            chances, payment, utility = self._at_atoms
            totals = np.vstack([chances, payment + utility, utility]) @ types.chances
        else:
            totals = self._integrals[1]
        *served, gross, surplus = totals * rule.economy.buyers
        size_chances = np.zeros(rule.economy.buyers)
        size_chances[: len(served)] = np.maximum(served, 0) / np.arange(1, len(served) + 1)
        welfare = gross + size_chances @ rule.economy.net_income
        return summarise(size_chances.tolist(), welfare, surplus, self.method)

    @lazy
    def _integrals(self) -> tuple[Array, Array]:
        """Panel edges, and one buyer's expected Q^k, value and utility, by adaptive Simpson."""
        types, scale = self.rule.psi.types, self.rule.psi.scale or 1.0
        kinks, nodes = likely_kinks(self.rule), types.nodes
        sides = np.outer(kinks, [1 - 1e-10, 1 + 1e-10]).ravel()
        tail = nodes[nodes > types.window[1]]
        seeds = [
            nodes[:: max(nodes.size // types.effort.panels, 1)],
            tail[-600::4],
            nodes[-1:],
            sides,
        ]
        edges = np.unique(np.minimum(np.concatenate(seeds), nodes[-1]))
        start, end = edges[:-1], edges[1:]
        accepted, totals = [edges[-1:]], np.zeros(1)
        for rounds_left in range(MOST_ROUNDS, -1, -1):
            checkpoint()
            coarse, fine = self._simpson(start + FIVE_POINTS * (end - start))
            error = np.abs(fine - coarse)
            error[-2:] /= scale
            done = error.max(axis=0) <= types.effort.panel_error / self.rule.economy.buyers
            done |= (rounds_left == 0) | (start.size > MOST_PANELS)
            totals = totals + fine[:, done].sum(axis=1)
            accepted.append(start[done])
            if done.all():
                break
            cuts = start[~done] + EIGHTHS * (end - start)[~done]
            start, end = cuts[:-1].ravel(), cuts[1:].ravel()
        far, share = types.beyond_the_grid
        if share:
            last, (at_last, at_far) = (
                self.chances(nodes[-1:])[:, 0],
                self._worth(np.array([nodes[-1], far])).T,
            )
            totals += share * np.append(last, [last @ at_far, last @ (at_far - at_last)])
        return np.unique(np.concatenate(accepted)), totals

    def _simpson(self, points: Array) -> tuple[Array, Array]:
        """Stieltjes sums on three and on five points, so that no density or slope is needed."""
        chances, worth = self.chances(points, interpolated=True), self._worth(points)
        types, pair = self.rule.psi.types, self.rule.economy.buyers == 2
        # Many buyers would multiply the grid's error.
        above = types.tabulated_survival(points) if pair else types.survival(points)
        by_type = np.concatenate([chances, (chances * worth).sum(axis=0, keepdims=True)])

        def trapezoids(step: int) -> Array:
            def area(height: Array, measure: Array) -> Array:
                height, measure = height[..., ::step, :], measure[..., ::step, :]
                mean = (height[..., 1:, :] + height[..., :-1, :]) / 2
                return (mean * (measure[..., 1:, :] - measure[..., :-1, :])).sum(axis=-2)

            return np.vstack([area(by_type, -above), area(chances * above, worth).sum(axis=0)])

        one, two, four = trapezoids(4), trapezoids(2), trapezoids(1)
        return (4 * two - one) / 3, (4 * four - two) / 3
