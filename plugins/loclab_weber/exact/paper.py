"""The branch and bound of Zabudsky and Veremchuk."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from loclab import Branching, Floats, Node, Params, param, require_memory
from loclab_weber.criteria.choice import criterion_of
from loclab_weber.exact.solvers import Hull
from loclab_weber.plane.boxes import distances
from loclab_weber.problem import PlaneWeber

_HULL_NODES = 200


class _Prefix(NamedTuple):
    """The regions of the first facilities, and the bound on what their links cost."""

    homes: tuple[int, ...]
    estimate: float


@dataclass(frozen=True)
class PaperSettings(Params):
    bound: Literal["distance", "single", "lp"] = param(
        "distance", "distances to and between regions, single-facility optima, or the LP"
    )
    hull: bool = param(False, "start from the best solution within the hull")


class PaperBranching(Branching[PlaneWeber]):
    """Fix the facilities in order, each in every region, and solve the LP once all are fixed."""

    name = "paper"
    fits = PlaneWeber
    Settings = PaperSettings
    strategy = "depth-first"

    def prepare(self) -> None:
        self.criterion = criterion = criterion_of(self.problem)
        if self.settings.bound == "distance":
            require_memory(len(criterion.fixed), 2 * len(criterion.regions))
            gaps = distances(np.tile(criterion.fixed, 2), criterion.regions)
            rows = self.problem.fixed_weights
            self._own = np.array([criterion.combine.reduce(row[:, None] * gaps) for row in rows])
        elif self.settings.bound == "single":
            self._own = criterion.alone()[0]

    def root(self) -> Node | None:
        criterion = self.criterion
        if not len(criterion.regions):
            return None
        bound, points = criterion.without_zones()
        criterion.settle(criterion.nearest(points), self.run, bound)
        if self.settings.hull and self.run.improves(bound):
            Hull().solve(self.problem, self.run.phase(iterations=_HULL_NODES, share=0.25))
        return Node(bound, _Prefix((), 0.0))

    def expand(self, node: Node) -> Sequence[Node]:
        prefix: _Prefix = node.state
        if len(prefix.homes) == len(self.problem.facilities):
            self.criterion.settle(np.array(prefix.homes), self.run, node.bound)
            return []
        estimates, bounds = self._estimates(prefix)
        return [
            Node(
                max(node.bound, bounds[region]), _Prefix((*prefix.homes, region), estimates[region])
            )
            for region in estimates.argsort(kind="stable").tolist()
        ]

    def why_infeasible(self) -> str:
        return self.problem.zones.why_empty()

    def _estimates(self, prefix: _Prefix) -> tuple[Floats, Floats]:
        """For each region of the next facility: the longer prefix's estimate, and its bound."""
        regions, combine = self.criterion.regions, self.criterion.combine
        facility, homes = len(prefix.homes), list(prefix.homes)
        if self.settings.bound == "lp":
            values = self._lp_values(homes, prefix.estimate)
            return values, values
        estimates = combine(prefix.estimate, self._own[facility])
        if self.settings.bound == "distance":
            weights = self.problem.mutual_weights[facility, :facility, None]
            mutual = combine.reduce(weights * distances(regions[homes], regions), initial=0)
            estimates = combine(estimates, mutual)
        unplaced = combine.reduce(self._own[facility + 1 :].min(axis=1), initial=0)
        return estimates, combine(estimates, unplaced)

    def _lp_values(self, homes: list[int], floor: float) -> Floats:
        criterion, values = self.criterion, np.full(len(self.criterion.regions), floor)
        boxes = criterion.frames()
        boxes[: len(homes)] = criterion.regions[homes]
        for region, box in enumerate(criterion.regions):
            if self.run.expired:
                break
            boxes[len(homes)] = box
            values[region] = criterion.place(boxes, floor, self.run.best_value).value
        return values
