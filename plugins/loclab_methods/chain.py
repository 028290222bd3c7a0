"""Several neighbourhoods as one, for variable neighbourhood descent."""

from collections.abc import Sequence
from typing import Any

from loclab import Move, Neighborhood, TabuList


class Chain(Neighborhood[Any]):
    """A descent ends only where none of them improves, and a shake is by one of them at random.

    The first holds the solution, and its value counts: the others' may differ by a tie-break.
    """

    def __init__(self, members: Sequence[Neighborhood[Any]]) -> None:
        self._first, *self._others = members
        self.size, self.attributes = self._first.size, self._first.attributes
        super().__init__(self._first.problem, self._first.run, None)

    @property
    def value(self) -> float:  # type: ignore[override]
        return self._first.value

    def descend(self) -> None:
        self._first.descend()
        while any(map(self._improved_by, self._others)):
            continue

    def _improved_by(self, other: Neighborhood[Any]) -> bool:
        first = self._first
        if self.run.expired:
            return False
        first.report()
        other.reset(first.solution())
        start = other.value
        other.descend()
        other.report()
        if not self.problem.better(other.value, start):
            return False
        checkpoint, value = first.save(), first.value
        first.reset(other.solution())
        first.descend()
        if self.problem.better(value, first.value):
            first.restore(checkpoint)
        return self.problem.better(first.value, value)

    def shake(self, strength: int) -> None:
        shaker = [self._first, *self._others][self.run.rng.integers(len(self._others) + 1)]
        if shaker is not self._first:
            shaker.reset(self.solution())
        shaker.shake(max(1, min(strength, shaker.size)))
        if shaker is not self._first:
            self.reset(shaker.solution())

    def reset(self, solution: Any) -> None:
        self._first.reset(solution)

    def solution(self) -> Any:
        return self._first.solution()

    def scan(self, beat: float, tabu: TabuList | None = None, share: float = 1.0) -> Move | None:
        return self._first.scan(beat, tabu, share)

    def sample(self) -> Move | None:
        return self._first.sample()

    def apply(self, move: Move) -> None:
        self._first.apply(move)

    def report(self) -> None:
        self._first.report()

    def save(self) -> Any:
        return self._first.save()

    def restore(self, checkpoint: Any) -> None:
        self._first.restore(checkpoint)

    def restart(self) -> None:
        self._first.restart()
