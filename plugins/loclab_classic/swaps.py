"""The swap neighbourhood, but for the search for the best swap, which differs by objective."""

from abc import abstractmethod

import numpy as np

from loclab import Ints, Move
from loclab.jit import inner_kernel, random_below
from loclab_classic.assignment import (
    assign,
    best_exit,
    closed_site,
    exits,
    move_to,
    radius,
    swap,
    total,
    unassigned,
)
from loclab_classic.service import ServiceProblem
from loclab_classic.slots import SlotMoves


class Swap(SlotMoves[ServiceProblem]):
    """Close one site and open another."""

    summed: bool

    def prepare(self) -> None:
        self.charges = self.problem.charges()
        self.size, self.attributes = self.problem.p, len(self.problem.free)
        self.summed, self.penalty = self.problem.summed, self.charges.penalty
        self.exact = bool(self.charges.fallback.max() < self.penalty)
        self.served = unassigned(self.charges.costs, self.charges.fallback, self.size)
        self.movable = np.empty(self.attributes, dtype=np.bool_)
        self.losses = np.empty(self.size + 1)

    @abstractmethod
    def best_swap(self) -> tuple[int, int]:
        """The slot and the site of the best swap of two `movable` sites. Site -1 means none."""

    def reset(self, solution: Ints) -> None:
        sites = np.searchsorted(self.problem.free, solution)
        if 3 * self.served.is_open[sites].sum() > self.size:  # Those that stay keep their prices.
            move_to(self.served, sites)
        else:
            self.served.sites[:] = sites
            assign(self.served)
        self.measure()

    def solution(self) -> Ints:
        return self.problem.free[self.served.sites]

    @inner_kernel
    def measure(self) -> None:
        self.value = total(self.served) if self.summed else radius(self.served)

    @inner_kernel
    def restore(self, checkpoint: Ints) -> None:
        move_to(self.served, checkpoint)
        self.measure()

    @inner_kernel
    def restart(self) -> None:
        served = self.served
        served.is_open.fill(False)
        for slot in range(self.size):
            site = served.sites[slot] = closed_site(served, self.random)
            served.is_open[site] = True
        assign(served)
        self.measure()

    @inner_kernel
    def _best_movable(self) -> Move | None:
        slot, site = self.best_swap()
        if site < 0:
            return None
        kept, lost = exits(self.served, site, self.summed, self.losses), self.losses[slot]
        value = kept + lost if self.summed else max(kept, lost)
        return Move(value, slot, (self.served.sites[slot],), (site,))

    @inner_kernel
    def sample(self) -> Move | None:
        """A random site, in place of the one that is then missed least."""
        if self.size == self.attributes:
            return None
        site = closed_site(self.served, self.random)
        slot, value = best_exit(self.served, site, self.summed, self.losses)
        return Move(value, slot, (self.served.sites[slot],), (site,))

    @inner_kernel
    def apply(self, move: Move) -> None:
        swap(self.served, move.change, move.entering[0])
        self.measure()

    @inner_kernel
    def shake(self, strength: int) -> None:
        served, random = self.served, self.random
        for _ in range(strength if self.size < self.attributes else 0):
            swap(served, random_below(random, self.size), closed_site(served, random))
        self.measure()
