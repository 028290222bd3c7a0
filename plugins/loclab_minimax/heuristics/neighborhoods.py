"""The move set for local search."""

import math

import numpy as np

from loclab import Ints, Move, TabuList
from loclab.jit import CompiledNeighborhood, inner_kernel, kernel, random_below
from loclab_minimax.construct import place_at_random
from loclab_minimax.heuristics import conflicts
from loclab_minimax.heuristics.conflicts import PENALTY, RELIEF, Walk
from loclab_minimax.links import Links, Partners, fixed_costs
from loclab_minimax.problem import NetworkMinimax
from loclab_minimax.separation import why_infeasible

_SLICE_WORK = 5_000_000


class Relocate(CompiledNeighborhood[NetworkMinimax]):
    """Move one facility to another vertex. An attribute is a facility on a vertex.

    A maximum is flat almost everywhere, so `value` is the penalty of the conflicts instead. It is
    shifted each time the target falls, so that a new best placement stays the best by `value`.
    """

    name = "relocate"
    fits = NetworkMinimax
    exact = False

    links: Links
    walk: Walk
    vertices: int

    def prepare(self) -> None:
        links = self.links = self.problem.links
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
            random=self.random,
        )
        if (floor := costs.min(axis=1).max()) < math.inf:
            self.run.report_bound(floor)
        else:
            self.run.prove_infeasible(why_infeasible(self.problem))

    def reset(self, solution: Ints) -> None:
        if self.run.best is None:  # As an improvement step, each call has its own target.
            self.walk.target[0], self.walk.choices[:] = math.inf, self.vertices
        self.restore(np.array(solution, dtype=np.int64))

    def solution(self) -> Ints:
        return self.save()

    def announce(self) -> None:
        self.run.report(self.walk.best, self.walk.target.item())

    @inner_kernel
    def report(self) -> None:
        if self.problem.better(self.walk.target[0], self.run.best_value):
            self.announce()

    @kernel
    def save(self) -> Ints:
        return self.walk.placement.copy()

    @inner_kernel
    def restore(self, checkpoint: Ints) -> None:
        for facility, vertex in enumerate(checkpoint):
            self.walk.placement[facility] = vertex
        conflicts.recount(self.walk)
        conflicts.settle(self.walk)
        self._update()

    @inner_kernel
    def restart(self) -> None:
        place_at_random(self.links, self.walk.placement, self.random)
        self.restore(self.walk.placement)

    @inner_kernel
    def best_move(self, beat: float, tabu: TabuList, share: float) -> Move | None:
        until, now, aspiration = tabu
        facility, vertex, change = conflicts.best_move(
            self.walk, beat - self.value, until, now, aspiration - self.value, share
        )
        return None if vertex < 0 else self._move(facility, vertex, change)

    @inner_kernel
    def sample(self) -> Move:
        facility = random_below(self.random, self.size)
        vertex = conflicts.random_vertex(self.walk, facility)
        penalty = conflicts.penalty_at(self.walk, facility, vertex, math.inf)
        return self._move(facility, vertex, float(penalty - self.walk.penalties[facility]))

    @inner_kernel
    def apply(self, move: Move) -> None:
        conflicts.relocate(self.walk, *move.change)
        self._update()

    @inner_kernel
    def shake(self, strength: int) -> None:
        conflicts.shake(self.walk, strength)
        self._update()

    @inner_kernel
    def descend(self) -> None:
        while not (conflicts.descend(self.walk, _SLICE_WORK) or self.run.expired):
            self.report()
        self._update()

    @inner_kernel
    def anneal(self, temperature: float, moves: int) -> None:
        while moves and not self.run.expired:
            moves = conflicts.anneal(self.walk, temperature, moves, _SLICE_WORK)
            self.report()
        self._update()

    @inner_kernel
    def _move(self, facility: int, vertex: int, change: float) -> Move:
        first, old = facility * self.vertices, self.walk.placement[facility]
        return Move(self.value + change, (facility, vertex), (first + old,), (first + vertex,))

    @inner_kernel
    def _update(self) -> None:
        self.value = self.walk.counts[PENALTY] - self.walk.counts[RELIEF]
