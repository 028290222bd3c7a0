"""Local search over the regions that the facilities stand in."""

import math
from functools import cached_property

import numpy as np

from loclab import Floats, Ints, Move, Neighborhood, TabuList
from loclab.jit import random_state
from loclab_weber.criteria import criterion_of
from loclab_weber.criterion import Criterion
from loclab_weber.moves import Moves, groups_of, open_moves, strike_stays
from loclab_weber.problem import PlaneWeber
from loclab_weber.trials import Trials

_SLICE = 256
"""Trials between two looks at the clock."""


class _Layout:
    """A home region for each facility, the best points in them, and the moves from there."""

    def __init__(self, criterion: Criterion, homes: Ints, floor: float = 0.0) -> None:
        self.criterion, self.homes = criterion, homes
        self.points = criterion.place(criterion.regions.take(homes, axis=0), floor).points
        self.value = criterion.score(self.points)

    @cached_property
    def moves(self) -> Moves:
        regions = self.criterion.regions
        return Moves(groups_of(self.homes, len(regions)), regions, self.homes)

    @cached_property
    def bounds(self) -> Floats:
        """A lower bound for each group and new region, infinite where that is not a move."""
        bounds = self.criterion.move_bounds(self.moves, self.points)
        strike_stays(bounds, self.moves)
        return bounds

    @cached_property
    def possible(self) -> Ints:
        return np.flatnonzero(self.bounds < math.inf)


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
        self._nothing_tabu = TabuList(np.zeros(self.attributes, dtype=np.int64), 0, 0.0)
        self._random = random_state(self.run.rng)
        if not self.width:
            self.run.prove_infeasible(self.problem.zones.why_empty())

    def reset(self, solution: Floats) -> None:
        self._given, self.value = solution.copy(), math.inf
        if self.width:
            homes = self.criterion.nearest(solution - self.criterion.origin)
            self.restore(_Layout(self.criterion, homes))

    def solution(self) -> Floats:
        return self.criterion.solution(self._layout.points) if self.width else self._given.copy()

    def scan(self, beat: float, tabu: TabuList | None = None, share: float = 1.0) -> Move | None:
        """Try the moves in the order of their bounds, until those rule out the rest."""
        if self.width < 2:
            return None
        layout, below = self._layout, self.criterion.just_below
        until, now, aspiration = tabu or self._nothing_tabu
        tabu = TabuList(until, now, below(aspiration))
        found, limits = open_moves(
            layout.moves, layout.bounds, below(beat), tabu, share, self._random
        )
        floors = layout.bounds.take(found)
        best, order = None, floors.argsort()
        for start in range(0, len(order), _SLICE):
            part = order[start : start + _SLICE]
            if self.run.expired or floors[part[0]] >= below(beat):
                break
            trials = Trials(found[part], floors[part], np.minimum(limits[part], below(beat)), False)
            if (winner := self.criterion.best_trial(layout.moves, trials)) >= 0:
                best = self._move(trials.move[winner])
                beat = best.value
        return best

    def sample(self) -> Move | None:
        return self._move(self._draw(1)[0]) if self.width > 1 else None

    def apply(self, move: Move) -> None:
        self.restore(move.change)

    def save(self) -> _Layout | None:
        return self._layout if self.width else None

    def restore(self, checkpoint: _Layout | None) -> None:
        if checkpoint:
            self._layout, self.value = checkpoint, checkpoint.value

    def anneal(self, temperature: float, moves: int) -> None:
        """Each move's limit is drawn first, so that most are refused on their bounds alone."""
        while moves > 0 and self.width > 1 and not self.run.expired:
            layout, drawn = self._layout, self._draw(min(moves, _SLICE))
            limits = self.value + self.run.rng.exponential(temperature, len(drawn))
            trials = Trials(drawn, layout.bounds.take(drawn), limits, True)
            if (accepted := self.criterion.best_trial(layout.moves, trials)) >= 0:
                self.apply(self._move(drawn[accepted]))
                self.report()
            moves -= accepted + 1 or len(drawn)

    def _draw(self, count: int) -> Ints:
        possible = self._layout.possible
        return possible[self.run.rng.integers(len(possible), size=count)]

    def _move(self, number: int) -> Move:
        layout, (group, region) = self._layout, divmod(int(number), self.width)
        members, homes = layout.moves.groups[group].nonzero()[0].tolist(), layout.homes.copy()
        leaving = [member * self.width + int(homes[member]) for member in members]
        entering = [member * self.width + region for member in members]
        homes[members] = region
        after = _Layout(self.criterion, homes, layout.bounds[group, region])
        return Move(after.value, after, leaving, entering)
