"""The default search tree: branch on a facility that the relaxation puts inside a zone."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from loclab import Bools, Branching, Floats, Node
from loclab_weber.boxes import nearest_regions
from loclab_weber.criteria import criterion_of
from loclab_weber.problem import PlaneWeber


class ZoneBranching(Branching[PlaneWeber]):
    name = "zones"
    fits = PlaneWeber
    strategy = "depth-first"

    def prepare(self) -> None:
        self.criterion = criterion_of(self.problem)

    def root(self) -> Node | None:
        if not len(self.criterion.regions):
            return None
        return Node(0.0, np.packbits(self.criterion.all_choices))

    def expand(self, node: Node) -> Sequence[Node]:
        criterion, run = self.criterion, self.run
        choices = self._unpacked(node.state)
        bound, points = criterion.narrow(choices, node.bound, self._cutoff())
        if not run.improves(bound):
            return []
        homes, gaps = nearest_regions(points, criterion.regions, choices)
        criterion.settle(homes, run, bound)
        if not gaps.any() or not run.improves(bound):
            return []
        facility = int((gaps * criterion.blame).argmax())
        children = []
        for group in _sides(criterion.regions, choices[facility].copy(), points[facility]):
            choices[facility] = group
            children.append(Node(bound, np.packbits(choices)))
        return children

    def why_infeasible(self) -> str:
        return self.problem.zones.why_empty()

    def _cutoff(self) -> float:
        """A value that every solution which counts as an improvement is within."""
        best = self.run.best_value
        return min(best * (1 - 0.9e-9), best - 0.9 * self.problem.tolerance)

    def _unpacked(self, packed) -> Bools:
        every = self.criterion.all_choices
        return np.unpackbits(packed, count=every.size).view(np.bool_).reshape(every.shape)


def _sides(regions: Floats, chosen: Bools, point: Floats) -> Iterator[Bools]:
    """The chosen regions by the side of the point that they lie on, the nearest side first."""
    gaps = np.concatenate([regions[:, :2] - point, point - regions[:, 2:]], axis=1)
    sides, distance = gaps.argmax(axis=1), np.maximum(gaps, 0).sum(axis=1)
    for side in dict.fromkeys(sides[chosen][distance[chosen].argsort()].tolist()):
        yield chosen & (sides == side)
