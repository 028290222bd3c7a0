"""The minisum criterion: the total cost of the links."""

import math

import numpy as np

from loclab import Bools, Floats, Ints
from loclab_weber.boxes import bounding_boxes
from loclab_weber.criterion import Criterion, Placement, link_costs
from loclab_weber.cuts import axis_of, best_marks, priced_optima
from loclab_weber.problem import PlaneWeber


class Minisum(Criterion):
    combine = np.add

    def __init__(self, problem: PlaneWeber) -> None:
        super().__init__(problem)
        self._axes = [
            axis_of(self.fixed[:, i], self.regions[:, i::2], problem.fixed_weights) for i in (0, 1)
        ]
        self._region_spans = self._spans(self.regions)
        self.blame = np.ones(len(problem.facilities))

    def place(self, boxes: Floats, floor: float = 0.0, cutoff: float = math.inf) -> Placement:
        points = self._solve(boxes)[0]
        return Placement(self.score(points), points)

    def narrow(self, choices: Bools, floor: float, cutoff: float) -> Placement:
        points, prices = self._solve(bounding_boxes(self.regions, choices))
        costs = np.where(choices, self._priced(prices)[0], np.inf)
        least = costs.min(axis=1, keepdims=True)
        bound = float(least.sum())
        choices &= costs - least <= cutoff - bound
        return Placement(max(bound, floor), points)

    def alone(self) -> tuple[Floats, Floats]:
        return self._priced(np.zeros((2, len(self.all_choices))))

    def move_bounds(self, homes: Ints, points: Floats) -> Floats:
        costs = self._priced(self._solve(self.regions[homes])[1])[0]
        at_home = np.take_along_axis(costs, homes[:, None], axis=1)
        return at_home.sum() + (costs - at_home)

    def score(self, points: Floats) -> float:
        to_fixed = link_costs(points, self.fixed, self.problem.fixed_weights)[1]
        to_new = link_costs(points, points, self.problem.mutual_weights)[1]
        return float(to_fixed.sum() + to_new.sum() / 2)

    def _spans(self, boxes: Floats) -> list[Ints]:
        return [axis.marks.searchsorted(boxes[:, i::2]) for i, axis in enumerate(self._axes)]

    def _solve(self, boxes: Floats) -> tuple[Floats, Floats]:
        weights = self.problem.mutual_weights
        points, prices = np.empty((len(boxes), 2)), np.empty((2, len(boxes)))
        for i, (axis, spans) in enumerate(zip(self._axes, self._spans(boxes), strict=True)):
            marks, spare = best_marks(axis, weights, spans)
            points[:, i], prices[i] = axis.marks[marks], (weights - spare).sum(axis=1)
        return points, prices

    def _priced(self, prices: Floats) -> tuple[Floats, Floats]:
        (across, xs), (along, ys) = map(priced_optima, self._axes, prices, self._region_spans)
        return across + along, np.dstack([self._axes[0].marks[xs], self._axes[1].marks[ys]])
