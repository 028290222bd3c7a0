"""The minimax optimum within boxes, as a parametric shortest-path problem.

Diagonal d of a point is x+y, y-x, -x-y or x-y for d = 0 to 3, and the rectilinear distance is the
largest difference of diagonals. So at a level z of the objective, a link of weight w lets each
diagonal of its ends differ by z/w, and a box limits the difference of two adjacent diagonals of
one facility. These are difference constraints on the nodes `4 * facility + d`. They fail only
along a negative cycle, whose length rises linearly with z; Newton's method steps to its zero.
"""

from typing import NamedTuple

import numpy as np

from loclab import Bools, Floats, Ints
from loclab.jit import inner_kernel, kernel
from loclab_weber.boxed.links import Links
from loclab_weber.plane.boxes import clamped

ROUNDING = 2.0**-46
"""Differences below this share of the largest coordinate are taken for rounding."""


class Ties(NamedTuple):
    """The links to fixed points. Lines `first[node]` up to `first[node + 1]` limit that node."""

    first: Ints
    offset: Floats
    slope: Floats


class Labels(NamedTuple):
    """For each node: its upper limit, that limit's slope in the level, and the arc it came by."""

    limit: Floats
    slope: Floats
    parent: Ints
    arc_length: Floats
    arc_slope: Floats
    pending: Bools


def ties_of(fixed: Floats, weights: Floats) -> Ties:
    x, y = fixed.T
    diagonals = np.array([x + y, y - x, -x - y, x - y])
    links = int(np.count_nonzero(weights))
    return _binding_ties(diagonals, diagonals.argsort(axis=1), weights, links)


@kernel
def _binding_ties(diagonals: Floats, order: Ints, weights: Floats, links: int) -> Ties:
    """Only a point that is heavier than all with a smaller diagonal can be the one that limits."""
    first = np.empty(4 * len(weights) + 1, np.int64)
    offset, slope = np.empty(4 * links), np.empty(4 * links)
    first[0] = line = 0
    for node in range(4 * len(weights)):
        facility, diagonal, heaviest = node >> 2, node & 3, 0.0
        for end in order[diagonal]:
            if weights[facility, end] > heaviest:
                heaviest = weights[facility, end]
                offset[line], slope[line] = diagonals[diagonal, end], 1 / heaviest
                line += 1
        first[node + 1] = line
    return Ties(first, offset[:line].copy(), slope[:line].copy())


@inner_kernel
def tie_limit(ties: Ties, node: int, level: float) -> tuple[float, float]:
    """The most that the fixed points let a node be at this level, and the slope of that limit."""
    limit, slope = np.inf, 0.0
    for line in range(ties.first[node], ties.first[node + 1]):
        reach = ties.offset[line] + level * ties.slope[line]
        if reach < limit:
            limit, slope = reach, ties.slope[line]
    return limit, slope


@inner_kernel
def side(boxes: Floats, box: int, direction: int) -> float:
    """The most that x, y, -x or -y is in a box. Diagonal d is the sum of directions d and d + 1."""
    direction &= 3
    return boxes[box, direction + 2] if direction < 2 else -boxes[box, direction - 2]


@kernel
def least_level(
    ties: Ties, links: Links, boxes: Floats, core: Floats, floor: float, cutoff: float
) -> tuple[float, Floats]:
    """The least feasible level from `floor` up and its points. It gives up above `cutoff`."""
    boxes, nodes = clamped(boxes, core), 4 * len(boxes)
    rounding = ROUNDING * core[2] + ROUNDING * core[3]
    for coordinate in boxes.flat:
        rounding = max(rounding, ROUNDING * abs(coordinate))
    parent, pending = np.empty(nodes, np.int64), np.empty(nodes, np.bool_)
    labels = Labels(
        np.empty(nodes), np.empty(nodes), parent, np.empty(nodes), np.empty(nodes), pending
    )
    level = floor
    while True:
        rise = _shortfall(labels, ties, links, boxes, level, rounding)
        if rise > 0:
            level += max(rise, 1e-15 * level)
        if rise == 0 or level > cutoff:
            return level, _midpoints(labels.limit, boxes)


@kernel
def _shortfall(
    labels: Labels, ties: Ties, links: Links, boxes: Floats, level: float, rounding: float
) -> float:
    """Run Bellman-Ford. Returns 0 if it settles, or else a rise of the level that is needed."""
    for node in range(len(labels.limit)):
        limit, slope = tie_limit(ties, node, level)
        corner = side(boxes, node >> 2, node) + side(boxes, node >> 2, node + 1)
        labels.limit[node], labels.slope[node] = min(limit, corner), slope * (limit < corner)
        labels.parent[node], labels.pending[node] = -1, True
    rise = _crossing(labels, rounding)
    while rise == 0 and _relax(labels, links, boxes, level, rounding):
        rise = max(_crossing(labels, rounding), _cycle(labels))
    return rise


@inner_kernel
def _relax(labels: Labels, links: Links, boxes: Floats, level: float, rounding: float) -> bool:
    """One pass over the arcs of the pending nodes. Returns whether a limit fell."""
    limit, fell = labels.limit, False
    for node in range(len(limit)):
        if not labels.pending[node]:
            continue
        labels.pending[node] = False
        facility, diagonal = node >> 2, node & 3
        for turn in (1, 3):
            head = 4 * facility + (diagonal + turn) % 4
            length = 2 * side(boxes, facility, diagonal + 2 + turn // 2)
            if limit[node] + length < limit[head] - rounding:
                fell = _lower(labels, node, head, length, 0.0)
        for link in range(links.first[facility], links.first[facility + 1]):
            head, length = 4 * links.other[link] + diagonal, level * links.reach[link]
            if limit[node] + length < limit[head] - rounding:
                fell = _lower(labels, node, head, length, links.reach[link])
    return fell


@inner_kernel
def _lower(labels: Labels, tail: int, head: int, length: float, slope: float) -> bool:
    labels.limit[head], labels.slope[head] = labels.limit[tail] + length, labels.slope[tail] + slope
    labels.arc_length[head], labels.arc_slope[head] = length, slope
    labels.parent[head], labels.pending[head] = tail, True
    return True


@inner_kernel
def _crossing(labels: Labels, rounding: float) -> float:
    """The rise after which no diagonal's upper limit is below its lower one, on the same paths."""
    rise = 0.0
    for node in range(len(labels.limit)):
        overlap = -labels.limit[node] - labels.limit[node ^ 2]
        if overlap > rounding:
            rise = max(rise, overlap / (labels.slope[node] + labels.slope[node ^ 2]))
    return rise


@kernel
def _cycle(labels: Labels) -> float:
    """The rise that mends every cycle of parent arcs. Such a cycle is always negative."""
    rise, walk = 0.0, np.zeros(len(labels.parent), np.int64)
    for start in range(len(walk)):
        node = start
        while node >= 0 and not walk[node]:
            walk[node], node = start + 1, labels.parent[node]
        length = slope = 0.0
        while node >= 0 and walk[node] == start + 1:
            length, slope = length + labels.arc_length[node], slope + labels.arc_slope[node]
            walk[node], node = -1, labels.parent[node]
        if slope > 0:
            rise = max(rise, -length / slope)
    return rise


@kernel
def _midpoints(limit: Floats, boxes: Floats) -> Floats:
    """Halfway between the upper and the lower limits, every constraint holds."""
    points = np.empty((len(boxes), 2))
    for facility in range(len(boxes)):
        rising = (limit[4 * facility] - limit[4 * facility + 2]) / 2
        falling = (limit[4 * facility + 3] - limit[4 * facility + 1]) / 2
        x, y = (rising + falling) / 2, (rising - falling) / 2
        points[facility, 0] = min(max(x, boxes[facility, 0]), boxes[facility, 2])
        points[facility, 1] = min(max(y, boxes[facility, 1]), boxes[facility, 3])
    return points
