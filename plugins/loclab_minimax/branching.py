"""The default exact method: a search over values, each decided with clause learning."""

import math
from collections.abc import Generator, Iterator, Sequence

import numpy as np

from loclab import Branching, Floats, Ints, Node
from loclab_methods import Vns
from loclab_minimax.arcs import Arcs
from loclab_minimax.construct import centre, place_greedily
from loclab_minimax.domains import packed
from loclab_minimax.links import fixed_cost_blocks, radii
from loclab_minimax.problem import NetworkMinimax
from loclab_minimax.search import FAILURES, FOUND, PAUSED, Search, advance, narrow
from loclab_minimax.separation import why_infeasible

_SLICE_WORK = 2_000_000
_PATIENCE = 200
"""The failures after which a value counts as too hard to be worth deciding on the way."""
_NARROW = 0.02
"""The relative width below which an interval of values is not worth halving."""


class Threshold(Branching[NetworkMinimax]):
    """Ask whether a placement costs less than some value: yes lowers the best, no lifts the bound.

    The one open node holds the placements from `floor` up. Its state is the search, a generator
    that pauses after each slice of work.
    """

    name = "threshold"
    fits = NetworkMinimax
    search: Search
    """The last search, which asked for a placement below `searched`."""

    def prepare(self) -> None:
        self.links = self.problem.links
        self.floor, self.found = 0.0, math.inf
        self.activity = np.full(self.problem.facilities, 1e-3)
        self.searched = -math.inf

    @property
    def ceiling(self) -> float:
        """The least value met. It can lie a rounding error below the run's best."""
        return min(self.found, self.run.best_value)

    def root(self) -> Node:
        return Node(self.floor, self._search())

    def expand(self, node: Node) -> Sequence[Node]:
        next(node.state)
        return [Node(self.floor, node.state)]

    def why_infeasible(self) -> str:
        return why_infeasible(self.problem)

    def _search(self) -> Iterator[None]:
        """It is dropped once `floor` meets the best value, or is infinite."""
        yield from self._first_bounds()
        just_above = self.floor * (1 + 1e-10) + 1e-300
        yield from self._decide(just_above, _PATIENCE)
        if self.run.best is None:
            yield from self._decide(math.inf)

        # Halve the gap from both sides while answers come easily, then go down step by step.
        hard = math.inf
        while middle := _between(self.floor, min(hard, self.ceiling)):
            if not (yield from self._decide(middle, _PATIENCE)):
                if hard == math.inf:
                    self._search_locally()
                    yield
                hard = middle
        while middle := _between(hard, self.ceiling):
            if not (yield from self._decide(middle, _PATIENCE)):
                hard = middle
        while True:
            yield from self._decide(self.ceiling)

    def _first_bounds(self) -> Iterator[None]:
        blocks: list[Floats] = []
        for block in fixed_cost_blocks(self.links):
            if blocks:
                yield
            blocks.append(block)
        self.costs = np.concatenate(blocks)
        least = self.costs.min(axis=1)
        self.floor = float(least.max())
        self.greedy = np.empty(len(least), dtype=np.int64)
        place_greedily(self.links, self.costs, least, self.greedy)
        self._report(self.greedy)
        if self.run.improves(self.floor):
            self._report(np.full(len(least), self.costs.max(axis=0).argmin()))
        yield

    def _decide(self, value: float, patience: float = math.inf) -> Generator[None, None, bool]:
        """Look for a placement below `value`. Returns False if patience ran out first."""
        whole, links = self.problem.integral, self.links
        value = float(np.ceil(value)) if whole else value
        if value <= self.searched:  # the last search's clauses hold here too
            narrow(self.search, packed(self.costs < value))
        else:
            self.search = Search.of(self.costs < value, self.activity)
        search, self.searched = self.search, value
        search.guide[:] = self.greedy if self.run.best is None else self.run.best
        apart = radii(links.mutual_weights, links.mutual_limits, value)
        arcs = Arcs.of(np.floor(apart) if whole else apart, links.distances, search.domains)
        while (outcome := advance(search, arcs, _SLICE_WORK)) == PAUSED:
            yield
            if search.counts[FAILURES] > patience:
                return False
        if outcome == FOUND:
            self._report(search.guide)
        else:
            self.floor = value
        yield
        return True

    def _search_locally(self) -> None:
        """On a hard instance this finds good placements far sooner, should the run be cut short."""
        Vns().solve(self.problem, self.run.phase(stall=self.problem.facilities, share=0.5))

    def _report(self, placement: Ints) -> None:
        value = centre(self.links, self.costs, placement)
        self.found = min(self.found, value)
        self.run.report(placement, value)


def _between(low: float, high: float) -> float | None:
    """The middle of an interval that is still worth halving."""
    return (low + high) / 2 if high - low > _NARROW * high else None
