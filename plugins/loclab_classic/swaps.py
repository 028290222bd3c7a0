"""The swap neighbourhood, but for the search for the best swap, which differs by objective."""

import math
from abc import abstractmethod

import numpy as np

from loclab import Bools, Ints, Move, Neighborhood, TabuList, Words
from loclab.jit import kernel, random_below, random_state, random_unit
from loclab_classic.assignment import (
    Assignment,
    assign,
    best_exit,
    closed_site,
    exits,
    move_to,
    radius,
    swap,
    total,
)
from loclab_classic.service import ServiceProblem

_READS_AT_ONCE = 2_000_000


class Swap(Neighborhood[ServiceProblem]):
    """Close one site and open another. A scan draws its share among the sites to open."""

    name = "swap"

    served: Assignment

    def prepare(self) -> None:
        self.charges = self.problem.charges()
        self.size, self.attributes = self.problem.p, len(self.problem.free)
        self.exact = bool(self.charges.fallback.max() < self.charges.penalty)
        self.random = random_state(self.run.rng)
        self._losses = np.empty(self.size + 1)

    @abstractmethod
    def best_swap(self, movable: Bools) -> tuple[int, int]:
        """The slot and the site of the best swap of two movable sites. Site -1 means none."""

    def reset(self, solution: Ints) -> None:
        sites = np.searchsorted(self.problem.free, solution)
        self.served = assign(self.charges.costs, self.charges.fallback, sites)
        self.measure()

    def begin(self) -> None:
        """Descend from the run's start."""
        self.reset(self.run.start())
        self.report()
        self.descend()

    def measure(self) -> None:
        self.value = total(self.served) if self.problem.summed else radius(self.served)

    def solution(self) -> Ints:
        return self.problem.free[self.served.sites]

    def report(self) -> None:
        if self.exact or radius(self.served) < self.charges.penalty:
            super().report()

    def save(self) -> Ints:
        return self.served.sites.copy()

    def restore(self, checkpoint: Ints) -> None:
        move_to(self.served, checkpoint)
        self.measure()

    def scan(self, beat: float, tabu: TabuList | None = None, share: float = 1.0) -> Move | None:
        movable = (self.run.rng.random(self.attributes) < share) | self.served.is_open
        move = self._move(*self.best_swap(movable))
        if move and tabu and not self.problem.better(move.value, tabu.aspiration):
            allowed = tabu.until <= tabu.now
            if not (allowed[move.leaving[0]] and allowed[move.entering[0]]):
                move = self._move(*self.best_swap(movable & allowed))
        return move if move and self.problem.better(move.value, beat) else None

    def sample(self) -> Move | None:
        """A random site, in place of the one that is then missed least."""
        if self.size == self.attributes:
            return None
        site = closed_site(self.served, self.random)
        return self._move(best_exit(self.served, site, self.problem.summed, self._losses)[0], site)

    def _move(self, slot: int, site: int) -> Move | None:
        if site < 0:
            return None
        summed = self.problem.summed
        kept, lost = exits(self.served, site, summed, self._losses), self._losses[slot]
        value = kept + lost if summed else max(kept, lost)
        return Move(float(value), (slot, site), (self.served.sites[slot],), (site,))

    def apply(self, move: Move) -> None:
        swap(self.served, *move.change)
        self.measure()

    def shake(self, strength: int) -> None:
        if self.size < self.attributes:
            _shake(self.served, strength, self.random)
            self.measure()

    def anneal(self, temperature: float, moves: int) -> None:
        batch = 1 + _READS_AT_ONCE // len(self.served.first)
        while moves and self.size < self.attributes and not self.run.expired:
            tried = _anneal(
                self.served,
                self.problem.summed,
                float(temperature),
                min(moves, batch),
                self.run.best_value,
                self.random,
            )
            moves -= tried
            self.measure()
            self.report()


@kernel
def _shake(served: Assignment, strength: int, random: Words) -> None:
    for _ in range(strength):
        swap(served, random_below(random, len(served.sites)), closed_site(served, random))


@kernel
def _anneal(
    served: Assignment, summed: bool, temperature: float, moves: int, record: float, random: Words
) -> int:
    """Try moves until one beats the record, for the caller to report. Returns how many it tried."""
    value, losses = total(served) if summed else radius(served), np.empty(len(served.sites) + 1)
    for tried in range(1, moves + 1):
        site = closed_site(served, random)
        slot, offered = best_exit(served, site, summed, losses)
        if offered - value <= -temperature * math.log(1.0 - random_unit(random)):
            swap(served, slot, site)
            value = offered
            if value < record:
                return tried
    return moves
