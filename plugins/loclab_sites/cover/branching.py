"""The exact coverage solver as a search tree, a slice of work at a time."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from loclab import Branching, Ints, Node, Words
from loclab_methods import Annealing
from loclab_sites.cover.bitsets import pack
from loclab_sites.cover.exact import explore
from loclab_sites.cover.space import cover_space, plant_root
from loclab_sites.cover.tally import improve_cover
from loclab_sites.coverage import CoverProblem

_SLICE = 2e7
_SLICES_BEFORE_ANNEALING = 20
"""A search this long is better off with a stronger incumbent than its own dives give."""


class Level(NamedTuple):
    """One level of the solver's stack, set aside."""

    path: Ints
    rows: NDArray[np.int32]
    wanted: Words
    gained: float
    prices: NDArray[np.float16]
    """As shares of the weights. Any prices give a valid bound, so they are kept small."""


class CoverBranching(Branching[CoverProblem]):
    """Open a site or rule it out, under the Lagrangian bound with reduced-cost fixing."""

    name = "lagrangian"
    fits = CoverProblem

    def prepare(self) -> None:
        members, weights, self._secured = self.problem.remainder()
        self._covers = pack(members)
        self._space = cover_space(weights, len(members), self.problem.p)
        self._chosen, self._slices = np.full(self.problem.p, -1), 0

    def root(self) -> Node:
        space = self._space
        self._adopt_incumbent()
        self._report(improve_cover(space.tally, space.demand, self._covers, self._chosen, math.inf))
        plant_root(space, self._covers)
        return self._set_aside(0)

    def expand(self, node: Node) -> list[Node]:
        self._slices += 1
        if self._slices == _SLICES_BEFORE_ANNEALING:
            Annealing().solve(self.problem, self.run.phase(iterations=Annealing.steps, share=0.5))
            self._adopt_incumbent()
        base = self._take_up(node)
        weight, top = explore(
            self._space, self._covers, self._chosen, base, -math.inf, math.inf, _SLICE
        )
        self._report(weight)
        return [self._set_aside(level) for level in range(top, base - 1, -1)]

    def _adopt_incumbent(self) -> None:
        if self.run.best is not None:
            self._chosen[:] = np.searchsorted(self.problem.free, self.run.best)

    def _report(self, weight: float) -> None:
        self.run.report(self.problem.free[self._chosen], self._secured + weight)

    def _set_aside(self, level: int) -> Node:
        stack = self._space.stack
        state = Level(
            stack.path[:level].copy(),
            stack.rows[level, : stack.sizes[level]].astype(np.int32),
            stack.wanted[level].copy(),
            stack.gained[level],
            (stack.prices[level] / self._space.demand.weights).astype(np.float16),
        )
        return Node(self._secured + stack.bounds[level], state)

    def _take_up(self, node: Node) -> int:
        stack, (path, rows, wanted, gained, shares) = self._space.stack, node.state
        level = len(path)
        stack.path[:level], stack.rows[level, : len(rows)] = path, rows
        stack.sizes[level], stack.wanted[level], stack.gained[level] = len(rows), wanted, gained
        stack.prices[level] = shares * self._space.demand.weights
        stack.bounds[level] = node.bound - self._secured
        return level
