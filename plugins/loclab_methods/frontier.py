"""The open nodes of a branch and bound."""

import heapq
import itertools
import math
import threading
from collections.abc import Callable, Sequence
from typing import Any

from loclab import Branching, Node


class Frontier:
    """A stack for diving, and a heap of nodes that wait their turn by bound.

    Keys are `sense * bound`, so the least key is always the most promising. Threads that
    share it hold `turn` for every call.
    """

    def __init__(self, sense: int) -> None:
        self._sense = sense
        self._stack: list[tuple[float, Node]] = []  # each with the least key from there down
        self._heap: list[tuple[float, int, Node]] = []
        self._newest_first = itertools.count(step=-1)
        self._at_work: list[float] = []  # the keys of the nodes that are being expanded
        self.turn = threading.Condition()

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

    def pop(self, promising: Callable[[float], bool]) -> Node | None:
        """The next node with a promising bound, if one waits. Those before it are dropped."""
        while self._stack or self._heap:
            node = self._stack.pop()[1] if self._stack else heapq.heappop(self._heap)[2]
            if promising(node.bound):
                return node
        return None

    def expand(self, node: Node, tree: Branching[Any]) -> Sequence[Node]:
        """A popped node's children. Others have their turns meanwhile, and its bound counts."""
        self._at_work.append(key := self._sense * node.bound)
        self.turn.release()
        try:
            children = tree.expand(node)
        finally:
            self.turn.acquire()
        self._at_work.remove(key)
        self.turn.notify_all()
        return children

    @property
    def bound(self) -> float:
        """No solution in any open node is better than this."""
        least_waiting = self._heap[0][0] if self._heap else math.inf
        return self._sense * min(self._least_stacked(), least_waiting, *self._at_work)

    def _least_stacked(self) -> float:
        return self._stack[-1][0] if self._stack else math.inf
