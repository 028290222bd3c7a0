"""Local search from edge to edge."""

import math

import numpy as np

from loclab import Floats, Move, TabuList
from loclab.jit import CompiledNeighborhood, inner_kernel, random_below, random_unit
from loclab_maxisum.exact.edges import best_on_edge
from loclab_maxisum.paths.distances import Graph, Rows, empty_rows, graph_of
from loclab_maxisum.problem import Location, NetworkMaxisum


class AdjacentEdges(CompiledNeighborhood[NetworkMaxisum]):
    """Move to the best point of this edge, or of one that shares an end with it.

    An edge that is over the budget throughout scores minus its least excess, which is below every
    true value and leads the search towards the feasible part.
    """

    name = "adjacent"
    fits = NetworkMaxisum
    exact = False

    graph: Graph
    rows: Rows
    scores: Floats
    """The value of each edge that the search has looked at; NaN for the others."""
    peaks: Floats
    """The offsets at which those values are taken."""
    edge: int
    offset: float

    def prepare(self) -> None:
        self.graph = graph_of(self.problem)
        self.rows = empty_rows(self.graph)
        self.attributes = len(self.graph.lengths)
        self.scores, self.peaks = np.full(self.attributes, math.nan), np.zeros(self.attributes)

    def reset(self, solution: Location) -> None:
        evaluation = self.problem.evaluate(solution)
        self.edge, self.offset = solution
        self.value = evaluation.value
        if not evaluation.feasible:
            self.value = self.graph.budget - evaluation.derived["cost"]

    def solution(self) -> Location:
        return Location(self.edge, self.offset)

    @inner_kernel
    def report(self) -> None:
        if self.value >= 0 and self.problem.better(self.value, self.run.best_value):
            self.announce()

    @inner_kernel
    def save(self) -> tuple[int, float, float]:
        return self.edge, self.offset, self.value

    @inner_kernel
    def restore(self, checkpoint: tuple[int, float, float]) -> None:
        self.edge, self.offset, self.value = checkpoint

    @inner_kernel
    def restart(self) -> None:
        self.apply(self._move_to(random_below(self.random, self.attributes)))

    @inner_kernel
    def best_move(self, beat: float, tabu: TabuList, share: float) -> Move | None:
        graph, here, best = self.graph, self.edge, -1
        for end in (graph.tails[here], graph.heads[here]):
            for edge in graph.arc_edges[graph.first[end] : graph.first[end + 1]]:
                if random_unit(self.random) >= share:
                    continue
                if math.isnan(self.scores[edge]) and self.run.expired:
                    return None
                value = self._score(edge)
                if value <= beat or (edge == here and self.offset == self.peaks[here]):
                    continue
                if max(tabu.until[here], tabu.until[edge]) <= tabu.now or value > tabu.aspiration:
                    best, beat = edge, value
        return None if best < 0 else self._move_to(best)

    @inner_kernel
    def sample(self) -> Move:
        """One move in k takes k steps or more: single steps never leave a long dead end."""
        steps = min(1 / (1 - random_unit(self.random)), self.attributes)
        return self._move_to(self._wander(int(steps)))

    @inner_kernel
    def apply(self, move: Move) -> None:
        self.edge, self.offset, self.value = move.entering[0], move.change, move.value

    @inner_kernel
    def shake(self, strength: int) -> None:
        """A solution has one part, so the strength is drawn here: a walk of log-uniform length."""
        steps = round((4 * self.attributes) ** random_unit(self.random))
        self.apply(self._move_to(self._wander(steps)))

    @inner_kernel
    def _wander(self, steps: int) -> int:
        """Where a random walk over the edges ends."""
        graph, edge = self.graph, self.edge
        for _ in range(steps):
            end = graph.tails[edge] if random_unit(self.random) < 0.5 else graph.heads[edge]
            around = graph.arc_edges[graph.first[end] : graph.first[end + 1]]
            edge = around[random_below(self.random, len(around))]
        return edge

    @inner_kernel
    def _move_to(self, edge: int) -> Move:
        return Move(self._score(edge), self.peaks[edge], (self.edge,), (edge,))

    @inner_kernel
    def _score(self, edge: int) -> float:
        if math.isnan(self.scores[edge]):
            graph, costs = self.graph, self.rows.costs
            value, offset = best_on_edge(graph, self.rows, edge)
            if value == -math.inf:
                at_tail, at_head = costs[graph.tails[edge]], costs[graph.heads[edge]]
                value = graph.budget - min(at_tail, at_head)
                offset = 0.0 if at_tail <= at_head else graph.lengths[edge]
            self.scores[edge], self.peaks[edge] = value, offset
        return self.scores[edge]
