"""The minimax criterion: the costliest link."""

import math
from functools import cached_property

import numpy as np

from loclab import Bools, Floats, Ints
from loclab.jit import kernel
from loclab_weber.boxed.levels import Ties, least_level, ties_of
from loclab_weber.boxed.links import Links, link_costs
from loclab_weber.boxed.octagons import octagons_of, propagate, single_optima
from loclab_weber.criteria.base import Criterion, Narrowed, Placement
from loclab_weber.moving.layouts import Layout, minimax_layout
from loclab_weber.moving.moves import Moves
from loclab_weber.moving.trials import Trials, best_minimax_trial
from loclab_weber.plane.boxes import bounding_boxes
from loclab_weber.problem import PlaneWeber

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
        model = self._ties, self.mutual_links, self.core, self.regions, self._octagons
        return _narrow(*model, self._failures, choices, floor, cutoff)

    def levels(self, bound: float, best: float) -> list[float]:
        """Bisect for the level at which propagation stops failing. The optimum is rarely far."""
        low, high, trial = bound, best, bound * (1 + _PRECISION) or best / 2
        while low < trial < high and high - low > _PRECISION * low + self.problem.tolerance:
            choices = self.all_choices.copy()
            if propagate(self._ties, self.mutual_links, self._octagons, choices, trial) < 0:
                high = trial
            else:
                low = trial
            trial = (low + high) / 2
        return [low, *(high + share * (best - high) for share in _WINDOWS)]

    def alone(self) -> tuple[Floats, Floats]:
        return single_optima(self._ties, self._octagons)

    def layout(self, homes: Ints, floor: float = 0.0) -> Layout:
        model = self.regions, self._ties, self.linkage, self.core, self._values_alone
        return minimax_layout(homes, floor, *model, self.problem.tolerance)

    def best_trial(
        self, moves: Moves, trials: Trials, order: Ints, beat: float
    ) -> tuple[int, float]:
        links = self.mutual_links
        return best_minimax_trial(moves, trials, order, beat, self._ties, links, self.core)

    def score(self, points: Floats) -> float:
        return link_costs(points, self.linkage)[1]

    @cached_property
    def _values_alone(self) -> Floats:
        return self.alone()[0]


@kernel
def _narrow(
    ties: Ties,
    links: Links,
    core: Floats,
    regions: Floats,
    octagons: Floats,
    failures: Floats,
    choices: Bools,
    floor: float,
    cutoff: float,
) -> Narrowed:
    """The urgent facility has few regions left, and has often been left with none."""
    urgency = np.empty(len(choices))
    stranded = propagate(ties, links, octagons, choices, cutoff)
    if stranded >= 0:
        failures[stranded] += 1
        return np.inf, np.empty((0, 2)), urgency
    for facility in range(len(choices)):
        left = 0
        for region in range(len(regions)):
            left += choices[facility, region]
        urgency[facility] = failures[facility] / left
    bound, points = least_level(ties, links, bounding_boxes(regions, choices), core, floor, cutoff)
    return bound, points, urgency
