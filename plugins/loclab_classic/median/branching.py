"""Branch and bound on the Lagrangian bound, whose relaxed solutions also guide a local search."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from loclab import Branching, Floats, Ints, Node, Params
from loclab_classic.covers import CoverSearch
from loclab_classic.median.lagrangian import Ascent, Subproblem, ascend, relax
from loclab_classic.median.neighborhoods import MedianSwap
from loclab_classic.median.problem import PMedian
from loclab_classic.median.ranking import narrow

_CLOSED, _FREE, _OPEN = -1, 0, 1
_READS_AT_ONCE = 10_000_000
T = dict(
    steps=60,
    momentum=0.7,
    patience=10,
    first=1.5,
    child=1.0,
    progress=0.1,
    over=0.0,
    rootmin=0.02,
    polish=20,
    start=0.0,
)


class Region(NamedTuple):
    """The solutions that keep to `status`, and how far the ascent on their bound has come."""

    status: NDArray[np.int8]
    multipliers: Floats
    step: float
    depth: int


class MedianBranching(Branching[PMedian]):
    """Open a site or rule it out, under the Lagrangian bound with reduced-cost fixing."""

    name = "lagrangian"
    fits = PMedian

    def prepare(self) -> None:
        self._moves = moves = MedianSwap(self.problem, self.run, Params())
        self._narrowed = moves.ranking._replace(
            **{name: getattr(moves.ranking, name).copy() for name in ("starts", "horizons")},
            sites=np.empty_like(moves.ranking.sites),
            costs=np.empty_like(moves.ranking.costs),
        )
        self._scales = self.problem.weights[self.problem.weights > 0]
        self._covers, self._cover_work = CoverSearch(moves), 100_000
        self._idle = 0

    def root(self) -> Node:
        moves = self._moves
        moves.reset(self.run.start())
        moves.report()
        moves.descend()
        status = np.full(moves.attributes, _FREE, dtype=np.int8)
        s = moves.served
        return Node(
            moves.charges.least.sum(),
            Region(status, s.first + T["start"] * (s.second - s.first), T["first"], 0),
        )

    def why_infeasible(self) -> str:
        return self.problem.why_infeasible()

    def expand(self, node: Node) -> list[Node]:
        if self.run.best is None:
            return self._seek_feasible(node)
        status, multipliers, step, depth = node.state
        opened, free = np.flatnonzero(status == _OPEN), np.flatnonzero(status == _FREE)
        to_open = self.problem.p - len(opened)
        if to_open in (0, len(free)):
            self._moves.restore(np.r_[opened, free[:to_open]])
            self._moves.report()
            return []
        charges = self._moves.charges
        fallback = np.minimum(
            charges.fallback, charges.costs[:, opened].min(axis=1, initial=np.inf)
        )
        narrow(self._moves.ranking, status == _FREE, fallback, self._narrowed)
        sub = Subproblem(self._narrowed, fallback, free, to_open)
        multipliers = np.minimum(multipliers, fallback)
        ascent = Ascent(
            self._scales,
            multipliers,
            np.zeros_like(multipliers),
            multipliers.copy(),
            np.zeros(len(status)),
        )
        bound, step = ascend(
            sub,
            ascent,
            -np.inf,
            step,
            self._cutoff(),
            self.run.best_value * (1 + T["over"]),
            T["steps"],
            T["momentum"],
            T["patience"],
        )
        if bound > self._cutoff():
            return []
        savings = np.empty(len(status))
        relax(sub, ascent.best, savings, np.empty_like(multipliers))
        chosen, rest = free[:to_open], free[to_open:]
        self._idle += 1
        if self.run.rng.random() * self._idle < T["polish"]:
            self._polish(np.r_[opened, chosen])

        slack, status = self._cutoff() - bound, status.copy()
        status[rest[savings[chosen].min() - savings[rest] > slack]] = _CLOSED
        status[chosen[savings[chosen] - savings[rest].max() > slack]] = _OPEN
        if slack < 0:
            return []
        left = np.flatnonzero(status == _FREE)
        rising = bound - node.bound > T["progress"] * (self.run.best_value - node.bound)
        bound = max(bound, node.bound)
        if (
            not len(left)
            or (status == _OPEN).sum() == self.problem.p
            or (step > T["rootmin"] and rising if depth else step > T["rootmin"])
        ):
            return [Node(bound, Region(status, ascent.best, step * 0.9, depth))]
        site = left[np.abs(ascent.usage[left] - 0.5).argmin()]
        children = []
        for choice in (_OPEN, _CLOSED):
            status[site] = choice
            children.append(Node(bound, Region(status.copy(), ascent.best, T["child"], depth + 1)))
        return children

    def _cutoff(self) -> float:
        best = self.run.best_value
        if self.problem.integral:
            return best - 1 + 1e-5 + 1e-11 * abs(best)
        return best - max(1e-9 * abs(best), self.problem.tolerance) / 2

    def _polish(self, sites: Ints) -> None:
        moves, before = self._moves, self.run.best_value
        incumbent = np.searchsorted(self.problem.free, self.run.best)
        moves.restore(sites)
        moves.descend()
        moves.relink(incumbent)
        if self.run.best_value < before:
            self._idle = 0

    def _seek_feasible(self, node: Node) -> list[Node]:
        moves = self._moves
        verdict = self._covers.attempt(moves.charges.penalty, self._cover_work)
        self._cover_work *= 2
        if verdict == "covered":
            moves.report()
            return [self.root()]
        return [] if verdict == "impossible" else [node]
