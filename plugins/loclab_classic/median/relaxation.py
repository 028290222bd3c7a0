"""The Lagrangian bound, for the general subgradient method."""

from typing import Any, ClassVar

import numpy as np

from loclab import Floats, Params, Relaxation
from loclab_classic.median.lagrangian import Subproblem, choose, relax
from loclab_classic.median.neighborhoods import MedianSwap
from loclab_classic.median.problem import PMedian


class MedianRelaxation(Relaxation[PMedian]):
    """Relaxes "each client is served once". Its best bound is that of the linear programme.

    Multipliers are in units of the root of their client's weight, so that all settle alike.
    """

    name = "lagrangian"
    fits = PMedian
    neighborhood: ClassVar[Any] = MedianSwap

    def prepare(self) -> None:
        self._moves = moves = self.neighborhood(self.problem, self.run, Params())
        free, count = np.arange(len(moves.opening)), self.problem.p or -1
        self._sub = Subproblem(
            moves.ranking, moves.charges.fallback, free, count, moves.opening, 0.0
        )
        self._units, self._savings = np.sqrt(moves.scales()), np.empty(len(free))

    def start(self) -> Floats:
        self._moves.begin()
        return self._moves.served.first / self._units

    def solve(self, multipliers: Floats) -> tuple[float, Floats]:
        prices = np.minimum(multipliers * self._units, self._sub.fallback)
        subgradient = np.empty_like(prices)
        return relax(self._sub, prices, self._savings, subgradient), subgradient * self._units

    def repair(self) -> None:
        count = self.problem.p or choose(self._sub, self._savings, 0.0)
        self._moves.restore(self._sub.free[:count])
        self._moves.descend()

    def project(self, multipliers: Floats) -> Floats:
        return np.minimum(multipliers, self._sub.fallback / self._units)
