"""The minimax criterion: the costliest link."""

import math
from functools import cached_property

import numpy as np

from loclab import Bools, Floats, Ints
from loclab_weber.boxes import bounding_boxes
from loclab_weber.criterion import Criterion, Placement, link_costs
from loclab_weber.levels import least_level, links_of, ties_of
from loclab_weber.octagons import octagons_of, propagate, single_optima
from loclab_weber.problem import PlaneWeber


class Minimax(Criterion):
    combine = np.maximum

    def __init__(self, problem: PlaneWeber) -> None:
        super().__init__(problem)
        self.ties = ties_of(self.fixed, problem.fixed_weights)
        self.links = links_of(problem.mutual_weights)
        self._octagons = octagons_of(self.regions)
        self.blame = np.ones(len(problem.facilities))

    def place(self, boxes: Floats, floor: float = 0.0, cutoff: float = math.inf) -> Placement:
        return Placement(*least_level(self.ties, self.links, boxes, self.core, floor, cutoff))

    def narrow(self, choices: Bools, floor: float, cutoff: float) -> Placement:
        if cutoff < math.inf:
            stranded = propagate(self.ties, self.links, self._octagons, choices, cutoff)
            if stranded >= 0:
                self.blame[stranded] += 1
                return Placement(math.inf, np.empty((0, 2)))
        return self.place(bounding_boxes(self.regions, choices), floor, cutoff)

    def alone(self) -> tuple[Floats, Floats]:
        return single_optima(self.ties, self._octagons)

    def move_bounds(self, homes: Ints, points: Floats) -> Floats:
        strain = self._strain(points)
        critical = strain >= strain.max() * (1 - 1e-9) - self.problem.tolerance
        return np.where(critical[:, None], self._single_values, np.inf)

    def score(self, points: Floats) -> float:
        return float(self._strain(points).max())

    @cached_property
    def _single_values(self) -> Floats:
        return self.alone()[0]

    def _strain(self, points: Floats) -> Floats:
        """The cost of each facility's costliest link."""
        to_fixed = link_costs(points, self.fixed, self.problem.fixed_weights)[0]
        return np.maximum(to_fixed, link_costs(points, points, self.problem.mutual_weights)[0])
