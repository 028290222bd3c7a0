"""Shortest paths from many sources at once, on a network whose vertices are contracted in turn.

Contracting a vertex joins its neighbours by shortcuts, so no distance among the rest changes. A
road network contracts to nearly nothing. What resists is the core. Every shortest path then climbs
the order of contraction, crosses the core, and descends: no priority queue is needed.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from loclab import Bools, Floats, Ints
from loclab.jit import inner_kernel, kernel

Indices = NDArray[np.uint32]
"""Unsigned, which spares the innermost loops their checks for negative indices."""

_GROWTH = 1.25
"""The most arcs that the vertices left may have, over those of the network."""
_ROOM = 24
"""The room for the arcs of all rounds, over those of the network."""
_LEAST_SHARE = 0.005
"""A round that contracts less than this share of the vertices left is the last."""


class Arcs(NamedTuple):
    """Vertex v has the arcs from `starts[v]` to `stops[v]`."""

    starts: Indices
    stops: Indices
    heads: Indices
    lengths: Floats


class Hierarchy(NamedTuple):
    """Arcs listed in the order of their tails: `order[k]` has those from `first[k]` on.

    The core is `order[contracted:]`. The arcs of every other vertex lead to later ones.
    """

    order: Indices
    contracted: int
    first: Indices
    tails: Indices
    heads: Indices
    lengths: Floats


@kernel
def contract(first: Indices, heads: Indices, lengths: Floats) -> Hierarchy:
    """Contract in rounds. Each writes the arcs of the vertices left anew, after all the others."""
    size, room = len(first) - 1, _ROOM * len(heads)
    starts, stops = np.empty(size, np.uint32), np.empty(size, np.uint32)
    arcs = Arcs(starts, stops, np.empty(room, np.uint32), np.empty(room))
    order, gone = np.empty(size, np.uint32), np.zeros(size, np.bool_)
    for vertex in range(size):
        order[vertex], starts[vertex], stops[vertex] = vertex, first[vertex], first[vertex + 1]
    for arc in range(len(heads)):
        arcs.heads[arc], arcs.lengths[arc] = heads[arc], lengths[arc]

    most, latest = int(_GROWTH * len(heads)), np.zeros(size, np.int64)
    contracted, begin, end = 0, 0, len(heads)
    while contracted < size and end + most <= room:
        chosen = _choose(arcs, order[contracted:], gone, most - (end - begin))
        contracted, begin = contracted + chosen, end
        for vertex in order[contracted:]:
            end = _bypass(arcs, gone, vertex, end, latest)
        if chosen < _LEAST_SHARE * (size - contracted):
            break
    return _listed(arcs, order, contracted)


@kernel
def _listed(arcs: Arcs, order: Indices, contracted: int) -> Hierarchy:
    first = np.zeros(len(order) + 1, np.uint32)
    for place, vertex in enumerate(order):
        first[place + 1] = first[place] + _degree(arcs, vertex)
    count = np.int64(first[-1])
    tails, heads, lengths = np.empty(count, np.uint32), np.empty(count, np.uint32), np.empty(count)
    for place, vertex in enumerate(order):
        for step in range(_degree(arcs, vertex)):
            arc, old = first[place] + step, arcs.starts[vertex] + step
            tails[arc], heads[arc], lengths[arc] = vertex, arcs.heads[old], arcs.lengths[old]
    return Hierarchy(order, contracted, first, tails, heads, lengths)


@inner_kernel
def _choose(arcs: Arcs, left: Indices, gone: Bools, spare: int) -> int:
    """Mark vertices as gone, move them to the front, and count them. No two are neighbours.

    None has more arcs than a neighbour, and together they add at most `spare` arcs.
    """
    chosen = 0
    for place, vertex in enumerate(left):
        degree = _degree(arcs, vertex)
        fits = degree * (degree - 3) <= spare
        for arc in range(arcs.starts[vertex], arcs.stops[vertex]):
            fits &= not gone[arcs.heads[arc]] and _degree(arcs, arcs.heads[arc]) >= degree
        if fits:
            gone[vertex], left[place], left[chosen] = True, left[chosen], vertex
            chosen, spare = chosen + 1, spare - degree * (degree - 3)
    return chosen


@inner_kernel
def _degree(arcs: Arcs, vertex: int) -> int:
    return int(np.int64(arcs.stops[vertex] - arcs.starts[vertex]))


@inner_kernel
def _bypass(arcs: Arcs, gone: Bools, vertex: int, end: int, latest: Ints) -> int:
    """Write a vertex's arcs from `end` on, past neighbours that are gone. Returns the new end.

    `latest` holds the last arc written to each vertex, so that only the shortest of several stays.
    """
    starts, stops, heads, lengths = arcs
    begin = end
    for arc in range(starts[vertex], stops[vertex]):
        via = heads[arc]
        start, stop = (starts[via], stops[via]) if gone[via] else (arc, np.uint32(arc + 1))
        for onward in range(start, stop):
            head, length = heads[onward], lengths[onward] + gone[via] * lengths[arc]
            if latest[head] >= begin:
                lengths[latest[head]] = min(lengths[latest[head]], length)
            elif head != vertex and not gone[head]:
                heads[end], lengths[end], latest[head] = head, length, end
                end += 1
    starts[vertex], stops[vertex] = begin, end
    return end


@inner_kernel
def spread(hierarchy: Hierarchy, sources: Ints, lanes: Floats, waiting: Bools) -> None:
    """Lower `lanes[vertex, k]` from infinity to the distance from source k.

    `waiting` is all False, before and after.
    """
    order, contracted, first, tails, heads, lengths = hierarchy
    for lane, source in enumerate(sources):
        lanes[source, lane], waiting[source] = 0.0, True
    _pass_on(hierarchy, range(contracted), lanes, waiting)
    forth, back = range(contracted, len(order)), range(len(order) - 1, contracted - 1, -1)
    while _pass_on(hierarchy, forth, lanes, waiting):
        forth, back = back, forth
    for arc in range(first[contracted] - 1, -1, -1):
        tail, head, length = tails[arc], heads[arc], lengths[arc]
        for lane in range(lanes.shape[1]):
            _shorten(lanes, head, tail, length, lane)


@inner_kernel
def _pass_on(hierarchy: Hierarchy, places: range, lanes: Floats, waiting: Bools) -> bool:
    """A pass of Bellman and Ford over a stretch of the order. Returns whether a vertex waited."""
    order, _, first, _, heads, lengths = hierarchy
    busy = False
    for place in places:
        vertex = order[place]
        if waiting[vertex]:
            waiting[vertex], busy = False, True
            for arc in range(first[place], first[place + 1]):
                head, length, shorter = heads[arc], lengths[arc], 0
                for lane in range(lanes.shape[1]):
                    shorter += _shorten(lanes, vertex, head, length, lane)
                waiting[head] |= shorter > 0
    return busy


@inner_kernel
def _shorten(lanes: Floats, tail: int, head: int, length: float, lane: int) -> bool:
    # Adding 0 keeps LLVM from making this a masked store, which is several times slower.
    known, distance = lanes[head, lane] + 0.0, lanes[tail, lane] + length
    lanes[head, lane] = distance if distance < known else known
    return distance < known
