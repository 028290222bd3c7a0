"""Branch and bound on the Lagrangian bound, whose relaxed solutions also guide a local search."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from loclab import Branching, Floats, Ints, Node, Params, param
from loclab_classic.covers import CoverSearch
from loclab_classic.median.lagrangian import Ascent, Progress, Subproblem, ascend, relax
from loclab_classic.median.neighborhoods import MedianSwap
from loclab_classic.median.problem import PMedian
from loclab_classic.median.ranking import Ranking, narrow, room_for

_CLOSED, _FREE, _OPEN = -1, 0, 1
_READS_AT_ONCE = 5_000_000
_KICK = 10
_FIRST_COVER_WORK = 100_000
_ROOT_STEP, _CHILD_STEP, _LAST_STEP, _STEP_DECAY = 1.5, 1.0, 0.02, 0.9
_GOOD_RISE = 0.3
"""The share of its gap that a visit must close to earn the node another."""
_OVERSHOOT = 1e-4
"""Steps aim this far past the best value, or they would shrink before the bound got there."""


@dataclass(frozen=True)
class TreeSettings(Params):
    kicks: int = param(15, "shakes and descents before the first bound", least=0)
    steps: int = param(60, "subgradient steps in a visit to a node", least=1)
    searches: float = param(
        20, "local searches in a row that may fail before they thin out", least=0
    )


class Region(NamedTuple):
    """The solutions that keep to `status`, and how far the ascent on their bound has come."""

    status: NDArray[np.int8]
    multipliers: Floats
    step: float
    is_root: bool = False


class MedianBranching(Branching[PMedian]):
    """Open a site or rule it out, under the Lagrangian bound with reduced-cost fixing.

    A visit to a node raises its bound, and descends from the relaxed solutions that it meets. The
    node comes back for another visit until its bound stalls, and is split only then.
    """

    name = "lagrangian"
    fits = PMedian
    Settings = TreeSettings

    def prepare(self) -> None:
        self._moves = MedianSwap(self.problem, self.run, Params())
        self._scales = self.problem.weights[self.problem.weights > 0]
        self._covers, self._cover_work = CoverSearch(self._moves), _FIRST_COVER_WORK
        self._floor = float(self._moves.charges.least.sum())
        self._idle = 0

    @cached_property
    def _narrowed(self) -> Ranking:
        return room_for(self._moves.ranking)

    def root(self) -> Node:
        moves = self._moves
        moves.begin()
        for _ in range(self.settings.kicks):
            if not self.run.expired:
                moves.kick(min(moves.size, _KICK))
        status = np.full(moves.attributes, _FREE, dtype=np.int8)
        region = Region(status, moves.served.first.copy(), _ROOT_STEP, is_root=True)
        return Node(self._floor, region)

    def why_infeasible(self) -> str:
        return self.problem.why_infeasible()

    def expand(self, node: Node) -> list[Node]:
        if self.run.best is None:
            return self._seek_feasible(node)
        region: Region = node.state
        opened, free = (np.flatnonzero(region.status == kind) for kind in (_OPEN, _FREE))
        to_open = self.problem.p - len(opened)
        if to_open in (0, len(free)):
            self._moves.restore(np.r_[opened, free[:to_open]])
            self._moves.report()
            return []

        costs, fallback, *_ = self._moves.charges
        fallback = np.minimum(fallback, costs.take(opened, axis=1).min(axis=1, initial=np.inf))
        sub = Subproblem(self._narrowed, fallback, free, to_open)
        ascent, (bound, step, _) = self._ascend(region, sub, opened)
        if bound > self._cutoff():
            return []

        status = self._fixed(region.status, sub, ascent.best)
        rising = bound - node.bound > _GOOD_RISE * (self.run.best_value - node.bound)
        bound, free = max(bound, node.bound), np.flatnonzero(status == _FREE)
        settled = self.problem.p - (status == _OPEN).sum() in (0, len(free))
        if settled or (step > _LAST_STEP and (rising or region.is_root)):
            return [Node(bound, Region(status, ascent.best, step * _STEP_DECAY, region.is_root))]
        site = free[np.abs(ascent.usage[free] - 0.5).argmin()]
        with_site, without = status, status.copy()
        with_site[site], without[site] = _OPEN, _CLOSED
        return [
            Node(bound, Region(each, ascent.best, _CHILD_STEP)) for each in (with_site, without)
        ]

    def _ascend(self, region: Region, sub: Subproblem, opened: Ints) -> tuple[Ascent, Progress]:
        start = np.minimum(region.multipliers, sub.fallback)
        margin = 12 + len(sub.free) // self.problem.p
        narrow(self._moves.ranking, region.status == _FREE, start, margin, sub.ranking)
        usage = np.zeros(len(region.status))
        ascent = Ascent(self._scales, start, np.zeros_like(start), start.copy(), usage)
        progress, steps = Progress(-np.inf, region.step, 0), self.settings.steps
        at_once = 1 + _READS_AT_ONCE * self.problem.p // (len(start) * len(sub.free))
        for done in range(0, steps, at_once):
            target = self.run.best_value + _OVERSHOOT * (self.run.best_value - self._floor)
            progress = ascend(
                sub, ascent, progress, target, self._cutoff(), min(at_once, steps - done)
            )
            if progress.bound > self._cutoff() or self.run.expired:
                break
            self._idle += 1
            if self.run.rng.random() * self._idle < self.settings.searches:
                self._search_from(np.r_[opened, sub.free[: sub.to_open]])
        return ascent, progress

    def _fixed(
        self, status: NDArray[np.int8], sub: Subproblem, multipliers: Floats
    ) -> NDArray[np.int8]:
        """Fix each site whose other state would lift the bound past the cutoff."""
        savings = np.empty(len(status))
        slack = self._cutoff() - relax(sub, multipliers, savings, np.empty_like(multipliers))
        chosen, rest = np.split(sub.free, [sub.to_open])
        status = status.copy()
        status[rest[savings[chosen].min() - savings[rest] > slack]] = _CLOSED
        status[chosen[savings[chosen] - savings[rest].max() > slack]] = _OPEN
        return status

    def _cutoff(self) -> float:
        """A bound above this leaves no room for a better solution."""
        best = self.run.best_value
        if self.problem.integral:
            return best - 1 + 1e-5
        return best - max(1e-9 * abs(best), self.problem.tolerance) / 2

    def _search_from(self, sites: Ints) -> None:
        """Descend, and then take over whatever is better in the best solution so far."""
        moves, before = self._moves, self.run.best_value
        best = np.searchsorted(self.problem.free, self.run.best)
        moves.restore(sites)
        moves.descend()
        moves.relink(best)
        if self.run.best_value < before:
            self._idle = 0

    def _seek_feasible(self, node: Node) -> list[Node]:
        """Put every client in reach first, which the bound would take long to do or to rule out."""
        verdict = self._covers.attempt(self._moves.charges.penalty, self._cover_work)
        self._cover_work *= 2
        self._moves.report()
        if verdict == "undecided":
            return [node]
        return [self.root()] if verdict == "covered" else []
