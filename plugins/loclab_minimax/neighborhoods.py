"""The move set for local search."""

import math

import numpy as np

from loclab import Ints, Move, Neighborhood, TabuList
from loclab.jit import random_state
from loclab_minimax import conflicts
from loclab_minimax.conflicts import PENALTY, RELIEF, Walk
from loclab_minimax.links import Partners, fixed_costs
from loclab_minimax.problem import NetworkMinimax
from loclab_minimax.separation import why_infeasible

_SLICE_WORK = 5_000_000
_NO_TABU = TabuList(np.zeros(0, dtype=np.int64), 0, -math.inf)


class Relocate(Neighborhood[NetworkMinimax]):
    """Move one facility to another vertex. An attribute is a facility on a vertex.

    A maximum is flat almost everywhere, so `value` is the penalty of the conflicts instead. It is
    shifted each time the target falls, so that a new best placement stays the best by `value`.
    """

    name = "relocate"
    fits = NetworkMinimax
    exact = False

    def prepare(self) -> None:
        links = self.problem.links
        costs, partners = fixed_costs(links), Partners.of(links)
        self.size, self.vertices = costs.shape
        self.attributes = costs.size
        self.walk = Walk(
            placement=np.zeros(self.size, dtype=np.int64),
            penalties=np.zeros(self.size, dtype=np.int64),
            counts=np.zeros(3, dtype=np.int64),
            target=np.array([self.run.best_value]),
            best=np.zeros(self.size, dtype=np.int64),
            radii=partners.limits.copy(),
            choices=np.full(self.size, self.vertices),
            ranked=costs.argsort(axis=1, kind="stable"),
            costs=costs,
            distances=links.distances,
            diameter=float(links.distances.max()),
            partners=partners,
            random=random_state(self.run.rng),
        )
        if (floor := costs.min(axis=1).max()) < math.inf:
            self.run.report_bound(floor)
        else:
            self.run.prove_infeasible(why_infeasible(self.problem))

    def reset(self, solution: Ints) -> None:
        self.walk.placement[:] = solution
        conflicts.recount(self.walk)
        conflicts.settle(self.walk)
        self._update()

    def solution(self) -> Ints:
        return self.walk.placement.copy()

    def report(self) -> None:
        self.run.report(self.walk.best, self.walk.target.item())

    def scan(self, beat: float, tabu: TabuList | None = None, share: float = 1.0) -> Move | None:
        until, now, aspiration = tabu or _NO_TABU
        facility, vertex, change = conflicts.best_move(
            self.walk, beat - self.value, until, now, aspiration - self.value, float(share)
        )
        return None if vertex < 0 else self._move(facility, vertex, change)

    def sample(self) -> Move | None:
        facility = int(self.run.rng.integers(self.size))
        vertex = conflicts.random_vertex(self.walk, facility)
        penalty = conflicts.penalty_at(self.walk, facility, vertex, math.inf)
        return self._move(facility, vertex, penalty - self.walk.penalties.item(facility))

    def apply(self, move: Move) -> None:
        conflicts.relocate(self.walk, *move.change)
        self._update()

    def shake(self, strength: int) -> None:
        conflicts.shake(self.walk, strength)
        self._update()

    def descend(self) -> None:
        while not (conflicts.descend(self.walk, _SLICE_WORK) or self.run.expired):
            self.report()
        self._update()

    def anneal(self, temperature: float, moves: int) -> None:
        while moves and not self.run.expired:
            moves = conflicts.anneal(self.walk, temperature, moves, _SLICE_WORK)
            self.report()
        self._update()

    def _move(self, facility: int, vertex: int, change: float) -> Move:
        first, old = facility * self.vertices, self.walk.placement.item(facility)
        return Move(self.value + change, (facility, vertex), (first + old,), (first + vertex,))

    def _update(self) -> None:
        self.value = float(self.walk.counts.item(PENALTY) - self.walk.counts.item(RELIEF))
