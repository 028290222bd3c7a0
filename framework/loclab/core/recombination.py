"""New solutions from two old ones."""

import itertools
import math
from abc import abstractmethod
from collections.abc import Iterable, Iterator
from typing import Any

from loclab.core.capability import Capability, P


class Recombination(Capability[P]):
    """A distance between solutions, and `offspring`, a `path`, or both.

    None of them changes its arguments. What they make may be infeasible: the methods score it.
    Take all randomness from `run.rng`.
    """

    kind = "recombination"
    reusable = True

    @abstractmethod
    def distance(self, one: Any, other: Any) -> float:
        """How far apart two solutions are, in any unit: the same both ways, and 0 if equal."""

    def offspring(self, one: Any, other: Any) -> Any:
        """A random solution that takes after both. By default, one on the path between them."""
        between = [solution for solution, _ in self.walk(one, other)] or [one]
        return between[self.run.rng.integers(len(between))]

    def path(self, start: Any, guide: Any) -> Iterator[tuple[Any, float]]:
        """The solutions strictly between two, each nearer to `guide` than the last.

        Each is a new object, and comes with a price: an estimate by which lower is better.
        """
        return iter(())

    def walk(self, start: Any, guide: Any) -> Iterator[tuple[Any, float]]:
        """The `path`, for as long as the run lasts."""
        return itertools.takewhile(lambda _: not self.run.expired, self.path(start, guide))


class PlainRecombination(Recombination[P]):
    """A correct, slow recombination made from `steps` and the problem's `evaluate`."""

    @abstractmethod
    def steps(self, solution: Any, guide: Any) -> Iterable[Any]:
        """Each solution that is one move nearer to `guide`, as a new object."""

    def offspring(self, one: Any, other: Any) -> Any:
        """Random steps, half of the way."""
        half = self.distance(one, other) / 2
        while self.distance(one, other) > half and not self.run.expired:
            if not (steps := list(self.steps(one, other))):
                break
            one = steps[self.run.rng.integers(len(steps))]
        return one

    def path(self, start: Any, guide: Any) -> Iterator[tuple[Any, float]]:
        """Each time the best step."""
        while steps := [step for step in self.steps(start, guide) if self.distance(step, guide)]:
            costs = [self._cost(step) for step in steps]
            start = steps[costs.index(min(costs))]
            yield start, min(costs)

    def _cost(self, solution: Any) -> float:
        if self.run.expired:
            return math.inf
        evaluation = self.problem.evaluate(solution)
        return self.problem.sense * evaluation.value if evaluation.feasible else math.inf
