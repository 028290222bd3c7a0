"""The swap neighbourhood of the coverage problems."""

import math
from typing import NamedTuple

import numpy as np

from loclab import Floats, Ints, Move, Neighborhood, TabuList, Words
from loclab.jit import inner_kernel, random_below, random_state, random_unit
from loclab_sites.bitsets import Demand, demand_of, pack, weigh
from loclab_sites.coverage import CoverProblem
from loclab_sites.tally import (
    Tally,
    best_exit,
    holds,
    improve_cover,
    least_at,
    new_tally,
    recount,
    swap,
)


class Walk(NamedTuple):
    tally: Tally
    demand: Demand
    covers: Words
    chosen: Ints
    random: Words
    free_loss: Floats
    """The tally's `loss`, infinite for the slots that are tabu."""


class CoverSwap(Neighborhood[CoverProblem]):
    """Close one site and open another. A scan draws its share among the sites to open."""

    name = "swap"
    fits = CoverProblem

    def prepare(self) -> None:
        members, weights, self._secured = self.problem.remainder()
        self.size, self.attributes = self.problem.p, len(members)
        self._walk = Walk(
            new_tally(len(weights), len(members), self.size),
            demand_of(weights),
            pack(members),
            np.zeros(self.size, dtype=np.int64),
            random_state(self.run.rng),
            np.zeros(self.size),
        )
        self._nothing_tabu = TabuList(np.zeros(self.attributes, dtype=np.int64), 0, math.inf)

    def reset(self, solution: Ints) -> None:
        self.restore(np.searchsorted(self.problem.free, solution))

    def solution(self) -> Ints:
        return self.problem.free[self._walk.chosen]

    def save(self) -> Ints:
        return self._walk.chosen.copy()

    def restore(self, checkpoint: Ints) -> None:
        self._walk.chosen[:] = checkpoint
        self.value = self._secured + recount(*self._walk[:4])

    def scan(self, beat: float, tabu: TabuList | None = None, share: float = 1.0) -> Move | None:
        until, now, aspiration = tabu or self._nothing_tabu
        found = _best_swap(self._walk, until, now, aspiration - self.value, share)
        return self._move(*found) if self.problem.better(self.value + found[0], beat) else None

    def sample(self) -> Move | None:
        return self._move(*_random_swap(self._walk)) if self.size < self.attributes else None

    def _move(self, gain: float, slot: int, row: int) -> Move:
        return Move(self.value + gain, (slot, row), (self._walk.chosen[slot],), (row,))

    def apply(self, move: Move) -> None:
        self.value += swap(*self._walk[:4], *move.change)

    def descend(self) -> None:
        self.value = self._secured + improve_cover(*self._walk[:4], math.inf)

    def anneal(self, temperature: float, moves: int) -> None:
        if self.size < self.attributes:
            best = self.save()
            gain, most = _anneal(self._walk, temperature, moves, best)
            self.run.report(self.problem.free[best], self.value + most)
            self.value += gain


@inner_kernel
def _best_swap(
    walk: Walk, until: Ints, now: int, aspiration: float, share: float
) -> tuple[float, int, int]:
    """The gain, slot and row of the best allowed swap. Ties fall at random."""
    tally, demand, covers, chosen, random, free_loss = walk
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
        if gain - loss < aspiration + demand.step:
            if until[row] > now:
                continue
            if until[chosen[slot]] > now:
                loss, slot = best_exit(tally, demand, covers[row], free_loss, cheapest_free)
        if gain - loss >= most:
            ties = 1 if gain - loss > most else ties + 1
            if random_below(random, ties) == 0:
                most, best_slot, best_row = gain - loss, slot, row
    return most, best_slot, best_row


@inner_kernel
def _random_swap(walk: Walk) -> tuple[float, int, int]:
    """A random row to open, with the slot that it best replaces, and the gain."""
    tally, demand, covers, chosen, random, _ = walk
    row = random_below(random, len(covers))
    while holds(chosen, row):
        row = random_below(random, len(covers))

    lost, slot = best_exit(tally, demand, covers[row], tally.loss, least_at(tally.loss))
    return weigh(demand, covers[row], tally.bare) - lost, slot, row


@inner_kernel
def _anneal(walk: Walk, temperature: float, moves: int, best: Ints) -> tuple[float, float]:
    """Returns the gain in all, and that of the best cover passed, which is left in `best`."""
    gained = most = 0.0
    for _ in range(moves):
        gain, slot, row = _random_swap(walk)
        if gain >= temperature * math.log(1.0 - random_unit(walk.random)):
            gained += swap(walk.tally, walk.demand, walk.covers, walk.chosen, slot, row)
            if gained > most:
                most = gained
                for slot in range(len(best)):
                    best[slot] = walk.chosen[slot]
    return gained, most
