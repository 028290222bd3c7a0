"""The tree of a whole problem, with the search of parts between its nodes."""

from functools import cached_property

from loclab import Branching, Node
from loclab_classic.capacitated.planner import Planner
from loclab_classic.capacitated.problem import AllocationProblem, CapacitatedPMedian
from loclab_classic.capacitated.tree.parts import Parts
from loclab_classic.capacitated.tree.tree import Tree

_LARGE = 200_000
"""With more costs the first node takes a while, so a greedy solution comes before it."""


class CapacityBranching(Branching[AllocationProblem]):
    """Open a site or rule it out, and then choose the clients' sources, under the Lagrangian bound.

    Between nodes, small parts of the best solution are solved anew by trees of their own.
    """

    name = "lagrangian"
    fits = CapacitatedPMedian
    portable_nodes = True

    def prepare(self) -> None:
        self._planner = Planner(self.problem, self.run)
        self._parts = Parts(self._planner.plant, self.run)

    @cached_property
    def _tree(self) -> Tree:
        return Tree(self._planner.plant, self.run)

    def root(self) -> Node | None:
        if self.problem.obstacle():
            return None
        if self.problem.costs.size > _LARGE:
            self.submit(self.run.start())
        return self._tree.root()

    def why_infeasible(self) -> str:
        return self.problem.why_infeasible()

    def expand(self, node: Node) -> list[Node]:
        tree, parts, children = self._tree, self._parts, [node]
        if self.problem.better(self.run.best_value, tree.upper):
            tree.keep(self._planner.layout(self.run.best))
        if tree.best and not node.state.is_root and parts.are_due:
            tree.keep(parts.improve(tree.best, tree.prices))
        else:
            children = tree.expand(node)
            if tree.best:
                parts.earn(tree.best)
        if tree.best:
            self._planner.report(tree.best)
        return children
