"""One edge: its bottleneck points, its feasible pieces and their maxima.

Walking from the tail, the distance to a vertex grows until the way round by the head is as short,
and then falls. So the value and the cost are concave and piecewise linear, with the same knots.
"""

import math
from typing import NamedTuple

import numpy as np

from loclab import Floats, Ints
from loclab.jit import inner_kernel, kernel
from loclab_maxisum.paths.distances import Graph, Indices, Rows, end_rows

_FLAT = 1e-12
"""A slope below this share of the total weight is rounding."""
_FEW_TURNS = 16

START, END, PEAK_START, PEAK_END, VALUE, COST = range(6)
"""The columns of a piece: its ends, the ends of its maximum, and the sums at `PEAK_START`."""
_OFFSET, _REPULSION, _DEMAND = range(3)
"""The columns of a turn: where distances turn to fall, and for how much weight."""


class Profile(NamedTuple):
    """The value and the cost at an edge's tail, bottleneck points and head, in that order."""

    offsets: Floats
    values: Floats
    costs: Floats
    value_slopes: Floats
    """From each knot to the next; exactly 0 where the function is flat."""
    cost_slopes: Floats


@kernel
def profile_of(graph: Graph, rows: Rows, edge: int) -> Profile:
    from_tail, from_head = end_rows(graph, rows, edge)
    tail, head, length = graph.tails[edge], graph.heads[edge], graph.lengths[edge]
    turns = _turns(graph, from_tail, from_head, length)
    size = len(turns) + 1
    profile = Profile(
        np.empty(size), np.empty(size), np.empty(size), np.empty(size), np.empty(size)
    )
    last = _find_knots(graph, turns, _by_offset(turns, length, graph.resolution), profile)
    offsets, values, costs, value_slopes, cost_slopes = profile
    offsets[last], values[0], costs[0] = length, rows.values[tail], rows.costs[tail]
    _integrate(offsets, value_slopes[:last], graph.total_repulsion, values)
    _integrate(offsets, cost_slopes[:last], graph.total_demand, costs)
    values[last], costs[last] = rows.values[head], rows.costs[head]
    knots = slice(0, last + 1)
    return Profile(
        offsets[knots], values[knots], costs[knots], value_slopes[:last], cost_slopes[:last]
    )


@kernel
def _turns(graph: Graph, from_tail: Floats, from_head: Floats, length: float) -> Floats:
    """A row for the turn at the tail, and then rows for those inside the edge.

    Whole branches of a network turn at one point. Such repeats are pooled, by remembering the last
    turn in each short cell of the edge, for as long as they are common enough to repay that.
    """
    size = len(from_tail)
    turns, latest, count = np.empty((size + 1, 3)), np.zeros(size + 1, np.uint32), 1
    inside, turns[0, _REPULSION], turns[0, _DEMAND] = _sides(graph, from_tail, from_head, length)
    turns[0, _OFFSET], cells_a_unit = 0.0, size / length
    seen = 0
    while seen < len(inside) and count < _FEW_TURNS + seen // 2:
        vertex = inside[seen]
        seen += 1
        offset = (from_head[vertex] - from_tail[vertex] + length) / 2
        cell = np.uint32(offset * cells_a_unit + 0.5)
        turn = latest[cell]
        if abs(turns[turn, _OFFSET] - offset) > graph.resolution:
            turn = latest[cell] = np.uint32(count)
            turns[turn, _OFFSET], turns[turn, _REPULSION], turns[turn, _DEMAND] = offset, 0.0, 0.0
            count += 1
        turns[turn, _REPULSION] += graph.repulsion[vertex]
        turns[turn, _DEMAND] += graph.demand[vertex]
    for vertex in inside[seen:]:
        turn = np.uint32(count)
        turns[turn, _OFFSET] = (from_head[vertex] - from_tail[vertex] + length) / 2
        turns[turn, _REPULSION] = graph.repulsion[vertex]
        turns[turn, _DEMAND] = graph.demand[vertex]
        count += 1
    return turns[:count]


@kernel
def _sides(
    graph: Graph, from_tail: Floats, from_head: Floats, length: float
) -> tuple[Indices, float, float]:
    """The vertices that turn inside the edge, and the weights of those behind its tail.

    A vertex's side is as good as random, so the loop takes no branch on it.
    """
    inside, count = np.empty(len(from_tail), np.uint32), 0
    repulsion = demand = 0.0
    for vertex in range(len(from_tail)):
        offset = (from_head[vertex] - from_tail[vertex] + length) / 2
        behind = offset <= graph.resolution
        repulsion += behind * graph.repulsion[vertex]
        demand += behind * graph.demand[vertex]
        inside[np.uint32(count)] = vertex
        count += (not behind) & (offset < length - graph.resolution)
    return inside[:count], repulsion, demand


@kernel
def _by_offset(turns: Floats, length: float, resolution: float) -> Indices:
    """Sort into as many cells of the edge as there are turns, and then within the cells.

    The keys count steps of the resolution, so turns equal but for rounding need no sorting.
    """
    count, crowd = len(turns), 0
    starts, order = np.zeros(count + 2, np.uint32), np.empty(count, np.uint32)
    steps, cells_a_unit = np.empty(count, np.int64), count / length if count > 1 else 0.0
    for turn in range(count):
        starts[np.uint32(turns[turn, _OFFSET] * cells_a_unit) + 1] += 1
    for cell in range(count):
        crowd = max(crowd, starts[cell + 1])
        starts[cell + 1] += starts[cell]
    for turn in range(count):
        home = np.uint32(turns[turn, _OFFSET] * cells_a_unit)
        order[starts[home]], steps[starts[home]] = turn, int(turns[turn, _OFFSET] / resolution)
        starts[home] += 1
    _shell_sort(steps, order, crowd)
    return order


@inner_kernel
def _shell_sort(keys: Ints, items: Indices, disorder: int) -> None:
    """Sort both by the keys, none of which is more than `disorder` from its place."""
    gap = disorder
    while gap > 1:
        gap = gap // 7 | 1
        for start in range(gap, len(keys)):
            if keys[start - gap] > keys[start]:
                place, key, item = start, keys[start], items[start]
                while place >= gap and keys[place - gap] > key:
                    keys[place], items[place] = keys[place - gap], items[place - gap]
                    place -= gap
                keys[place], items[place] = key, item


@inner_kernel
def _find_knots(graph: Graph, turns: Floats, order: Indices, profile: Profile) -> int:
    """Write the offset of each knot before the head and the slopes after it, and count them."""
    offsets, _, _, value_slopes, cost_slopes = profile
    knot, offset, value_slope, cost_slope = 0, 0.0, graph.total_repulsion, graph.total_demand
    for turn in order:
        apart = turns[turn, _OFFSET] > offset + graph.resolution
        knot, offset = knot + apart, turns[turn, _OFFSET] if apart else offset
        value_slope -= 2 * turns[turn, _REPULSION]
        cost_slope -= 2 * turns[turn, _DEMAND]
        offsets[knot], value_slopes[knot], cost_slopes[knot] = offset, value_slope, cost_slope
    return knot + 1


@inner_kernel
def _integrate(offsets: Floats, slopes: Floats, total: float, sums: Floats) -> None:
    """Complete a weighted sum of distances at each knot, from that at the tail."""
    height = sums[0]
    for knot, slope in enumerate(slopes):
        slopes[knot] = slope = slope if abs(slope) > _FLAT * total else 0.0
        height += slope * (offsets[knot + 1] - offsets[knot])
        sums[knot + 1] = height


@inner_kernel
def find_pieces(graph: Graph, profile: Profile, pieces: Floats) -> int:
    """Write the edge's feasible pieces, none to two, into the rows of `pieces`, and count them."""
    offsets, costs, last = profile.offsets, profile.costs, len(profile.offsets) - 1
    first_over, last_over = last + 1, -1
    for knot in range(last + 1):
        if costs[knot] > graph.limit:
            first_over, last_over = min(first_over, knot), knot
    if last_over < 0:
        _maximise(profile, 0.0, offsets[last], pieces[0])
        return 1
    count = 0
    if first_over > 0:
        _maximise(profile, 0.0, _binding(graph, profile, first_over - 1, first_over), pieces[0])
        count += 1
    if last_over < last:
        start = _binding(graph, profile, last_over + 1, last_over)
        _maximise(profile, start, offsets[last], pieces[count])
        count += 1
    return count


@inner_kernel
def _binding(graph: Graph, profile: Profile, within: int, over: int) -> float:
    """Where the cost meets the budget, between two adjacent knots on either side of it."""
    offsets, costs = profile.offsets, profile.costs
    spare = graph.budget - costs[within]
    if spare <= graph.limit - graph.budget:
        return offsets[within]
    return offsets[within] + spare * (offsets[over] - offsets[within]) / (
        costs[over] - costs[within]
    )


@inner_kernel
def _maximise(profile: Profile, start: float, end: float, piece: Floats) -> None:
    """By concavity, a piece's maximum is the part of it that is nearest to the whole edge's."""
    offsets, slopes = profile.offsets, profile.value_slopes
    rising = not_falling = 0
    for slope in slopes:
        rising += slope > 0
        not_falling += slope >= 0
    peak = min(max(offsets[rising], start), end)
    piece[START], piece[END] = start, end
    piece[PEAK_START], piece[PEAK_END] = peak, min(max(offsets[not_falling], start), end)
    knot = 0
    while knot < len(slopes) and offsets[knot + 1] <= peak:
        knot += 1
    piece[VALUE], piece[COST] = profile.values[knot], profile.costs[knot]
    if knot < len(slopes):
        piece[VALUE] += slopes[knot] * (peak - offsets[knot])
        piece[COST] += profile.cost_slopes[knot] * (peak - offsets[knot])


@kernel
def tangent_bound(graph: Graph, rows: Rows, edge: int) -> float:
    """The paper's bound on an edge: where the value's tangents at its two ends meet.

    It is minus infinity if both ends are over the budget, since then every point between is.
    """
    from_tail, from_head = end_rows(graph, rows, edge)
    tail, head, length = graph.tails[edge], graph.heads[edge], graph.lengths[edge]
    if min(rows.costs[tail], rows.costs[head]) > graph.limit:
        return -math.inf
    tail_slope = head_slope = graph.total_repulsion  # each taken from its end inwards
    margin = length - 2 * graph.resolution
    for vertex in range(len(from_tail)):
        lead = from_tail[vertex] - from_head[vertex]
        tail_slope -= 2 * graph.repulsion[vertex] * (lead >= margin)
        head_slope -= 2 * graph.repulsion[vertex] * (-lead >= margin)
    at_tail, at_head = rows.values[tail], rows.values[head]
    if min(tail_slope, head_slope) <= _FLAT * graph.total_repulsion:
        return max(at_tail, at_head)
    meeting = (at_head - at_tail + head_slope * length) / (tail_slope + head_slope)
    return at_tail + tail_slope * meeting


@kernel
def priced_bound(graph: Graph, rows: Rows, edge: int, price: float) -> float:
    """A Lagrangian bound on an edge: the most of value + `price` x the budget left unspent.

    Each distance bulges above its chord. That adds only where repulsion outweighs priced demand.
    """
    from_tail, from_head = end_rows(graph, rows, edge)
    length, bulge, at_ends = graph.lengths[edge], 0.0, -math.inf
    for end in (graph.tails[edge], graph.heads[edge]):
        at_ends = max(at_ends, rows.values[end] + price * (graph.limit - rows.costs[end]))
    for vertex in range(len(from_tail)):
        weight = max(graph.repulsion[vertex] - price * graph.demand[vertex], 0.0)
        lead = abs(from_tail[vertex] - from_head[vertex])
        bulge += weight * (max(1 - lead * (1 / length), 0.0) * (length + lead))
    return at_ends + bulge / 2 if length > 0 else at_ends


@kernel
def best_on_edge(graph: Graph, rows: Rows, edge: int) -> tuple[float, float]:
    """The best feasible value on an edge and its offset, or minus infinity if there is none."""
    pieces = np.empty((2, COST + 1))
    value, offset = -math.inf, 0.0
    for piece in range(find_pieces(graph, profile_of(graph, rows, edge), pieces)):
        if pieces[piece, VALUE] > value:
            value, offset = pieces[piece, VALUE], pieces[piece, PEAK_START]
    return value, offset
