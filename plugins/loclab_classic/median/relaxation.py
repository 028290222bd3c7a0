"""The Lagrangian bound, for the general subgradient method."""

import numpy as np

from loclab import Floats, Params, Relaxation
from loclab_classic.median.lagrangian import Subproblem, relax
from loclab_classic.median.neighborhoods import MedianSwap
from loclab_classic.median.problem import PMedian


class MedianRelaxation(Relaxation[PMedian]):
    """Relaxes "each client is served once". Its best bound is that of the linear programme.

    Multipliers are in units of the root of their client's weight, so that all settle alike.
    """

    name = "lagrangian"
    fits = PMedian

    def prepare(self) -> None:
        self._moves = moves = MedianSwap(self.problem, self.run, Params())
        free = np.arange(moves.attributes)
        self._sub = Subproblem(moves.ranking, moves.charges.fallback, free, self.problem.p)
        self._units = np.sqrt(self.problem.weights[self.problem.weights > 0])

    def start(self) -> Floats:
        self._moves.begin()
        return self._moves.served.first / self._units

    def solve(self, multipliers: Floats) -> tuple[float, Floats]:
        prices = np.minimum(multipliers * self._units, self._sub.fallback)
        savings, subgradient = np.empty(len(self._sub.free)), np.empty_like(prices)
        return relax(self._sub, prices, savings, subgradient), subgradient * self._units

    def repair(self) -> None:
        self._moves.restore(self._sub.free[: self.problem.p])
        self._moves.descend()

    def project(self, multipliers: Floats) -> Floats:
        return np.minimum(multipliers, self._sub.fallback / self._units)
