"""The minisum criterion: the total cost of the links."""

import math

import numpy as np

from loclab import Bools, Floats
from loclab_weber.boxes import bounding_boxes, nearest_regions
from loclab_weber.criterion import RULED_OUT, Criterion, Narrowed, Placement
from loclab_weber.cuts import least_total
from loclab_weber.links import link_costs
from loclab_weber.moves import Moves
from loclab_weber.prices import Grid, Pairs, ascend, priced_optima
from loclab_weber.problem import PlaneWeber
from loclab_weber.trials import Trials, best_minisum_trial, minisum_bounds


class Minisum(Criterion):
    combine = np.add

    def __init__(self, problem: PlaneWeber) -> None:
        super().__init__(problem)
        self._grid = _grid_of(self.fixed, self.regions, problem.fixed_weights)
        first, heads, weights, _ = self.mutual_links
        tails = np.arange(len(first) - 1).repeat(np.diff(first))
        self._mirror, self._once = np.lexsort((tails, heads)), np.flatnonzero(tails < heads)
        self._pairs = Pairs(tails[self._once], heads[self._once], weights[self._once])
        self._pull = problem.fixed_weights.sum(axis=1) + problem.mutual_weights.sum(axis=1)

    def place(self, boxes: Floats, floor: float = 0.0, cutoff: float = math.inf) -> Placement:
        return Placement(*least_total(self._grid, self.mutual_links, self._mirror, boxes)[:2])

    def narrow(self, choices: Bools, floor: float, cutoff: float) -> Narrowed:
        boxes = bounding_boxes(self.regions, choices)
        points, flows = self._solve(boxes)
        bound = ascend(self._grid, self._pairs, flows, choices, cutoff)
        if bound > cutoff:
            return RULED_OUT
        if not np.array_equal(smaller := bounding_boxes(self.regions, choices), boxes):
            points = self._solve(smaller)[0]
        gaps = nearest_regions(points, self.regions, choices)[1]
        return Narrowed(max(bound, floor), points, gaps * self._pull)

    def alone(self) -> tuple[Floats, Floats]:
        no_flows = np.zeros((2, len(self._once)))
        return priced_optima(self._grid, self._pairs, no_flows, self.all_choices)

    def move_bounds(self, moves: Moves, points: Floats) -> Floats:
        flows = self._solve(self.regions[moves.homes])[1]
        priced = priced_optima(self._grid, self._pairs, flows, self.all_choices)[0]
        return minisum_bounds(moves, self._pairs, flows, priced)

    def best_trial(self, moves: Moves, trials: Trials) -> int:
        return best_minisum_trial(moves, trials, self._grid, self.mutual_links, self._mirror)

    def score(self, points: Floats) -> float:
        to_fixed = link_costs(points, self.fixed, self.fixed_links)[1]
        return float((to_fixed + link_costs(points, points, self.mutual_links)[1] / 2).sum())

    def _solve(self, boxes: Floats) -> tuple[Floats, Floats]:
        """The best points within the boxes, and the flows on the links that prove it."""
        _, points, flows = least_total(self._grid, self.mutual_links, self._mirror, boxes)
        return points, flows.take(self._once, axis=1)


def _grid_of(fixed: Floats, regions: Floats, weights: Floats) -> Grid:
    """The axis with fewer marks repeats its last one."""
    axes = [np.unique(np.append(fixed[:, axis], regions[:, axis::2])) for axis in (0, 1)]
    length = max(map(len, axes))
    marks = np.array([axis.take(np.arange(length), mode="clip") for axis in axes])
    cost, slope = np.empty((2, 2, len(weights), length))
    for axis, coordinates in enumerate(fixed.T):
        slope[axis] = _below_less_above(weights, coordinates, marks[axis])
        moments = _below_less_above(weights * coordinates, coordinates, marks[axis])
        cost[axis] = slope[axis] * marks[axis] - moments
    spans = np.array([marks[axis].searchsorted(regions[:, axis::2]) for axis in (0, 1)])
    return Grid(marks, cost, slope, spans)


def _below_less_above(terms: Floats, coordinates: Floats, marks: Floats) -> Floats:
    """For each row and mark, the terms of the points up to that mark less those of the rest."""
    order = coordinates.argsort()
    sums = np.zeros((len(terms), len(order) + 1))
    terms[:, order].cumsum(axis=1, out=sums[:, 1:])
    return 2 * sums[:, coordinates[order].searchsorted(marks, side="right")] - sums[:, -1:]
