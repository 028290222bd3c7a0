"""The swaps that can shrink the radius."""

import numpy as np

from loclab import Bools, Floats, Words
from loclab.jit import inner_kernel, random_below
from loclab_classic.assignment import Assignment, exits, radius, swap
from loclab_classic.center.problem import PCenter
from loclab_classic.swaps import Swap


class CenterSwap(Swap):
    """Close one site and open another. A scan opens only sites that help a farthest client."""

    fits = PCenter

    @inner_kernel
    def best_swap(self) -> tuple[int, int]:
        return _best_swap(self.served, self.movable, self.losses, self.random)[:2]

    @inner_kernel
    def descend(self) -> None:
        """Swap while that shrinks the radius, or leaves fewer clients at it."""
        self.movable.fill(True)
        while not self.run.expired:
            slot, site, loss = _best_swap(self.served, self.movable, self.losses, self.random)
            if loss >= radius(self.served):
                break
            swap(self.served, slot, site)
        self.measure()
        self.report()


@inner_kernel
def _best_swap(
    served: Assignment, movable: Bools, losses: Floats, random: Words
) -> tuple[int, int, float]:
    """The slot and site (or -1) of the least radius, and the worst cost of that slot's clients."""
    largest, farthest, ties = radius(served), 0, 0
    for client in range(len(served.first)):
        if served.first[client] == largest:
            ties += 1
            if random_below(random, ties) == 0:
                farthest = client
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
