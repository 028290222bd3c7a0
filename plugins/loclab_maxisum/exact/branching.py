"""The global optimum from as few shortest-path runs as possible."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from loclab import Branching, Floats, Ints, Node
from loclab.jit import inner_kernel, kernel
from loclab_maxisum.exact.bounds import Bounds, no_bounds, sift, tighten
from loclab_maxisum.exact.edges import best_on_edge, priced_bound, tangent_bound
from loclab_maxisum.paths.distances import (
    BATCH,
    Graph,
    Rows,
    batch_size,
    cheapest,
    edges_a_slice,
    empty_rows,
    graph_of,
    measure,
)
from loclab_maxisum.problem import Location, NetworkMaxisum

_EDGES_A_ROUND = 8 * BATCH
_NEARLY_ALL = 0.9
_ROUNDING = 1e-10


class Point(NamedTuple):
    """The best point so far. Its edge is -1 if the run knows it already."""

    value: float
    edge: int
    offset: float


class EdgeBranching(Branching[NetworkMaxisum]):
    """Measure the vertices with the best Lipschitz bounds, and solve the edges between them.

    A node is the list of edges still open. Each vertex measured on the way closes many of them.
    """

    name = "edges"
    fits = NetworkMaxisum
    strategy = "best-first"

    def prepare(self) -> None:
        self.graph = graph_of(self.problem)
        self.rows = empty_rows(self.graph)
        self.bounds = no_bounds(self.graph)

    def root(self) -> Node | None:
        return self._advance(np.arange(len(self.graph.lengths)))

    def expand(self, node: Node) -> Sequence[Node]:
        rest = self._advance(node.state)
        return [rest] if rest else []

    def why_infeasible(self) -> str:
        return self.problem.over_budget(*cheapest(self.graph, self.rows))

    def _advance(self, edges: Ints) -> Node | None:
        quota = edges_a_slice(self.graph)
        count, bound, best = _search(
            self.graph, self.rows, self.bounds, edges, self.run.best_value, quota
        )
        if best.edge >= 0:
            self.run.report(Location(best.edge, best.offset), best.value)
        return Node(bound, edges[:count]) if bound > -math.inf else None


@kernel
def _search(
    graph: Graph, rows: Rows, bounds: Bounds, edges: Ints, beat: float, quota: int
) -> tuple[int, float, Point]:
    """Work until `quota` rows are made or edges examined, keeping the open edges at the front.

    Returns their number, a bound on them, and the best point.
    """
    best, count = Point(beat, -1, 0.0), len(edges)
    hopes, batch = np.empty(len(graph.demand)), np.empty(batch_size(rows), np.int64)
    while True:
        if best.value > -math.inf:
            _hope_for_value(graph, rows, bounds, edges[:count], hopes)
        else:
            _hope_for_cost(rows, bounds, hopes)
        size, futile = _choose(hopes, rows.made[0], batch)
        if not size and best.value == -math.inf:
            return count, -math.inf, best  # the 1-median is known, and over the budget
        best = _probe(graph, rows, bounds, batch[:size], futile, best)
        best, count, examined = _solve_measured(graph, rows, edges[:count], best)
        count, bound = sift(graph, bounds, edges[:count], best.value)
        if best.value == -math.inf:
            bound = max(bound, 0.0)  # no value is less, and the least budget is yet to be found
        quota -= size + examined
        if quota <= 0 or bound <= best.value * (1 + _ROUNDING):
            return count, bound, best


@inner_kernel
def _hope_for_cost(rows: Rows, bounds: Bounds, hopes: Floats) -> None:
    """Rate the unknown vertices that may be the cheapest. The others get minus infinity."""
    least = math.inf
    for cost in rows.costs:
        least = min(least, cost)
    for vertex, cost in enumerate(bounds.least_cost):
        hopes[vertex] = -cost if rows.costs[vertex] == math.inf and cost < least else -math.inf


@inner_kernel
def _hope_for_value(graph: Graph, rows: Rows, bounds: Bounds, edges: Ints, hopes: Floats) -> None:
    """Rate the unknown ends of open edges. One that is over the budget waits for the other end."""
    for vertex in range(len(hopes)):
        hopes[vertex] = -math.inf
    for edge in edges:
        tail, head = graph.tails[edge], graph.heads[edge]
        for end, other in ((tail, head), (head, tail)):
            due = bounds.least_cost[end] <= graph.limit or rows.costs[other] < math.inf
            if due and rows.costs[end] == math.inf:
                hopes[end] = bounds.most_value[end]


@inner_kernel
def _choose(hopes: Floats, measured: int, batch: Ints) -> tuple[int, bool]:
    """List the most hopeful vertex of each band of the wave: the best of all lie side by side.

    Returns their number, which grows since rows come cheaper in bulk, and whether bounds seem
    futile. Nearly all rows will then be needed, and they are cheapest in the order of the wave.
    """
    hopeful = seen = size = 0
    for hope in hopes:
        hopeful += hope > -math.inf
    wanted = min(1 + measured // 2, len(batch))
    futile = wanted == BATCH and hopeful + measured > _NEARLY_ALL * len(hopes)
    hopeful = wanted if futile else hopeful
    for vertex, hope in enumerate(hopes):
        if hope > -math.inf and seen < hopeful:
            if seen * wanted >= size * hopeful:
                batch[size] = vertex
                size += 1
            elif hope > hopes[batch[size - 1]]:
                batch[size - 1] = vertex
            seen += 1
    return size, futile


@inner_kernel
def _probe(
    graph: Graph, rows: Rows, bounds: Bounds, vertices: Ints, futile: bool, best: Point
) -> Point:
    """Measure vertices, and tighten the bounds of all by each, or by one if that is `futile`."""
    if len(vertices):
        measure(graph, rows, vertices, vertices[0])
    for vertex in vertices:
        bounds.most_value[vertex], bounds.least_cost[vertex] = (
            rows.values[vertex],
            rows.costs[vertex],
        )
        if not futile or vertex == vertices[0]:
            tighten(graph, rows, bounds, vertex)
        if rows.costs[vertex] <= graph.limit and rows.values[vertex] > best.value:
            edge = graph.arc_edges[graph.first[vertex]]
            offset = 0.0 if graph.tails[edge] == vertex else graph.lengths[edge]
            best = Point(rows.values[vertex], edge, offset)
    return best


@kernel
def _solve_measured(graph: Graph, rows: Rows, edges: Ints, best: Point) -> tuple[Point, int, int]:
    """Solve the edges whose ends are known, where their bounds allow, and keep the others.

    Returns the best point, and the numbers of edges kept and examined.
    """
    count = examined = 0
    for edge in edges:
        unknown = max(rows.costs[graph.tails[edge]], rows.costs[graph.heads[edge]]) == math.inf
        if unknown or examined == _EDGES_A_ROUND:
            edges[count] = edge
            count += 1
            continue
        examined += 1
        if _may_beat(graph, rows, edge, best.value):
            value, offset = best_on_edge(graph, rows, edge)
            if value > best.value:
                best = Point(value, edge, offset)
    return best, count, examined


@kernel
def _may_beat(graph: Graph, rows: Rows, edge: int, value: float) -> bool:
    if min(rows.costs[graph.tails[edge]], rows.costs[graph.heads[edge]]) > graph.limit:
        return False
    price = value / graph.limit  # what a unit of the budget has bought so far
    if 0 < price < math.inf and priced_bound(graph, rows, edge, price) <= value:
        return False
    return tangent_bound(graph, rows, edge) > value
