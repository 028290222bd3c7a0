"""Rows of the distance matrix, made several at a time and kept while there is room."""

import math
from typing import NamedTuple

import numpy as np

from loclab import Bools, Floats, Ints
from loclab.jit import inner_kernel, kernel
from loclab_maxisum.instance import Instance
from loclab_maxisum.paths.hierarchy import Hierarchy, contract, spread
from loclab_maxisum.paths.hierarchy import Indices as Indices

BATCH = 32
"""The most rows made at once. They then cost about as much as five made singly."""

_CACHE_BYTES = 2**27
_SLICE_WORK = 1_000_000
_TILE = 64


class Graph(NamedTuple):
    """The instance as kernels take it. Vertex v has the arcs from `first[v]` to `first[v + 1]`.

    Vertices are renumbered in a wave over the network, so that neighbours are near in memory.
    """

    originals: Ints
    """Each vertex's position in the problem."""
    first: Indices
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
    hierarchy: Hierarchy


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
    lanes: Floats
    """Working space for a batch, as is `waiting`."""
    waiting: Bools


def graph_of(problem: Instance) -> Graph:
    network = problem.network
    tails, heads = np.array(network.tails, dtype=np.int64), np.array(network.heads, dtype=np.int64)
    lengths = np.array(network.lengths, dtype=np.float64)
    budget = math.inf if problem.budget is None else problem.budget
    return _graph(
        tails, heads, lengths, problem.repulsion, problem.demand, float(budget), problem.resolution
    )


@kernel
def _graph(
    tails: Ints,
    heads: Ints,
    lengths: Floats,
    repulsion: Floats,
    demand: Floats,
    budget: float,
    resolution: float,
) -> Graph:
    """It renumbers `tails` and `heads` in place."""
    size = len(demand)
    first, arc_heads, arc_edges = _arcs(tails, heads, size)
    originals, numbers = np.empty(size, np.int64), np.empty(size, np.int64)
    originals[-1] = 0
    for _ in range(2):  # a wave from the rim has a narrow front, and the first wave ends there
        _wave(first, arc_heads, originals[-1], originals, numbers)
    for edge in range(len(lengths)):
        tails[edge], heads[edge] = numbers[tails[edge]], numbers[heads[edge]]
    first, arc_heads, arc_edges = _arcs(tails, heads, size)
    repulsion, total_repulsion = _picked(repulsion, originals)
    demand, total_demand = _picked(demand, originals)
    return Graph(
        originals=originals,
        first=first,
        arc_edges=arc_edges,
        tails=tails,
        heads=heads,
        lengths=lengths,
        repulsion=repulsion,
        demand=demand,
        total_repulsion=total_repulsion,
        total_demand=total_demand,
        budget=budget,
        limit=budget + resolution * total_demand,
        resolution=resolution,
        hierarchy=contract(first, arc_heads, _picked(lengths, arc_edges)[0]),
    )


@kernel
def _arcs(tails: Ints, heads: Ints, size: int) -> tuple[Indices, Indices, Ints]:
    """Where each vertex's arcs begin, and the head and the edge of each arc."""
    first, count = np.zeros(size + 1, np.uint32), 2 * len(tails)
    arc_heads, arc_edges = np.empty(count, np.uint32), np.empty(count, np.int64)
    for edge in range(len(tails)):
        first[tails[edge]] += 1
        first[heads[edge]] += 1
    for vertex in range(size):
        first[vertex + 1] += first[vertex]
    for origins, ends in ((heads, tails), (tails, heads)):
        for edge in range(len(tails) - 1, -1, -1):
            first[origins[edge]] -= 1
            arc = first[origins[edge]]
            arc_heads[arc], arc_edges[arc] = ends[edge], edge
    return first, arc_heads, arc_edges


@inner_kernel
def _wave(first: Indices, arc_heads: Indices, source: int, order: Ints, numbers: Ints) -> None:
    """List the vertices breadth first in `order`, and each one's place there in `numbers`."""
    for vertex in range(len(numbers)):
        numbers[vertex] = -1
    order[0], numbers[source], count = source, 0, 1
    for place in range(len(order)):
        for other in arc_heads[first[order[place]] : first[order[place] + 1]]:
            if numbers[other] < 0:
                order[count], numbers[other] = other, count
                count += 1


@kernel
def _picked(values: Floats, places: Ints) -> tuple[Floats, float]:
    """`values[places]` and its sum. NumPy's own spelling takes seconds to compile."""
    picked, total = np.empty(len(places)), 0.0
    for index, place in enumerate(places):
        picked[index] = values[place]
        total += values[place]
    return picked, total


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
        lanes=np.empty(size * min(BATCH, room - 1)),
        waiting=np.zeros(size, dtype=np.bool_),
    )


def edges_a_slice(graph: Graph) -> int:
    """How many edges a kernel may examine before it hands control back."""
    return max(1, _SLICE_WORK // len(graph.arc_edges))


def cheapest(graph: Graph, rows: Rows) -> tuple[int, float]:
    """The measured vertex of least cost, by its position in the problem, and that cost."""
    vertex = rows.costs.argmin()
    return int(graph.originals[vertex]), float(rows.costs[vertex])


@inner_kernel
def batch_size(rows: Rows) -> int:
    """The most vertices that `measure` takes."""
    return len(rows.lanes) // len(rows.slots)


@kernel
def end_rows(graph: Graph, rows: Rows, edge: int) -> tuple[Floats, Floats]:
    """The distances from an edge's tail and from its head, valid until the next request."""
    tail, head = graph.tails[edge], graph.heads[edge]
    for end, other in ((tail, head), (head, tail)):
        if rows.slots[end] < 0:
            alone = np.empty(1, np.int64)
            alone[0] = end
            measure(graph, rows, alone, other)
    return rows.table[rows.slots[tail]], rows.table[rows.slots[head]]


@inner_kernel
def measure(graph: Graph, rows: Rows, vertices: Ints, spared: int) -> None:
    """Make the rows and the sums of vertices that have no row. The row of `spared` stays."""
    size = len(graph.demand)
    for cell in range(size * len(vertices)):
        rows.lanes[cell] = math.inf
    lanes = rows.lanes[: size * len(vertices)].reshape(size, len(vertices))
    spread(graph.hierarchy, vertices, lanes, rows.waiting)
    for vertex in vertices:
        _claim_slot(rows, vertex, spared)
        rows.values[vertex] = rows.costs[vertex] = 0.0
    for start in range(0, size, _TILE):  # a tile stays in the cache until every lane is read
        for lane, vertex in enumerate(vertices):
            row, value, cost = rows.table[rows.slots[vertex]], 0.0, 0.0
            for other in range(np.uint32(start), np.uint32(min(start + _TILE, size))):
                row[other] = distance = lanes[other, lane]
                value += graph.repulsion[other] * distance
                cost += graph.demand[other] * distance
            rows.values[vertex] += value
            rows.costs[vertex] += cost


@inner_kernel
def _claim_slot(rows: Rows, vertex: int, spared: int) -> None:
    room = len(rows.owners)
    rows.made[0] += rows.owners[rows.made[0] % room] == spared
    slot = rows.made[0] % room
    rows.made[0] += 1
    if rows.owners[slot] >= 0:
        rows.slots[rows.owners[slot]] = -1
    rows.slots[vertex], rows.owners[slot] = slot, vertex
