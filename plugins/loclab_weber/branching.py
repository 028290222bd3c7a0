"""The default search tree: branch on a facility that the relaxation puts inside a zone."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from loclab import Bools, Branching, Floats, Node
from loclab_weber.boxes import nearest_regions
from loclab_weber.criteria import criterion_of
from loclab_weber.problem import PlaneWeber


class _Part(NamedTuple):
    """The solutions that keep to these choices of regions, with values up to `ceiling`."""

    packed_choices: NDArray[np.uint8]
    ceiling: float


class ZoneBranching(Branching[PlaneWeber]):
    """Split a facility's regions into those left of, right of, below and above its relaxed place.

    The root is split by value instead, into windows that widen upwards: the lower a node's ceiling,
    the more regions it can strike out, and the first window with a solution holds the optimum.
    """

    name = "zones"
    fits = PlaneWeber

    def prepare(self) -> None:
        self.criterion = criterion_of(self.problem)

    def root(self) -> Node | None:
        return Node(0.0, None) if len(self.criterion.regions) else None

    def expand(self, node: Node) -> Sequence[Node]:
        return self._windows() if node.state is None else self._branches(node.bound, node.state)

    def why_infeasible(self) -> str:
        return self.problem.zones.why_empty()

    def _windows(self) -> list[Node]:
        criterion, run = self.criterion, self.run
        bound, points = criterion.place(criterion.frames())
        criterion.settle(criterion.nearest(points), run, bound)
        if not run.improves(bound):
            return []
        levels = [*criterion.levels(bound, run.best_value), math.inf]
        every = np.packbits(criterion.all_choices)
        return [Node(low, _Part(every, high)) for low, high in pairwise(levels)]

    def _branches(self, floor: float, part: _Part) -> list[Node]:
        criterion, run, every = self.criterion, self.run, self.criterion.all_choices
        choices = np.unpackbits(part.packed_choices, count=every.size).reshape(every.shape) > 0
        cutoff = min(part.ceiling, criterion.just_below(run.best_value))
        bound, points, urgency = criterion.narrow(choices, floor, cutoff)
        if bound > cutoff:
            return []
        homes, gaps = nearest_regions(points, criterion.regions, choices)
        criterion.settle(homes, run, bound)
        if not gaps.any() or not run.improves(bound):
            return []
        facility, children = np.where(gaps > 0, urgency, -1).argmax(), []
        for group in _sides(criterion.regions, choices[facility].copy(), points[facility]):
            choices[facility] = group
            children.append(Node(bound, _Part(np.packbits(choices), part.ceiling)))
        return children


def _sides(regions: Floats, chosen: Bools, point: Floats) -> Iterator[Bools]:
    """The chosen regions by the side of the point that they lie on, the nearest side first."""
    gaps = np.concatenate([regions[:, :2] - point, point - regions[:, 2:]], axis=1)
    sides, distance = gaps.argmax(axis=1), np.maximum(gaps, 0).sum(axis=1)
    for side in dict.fromkeys(sides[chosen][distance[chosen].argsort()].tolist()):
        yield chosen & (sides == side)
