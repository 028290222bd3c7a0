"""The open nodes of a branch and bound."""

import heapq
import itertools
import math
from collections.abc import Sequence

from loclab import Node


class Frontier:
    """A stack for diving, and a heap of nodes that wait their turn by bound.

    Keys are `sense * bound`, so the least key is always the most promising.
    """

    def __init__(self, sense: int) -> None:
        self._sense = sense
        self._stack: list[tuple[float, Node]] = []  # each with the least key from there down
        self._heap: list[tuple[float, int, Node]] = []
        self._newest_first = itertools.count(step=-1)

    def __len__(self) -> int:
        return len(self._stack) + len(self._heap)

    def push(self, nodes: Sequence[Node]) -> None:
        """Add nodes so that the first comes out next."""
        for node in reversed(nodes):
            self._stack.append((min(self._sense * node.bound, self._least_stacked()), node))

    def order_by_bound(self) -> None:
        """End the dive: the next node is the one with the best bound."""
        for _, node in self._stack:
            heapq.heappush(self._heap, (self._sense * node.bound, next(self._newest_first), node))
        self._stack.clear()

    def pop(self) -> Node:
        return self._stack.pop()[1] if self._stack else heapq.heappop(self._heap)[2]

    def clear(self) -> None:
        self._stack.clear()
        self._heap.clear()

    @property
    def bound(self) -> float:
        """No solution in any open node is better than this."""
        least_waiting = self._heap[0][0] if self._heap else math.inf
        return self._sense * min(self._least_stacked(), least_waiting)

    def _least_stacked(self) -> float:
        return self._stack[-1][0] if self._stack else math.inf
