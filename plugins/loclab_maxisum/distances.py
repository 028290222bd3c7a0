"""Rows of the distance matrix, each made from a nearby one and kept while there is room."""

import heapq
import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from loclab import Floats, Ints, off_clock
from loclab.jit import kernel
from loclab_maxisum.problem import NetworkMaxisum

_CACHE_BYTES = 2**27
_SLICE_WORK = 1_000_000
_TIE = 1e-14

Indices = NDArray[np.uint32]
"""Unsigned, which spares the innermost loop its checks for negative indices."""


class Graph(NamedTuple):
    """The instance as kernels take it. Vertex v has the arcs from `first[v]` to `first[v + 1]`.

    Vertices are renumbered in a wave over the network, so that neighbours are near in memory.
    """

    originals: Ints
    """Each vertex's position in the problem."""
    first: Indices
    arc_heads: Indices
    arc_lengths: Floats
    arc_edges: Ints
    tails: Ints
    heads: Ints
    lengths: Floats
    repulsion: Floats
    demand: Floats
    total_repulsion: float
    total_demand: float
    budget: float
    limit: float
    """The highest cost that passes as within the budget, given rounding."""
    resolution: float


class Rows(NamedTuple):
    """The latest distance rows, oldest out first, and the sums of every row ever made."""

    table: Floats
    slots: Ints
    """Each vertex's row in `table`, or -1."""
    owners: Ints
    """Each row's vertex, or -1."""
    made: Ints
    """One counter, whose remainder is the next slot to fill."""
    values: Floats
    """The value at each vertex; infinite until its row has been made."""
    costs: Floats


def graph_of(problem: NetworkMaxisum) -> Graph:
    with off_clock():
        from scipy.sparse.csgraph import reverse_cuthill_mckee

    network = problem.network
    originals = reverse_cuthill_mckee(problem.adjacency, symmetric_mode=True)[::-1].astype(np.int64)
    tails, heads = np.argsort(originals)[np.array([network.tails, network.heads])]
    lengths = np.array(network.lengths, dtype=np.float64)
    origins = np.concatenate([tails, heads])
    arcs = np.argsort(origins, kind="stable")
    edges = arcs % len(lengths)
    budget = math.inf if problem.budget is None else problem.budget
    total_demand = float(problem.demand.sum())
    return Graph(
        originals=originals,
        first=np.searchsorted(origins[arcs], np.arange(len(originals) + 1)).astype(np.uint32),
        arc_heads=np.concatenate([heads, tails])[arcs].astype(np.uint32),
        arc_lengths=lengths[edges],
        arc_edges=edges,
        tails=tails,
        heads=heads,
        lengths=lengths,
        repulsion=problem.repulsion[originals],
        demand=problem.demand[originals],
        total_repulsion=float(problem.repulsion.sum()),
        total_demand=total_demand,
        budget=budget,
        limit=budget + problem.resolution * total_demand,
        resolution=problem.resolution,
    )


def empty_rows(graph: Graph, wanted: int | None = None) -> Rows:
    """Room for `wanted` rows, by default for all, as far as the memory cap allows."""
    size = len(graph.demand)
    room = max(3, min(wanted or size, size, _CACHE_BYTES // (8 * size)))
    return Rows(
        table=np.empty((room, size)),
        slots=np.full(size, -1),
        owners=np.full(room, -1),
        made=np.zeros(1, dtype=np.int64),
        values=np.full(size, math.inf),
        costs=np.full(size, math.inf),
    )


def edges_a_slice(graph: Graph) -> int:
    """How many edges a kernel may examine before it hands control back."""
    return max(1, _SLICE_WORK // len(graph.arc_heads))


def cheapest(graph: Graph, rows: Rows) -> tuple[int, float]:
    """The measured vertex of least cost, by its position in the problem, and that cost."""
    vertex = rows.costs.argmin()
    return int(graph.originals[vertex]), float(rows.costs[vertex])


@kernel
def end_rows(graph: Graph, rows: Rows, edge: int) -> tuple[Floats, Floats]:
    """The distances from an edge's tail and from its head, valid until the next request."""
    tail, head = graph.tails[edge], graph.heads[edge]
    return row_of(graph, rows, tail, head), row_of(graph, rows, head, tail)


@kernel
def row_of(graph: Graph, rows: Rows, vertex: int, spared: int) -> Floats:
    """The distances from a vertex. Making them never pushes out the row of `spared`."""
    if rows.slots[vertex] < 0:
        room = len(rows.owners)
        if rows.owners[rows.made[0] % room] == spared:
            rows.made[0] += 1
        slot = rows.made[0] % room
        rows.made[0] += 1
        if rows.owners[slot] >= 0:
            rows.slots[rows.owners[slot]] = -1
        rows.owners[slot] = -1

        row, nearest = rows.table[slot], _nearest_slot(graph, rows, vertex)
        if nearest < 0:
            _reroot(graph, np.zeros(len(row)), math.inf, vertex, row)
        else:
            _reroot(graph, rows.table[nearest], rows.table[nearest, vertex], vertex, row)
        rows.slots[vertex], rows.owners[slot] = slot, vertex

        value = cost = 0.0
        for other in range(len(row)):
            value += graph.repulsion[other] * row[other]
            cost += graph.demand[other] * row[other]
        rows.values[vertex], rows.costs[vertex] = value, cost
    return rows.table[rows.slots[vertex]]


@kernel
def _nearest_slot(graph: Graph, rows: Rows, vertex: int) -> int:
    """The row of the nearest neighbour that has one, else of the nearest vertex, else -1."""
    nearest, distance = -1, math.inf
    for arc in range(graph.first[vertex], graph.first[vertex + 1]):
        slot = rows.slots[graph.arc_heads[arc]]
        if slot >= 0 and graph.arc_lengths[arc] < distance:
            nearest, distance = slot, graph.arc_lengths[arc]
    if nearest < 0:
        for slot in range(len(rows.owners)):
            if rows.owners[slot] >= 0 and rows.table[slot, vertex] < distance:
                nearest, distance = slot, rows.table[slot, vertex]
    return nearest


@kernel
def _reroot(graph: Graph, old: Floats, apart: float, source: int, new: Floats) -> None:
    """Dijkstra's method from `source`, guided by the row `old` of a vertex `apart` away.

    Vertices are settled in order of new - old. That is constant down the branches which the two
    shortest-path trees share, so whole branches bypass the heap; and a vertex that is best reached
    through the old source is never visited.
    """
    for vertex in range(len(new)):
        new[vertex] = old[vertex] + apart
    new[source] = 0.0
    settled = np.zeros(len(new), dtype=np.bool_)
    branch = np.empty(len(new), dtype=np.uint32)
    heap = [(-old[source], np.uint32(source))]
    while heap:
        gain, root = heapq.heappop(heap)
        if settled[root]:
            continue
        settled[root], branch[0] = True, root
        done, size = 0, 1
        while done < size:
            vertex = branch[done]
            done += 1
            for arc in range(graph.first[vertex], graph.first[vertex + 1]):
                other, distance = graph.arc_heads[arc], new[vertex] + graph.arc_lengths[arc]
                if distance < new[other] and not settled[other]:
                    new[other] = distance
                    if distance - old[other] <= gain + _TIE * (distance + old[other]):
                        settled[other], branch[size] = True, other
                        size += 1
                    else:
                        heapq.heappush(heap, (distance - old[other], other))
