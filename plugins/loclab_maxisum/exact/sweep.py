"""Zabudsky's method: the feasible pieces and the maxima of every edge."""

import math
from typing import Literal, NamedTuple, Self, get_args

import numpy as np

from loclab import Floats, Ints
from loclab.jit import kernel
from loclab_maxisum.exact.bounds import Bounds, no_bounds, sift, tighten
from loclab_maxisum.exact.edges import (
    COST,
    PEAK_START,
    VALUE,
    find_pieces,
    profile_of,
    tangent_bound,
)
from loclab_maxisum.exact.tradeoff import empty_curve, raise_curve
from loclab_maxisum.instance import Instance, Location
from loclab_maxisum.paths.distances import (
    BATCH,
    Graph,
    Rows,
    batch_size,
    edges_a_slice,
    empty_rows,
    end_rows,
    graph_of,
    measure,
)

Scope = Literal["all", "feasible", "best"]
"""The edges to examine: all, those within the budget, or those that may hold the optimum."""
_ALL, _BEST = 0, 2


class Survey(NamedTuple):
    """What is known of each edge."""

    bottlenecks: Ints
    """How many bottleneck points it has."""
    counts: Ints
    """How many feasible pieces it has."""
    pieces: Floats
    """`[edge, piece, column]`."""


class Sweep:
    """A pass over the edges, in slices. Only with the scope `all` is there a trade-off curve."""

    def __init__(self, problem: Instance, scope: Scope) -> None:
        self.problem = problem
        self.graph = graph_of(problem)
        # In the order of the vertices' wave, a row is needed only while the front passes it.
        earlier, later = np.sort([self.graph.tails, self.graph.heads], axis=0)
        self.waiting = np.lexsort((earlier, later))
        self.rows = empty_rows(self.graph, int((later - earlier).max()) + 2 + BATCH)
        size = len(self.waiting)
        self.survey = Survey(
            np.zeros(size, np.int64), np.zeros(size, np.int64), np.empty((size, 2, COST + 1))
        )
        self.curve = empty_curve()
        self.value = -math.inf
        self.best: Location | None = None
        self._scope, self._bounds = get_args(Scope).index(scope), no_bounds(self.graph)

    def advance(self) -> None:
        """Examine the next slice of edges."""
        edges, self.waiting = np.split(self.waiting, [edges_a_slice(self.graph)])
        self.curve, self.value, edge, offset = _examine(
            self.graph,
            self.rows,
            self._bounds,
            edges,
            self._scope,
            self.survey,
            self.curve,
            self.value,
        )
        if edge >= 0:
            self.best = Location(edge, offset)

    def finished(self) -> Self:
        while len(self.waiting):
            self.advance()
        return self

    def bound(self) -> float:
        """No feasible point is better than this, on the edges examined or on those that wait."""
        if not len(self.waiting):
            return self.value
        graph, edge = self.graph, int(self.waiting[0])
        end_rows(graph, self.rows, edge)
        tighten(graph, self.rows, self._bounds, int(graph.tails[edge]))
        return max(self.value, sift(graph, self._bounds, self.waiting.copy(), self.value)[1])


@kernel
def _examine(
    graph: Graph,
    rows: Rows,
    bounds: Bounds,
    edges: Ints,
    scope: int,
    survey: Survey,
    curve: Floats,
    best: float,
) -> tuple[Floats, float, int, float]:
    """Returns the curve and the best value, with its edge and offset if it is new, else edge -1."""
    best_edge, best_offset = -1, 0.0
    # A vertex is worth measuring if it may be feasible, or the 1-median.
    dearest = math.inf if scope == _ALL else max(graph.limit, rows.costs.min())
    for edge in edges:
        tail, head = graph.tails[edge], graph.heads[edge]
        for end in (min(tail, head), max(tail, head)):
            if rows.costs[end] == math.inf and bounds.least_cost[end] <= dearest:
                _measure_from(graph, rows, bounds, end, dearest)
        if scope != _ALL and min(rows.costs[tail], rows.costs[head]) > graph.limit:
            continue
        if scope == _BEST and tangent_bound(graph, rows, edge) <= best:
            continue
        profile, pieces = profile_of(graph, rows, edge), survey.pieces[edge]
        survey.bottlenecks[edge] = len(profile.offsets) - 2
        survey.counts[edge] = find_pieces(graph, profile, pieces)
        for piece in range(survey.counts[edge]):
            if pieces[piece, VALUE] > best:
                best, best_edge, best_offset = pieces[piece, VALUE], edge, pieces[piece, PEAK_START]
        if scope == _ALL:
            curve = raise_curve(graph, curve, profile, edge)
    return curve, best, best_edge, best_offset


@kernel
def _measure_from(graph: Graph, rows: Rows, bounds: Bounds, start: int, dearest: float) -> None:
    """Measure a batch of the next vertices that may cost as little as `dearest`."""
    batch, size = np.empty(batch_size(rows), np.int64), 0
    for vertex in range(start, len(rows.costs)):
        if size == len(batch):
            break
        if rows.costs[vertex] == math.inf and bounds.least_cost[vertex] <= dearest:
            batch[size] = vertex
            size += 1
    measure(graph, rows, batch[:size], start)
    if dearest < math.inf:
        for vertex in batch[:size]:
            tighten(graph, rows, bounds, vertex)
