"""The swap neighbourhood of the coverage problems."""

import math

import numpy as np

from loclab import Floats, Ints, Move, TabuList, Words
from loclab.jit import CompiledNeighborhood, inner_kernel, kernel, random_below, random_unit
from loclab_sites.cover.bitsets import Demand, demand_of, pack, weigh
from loclab_sites.cover.tally import (
    Tally,
    best_exit,
    holds,
    improve_cover,
    least_at,
    new_tally,
    recount,
    swap,
)
from loclab_sites.coverage import CoverProblem


class CoverSwap(CompiledNeighborhood[CoverProblem]):
    """Close one site and open another. A scan draws its share among the sites to open."""

    name = "swap"
    fits = CoverProblem

    tally: Tally
    demand: Demand
    covers: Words
    chosen: Ints
    secured: float
    free_loss: Floats
    """The tally's `loss`, infinite for the slots that are tabu."""

    def prepare(self) -> None:
        members, weights, self.secured = self.problem.remainder()
        self.size, self.attributes = self.problem.p, len(members)
        self.tally = new_tally(len(weights), len(members), self.size)
        self.demand, self.covers = demand_of(weights), pack(members)
        self.chosen, self.free_loss = np.zeros(self.size, dtype=np.int64), np.zeros(self.size)

    def reset(self, solution: Ints) -> None:
        self.restore(np.searchsorted(self.problem.free, solution))

    def solution(self) -> Ints:
        return self.problem.free[self.chosen]

    @kernel
    def save(self) -> Ints:
        return self.chosen.copy()

    @inner_kernel
    def restore(self, checkpoint: Ints) -> None:
        for slot, row in enumerate(checkpoint):
            self.chosen[slot] = row
        self.value = self.secured + recount(self.tally, self.demand, self.covers, self.chosen)

    @inner_kernel
    def restart(self) -> None:
        self.chosen.fill(-1)
        for slot in range(self.size):
            self.chosen[slot] = self._closed_row()
        self.restore(self.chosen)

    @inner_kernel
    def best_move(self, beat: float, tabu: TabuList, share: float) -> Move | None:
        """Ties fall at random."""
        tally, demand, covers, chosen = self.tally, self.demand, self.covers, self.chosen
        (until, now, aspiration), free_loss, random = tabu, self.free_loss, self.random
        for slot in range(len(chosen)):
            free_loss[slot] = np.inf if until[chosen[slot]] > now else tally.loss[slot]
        cheapest, cheapest_free = least_at(tally.loss), least_at(free_loss)
        most, best_slot, best_row, ties = -np.inf, 0, 0, 0
        for row in range(len(covers)):
            if random_unit(random) >= share:
                continue
            gain = weigh(demand, covers[row], tally.bare)
            if gain < most or (gain == 0 and holds(chosen, row)):
                continue
            loss, slot = best_exit(tally, demand, covers[row], tally.loss, cheapest)
            if gain - loss < aspiration - self.value + demand.step:
                if until[row] > now:
                    continue
                if until[chosen[slot]] > now:
                    loss, slot = best_exit(tally, demand, covers[row], free_loss, cheapest_free)
            if gain - loss >= most:
                ties = 1 if gain - loss > most else ties + 1
                if random_below(random, ties) == 0:
                    most, best_slot, best_row = gain - loss, slot, row
        if not self.problem.better(self.value + most, beat):
            return None
        return Move(self.value + most, best_slot, (chosen[best_slot],), (best_row,))

    @inner_kernel
    def sample(self) -> Move | None:
        """A random site, in place of the one that is then missed least."""
        if self.size == self.attributes:
            return None
        tally, demand, row = self.tally, self.demand, self._closed_row()
        lost, slot = best_exit(tally, demand, self.covers[row], tally.loss, least_at(tally.loss))
        gain = weigh(demand, self.covers[row], tally.bare) - lost
        return Move(self.value + gain, slot, (self.chosen[slot],), (row,))

    @inner_kernel
    def apply(self, move: Move) -> None:
        slot, row = move.change, move.entering[0]
        self.value += swap(self.tally, self.demand, self.covers, self.chosen, slot, row)

    @inner_kernel
    def descend(self) -> None:
        covered = improve_cover(self.tally, self.demand, self.covers, self.chosen, math.inf)
        self.value = self.secured + covered

    @inner_kernel
    def _closed_row(self) -> int:
        row = random_below(self.random, self.attributes)
        while holds(self.chosen, row):
            row = random_below(self.random, self.attributes)
        return row
