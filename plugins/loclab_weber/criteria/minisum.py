"""The minisum criterion: the total cost of the links."""

import math

import numpy as np

from loclab import Bools, Floats, Ints
from loclab.jit import inner_kernel, kernel
from loclab_weber.boxed.cuts import least_total
from loclab_weber.boxed.links import Links, link_costs
from loclab_weber.boxed.prices import Grid, Pairs, ascend, grid_of, priced_optima
from loclab_weber.criteria.base import Criterion, Narrowed, Placement
from loclab_weber.moving.layouts import Layout, minisum_layout
from loclab_weber.moving.moves import Moves
from loclab_weber.moving.trials import Trials, best_minisum_trial
from loclab_weber.plane.boxes import bounding_boxes, nearest_regions
from loclab_weber.problem import PlaneWeber


class Minisum(Criterion):
    combine = np.add

    def __init__(self, problem: PlaneWeber) -> None:
        super().__init__(problem)
        self._grid = grid_of(self.fixed, self.regions, self.linkage.to_fixed)
        first, heads, weights, _ = self.mutual_links
        tails = np.arange(len(first) - 1).repeat(np.diff(first))
        self._mirror, once = np.lexsort((tails, heads)), np.flatnonzero(tails < heads)
        self._pairs = Pairs(tails[once], heads[once], weights[once])
        self._pull = problem.fixed_weights.sum(axis=1) + problem.mutual_weights.sum(axis=1)

    def place(self, boxes: Floats, floor: float = 0.0, cutoff: float = math.inf) -> Placement:
        return Placement(*least_total(self._grid, self.mutual_links, self._mirror, boxes)[:2])

    def narrow(self, choices: Bools, floor: float, cutoff: float) -> Narrowed:
        model = self._grid, self.mutual_links, self._mirror, self._pairs, self.regions
        return _narrow(*model, self._pull, choices, floor, cutoff)

    def alone(self) -> tuple[Floats, Floats]:
        no_flows = np.zeros((2, len(self._pairs.weight)))
        return priced_optima(self._grid, self._pairs, no_flows, self.all_choices)

    def layout(self, homes: Ints, floor: float = 0.0) -> Layout:
        model = self.regions, self._grid, self.linkage, self._mirror, self._pairs
        return minisum_layout(homes, *model)

    def best_trial(
        self, moves: Moves, trials: Trials, order: Ints, beat: float
    ) -> tuple[int, float]:
        links = self.mutual_links
        return best_minisum_trial(moves, trials, order, beat, self._grid, links, self._mirror)

    @property
    def trial_work(self) -> int:
        return len(self.all_choices) * super().trial_work

    def score(self, points: Floats) -> float:
        return link_costs(points, self.linkage)[2]


@kernel
def _narrow(
    grid: Grid,
    links: Links,
    mirror: Ints,
    pairs: Pairs,
    regions: Floats,
    pull: Floats,
    choices: Bools,
    floor: float,
    cutoff: float,
) -> Narrowed:
    """The urgent facility is far from its regions, and its links are heavy."""
    _, points, flows = least_total(grid, links, mirror, bounding_boxes(regions, choices))
    bound = ascend(grid, pairs, flows, choices, cutoff)
    if bound > cutoff:
        return bound, points, pull
    smaller = bounding_boxes(regions, choices)
    if not _all_within(points, smaller):
        points = least_total(grid, links, mirror, smaller)[1]
    urgency = nearest_regions(points, regions, choices)[1]
    for facility in range(len(urgency)):
        urgency[facility] *= pull[facility]
    return max(bound, floor), points, urgency


@inner_kernel
def _all_within(points: Floats, boxes: Floats) -> bool:
    within = True
    for facility in range(len(points)):
        for axis in range(2):
            within &= boxes[facility, axis] <= points[facility, axis] <= boxes[facility, axis + 2]
    return within
