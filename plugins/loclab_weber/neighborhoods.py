"""Local search over the regions that the facilities stand in."""

import math
from functools import cached_property

import numpy as np

from loclab import Bools, Floats, Ints, Move, Neighborhood, TabuList
from loclab_weber.criteria import criterion_of
from loclab_weber.criterion import Criterion
from loclab_weber.problem import PlaneWeber


class _Layout:
    """A home region for each facility, the best points in them, and the moves from there."""

    def __init__(self, criterion: Criterion, homes: Ints, points: Floats) -> None:
        self.criterion, self.homes, self.points = criterion, homes, points

    @cached_property
    def groups(self) -> Bools:
        """Who can move as one: each facility alone, and all that share a region."""
        shared = np.flatnonzero(np.bincount(self.homes) > 1)
        return np.vstack([np.eye(len(self.homes), dtype=np.bool_), shared[:, None] == self.homes])

    @cached_property
    def bounds(self) -> Floats:
        """A lower bound for each group and new region, infinite where that is not a move."""
        bounds = self.criterion.move_bounds(self.homes, self.points, self.groups)
        bounds[np.arange(len(bounds)), self.homes[self.groups.argmax(axis=1)]] = np.inf
        return bounds


class Regions(Neighborhood[PlaneWeber]):
    """Send a facility, or all those of one region, to another region, and place everyone anew.

    Every solution is the best for its regions, so `reset` may already improve on the one given.
    Under minimax only the facilities on critical links move. An attribute is a facility's region.
    """

    name = "regions"
    fits = PlaneWeber

    def prepare(self) -> None:
        self.criterion = criterion_of(self.problem)
        self.size, self.width = self.criterion.all_choices.shape
        self.attributes = self.size * self.width
        if not self.width:
            self.run.prove_infeasible(self.problem.zones.why_empty())

    def reset(self, solution: Floats) -> None:
        self._given, self.value = solution.copy(), math.inf
        if self.width:
            self._settle(self.criterion.nearest(solution - self.criterion.origin))

    def solution(self) -> Floats:
        return self.criterion.solution(self._layout.points) if self.width else self._given.copy()

    def scan(self, beat: float, tabu: TabuList | None = None, share: float = 1.0) -> Move | None:
        if self.width < 2:
            return None
        bounds = self._layout.bounds.ravel()
        candidates = np.flatnonzero(bounds < beat)
        candidates = candidates[self.run.rng.random(len(candidates)) < share]
        best = None
        for candidate in candidates[bounds[candidates].argsort()].tolist():
            if self.run.expired or not self.problem.better(bounds[candidate], beat):
                break
            if move := self._move(candidate, beat, tabu):
                best, beat = move, move.value
        return best

    def sample(self) -> Move | None:
        if self.width < 2:
            return None
        return self._move(self._draw(1)[0], math.inf)

    def apply(self, move: Move) -> None:
        self.restore(move.change)

    def save(self) -> _Layout | None:
        return self._layout if self.width else None

    def restore(self, checkpoint: _Layout | None) -> None:
        if checkpoint:
            self._layout, self.value = checkpoint, self.criterion.score(checkpoint.points)

    def anneal(self, temperature: float, moves: int) -> None:
        """Most moves are refused on their bounds alone, many at a time."""
        while moves > 0 and self.width > 1 and not self.run.expired:
            candidates = self._draw(min(moves, self.width))
            limits = self.value + self.run.rng.exponential(temperature, len(candidates))
            tried = len(candidates)
            for index in np.flatnonzero(self._layout.bounds.flat[candidates] < limits).tolist():
                if move := self._move(candidates[index], limits[index]):
                    self.apply(move)
                    self.report()
                    tried = index + 1
                    break
            moves -= tried

    def _draw(self, count: int) -> Ints:
        moves = np.flatnonzero(self._layout.bounds < math.inf)
        return moves[self.run.rng.integers(len(moves), size=count)]

    def _move(self, candidate: int, beat: float, tabu: TabuList | None = None) -> Move | None:
        """The move with this position in `bounds`, if it is allowed and its value beats `beat`."""
        layout, criterion = self._layout, self.criterion
        group, region = divmod(candidate, self.width)
        members, homes = layout.groups[group].nonzero()[0].tolist(), layout.homes.copy()
        leaving = [member * self.width + int(homes[member]) for member in members]
        entering = [member * self.width + region for member in members]
        if tabu and any(tabu.until[attribute] > tabu.now for attribute in leaving + entering):
            beat = min(beat, tabu.aspiration)
        if not (floor := layout.bounds[group, region]) < beat:
            return None
        homes[members] = region
        value, points = criterion.place(criterion.regions.take(homes, axis=0), floor, beat)
        if not self.problem.better(value, beat):
            return None
        return Move(value, _Layout(criterion, homes, points), leaving, entering)

    def _settle(self, homes: Ints) -> None:
        points = self.criterion.place(self.criterion.regions[homes]).points
        self.restore(_Layout(self.criterion, homes, points))
