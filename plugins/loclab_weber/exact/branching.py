"""The default search tree: branch on a facility that the relaxation puts inside a zone."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from loclab import Bools, Branching, Floats, Ints, Node
from loclab.jit import kernel
from loclab_weber.criteria.choice import criterion_of
from loclab_weber.plane.boxes import nearest_regions
from loclab_weber.problem import PlaneWeber


class _Part(NamedTuple):
    """The solutions that keep to these choices of regions, with values up to `ceiling`."""

    packed_choices: NDArray[np.uint8]
    """The parent's, shared with the siblings."""
    facility: int
    regions: Bools
    """What is left of that facility's choices."""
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
        packed, every = np.packbits(criterion.all_choices), criterion.all_choices[0]
        return [Node(low, _Part(packed, 0, every, high)) for low, high in pairwise(levels)]

    def _branches(self, floor: float, part: _Part) -> list[Node]:
        criterion, run, every = self.criterion, self.run, self.criterion.all_choices
        bits = np.unpackbits(part.packed_choices, count=every.size)
        choices = bits.view(np.bool_).reshape(every.shape)
        choices[part.facility] = part.regions
        cutoff = min(part.ceiling, criterion.just_below(run.best_value))
        bound, points, urgency = criterion.narrow(choices, floor, cutoff)
        if bound > cutoff:
            return []
        homes, facility, sides = _split(criterion.regions, choices, points, urgency)
        criterion.settle(homes, run, bound)
        packed = np.packbits(choices)
        return [Node(bound, _Part(packed, facility, side, part.ceiling)) for side in sides]


@kernel
def _split(
    regions: Floats, choices: Bools, points: Floats, urgency: Floats
) -> tuple[Ints, int, Bools]:
    """The nearest regions, the most urgent facility outside its own, and its sides if it exists."""
    (homes, gaps), facility = nearest_regions(points, regions, choices), -1
    for each in range(len(gaps)):
        if gaps[each] > 0 and (facility < 0 or urgency[each] > urgency[facility]):
            facility = each
    if facility < 0:
        return homes, facility, choices[:0]
    return homes, facility, _sides(regions, choices[facility], points[facility])


@kernel
def _sides(regions: Floats, chosen: Bools, point: Floats) -> Bools:
    """The chosen regions, a row for each side of the point that has some, the nearest first."""
    side_of, nearest = np.empty(len(regions), np.int64), np.full(4, np.inf)
    for region in range(len(regions)):
        widest, distance = -np.inf, 0.0
        for side in range(4):
            gap = (regions[region, side] - point[side % 2]) * (1 if side < 2 else -1)
            distance += max(gap, 0.0)
            if gap > widest:
                widest, side_of[region] = gap, side
        if chosen[region]:
            nearest[side_of[region]] = min(nearest[side_of[region]], distance)
    rows, count = np.empty((4, len(regions)), np.bool_), 0
    for _ in range(4):
        side = int(nearest.argmin())
        if nearest[side] == np.inf:
            break
        for region in range(len(regions)):
            rows[count, region] = chosen[region] and side_of[region] == side
        nearest[side], count = np.inf, count + 1
    return rows[:count]
