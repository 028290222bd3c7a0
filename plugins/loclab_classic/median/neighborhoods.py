"""The fast interchange as a neighbourhood."""

import numpy as np

from loclab import Bools, Ints
from loclab_classic.median import interchange
from loclab_classic.median.problem import PMedian
from loclab_classic.median.ranking import rank
from loclab_classic.swaps import Swap

_READS_AT_ONCE = 20_000_000


class MedianSwap(Swap):
    """Close one site and open another. A swap reprices only the clients that it touches."""

    fits = PMedian

    def prepare(self) -> None:
        super().prepare()
        costs = self.charges.costs
        self.ranking = rank(costs, self.size)
        self._prices = interchange.blank_prices(self.ranking, self.size)
        self._everything = np.ones(self.attributes, dtype=np.bool_)
        self._swaps_at_once = 1 + _READS_AT_ONCE // (
            costs.size // self.size + 10 * sum(costs.shape)
        )

    def best_swap(self, movable: Bools) -> tuple[int, int] | None:
        slot, site, change = interchange.best_swap(self._prices, self.served, movable)
        return (slot, site) if change < np.inf else None

    def descend(self) -> None:
        settled = False
        while not (settled or self.run.expired):
            settled = interchange.descend(self._prices, self.served, self._swaps_at_once)
            self.measure()
            self.report()

    def relink(self, guide: Ints) -> None:
        """Walk to another checkpoint by best swaps, and descend from the best solution between."""
        differing = self.served.is_open.copy()
        differing[guide] ^= True
        best = self.save()
        interchange.relink(self._prices, self.served, differing, best)
        self.restore(best)
        self.descend()
