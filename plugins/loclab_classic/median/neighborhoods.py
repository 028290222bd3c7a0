"""The fast interchange as a neighbourhood."""

from functools import cached_property

import numpy as np

from loclab import Floats, Ints
from loclab.jit import inner_kernel, kernel
from loclab_classic.median import interchange
from loclab_classic.median.guided import GuidedMoves
from loclab_classic.median.problem import PMedian
from loclab_classic.median.ranking import Ranking, rank, unranked
from loclab_classic.median.shifts import shift
from loclab_classic.service import ServiceProblem
from loclab_classic.swaps import Swap

FEW_SITES = 25
"""With fewer, a client's list is so long that reading its whole row in vectors is faster."""
_MANY_POINTS = 2000
"""Shifts lead to poorer local optima. Their speed makes up for it only on a matrix this large."""


class MedianSwap(Swap, GuidedMoves[ServiceProblem]):
    """Close one site and open another. A swap reprices only the clients that it touches."""

    fits = PMedian

    prices: interchange.Prices
    shifts: bool
    """Whether pricing every swap costs far more than trying the sites close by."""

    def prepare(self) -> None:
        super().prepare()
        self.opening = np.zeros(self.attributes)
        ranking = unranked(self.charges.costs) if self.size < FEW_SITES else self.ranking
        self.prices = interchange.blank_prices(ranking, self.size)
        self.shifts = self.size < FEW_SITES and min(self.charges.costs.shape) >= _MANY_POINTS

    @cached_property
    def ranking(self) -> Ranking:
        """A few times as many sites as a client passes on the way to an open one."""
        reach = 2 if self.size < FEW_SITES else 6
        return rank(self.charges.costs, 32 + reach * self.attributes // self.size)

    def scales(self) -> Floats:
        return self.problem.weights[self.problem.weights > 0]

    @inner_kernel
    def best_swap(self) -> tuple[int, int]:
        return interchange.best_swap(self.prices, self.served, self.movable)

    @inner_kernel
    def descend(self) -> None:
        self.movable.fill(True)
        improved = True
        while improved and not self.run.expired:
            improved = interchange.improve(self.prices, self.served, self.movable)
            if improved and self.shifts:
                self._shift()
            self.measure()
            self.report()

    def _shift(self) -> None:
        """In Python, so that only a large instance compiles the shifts."""
        while shift(self.served) and not self.run.expired:
            continue

    @kernel
    def relink(self, guide: Ints) -> None:
        differing, best = self.served.is_open.copy(), self.save()
        for site in guide:
            differing[site] = not differing[site]
        interchange.relink(self.prices, self.served, differing, best)
        self.restore(best)
        self.descend()
