"""The Lagrangian bound, for the general subgradient method."""

import numpy as np

from loclab import Floats, Relaxation
from loclab_classic.capacitated.planner import Planner
from loclab_classic.capacitated.problem import AllocationProblem, CapacitatedPMedian
from loclab_classic.capacitated.tree.bound import Bound


class CapacityRelaxation(Relaxation[AllocationProblem]):
    """Relaxes "each client is served once", which leaves a knapsack for each site.

    Each multiplier has a unit of its own, so that all settle alike.
    """

    name = "lagrangian"
    fits = CapacitatedPMedian

    def prepare(self) -> None:
        self._planner = Planner(self.problem, self.run)
        self._is_empty = bool(self.problem.obstacle())
        if not self._is_empty:
            self._bound = bound = Bound(self._planner.plant)
            self._units = np.sqrt(bound.ascent.scales)
            self._is_empty = not bound.enter(*bound.whole())

    def start(self) -> Floats:
        if self._is_empty:
            self.run.prove_infeasible(self.problem.why_infeasible())
            return np.zeros(1)
        return self._bound.start / self._units

    def solve(self, multipliers: Floats) -> tuple[float, Floats]:
        subgradient = np.zeros_like(multipliers)
        if not self._is_empty:
            prices = np.minimum(multipliers * self._units, self._bound.arcs.ceilings)
            if (bound := self._bound.relax(prices, subgradient)) < self._bound.ceiling:
                return bound, subgradient * self._units
        self._is_empty = True
        self.run.prove_infeasible(self.problem.why_infeasible())
        return -np.inf, np.zeros_like(multipliers)

    def repair(self) -> None:
        if not self._is_empty:
            server = self._planner.server
            self._planner.report(server.settle(server.serve(*self._bound.round_off())))
