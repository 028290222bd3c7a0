"""Which critical clients each site covers, kept up to date as they and the limit change."""

import numpy as np
from numpy.typing import NDArray

from loclab import Floats, Ints
from loclab_classic.large.demand import Demand
from loclab_classic.large.dominance import flip, undominated

_WINDOW = 1.03
_MOST_FRINGE = 2e7


class Reach:
    """Keeps the pairs whose charge is near the limit, so a small change of it asks for no costs."""

    def __init__(self, demand: Demand, sites: Ints, limit: float) -> None:
        self._demand, self._sites, self._limit = demand, sites, limit
        self._low, self._high = limit / _WINDOW, limit * _WINDOW
        self._clients = np.empty(0, np.int64)
        self._covers = np.zeros((len(sites), 0), np.uint64)
        self._fringe: tuple[NDArray[np.int32], Floats] = np.empty((2, 0), np.int32), np.empty(0)
        self._above = np.arange(len(sites))
        """For each site, one that covered all its clients last time."""

    def suits(self, clients: Ints, sites: Ints, limit: float) -> bool:
        known = np.array_equal(self._clients, clients[: len(self._clients)])
        return known and sites is self._sites and self._low <= limit <= self._high

    def best_sites(self, clients: Ints, limit: float) -> tuple[Ints, int]:
        """Those that no other outdoes on these clients, and the pairs that it took to tell."""
        run = self._demand.run
        self._low = max(self._low, min(limit, run.bound))
        self._high = min(self._high, max(limit, run.best_value))
        self._move(limit)
        pairs = self._list(clients[len(self._clients) :])
        return self._sites[[] if run.expired else undominated(self._covers, self._above)], pairs

    def _move(self, limit: float) -> None:
        pairs, charges = self._fringe
        crossing = pairs[:, (charges <= limit) != (charges <= self._limit)]
        flip(self._covers, *crossing.astype(np.int64, "C"))
        if not (near := (self._low < charges) & (charges <= self._high)).all():
            self._fringe = pairs[:, near], charges[near]
        self._limit = limit

    def _list(self, new: Ints) -> int:
        first, fringes, count = len(self._clients), [self._fringe], 0
        self._clients, room = np.r_[self._clients, new], _MOST_FRINGE - len(self._fringe[1])
        if (lacking := 1 + len(self._clients) // 64 - self._covers.shape[1]) > 0:
            self._covers = np.pad(self._covers, ((0, 0), (0, lacking)))
        for rows, sites, charges in self._demand.pairs_within(self._high, self._sites, new):
            inside = charges <= self._limit
            near = (self._low < charges) & (charges <= self._high)
            flip(self._covers, first + rows[inside], sites[inside])
            fringes.append((np.array([first + rows[near], sites[near]], np.int32), charges[near]))
            count, room = count + len(rows), room - len(fringes[-1][1])
            if room < 0:
                self._low = self._high = self._limit
        pairs, charges = (np.concatenate(each, axis=-1) for each in zip(*fringes, strict=True))
        self._fringe = pairs, charges
        return count
