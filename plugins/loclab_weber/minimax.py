"""The minimax criterion: the costliest link."""

import math
from functools import cached_property

import numpy as np

from loclab import Bools, Floats
from loclab_weber.boxes import bounding_boxes
from loclab_weber.criterion import RULED_OUT, Criterion, Narrowed, Placement
from loclab_weber.levels import least_level, ties_of
from loclab_weber.links import link_costs
from loclab_weber.moves import Moves
from loclab_weber.octagons import octagons_of, propagate, single_optima
from loclab_weber.problem import PlaneWeber
from loclab_weber.trials import Trials, best_minimax_trial, minimax_bounds

_PRECISION = 1e-3
"""The first window's width, over its level."""
_WINDOWS = 0.0, 0.01, 0.04, 0.16
"""Where the others begin, as shares of the way from there to the best value."""


class Minimax(Criterion):
    combine = np.maximum

    def __init__(self, problem: PlaneWeber) -> None:
        super().__init__(problem)
        self._ties = ties_of(self.fixed, problem.fixed_weights)
        self._octagons = octagons_of(self.regions)
        self._failures = np.ones(len(problem.facilities))

    def place(self, boxes: Floats, floor: float = 0.0, cutoff: float = math.inf) -> Placement:
        links = self.mutual_links
        return Placement(*least_level(self._ties, links, boxes, self.core, floor, cutoff))

    def narrow(self, choices: Bools, floor: float, cutoff: float) -> Narrowed:
        """The urgent facility has few regions left, and has often been left with none."""
        if (stranded := self._propagate(choices, cutoff)) >= 0:
            self._failures[stranded] += 1
            return RULED_OUT
        bound, points = self.place(bounding_boxes(self.regions, choices), floor, cutoff)
        return Narrowed(bound, points, self._failures / choices.sum(axis=1))

    def levels(self, bound: float, best: float) -> list[float]:
        """Bisect for the level at which propagation stops failing. The optimum is rarely far."""
        low, high, trial = bound, best, bound * (1 + _PRECISION) or best / 2
        while low < trial < high and high - low > _PRECISION * low + self.problem.tolerance:
            if self._propagate(self.all_choices.copy(), trial) < 0:
                high = trial
            else:
                low = trial
            trial = (low + high) / 2
        return [low, *(high + share * (best - high) for share in _WINDOWS)]

    def alone(self) -> tuple[Floats, Floats]:
        return single_optima(self._ties, self._octagons)

    def move_bounds(self, moves: Moves, points: Floats) -> Floats:
        strain = self._strain(points)
        critical = strain >= self.just_below(strain.max())
        return minimax_bounds(moves, critical, self.mutual_links, self._values_alone)

    def best_trial(self, moves: Moves, trials: Trials) -> int:
        return best_minimax_trial(moves, trials, self._ties, self.mutual_links, self.core)

    def score(self, points: Floats) -> float:
        return float(self._strain(points).max())

    @cached_property
    def _values_alone(self) -> Floats:
        return self.alone()[0]

    def _propagate(self, choices: Bools, level: float) -> int:
        return propagate(self._ties, self.mutual_links, self._octagons, choices, level)

    def _strain(self, points: Floats) -> Floats:
        """The cost of each facility's costliest link."""
        to_fixed = link_costs(points, self.fixed, self.fixed_links)[0]
        return np.maximum(to_fixed, link_costs(points, points, self.mutual_links)[0])
