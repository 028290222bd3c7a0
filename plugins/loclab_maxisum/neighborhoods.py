"""Local search from edge to edge."""

import math
from typing import NamedTuple

import numpy as np

from loclab import Floats, Ints, Move, Neighborhood, TabuList, Words
from loclab.jit import kernel, random_below, random_state, random_unit
from loclab_maxisum.distances import Graph, Indices, Rows, edges_a_slice, empty_rows, graph_of
from loclab_maxisum.edges import best_on_edge
from loclab_maxisum.problem import Location, NetworkMaxisum


class Scores(NamedTuple):
    """The best point of each edge that the search has looked at; NaN for the others.

    An edge that is over the budget throughout scores minus its least excess, which is below every
    true value and leads the search towards the feasible part.
    """

    values: Floats
    offsets: Floats


class Links(NamedTuple):
    """The part of a Graph that says which edges meet. It is cheap to pass to a kernel."""

    first: Indices
    arc_edges: Ints
    tails: Ints
    heads: Ints


class AdjacentEdges(Neighborhood[NetworkMaxisum]):
    """Move to the best point of this edge, or of one that shares an end with it."""

    name = "adjacent"
    fits = NetworkMaxisum
    exact = False

    def prepare(self) -> None:
        graph = self._graph = graph_of(self.problem)
        self.attributes = len(graph.lengths)
        self._links = Links(graph.first, graph.arc_edges, graph.tails, graph.heads)
        self._rows = empty_rows(graph)
        self._scores = Scores(np.full(self.attributes, math.nan), np.zeros(self.attributes))
        self._random = random_state(self.run.rng)
        self._no_tabu = TabuList(np.zeros(self.attributes, dtype=np.int64), 0, math.inf)

    def reset(self, solution: Location) -> None:
        evaluation = self.problem.evaluate(solution)
        self._here = Location(int(solution.edge), float(solution.offset))
        self.value = evaluation.value
        if not evaluation.feasible:
            self.value = self._graph.budget - evaluation.derived["cost"]

    def solution(self) -> Location:
        return self._here

    def save(self) -> tuple[Location, float]:
        return self._here, self.value

    def restore(self, checkpoint: tuple[Location, float]) -> None:
        self._here, self.value = checkpoint

    def report(self) -> None:
        if self.value >= 0:
            super().report()

    def scan(self, beat: float, tabu: TabuList | None = None, share: float = 1.0) -> Move | None:
        here, scores = self._here, self._scores
        until, now, aspiration = tabu or self._no_tabu
        rule = (*here, float(beat), until, now, float(aspiration), float(share))
        while (edge := _best_move(self._links, scores, self._random, *rule)) == _UNSCORED:
            if self.run.expired:
                return None
            _score_around(self._graph, self._rows, scores, here.edge, edges_a_slice(self._graph))
        return None if edge == _NONE else self._move_to(edge)

    def sample(self) -> Move | None:
        return self._move_to(_propose(self._links, self._random, self._here.edge))

    def apply(self, move: Move) -> None:
        self._here, self.value = move.change, move.value

    def shake(self, strength: int) -> None:
        """A solution has one part, so the strength is drawn here: a walk of log-uniform length."""
        steps = round((4 * self.attributes) ** self.run.rng.random())
        self.apply(self._move_to(_wander(self._links, self._random, self._here.edge, steps)))

    def anneal(self, temperature: float, moves: int) -> None:
        graph, scores = self._graph, self._scores
        while moves and not self.run.expired:
            walk = (self._here.edge, self.value, float(temperature), moves, edges_a_slice(graph))
            last, best, moves = _anneal(graph, self._rows, scores, self._links, self._random, *walk)
            for edge in (best, last):
                if edge != _NONE:
                    self.apply(self._move_to(edge))
                    self.report()

    def _move_to(self, edge: int) -> Move:
        values, offsets = self._scores
        if math.isnan(values[edge]):
            _score(self._graph, self._rows, self._scores, edge)
        there = Location(edge, offsets.item(edge))
        return Move(values.item(edge), there, (self._here.edge,), (edge,))


_NONE, _UNSCORED = -1, -2


@kernel
def _score(graph: Graph, rows: Rows, scores: Scores, edge: int) -> None:
    value, offset = best_on_edge(graph, rows, edge)
    if value == -math.inf:
        at_tail, at_head = rows.costs[graph.tails[edge]], rows.costs[graph.heads[edge]]
        value = graph.budget - min(at_tail, at_head)
        offset = 0.0 if at_tail <= at_head else graph.lengths[edge]
    scores.values[edge], scores.offsets[edge] = value, offset


@kernel
def _score_around(graph: Graph, rows: Rows, scores: Scores, here: int, quota: int) -> None:
    """Score up to `quota` more of the edges that meet this one."""
    for end in (graph.tails[here], graph.heads[here]):
        for edge in graph.arc_edges[graph.first[end] : graph.first[end + 1]]:
            if quota and math.isnan(scores.values[edge]):
                _score(graph, rows, scores, edge)
                quota -= 1


@kernel
def _best_move(
    links: Links,
    scores: Scores,
    random: Words,
    here: int,
    offset: float,
    beat: float,
    until: Ints,
    now: int,
    aspiration: float,
    share: float,
) -> int:
    """The best allowed edge, _NONE, or _UNSCORED if some must be scored first."""
    values, at_best, best = scores.values, offset == scores.offsets[here], _NONE
    for end in (links.tails[here], links.heads[here]):
        for edge in links.arc_edges[links.first[end] : links.first[end + 1]]:
            if math.isnan(values[edge]):
                return _UNSCORED
            if values[edge] <= beat or (edge == here and at_best) or random_unit(random) >= share:
                continue
            if max(until[here], until[edge]) <= now or values[edge] > aspiration:
                best, beat = edge, values[edge]
    return best


@kernel
def _wander(links: Links, random: Words, edge: int, steps: int) -> int:
    """Where a random walk over the edges ends."""
    for _ in range(steps):
        end = links.tails[edge] if random_unit(random) < 0.5 else links.heads[edge]
        around = links.arc_edges[links.first[end] : links.first[end + 1]]
        edge = around[random_below(random, len(around))]
    return edge


@kernel
def _propose(links: Links, random: Words, edge: int) -> int:
    """A random move. One in k takes k steps or more: single steps never leave a long dead end."""
    steps = min(1 / (1 - random_unit(random)), len(links.tails))
    return _wander(links, random, edge, int(steps))


@kernel
def _anneal(
    graph: Graph,
    rows: Rows,
    scores: Scores,
    links: Links,
    random: Words,
    here: int,
    value: float,
    temperature: float,
    moves: int,
    quota: int,
) -> tuple[int, int, int]:
    """The last and the best edge moved to, and the moves left when `quota` edges were scored."""
    last = best = _NONE
    while moves and quota:
        moves -= 1
        edge = _propose(links, random, here)
        if math.isnan(scores.values[edge]):
            _score(graph, rows, scores, edge)
            quota -= 1
        if value - scores.values[edge] <= -temperature * math.log1p(-random_unit(random)):
            here, last, value = edge, edge, scores.values[edge]
            if best == _NONE or value > scores.values[best]:
                best = edge
    return last, best, moves
