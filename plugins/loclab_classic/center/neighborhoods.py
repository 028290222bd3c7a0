"""The swaps that can shrink the radius."""

import numpy as np

from loclab import Bools, Words
from loclab.jit import kernel, random_below
from loclab_classic.assignment import Assignment, exits, radius, swap
from loclab_classic.center.problem import PCenter
from loclab_classic.swaps import Swap


class CenterSwap(Swap):
    """Close one site and open another. A scan opens only sites that help a farthest client."""

    fits = PCenter

    def best_swap(self, movable: Bools) -> tuple[int, int]:
        return _best_swap(self.served, movable, self.random)[:2]

    def descend(self) -> None:
        while not self.run.expired and _relieve(self.served, self.random):
            continue
        self.measure()
        self.report()


@kernel
def _best_swap(served: Assignment, movable: Bools, random: Words) -> tuple[int, int, float]:
    """The slot and site (or -1) of the least radius, and the worst cost of that slot's clients."""
    largest, farthest, ties = radius(served), 0, 0
    for client in range(len(served.first)):
        if served.first[client] == largest:
            ties += 1
            if random_below(random, ties) == 0:
                farthest = client
    losses = np.empty(len(served.sites) + 1)
    best_slot, best_site, least, least_loss = 0, -1, np.inf, np.inf
    for site in range(len(movable)):
        if movable[site] and served.costs[farthest, site] < largest:
            kept = exits(served, site, False, losses)
            for slot in range(len(served.sites)):
                value, loss = max(kept, losses[slot]), losses[slot]
                better = value < least or (value == least and loss < least_loss)
                if better and movable[served.sites[slot]]:
                    best_slot, best_site, least, least_loss = slot, site, value, loss
    return best_slot, best_site, least_loss


@kernel
def _relieve(served: Assignment, random: Words) -> bool:
    """Make a swap that shrinks the radius or leaves fewer clients at it, if there is one."""
    slot, site, loss = _best_swap(served, np.ones(len(served.is_open), dtype=np.bool_), random)
    if loss >= radius(served):
        return False
    swap(served, slot, site)
    return True
