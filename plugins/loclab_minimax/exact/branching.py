"""The default exact method: a search over values, each decided with clause learning."""

import math
from collections.abc import Generator, Iterator, Sequence

import numpy as np

from loclab import Branching, Ints, Node
from loclab_methods import Vns
from loclab_minimax.construct import centre, place_first
from loclab_minimax.deciding.arcs import Arcs
from loclab_minimax.deciding.search import FAILURES, FOUND, PAUSED, Search, advance, ask
from loclab_minimax.links import Partners, add_fixed_links
from loclab_minimax.problem import NetworkMinimax
from loclab_minimax.separation import why_infeasible

_SLICE_WORK = 2_000_000
_BLOCK_WORK = 50_000_000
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

    def prepare(self) -> None:
        self.links = self.problem.links
        self.floor, self.found = 0.0, math.inf

    @property
    def ceiling(self) -> float:
        """The least value met. It can lie a rounding error below the run's best."""
        return min(self.found, self.run.best_value)

    def root(self) -> Node | None:
        search = self._search()
        next(search)
        return Node(self.floor, search) if self.run.improves(self.floor) else None

    def expand(self, node: Node) -> Sequence[Node]:
        next(node.state)
        return [Node(self.floor, node.state)]

    def why_infeasible(self) -> str:
        return why_infeasible(self.problem)

    def _search(self) -> Iterator[None]:
        """It is dropped once `floor` meets the best value, or is infinite."""
        yield from self._first_bounds()
        self.partners = Partners.of(self.links)
        self.arcs = Arcs.of(self.partners, self.links.distances)
        self.search = Search.of(self.costs < self.ceiling, np.full(len(self.costs), 1e-3))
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
        links, count = self.links, self.problem.facilities
        self.costs, self.greedy = np.zeros(links.fixed_weights.shape), np.empty(count, np.int64)
        ready, step = 0, 1 + _BLOCK_WORK // links.distances.size
        while ready + step < count:
            add_fixed_links(self.costs, links, ready, ready + step)
            ready += step
            yield
        self.floor, self.found = place_first(links, self.costs, ready, self.greedy)
        self.run.report(self.greedy, self.found)
        if self.floor < self.ceiling:
            self._report(np.full(count, self.costs.max(axis=0).argmin()))
        yield

    def _decide(self, value: float, patience: float = math.inf) -> Generator[None, None, bool]:
        """Look for a placement below `value`. Returns False if patience ran out first."""
        search, arcs, whole = self.search, self.arcs, self.problem.integral
        value = float(np.ceil(value)) if whole else value
        ask(search, arcs, self.partners, self.costs, value, whole)
        search.guide[:] = self.greedy if self.run.best is None else self.run.best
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
