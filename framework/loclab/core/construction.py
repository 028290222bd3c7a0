"""Solutions built a part at a time, and taken apart again."""

import sys
from abc import abstractmethod
from collections.abc import Callable, Collection, Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from loclab.core.capability import Capability, P

_LAST_RESORT = sys.float_info.max
"""The price of a barred part: above every other, but below that of one which does not fit."""


class Construction(Capability[P]):
    """A partial solution is a list of parts, such as open sites or (facility, place) pairs.

    Parts are hashable. Prices only guide the choice, so they may be estimates, and a complete
    solution may turn out infeasible: the methods score it. Take all randomness from `run.rng`.
    """

    kind = "construction"
    reusable = True

    @abstractmethod
    def parts(self, solution: Any) -> list[Any]:
        """The parts of a complete solution, in a new list."""

    @abstractmethod
    def assemble(self, parts: list[Any]) -> Any:
        """The solution that has these parts, in whatever order they come."""

    @abstractmethod
    def extensions(self, partial: list[Any]) -> tuple[Sequence[Any] | Any, ArrayLike]:
        """The parts that may come next, and their prices. There are none once it is complete.

        A lower price is better in either sense. An infinite one marks a part that does not fit.
        """

    def removals(self) -> dict[str, Callable[[list[Any]], ArrayLike]]:
        """The ways to take a solution apart. Each scores its parts, and the lowest go first."""
        return {"random": lambda parts: self.run.rng.random(len(parts))}

    def complete(self, partial: list[Any], candidates: int, barred: Collection[Any] = ()) -> Any:
        """Add one of the `candidates` cheapest parts at random, until the solution is complete.

        A `barred` part is taken only where no other fits. Returns None if the run expires first.
        """
        partial = list(partial)
        while not self.run.expired:
            parts, prices = self.extensions(partial)
            if not len(parts):
                return self.assemble(partial)
            partial.append(self._draw(parts, prices, candidates, barred))
        return None

    def _draw(self, parts: Any, listed: ArrayLike, candidates: int, barred: Collection[Any]) -> Any:
        prices = np.array(listed, dtype=np.float64)
        while True:
            last = max(0, min(candidates, int(np.count_nonzero(prices < _LAST_RESORT))) - 1)
            (cheapest,) = (prices <= np.partition(prices, last)[last]).nonzero()
            drawn = cheapest[int(self.run.rng.random() * len(cheapest))]
            if parts[drawn] not in barred or prices[drawn] >= _LAST_RESORT:
                return parts[drawn]
            prices[drawn] = _LAST_RESORT


class PlainConstruction(Construction[P]):
    """A correct, slow construction made from the value of a partial solution."""

    @abstractmethod
    def options(self, partial: list[Any]) -> Iterable[Any]:
        """The parts that may come next. There are none once the solution is complete."""

    @abstractmethod
    def value(self, partial: list[Any]) -> float:
        """What the parts add up to so far, in the problem's sense."""

    def extensions(self, partial: list[Any]) -> tuple[Sequence[Any], ArrayLike]:
        parts = list(self.options(partial))
        return parts, [self._cost([*partial, part]) for part in parts]

    def removals(self) -> dict[str, Callable[[list[Any]], ArrayLike]]:
        return {**super().removals(), "worst": self._costs_without}

    def _costs_without(self, parts: list[Any]) -> list[float]:
        return [self._cost(parts[:at] + parts[at + 1 :]) for at in range(len(parts))]

    def _cost(self, partial: list[Any]) -> float:
        return 0.0 if self.run.expired else self.problem.sense * self.value(partial)
