"""One edge: its bottleneck points, its feasible pieces and their maxima.

Walking from the tail, the distance to a vertex grows until the way round by the head is as short,
and then falls. So the value and the cost are concave and piecewise linear, with the same knots.
"""

import heapq
import math
from typing import NamedTuple

import numpy as np

from loclab import Floats
from loclab.jit import kernel
from loclab_maxisum.distances import Graph, Rows, end_rows

_FLAT = 1e-12
"""A slope below this share of the total weight is rounding."""

START, END, PEAK_START, PEAK_END, VALUE, COST = range(6)
"""The columns of a piece: its ends, the ends of its maximum, and the sums at `PEAK_START`."""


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
    offsets, repulsion, demand = _knots(graph, _turns(graph, from_tail, from_head, length), length)
    values, value_slopes = _integrate(offsets, repulsion, graph.total_repulsion, rows.values[tail])
    costs, cost_slopes = _integrate(offsets, demand, graph.total_demand, rows.costs[tail])
    values[-1], costs[-1] = rows.values[head], rows.costs[head]
    return Profile(offsets, values, costs, value_slopes, cost_slopes)


@kernel
def _turns(graph: Graph, from_tail: Floats, from_head: Floats, length: float) -> Floats:
    """Rows (offset, repulsion, demand): where distances turn to fall, and for how much weight.

    Whole branches of a network turn at one point. Most such repeats are pooled here, by remembering
    the last turn in each short cell of the edge, so that few are left to sort.
    """
    size = len(from_tail)
    turns, latest, count = np.empty((size + 1, 3)), np.zeros(size + 1, dtype=np.int32), 1
    turns[0, 0] = turns[0, 1] = turns[0, 2] = 0.0
    cells_a_unit = size / length if length > graph.resolution else 0.0
    for vertex in range(size):
        offset = min(max((from_head[vertex] - from_tail[vertex] + length) / 2, 0.0), length)
        cell = np.uint64(offset * cells_a_unit + 0.5)
        turn = latest[cell]
        if abs(turns[turn, 0] - offset) > graph.resolution:
            turn = latest[cell] = count
            turns[turn, 0], turns[turn, 1], turns[turn, 2] = offset, 0.0, 0.0
            count += 1
        turns[turn, 1] += graph.repulsion[vertex]
        turns[turn, 2] += graph.demand[vertex]
    return turns[:count]


@kernel
def _knots(graph: Graph, turns: Floats, length: float) -> tuple[Floats, Floats, Floats]:
    """The distinct offsets from 0 to `length`, and the weights that turn at each but the last."""
    heap = [(turns[turn, 0], turn) for turn in range(len(turns))]
    heapq.heapify(heap)
    offsets, repulsion, demand = np.zeros(len(heap) + 1), np.zeros(len(heap)), np.zeros(len(heap))
    knot = 0
    while heap:
        offset, turn = heapq.heappop(heap)
        if offset >= length - graph.resolution:
            break
        if offset > offsets[knot] + graph.resolution:
            knot += 1
            offsets[knot] = offset
        repulsion[knot] += turns[turn, 1]
        demand[knot] += turns[turn, 2]
    offsets[knot + 1] = length
    return offsets[: knot + 2], repulsion, demand


@kernel
def _integrate(
    offsets: Floats, turning: Floats, total: float, at_tail: float
) -> tuple[Floats, Floats]:
    """A weighted sum of distances at each knot, and its slopes between them."""
    sums, slopes = np.empty(len(offsets)), np.empty(len(offsets) - 1)
    sums[0], slope = at_tail, total
    for knot in range(len(slopes)):
        slope -= 2 * turning[knot]
        slopes[knot] = slope if abs(slope) > _FLAT * total else 0.0
        sums[knot + 1] = sums[knot] + slopes[knot] * (offsets[knot + 1] - offsets[knot])
    return sums, slopes


@kernel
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


@kernel
def _binding(graph: Graph, profile: Profile, within: int, over: int) -> float:
    """Where the cost meets the budget, between two adjacent knots on either side of it."""
    offsets, costs = profile.offsets, profile.costs
    spare = graph.budget - costs[within]
    if spare <= graph.limit - graph.budget:
        return offsets[within]
    return offsets[within] + spare * (offsets[over] - offsets[within]) / (
        costs[over] - costs[within]
    )


@kernel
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
def best_on_edge(graph: Graph, rows: Rows, edge: int) -> tuple[float, float]:
    """The best feasible value on an edge and its offset, or minus infinity if there is none."""
    pieces = np.empty((2, COST + 1))
    value, offset = -math.inf, 0.0
    for piece in range(find_pieces(graph, profile_of(graph, rows, edge), pieces)):
        if pieces[piece, VALUE] > value:
            value, offset = pieces[piece, VALUE], pieces[piece, PEAK_START]
    return value, offset
