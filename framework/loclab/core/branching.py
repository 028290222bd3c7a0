"""Search trees for branch and bound."""

from abc import abstractmethod
from collections.abc import Sequence
from typing import Any, NamedTuple

from loclab.core.capability import Capability, P


class Node(NamedTuple):
    """A set of solutions, none of which is better than `bound`."""

    bound: float
    state: Any


class Branching(Capability[P]):
    """A way to split the solutions. It reports those it meets with `run.report`.

    Every solution that beats `run.best_value` must stay within some returned node: when none is
    left, the incumbent is called optimal, or the instance infeasible if there is no incumbent.
    """

    kind = "branching"

    strategy: str = "dive-then-best"
    """The order of nodes that suits this tree: depth-first, best-first or dive-then-best."""
    warm_start: int = 0
    """How many iterations of tabu search pay off before the root."""
    portable_nodes: bool = False
    """Whether another instance, on another thread, may expand this one's nodes: `threads=N` then
    searches with N of them. They have had `prepare` but not `root`, so a node's state must hold all
    that they need, and must not change once returned. `run.best` can improve at any moment.
    """

    @abstractmethod
    def root(self) -> Node | None:
        """The node of all solutions, or None if the instance is settled without a search."""

    @abstractmethod
    def expand(self, node: Node) -> Sequence[Node]:
        """The children of a node, the most promising first.

        It may instead search the subtree for some milliseconds' worth of work, counted and not
        timed, and return the nodes that are left.
        """

    def why_infeasible(self) -> str:
        """The reason to give when the whole tree holds no solution."""
        return "no solution meets all the constraints"
