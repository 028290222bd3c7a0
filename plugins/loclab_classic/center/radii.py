"""Which radius to try next, and how hard."""

import math
from abc import ABC, abstractmethod

from loclab import Run
from loclab_classic.covers import Verdict
from loclab_classic.service import ServiceProblem

_SEARCH_PER_GAP, _MOST_SEARCH = 300, 10
"""The wider the gap, the less likely a proof, and the more of a round goes to the search."""
_NARROW = 1e-3
"""A range that is not worth halving."""


class Radii(ABC):
    """Narrows the range from `lower`, which no radius is below, to `upper`, the best so far."""

    usual_gap = 0.05
    """How far below the best radius a proof is first tried."""

    def __init__(self, problem: ServiceProblem, run: Run, lower: float, upper: float) -> None:
        """Without a solution, `upper` is above every radius."""
        self.problem, self.run, self.lower, self.upper = problem, run, lower, upper
        self.rounds = 0

    @abstractmethod
    def attempt(self, limit: float, work: int, proof: int, afresh: bool = False) -> Verdict:
        """Seek sites at which every client pays less than the limit, and keep `upper` true.

        The local search gets `work`, from the best sites or `afresh`, and the exact one `proof`.
        """

    @abstractmethod
    def least_from(self, limit: float) -> float:
        """The radius that is needed at least, if no cover below `limit` exists."""

    def narrow(self, work: int, growth: float) -> None:
        """Bisect the range, and then work on either end in rounds that grow."""
        self._raise(self.lower)
        self._bisect(work)
        first, reach = work, self._first_reach(1)
        while self._is_open():
            work, self.rounds = int(work * growth) + 1, self.rounds + 1
            search = work * min(1 + _SEARCH_PER_GAP * self._gap(), _MOST_SEARCH)
            self._lower_best(int(search), 1 + self.rounds)
            verdict: Verdict = "impossible"
            while verdict != "undecided" and self._is_open():
                at_once = verdict == "impossible" and self._gap() < _NARROW
                verdict = self._tried(self._at(1 if at_once else reach), first, work)
                lowered = max(2 * reach - 1, reach / 1.5)
                reach = lowered if verdict == "undecided" else self._first_reach(2 * reach)

    def _bisect(self, work: int) -> None:
        tried = self.lower
        while self.upper - tried > _NARROW * abs(self.upper) and self._is_open():
            limit = self._at(0.5, tried)
            if self._tried(limit, work, work) != "covered":
                tried = self.least_from(limit)

    def _lower_best(self, work: int, tries: int) -> None:
        """Until so many tries have failed. A success asks for a longer stride, a failure for less.

        A search can be trapped by the pattern of its sites, so every other one starts afresh.
        """
        stride, failures, afresh = min(1, self.usual_gap / self._gap()) / 32, 0, False
        while failures < tries and self._is_open():
            if self._tried(self._at(1 - stride), 1 + work // tries, 0, afresh) == "covered":
                stride, afresh = min(2 * stride, 0.25), False
            else:
                stride, afresh, failures = stride / 16, not afresh, failures + 1

    def _at(self, share: float, low: float | None = None) -> float:
        """A limit so far up the range. Until there is a solution, any radius will do."""
        low = self.lower if low is None else low
        if share == 1 or self.run.best is None:
            return self.upper
        return min(math.nextafter(low + share * (self.upper - low), self.upper), self.upper)

    def _first_reach(self, most: float) -> float:
        """How far up the range to try a proof."""
        return min(most, max(0.5, 1 - self.usual_gap / self._gap())) if self._is_open() else 0

    def _gap(self) -> float:
        return (self.upper - self.lower) / max(abs(self.upper), abs(self.lower))

    def _is_open(self) -> bool:
        return self.lower < self.upper and not self.run.stopped_by

    def _tried(self, limit: float, work: int, proof: int, afresh: bool = False) -> Verdict:
        self.run.advance()
        if (verdict := self.attempt(limit, work, proof, afresh)) == "impossible":
            self._raise(self.least_from(limit))
        return verdict

    def _raise(self, lower: float) -> None:
        self.lower = lower
        if self.run.best is None and lower >= self.upper:
            self.run.prove_infeasible(self.problem.why_infeasible())
        else:
            self.run.report_bound(lower)
