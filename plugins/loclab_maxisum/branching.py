"""The global optimum from as few shortest-path runs as possible."""

import math
from collections.abc import Sequence

import numpy as np

from loclab import Branching, Ints, Node
from loclab_maxisum.bounds import no_bounds, probe, sift
from loclab_maxisum.distances import cheapest, empty_rows, graph_of
from loclab_maxisum.edges import best_on_edge, tangent_bound
from loclab_maxisum.problem import Location, NetworkMaxisum


class EdgeBranching(Branching[NetworkMaxisum]):
    """Split off the edge with the best Lipschitz bound, and solve it if its tangents allow.

    A node is the list of edges still open. Each vertex measured on the way closes many of them.
    """

    name = "edges"
    fits = NetworkMaxisum
    strategy = "best-first"

    def prepare(self) -> None:
        self._graph = graph_of(self.problem)
        self._rows = empty_rows(self._graph)
        self._bounds = no_bounds(self._graph)

    def root(self) -> Node | None:
        self._measure(0)
        return self._node(np.arange(len(self._graph.lengths)))

    def expand(self, node: Node) -> Sequence[Node]:
        edges = node.state
        if self.run.best is None:
            if not self._approach_median():
                return []
        elif len(edges) and not self._measure_an_end(edges[0]):
            self._solve(int(edges[0]))
            edges = edges[1:]
        return [self._node(edges)]

    def why_infeasible(self) -> str:
        return self.problem.over_budget(*cheapest(self._graph, self._rows))

    def _node(self, edges: Ints) -> Node:
        edges, bound = sift(self._graph, self._bounds, edges, self.run.best_value)
        # No value is negative: 0 keeps an empty node alive until the least budget is known.
        return Node(max(bound, 0.0), edges)

    def _approach_median(self) -> bool:
        """Measure the vertex that may be cheapest. False once the 1-median has been measured."""
        costs = self._rows.costs
        hopes = np.where(costs == math.inf, self._bounds.least_cost, math.inf)
        vertex = int(hopes.argmin())
        if hopes[vertex] >= costs.min():
            return False
        self._measure(vertex)
        return True

    def _measure_an_end(self, edge: int) -> bool:
        """Measure the more promising of an edge's unknown ends. False if both are known."""
        ends = (int(self._graph.tails[edge]), int(self._graph.heads[edge]))
        unknown = [end for end in ends if self._rows.costs[end] == math.inf]
        if unknown:
            self._measure(max(unknown, key=self._bounds.most_value.item))
        return bool(unknown)

    def _measure(self, vertex: int) -> None:
        graph, rows = self._graph, self._rows
        probe(graph, rows, self._bounds, vertex)
        if rows.costs[vertex] <= graph.limit:
            edge = int(graph.arc_edges[graph.first[vertex]])
            offset = 0.0 if graph.tails[edge] == vertex else float(graph.lengths[edge])
            self.run.report(Location(edge, offset), rows.values[vertex])

    def _solve(self, edge: int) -> None:
        if self.run.improves(tangent_bound(self._graph, self._rows, edge)):
            value, offset = best_on_edge(self._graph, self._rows, edge)
            self.run.report(Location(edge, offset), value)
