"""A bound on the radius from the Lagrangian relaxation of covering every client."""

import bisect

import numpy as np

from loclab import Floats, Ints, Params, Relaxation
from loclab_classic.center.neighborhoods import CenterSwap
from loclab_classic.center.problem import PCenter

_ROUNDING = 1e-9


class CenterRelaxation(Relaxation[PCenter]):
    """The multipliers are prices on the clients, and a site earns those within the radius.

    A radius is too small if the p richest sites earn less than all the prices come to. The best
    bound is the least radius at which the linear programme of set covering needs at most p sites.
    """

    name = "lagrangian"
    fits = PCenter

    def prepare(self) -> None:
        self._moves = moves = CenterSwap(self.problem, self.run, Params())
        moves.begin()
        costs, fallback, least, _ = moves.charges
        clients, sites = np.nonzero(costs < moves.value)
        order = np.argsort(costs[clients, sites], kind="stable")
        self._clients, self._sites = clients[order], sites[order]
        self._costs = costs[self._clients, self._sites]
        radii = np.unique(np.r_[self._costs, fallback, moves.value])
        self._radii = radii[(least.max() <= radii) & (radii <= moves.value)]
        self._sum = float(self._radii[-1] - self._radii[0]) or 1.0
        self._richest = moves.save()

    def start(self) -> Floats:
        return self.project(np.ones_like(self._moves.charges.fallback))

    def solve(self, multipliers: Floats) -> tuple[float, Floats]:
        """The least radius not yet ruled out, less the surplus that stands in the way of that."""

        def may_do(radius: float) -> bool:
            return self._relax(radius, multipliers)[0] >= -_ROUNDING * self._sum

        if not may_do(self._radii[0]):
            ruled_out = bisect.bisect(self._radii, False, hi=len(self._radii) - 1, key=may_do)
            self._radii = self._radii[ruled_out:]
        radius = self._radii[0]
        if radius >= self._moves.charges.penalty:
            self.run.prove_infeasible(self.problem.why_infeasible())
        self.run.report_bound(radius)
        surplus, self._richest, shortfalls = self._relax(radius, multipliers)
        # Only the ratios of the prices matter, so the direction keeps their sum.
        movable = (multipliers > 0) | (shortfalls > 0)
        return radius - max(surplus, 0), movable * (shortfalls - shortfalls[movable].mean())

    def _relax(self, radius: float, prices: Floats) -> tuple[float, Ints, Floats]:
        """The surplus of the p richest sites, those sites, and 1 less each client's covers."""
        moves, within = self._moves, np.searchsorted(self._costs, radius, side="right")
        clients, sites = self._clients[:within], self._sites[:within]
        needy = moves.charges.fallback > radius
        earnings = np.bincount(sites, (prices * needy)[clients], moves.attributes)
        richest = np.argsort(-earnings, kind="stable")[: moves.size]
        covers = np.bincount(clients[np.isin(sites, richest)], minlength=len(prices))
        # A client that an open site covers only dilutes the prices, like one covered twice.
        shortfalls = np.where(needy, 1.0 - covers, -1.0)
        return float(-prices[needy] @ shortfalls[needy]), richest, shortfalls

    def repair(self) -> None:
        self._moves.restore(self._richest)
        self._moves.descend()

    def project(self, multipliers: Floats) -> Floats:
        prices = np.maximum(multipliers, 0)
        return prices * (self._sum / prices.sum())
