"""What the methods need of a criterion, in coordinates centred on the fixed points."""

import math
from abc import ABC, abstractmethod
from typing import ClassVar, NamedTuple

import numpy as np

from loclab import Bools, Floats, Ints, Run
from loclab_weber.boxed.links import Linkage, links_of
from loclab_weber.moving.layouts import Layout, just_below
from loclab_weber.moving.moves import Moves
from loclab_weber.moving.trials import Trials
from loclab_weber.plane.boxes import bounding_boxes, hull, nearest_regions
from loclab_weber.problem import PlaneWeber


class Placement(NamedTuple):
    value: float
    points: Floats


Narrowed = tuple[float, Floats, Floats]
"""A bound; the best points within the bounding boxes of the choices, so some may lie in zones;
and for each facility, how much it should pay to branch on it. Past the cutoff only the bound holds.
"""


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
        self.mutual_links = links_of(problem.mutual_weights)
        self.linkage = Linkage(self.fixed, links_of(problem.fixed_weights), self.mutual_links)
        self.all_choices = np.ones((len(problem.facilities), len(self.regions)), dtype=np.bool_)

    @abstractmethod
    def place(self, boxes: Floats, floor: float = 0.0, cutoff: float = math.inf) -> Placement:
        """The optimum with each facility in its box, or a placement as good as `floor` if less.

        It may give up at a value above `cutoff`, which is then only a lower bound.
        """

    @abstractmethod
    def narrow(self, choices: Bools, floor: float, cutoff: float) -> Narrowed:
        """Strike out choices that no solution within `cutoff` makes, and bound those solutions."""

    def levels(self, bound: float, best: float) -> list[float]:
        """Rising values at which to split the search. The first is a bound, `bound` or better."""
        return [bound]

    @abstractmethod
    def alone(self) -> tuple[Floats, Floats]:
        """The best value and point of each facility in each region, without its mutual links."""

    @abstractmethod
    def layout(self, homes: Ints, floor: float = 0.0) -> Layout:
        """The best solution with each facility in its home region, given a lower bound."""

    @abstractmethod
    def best_trial(
        self, moves: Moves, trials: Trials, order: Ints, beat: float
    ) -> tuple[int, float]:
        """The best of the trials in `order` that is below its limit and `beat`, and its value.

        If there is none, -1 and `beat`.
        """

    @abstractmethod
    def score(self, points: Floats) -> float:
        """The objective value."""

    @property
    def trial_work(self) -> int:
        """About how many steps along mutual links one `place` takes."""
        return len(self.mutual_links.other)

    def just_below(self, value: float) -> float:
        return just_below(value, self.problem.tolerance)

    def without_zones(self) -> Placement:
        """The optimum on the open plane."""
        return self.place(np.tile(self.core, (len(self.all_choices), 1)))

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
        placed = self.place(self.regions.take(homes, axis=0), floor, run.best_value)
        if run.improves(placed.value):
            run.report(self.solution(placed.points), self.score(placed.points))
