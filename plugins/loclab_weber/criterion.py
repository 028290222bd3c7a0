"""What the methods need of a criterion, in coordinates centred on the fixed points."""

import math
from abc import ABC, abstractmethod
from typing import ClassVar, NamedTuple

import numpy as np

from loclab import Bools, Floats, Ints, Run
from loclab.jit import kernel
from loclab_weber.boxes import bounding_boxes, hull, nearest_regions
from loclab_weber.problem import PlaneWeber


class Placement(NamedTuple):
    value: float
    points: Floats


class Criterion(ABC):
    """One run's working form of an instance.

    Once each facility has a box the problem is convex, and `place` solves it without an LP solver.
    What is left to search is which region each takes: `choices[facility, region]` says which
    regions are still open to it.
    """

    combine: ClassVar[np.ufunc]
    """How the costs of links make the objective."""

    def __init__(self, problem: PlaneWeber) -> None:
        self.problem = problem
        around = hull(problem.fixed)
        self.origin = (around[:2] + around[2:]) / 2
        shift = np.concatenate([self.origin, self.origin])
        self._given_regions = problem.zones.regions(problem.fixed)
        self.regions = self._given_regions - shift
        self.fixed = problem.fixed - self.origin
        self.core = around - shift
        self.all_choices = np.ones((len(problem.facilities), len(self.regions)), dtype=np.bool_)

    @abstractmethod
    def place(self, boxes: Floats, floor: float = 0.0, cutoff: float = math.inf) -> Placement:
        """The optimum with each facility in its box, or a placement as good as `floor` if less.

        It may give up at a value above `cutoff`, which is then only a lower bound.
        """

    @abstractmethod
    def narrow(self, choices: Bools, floor: float, cutoff: float) -> Placement:
        """Strike out choices that no solution within `cutoff` makes, and bound those solutions.

        The points are best within the bounding boxes of the choices, so they may lie in zones.
        """

    @abstractmethod
    def alone(self) -> tuple[Floats, Floats]:
        """The best value and point of each facility in each region, without its mutual links."""

    @abstractmethod
    def move_bounds(self, homes: Ints, points: Floats) -> Floats:
        """For each facility and region, a lower bound on `place` once that facility has moved there.

        It is infinite for a facility whose move cannot improve on `points`.
        """

    @abstractmethod
    def score(self, points: Floats) -> float:
        """The objective value."""

    def frames(self) -> Floats:
        """For each facility, the box around all the regions."""
        return bounding_boxes(self.regions, self.all_choices)

    def nearest(self, points: Floats) -> Ints:
        """The region that is nearest to each facility."""
        return nearest_regions(points, self.regions, self.all_choices)[0]

    def solution(self, points: Floats) -> Floats:
        """Points of the regions in the problem's coordinates, with no rounding into a zone."""
        boxes = self._given_regions[self.nearest(points)]
        return np.minimum(np.maximum(points + self.origin, boxes[:, :2]), boxes[:, 2:])

    def settle(self, homes: Ints, run: Run, floor: float = 0.0) -> None:
        """Report the best solution with each facility in its home region, if it improves."""
        placed = self.place(self.regions[homes], floor, run.best_value)
        if run.improves(placed.value):
            run.report(self.solution(placed.points), self.score(placed.points))


@kernel
def link_costs(points: Floats, ends: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """For each point, the largest and the sum of its weighted distances to the ends."""
    largest, total = np.empty(len(points)), np.empty(len(points))
    for point in range(len(points)):
        x, y, most, summed = points[point, 0], points[point, 1], 0.0, 0.0
        for end in range(len(ends)):
            cost = weights[point, end] * (abs(x - ends[end, 0]) + abs(y - ends[end, 1]))
            most, summed = max(most, cost), summed + cost
        largest[point], total[point] = most, summed
    return largest, total
