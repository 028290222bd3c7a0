"""Which radius to try next, and how hard."""

import math
from abc import ABC, abstractmethod

from loclab import Run
from loclab_classic.covers import Verdict

_SEARCH_PER_GAP, _MOST_SEARCH = 300, 10
"""The wider the gap, the less likely a proof, and the more of a round goes to the search."""


class Radii(ABC):
    """Narrows the range from `lower`, which no radius is below, to `upper`, the best so far."""

    def __init__(self, run: Run, lower: float, upper: float) -> None:
        self.run, self.lower, self.upper = run, lower, upper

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
        self._bisect(work)
        first, tries, reach = work, 1, 0.5
        while self._is_open():
            work, tries = int(work * growth) + 1, tries + 1
            gap = 1 - self.lower / self.upper if self.lower > 0 else 1
            self._lower_best(int(work * min(1 + _SEARCH_PER_GAP * gap, _MOST_SEARCH)), tries)
            while self._is_open() and self._tried(self._at(reach), first, work) != "undecided":
                reach = min(2 * reach, 0.5)
            reach /= 1.5

    def _bisect(self, work: int) -> None:
        tried = self.lower
        while tried < self.upper and self._is_open():
            limit = math.nextafter((tried + self.upper) / 2, self.upper)
            if self._tried(limit, work, work) != "covered":
                tried = self.least_from(limit)

    def _lower_best(self, work: int, tries: int) -> None:
        """Until so many tries have failed. A success asks for a longer stride, a failure for less.

        A search can be trapped by the pattern of its sites, so every other one starts afresh.
        """
        stride, failures, afresh = 1 / 32, 0, False
        while failures < tries and self._is_open():
            if self._tried(self._at(1 - stride), 1 + work // tries, 0, afresh) == "covered":
                stride, afresh = min(2 * stride, 0.25), False
            else:
                stride, afresh, failures = stride / 16, not afresh, failures + 1

    def _at(self, share: float) -> float:
        between = self.lower + share * (self.upper - self.lower)
        return min(math.nextafter(between, self.upper), self.upper)

    def _is_open(self) -> bool:
        return self.lower < self.upper and not self.run.stopped_by

    def _tried(self, limit: float, work: int, proof: int, afresh: bool = False) -> Verdict:
        self.run.advance()
        if (verdict := self.attempt(limit, work, proof, afresh)) == "impossible":
            self.lower = self.least_from(limit)
            self.report()
        return verdict

    @abstractmethod
    def report(self) -> None:
        """Tell the run of `lower`."""
