"""The branch and bound of Zabudsky and Filimonov: facilities are placed in a fixed order."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from loclab import Branching, Floats, Ints, Node, Params, param
from loclab.jit import inner_kernel
from loclab_minimax.exact.tree import Bisection, Tree
from loclab_minimax.links import Links, add_links, fixed_costs, link_cost
from loclab_minimax.problem import NetworkMinimax
from loclab_minimax.separation import separated, why_infeasible


@dataclass(frozen=True)
class SequentialSettings(Params):
    separation: bool = param(True, "prune by the separation conditions at the best value")
    spanning_tree: bool = param(True, "start from the optimum on a minimum spanning tree")


class Sequential(Branching[NetworkMinimax]):
    """A node fixes the first facilities, and has a child for each vertex of the next.

    Its bound is the dearest of the links already fixed, and of each other facility at its best
    vertex. Facilities are numbered by falling mutual weight. A state is the parent's vertices,
    which siblings share, and the node's own.
    """

    name = "sequential"
    fits = NetworkMinimax
    Settings = SequentialSettings

    def prepare(self) -> None:
        links = self.problem.links
        weights = links.mutual_weights
        self.order = order = np.lexsort((-weights.sum(axis=1), -weights.max(axis=1)))
        self.ordered = Links(
            links.distances,
            links.fixed_weights[order],
            links.fixed_limits[order],
            weights[np.ix_(order, order)],
            links.mutual_limits[np.ix_(order, order)],
        )

    def root(self) -> Node:
        if self.settings.spanning_tree:
            self._solve_on_spanning_tree()
        self._set_limits()
        return Node(self.fixed_costs.min(axis=1).max(), ((), ()))

    def expand(self, node: Node) -> Sequence[Node]:
        if self.settings.separation and self.run.best_value < self.record:
            self._set_limits()
        placed = node.state[0] + node.state[1]
        facility, costs = len(placed), self._costs_given(placed)
        bounds = np.maximum(costs[facility], node.bound)
        _look_ahead(self.links, costs, costs.argmin(axis=1), facility, self.run.best_value, bounds)
        vertices = np.lexsort((costs[facility], bounds))
        vertices = vertices[bounds[vertices] < self.run.best_value].tolist()
        if facility + 1 < len(costs):
            return [Node(bounds[vertex], (placed, (vertex,))) for vertex in vertices]
        if vertices:
            self._report(np.array([*placed, vertices[0]])[self.order.argsort()])
        return []

    def why_infeasible(self) -> str:
        return why_infeasible(self.problem)

    def _solve_on_spanning_tree(self) -> None:
        """Paths in the tree are no shorter, so its placements keep the limits in the network."""
        links = self.problem.links
        search = Bisection(links, Tree.spanning(links.distances))
        while search.floor < search.ceiling and not self.run.expired:
            if (placement := search.step()) is not None:
                self._report(placement)

    def _report(self, placement: Ints) -> None:
        self.run.report(placement, self.problem.evaluate(placement).value)

    def _set_limits(self) -> None:
        """With separated limits, a node that breaks the conditions gets an infinite bound."""
        self.record = self.run.best_value
        separate = self.settings.separation and self.record > 0
        self.links = separated(self.ordered, self.record) if separate else self.ordered
        self.fixed_costs = fixed_costs(self.links)
        self.last: tuple[tuple[int, ...], Floats] = (), self.fixed_costs

    def _costs_given(self, placed: tuple[int, ...]) -> Floats:
        """Each facility's dearest link from each vertex, to the fixed and the placed."""
        known, costs = self.last
        if placed[: len(known)] != known:
            known, costs = (), self.fixed_costs
        costs, new = costs.copy(), slice(len(known), len(placed))
        add_links(
            costs[len(placed) :],
            self.links.distances[list(placed[new])],
            self.links.mutual_weights[len(placed) :, new].copy(),
            self.links.mutual_limits[len(placed) :, new].copy(),
        )
        self.last = placed, costs
        return costs


@inner_kernel
def _look_ahead(
    links: Links, costs: Floats, cheapest: Ints, facility: int, record: float, bounds: Floats
) -> None:
    """Raise the bound of each vertex of `facility` to the least cost of every later facility."""
    size = len(bounds)
    for vertex in range(size):
        for later in range(facility + 1, len(costs)):
            if bounds[vertex] >= record:
                break
            weight = links.mutual_weights[facility, later]
            limit = links.mutual_limits[facility, later]
            least = math.inf
            for step in range(size):  # from the likeliest vertex on, to leave early
                place = (cheapest[later] + step) % size
                cost = link_cost(weight, limit, links.distances[vertex, place])
                least = min(least, max(costs[later, place], cost))
                if least <= bounds[vertex]:
                    break
            bounds[vertex] = max(bounds[vertex], least)
