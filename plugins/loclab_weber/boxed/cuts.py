"""The minisum optimum within boxes. The axes part, and each is a series of minimum cuts."""

from typing import NamedTuple

import numpy as np

from loclab import Bools, Floats, Ints
from loclab.jit import inner_kernel, kernel
from loclab_weber.boxed.links import Links
from loclab_weber.boxed.prices import Grid, first_reaching


class _Network(NamedTuple):
    push: Floats
    """How much each facility gains by going up, per unit of length, given the flows."""
    spare: Floats
    """How much more flow each link can carry."""
    low: Ints
    """The first mark of each facility's bracket."""


@kernel
def least_total(
    grid: Grid, links: Links, mirror: Ints, boxes: Floats
) -> tuple[float, Floats, Floats]:
    """The least total cost, its points, and the flow on each axis and pair that proves it.

    The sides of the boxes are marks of the grid. `mirror` pairs each link with its reverse.
    """
    count, total = len(boxes), 0.0
    points, flows = np.empty((count, 2)), np.empty((2, len(mirror) // 2))
    spans = np.empty((count, 2), np.int64)
    for axis in range(2):
        for facility in range(count):
            spans[facility, 0] = first_reaching(grid.marks[axis], boxes[facility, axis])
            spans[facility, 1] = first_reaching(grid.marks[axis], boxes[facility, axis + 2])
        marks, spare = _best_marks(grid.slope[axis], links, mirror, spans)
        pair = 0
        for facility in range(count):
            points[facility, axis] = grid.marks[axis, marks[facility]]
            total += grid.cost[axis, facility, marks[facility]]
            for link in range(links.first[facility], links.first[facility + 1]):
                if facility < links.other[link]:
                    flows[axis, pair], pair = links.weight[link] - spare[link], pair + 1
                ahead = points[facility, axis] - grid.marks[axis, marks[links.other[link]]]
                total += links.weight[link] * max(ahead, 0.0)
    return total, points, flows


@kernel
def _best_marks(slope: Floats, links: Links, mirror: Ints, spans: Ints) -> tuple[Ints, Floats]:
    """The best mark of each facility within its span, and the spare capacities that prove it.

    Every round halves each facility's bracket of marks: those that belong above the middle are one
    side of a minimum cut among the facilities that share the bracket. Links between brackets stay
    saturated, so one flow serves all the rounds.
    """
    count, width = len(slope), 1
    network = _Network(np.zeros(count), links.weight.copy(), np.zeros(count, np.int64))
    while width < slope.shape[1]:
        width *= 2
    while width > 1:
        width //= 2
        for facility in range(count):
            middle = network.low[facility] + width - 1
            if spans[facility, 0] <= middle < spans[facility, 1]:
                network.push[facility] = -slope[facility, middle]
                for link in range(links.first[facility], links.first[facility + 1]):
                    network.push[facility] -= links.weight[link] - network.spare[link]
            else:
                network.push[facility] = np.inf if middle < spans[facility, 0] else -np.inf
        rising = _upper_side(network, links, mirror)
        for facility in range(count):
            network.low[facility] += width * rising[facility]
    return network.low, network.spare


@kernel
def _upper_side(network: _Network, links: Links, mirror: Ints) -> Bools:
    """Route upward pushes to downward ones. Returns who is within reach of a push left over."""
    push, spare, low = network
    count, search = len(push), 0
    rising, seen = np.zeros(count, np.bool_), np.zeros(count, np.int64)
    queue, back = np.zeros(count, np.int64), np.zeros(count, np.int64)
    for source in range(count):
        while push[source] > 0 and not rising[source]:
            search += 1
            queue[0], seen[source], back[source] = source, search, -1
            head, tail, routed = 0, 1, False
            while head < tail and not routed:
                facility, head = queue[head], head + 1
                for link in range(links.first[facility], links.first[facility + 1]):
                    other = links.other[link]
                    fresh = seen[other] != search and not rising[other]
                    if fresh and spare[link] > 0 and low[other] == low[source]:
                        queue[tail], seen[other], back[other] = other, search, mirror[link]
                        tail += 1
                        if push[other] < 0 < push[source]:
                            _augment(network, links.other, mirror, back, source, other)
                            routed = True
            for position in range(tail):
                rising[queue[position]] = not routed
    return rising


@inner_kernel
def _augment(
    network: _Network, heads: Ints, mirror: Ints, back: Ints, source: int, sink: int
) -> None:
    """Send what fits along the path that the links `back` trace from the sink."""
    push, spare, _ = network
    amount, link = min(push[source], -push[sink]), back[sink]
    while link >= 0:
        amount, link = min(amount, spare[mirror[link]]), back[heads[link]]
    push[source] -= amount
    push[sink] += amount
    link = back[sink]
    while link >= 0:
        spare[mirror[link]] -= amount
        spare[link] += amount
        link = back[heads[link]]
