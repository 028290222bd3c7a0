"""What the neighbourhoods share whose open sites stand in the slots of an Assignment."""

from abc import abstractmethod
from typing import TypeVar

from loclab import Bools, Floats, Ints, Move, TabuList
from loclab.jit import CompiledNeighborhood, inner_kernel, kernel, random_unit
from loclab_classic.assignment import Assignment, radius
from loclab_classic.service import ServiceProblem

P = TypeVar("P", bound=ServiceProblem)


class SlotMoves(CompiledNeighborhood[P]):
    """A scan draws its share among the sites to open. The first attributes are the sites."""

    name = "swap"

    served: Assignment
    penalty: float
    movable: Bools
    """Scratch: the attributes that a move may change."""
    losses: Floats
    """Scratch for each slot."""

    @abstractmethod
    def _best_movable(self) -> Move | None:
        """The best move that changes only `movable` attributes."""

    def begin(self) -> None:
        """Descend from the run's start."""
        self.reset(self.run.start())
        self.report()
        self.descend()

    @inner_kernel
    def report(self) -> None:
        better = self.problem.better(self.value, self.run.best_value)
        if better and (self.exact or radius(self.served) < self.penalty):
            self.announce()

    @kernel
    def save(self) -> Ints:
        return self.served.sites.copy()

    @inner_kernel
    def best_move(self, beat: float, tabu: TabuList, share: float) -> Move | None:
        movable, (until, now, aspiration) = self.movable, tabu
        for site, is_open in enumerate(self.served.is_open):
            movable[site] = is_open | (random_unit(self.random) < share)
        for attribute in range(len(self.served.is_open), len(movable)):
            movable[attribute] = True
        move = self._best_movable()
        if move is None:
            return None
        is_tabu = max(until[move.leaving[0]], until[move.entering[0]]) > now
        if is_tabu and not self.problem.better(move.value, aspiration):
            for attribute in range(len(movable)):
                movable[attribute] &= until[attribute] <= now
            move = self._best_movable()
        return move if move is not None and self.problem.better(move.value, beat) else None
