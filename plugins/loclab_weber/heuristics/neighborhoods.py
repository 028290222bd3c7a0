"""Local search over the regions that the facilities stand in."""

import math

import numpy as np

from loclab import Floats, Move, Neighborhood, TabuList
from loclab.jit import random_state
from loclab_weber.criteria.choice import criterion_of
from loclab_weber.moving.layouts import Layout
from loclab_weber.moving.moves import changed_attributes, homes_after
from loclab_weber.moving.trials import Trials, open_trials, random_trials
from loclab_weber.problem import PlaneWeber

_SLICE_WORK = 3_000_000
"""Between two looks at the clock."""
_AS_DRAWN = np.arange(256)
"""The trials of the longest slice."""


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
        self._slice = min(1 + _SLICE_WORK // (1 + self.criterion.trial_work), len(_AS_DRAWN))
        self._random = random_state(self.run.rng)
        if not self.width:
            self.run.prove_infeasible(self.problem.zones.why_empty())

    def reset(self, solution: Floats) -> None:
        self._given, self.value = solution.copy(), math.inf
        if self.width:
            homes = self.criterion.nearest(solution - self.criterion.origin)
            self.restore(self.criterion.layout(homes))

    def solution(self) -> Floats:
        return self.criterion.solution(self._layout.points) if self.width else self._given.copy()

    def scan(self, beat: float, tabu: TabuList | None = None, share: float = 1.0) -> Move | None:
        """Try the moves in the order of their bounds, until those rule out the rest."""
        if self.width < 2:
            return None
        layout, below = self._layout, self.criterion.just_below
        until, now, aspiration = tabu or self._nothing_tabu
        tabu = TabuList(until, now, below(aspiration))
        beat = below(beat)
        trials = open_trials(layout, beat, tabu, share, self._random)
        best, order = -1, trials.floor.argsort()
        for start in range(0, len(order), self._slice):
            if self.run.expired or trials.floor[order[start]] >= beat:
                break
            part = order[start : start + self._slice]
            winner, value = self.criterion.best_trial(layout.moves, trials, part, beat)
            if winner >= 0:
                best, beat = winner, below(value)
                if len(order) > len(part) and self.run.improves(value):  # The run may end first.
                    homes = homes_after(layout.moves, trials.move[best])
                    self.criterion.settle(homes, self.run, trials.floor[best])
        return self._move(trials, best) if best >= 0 else None

    def sample(self) -> Move | None:
        if self.width < 2:
            return None
        return self._move(random_trials(self._layout, 0.0, 1, self._random), 0)

    def apply(self, move: Move) -> None:
        self.restore(move.change)

    def save(self) -> Layout | None:
        return self._layout if self.width else None

    def restore(self, checkpoint: Layout | None) -> None:
        if checkpoint:
            self._layout, self.value = checkpoint, checkpoint.value

    def anneal(self, temperature: float, moves: int) -> None:
        """Each move's limit is drawn first, so that most are refused on their bounds alone."""
        while moves > 0 and self.width > 1 and not self.run.expired:
            layout, count = self._layout, min(moves, self._slice)
            trials = random_trials(layout, temperature, count, self._random)
            order = _AS_DRAWN[:count]
            accepted, _ = self.criterion.best_trial(layout.moves, trials, order, math.inf)
            if accepted >= 0:
                self.restore(self._after(trials, accepted))
                self.report()
            moves -= accepted + 1 or count

    def _after(self, trials: Trials, trial: int) -> Layout:
        homes = homes_after(self._layout.moves, trials.move[trial])
        return self.criterion.layout(homes, trials.floor[trial])

    def _move(self, trials: Trials, trial: int) -> Move:
        after = self._after(trials, trial)
        return Move(after.value, after, *changed_attributes(self._layout.moves, trials.move[trial]))
