"""The exact method for trees: SDLA within a binary search over values."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from loclab import Floats, InputError, Ints, Offers, Problem, Run, Solver, Stop, param
from loclab.jit import inner_kernel
from loclab_minimax.links import JUST_BELOW, Links, link_costs, radii
from loclab_minimax.problem import NetworkMinimax
from loclab_minimax.separation import why_infeasible


class Tree(NamedTuple):
    """A rooted tree. In `order`, every vertex comes after its parent."""

    order: Ints
    parents: Ints
    distances: Floats

    @classmethod
    def spanning(cls, distances: Floats) -> "Tree":
        """A minimum spanning tree of the network with these distances, by Prim's method."""
        size = len(distances)
        order, parents = np.zeros(size, dtype=np.int64), np.zeros(size, dtype=np.int64)
        along = np.zeros((size, size))
        gaps, outside = distances[0].copy(), np.arange(size) > 0
        for step in range(1, size):
            order[step] = vertex = np.where(outside, gaps, np.inf).argmin()
            inside, outside[vertex] = order[:step], False
            along[vertex, inside] = along[parents[vertex], inside] + gaps[vertex]
            along[inside, vertex] = along[vertex, inside]
            nearer = outside & (distances[vertex] < gaps)
            gaps[nearer], parents[nearer] = distances[vertex, nearer], vertex
        return cls(order, parents, along)

    def matches(self, distances: Floats) -> bool:
        """Whether the network has no shortcut that this tree lacks."""
        return bool((self.distances * JUST_BELOW <= distances).all())


class Bisection:
    """Narrows the optimum on a tree down, from `floor` and `ceiling`, until they meet.

    Every other step asks for anything below the ceiling, so the last answer is exact without a
    list of the values that can occur.
    """

    def __init__(self, links: Links, tree: Tree) -> None:
        self.links, self.tree = links._replace(distances=tree.distances), tree
        self.floor, self.ceiling = 0.0, math.inf
        self._halve = False

    def step(self) -> Ints | None:
        """Decide one value. Returns a placement that is better on the tree, if there is one."""
        links = self.links
        value = (self.floor + self.ceiling) / 2 if self._halve else self.ceiling
        self._halve = not self._halve
        reach = np.ascontiguousarray(radii(links.fixed_weights, links.fixed_limits, value).T)
        apart = radii(links.mutual_weights, links.mutual_limits, value)
        placement = np.full(len(apart), -1)
        if not sdla(self.tree, reach, apart, placement):
            self.floor = value
            return None
        fixed, mutual = link_costs(links, placement)
        self.ceiling = min(value * JUST_BELOW, max(fixed.max(), mutual.max()))
        return placement


@inner_kernel
def sdla(tree: Tree, reach: Floats, apart: Floats, placement: Ints) -> bool:
    """The sequential discrete location algorithm. Returns whether the limits can all be kept.

    Facility j must be within `reach[vertex, j]` of each vertex. Leaves are cut off one by one:
    a facility that cannot reach the parent stays on the leaf, and the others pass their limits on.
    """
    for remaining in range(len(tree.order) - 1, -1, -1):
        leaf = tree.order[remaining]
        parent = tree.parents[leaf]
        edge = tree.distances[leaf, parent]
        while True:
            facility = _first_held(reach[leaf], edge, placement)
            if facility < 0:
                break
            placement[facility] = leaf
            for vertex in tree.order[:remaining]:
                if reach[vertex, facility] < tree.distances[leaf, vertex]:
                    return False
            for other in range(len(placement)):
                reach[leaf, other] = min(reach[leaf, other], apart[facility, other])
        for facility in range(len(placement)):
            reach[parent, facility] = min(reach[parent, facility], reach[leaf, facility] - edge)
    for facility in range(len(placement)):
        if placement[facility] < 0:
            placement[facility] = tree.order[0]
    return True


@inner_kernel
def _first_held(reach: Floats, edge: float, placement: Ints) -> int:
    for facility in range(len(placement)):
        if placement[facility] < 0 and reach[facility] < edge:
            return facility
    return -1


@dataclass(frozen=True)
class MinimaxTree(Solver):
    """Solve network minimax on a tree, in polynomial time (after Zabudsky and Filimonov).

    An iteration decides one value with SDLA.
    """

    name = "minimax-tree"
    fits = NetworkMinimax
    default_stop = Stop(seconds=600)

    spanning: bool = param(
        False, "take any network, and solve on its minimum spanning tree as a heuristic"
    )

    def check(self, problem: Problem[Any], offers: Offers) -> None:
        assert isinstance(problem, NetworkMinimax)
        distances = problem.links.distances
        if not (self.spanning or Tree.spanning(distances).matches(distances)):
            raise InputError(
                "solver 'minimax-tree' needs a tree, and this network has a cycle; "
                "use solver=bnb, or solver.spanning=true for a heuristic"
            )

    def solve(self, problem: NetworkMinimax, run: Run) -> None:
        tree = Tree.spanning(problem.links.distances)
        search, exact = Bisection(problem.links, tree), tree.matches(problem.links.distances)
        for _ in run.iterations():
            if (placement := search.step()) is not None:
                run.report(placement, problem.evaluate(placement).value)
            if search.floor == math.inf and exact:
                run.prove_infeasible(why_infeasible(problem))
            elif search.floor == math.inf:
                run.note("No placement keeps the limits on the spanning tree.")
            elif exact:
                run.report_bound(search.floor)
            if search.floor >= search.ceiling:
                return
