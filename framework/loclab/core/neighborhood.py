"""Move sets for local search. Python pays once an iteration, never once a move."""

import math
from abc import abstractmethod
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

from loclab.core.arrays import Ints
from loclab.core.capability import Capability, P


class Move(NamedTuple):
    """A step from the current solution, valid until that solution changes."""

    value: float
    """The neighbourhood's `value` once the move is applied."""
    change: Any
    """Whatever `apply` needs."""
    leaving: Sequence[int] = ()
    """The attributes that the solution loses, such as the site that closes."""
    entering: Sequence[int] = ()
    """The attributes that it gains."""


class TabuList(NamedTuple):
    """A move is tabu if an attribute that it changes has `until[attribute] > now`.

    It is allowed all the same if its value beats `aspiration`.
    """

    until: Ints
    now: int
    aspiration: float


class Neighborhood(Capability[P]):
    """A current solution and the moves from it. Methods call `reset` before anything else.

    `descend` and `anneal` are loops over the other operations, and may be overridden with compiled
    ones. Where a whole scan takes microseconds, subclass `loclab.jit.CompiledNeighborhood`.

    Keep every call to tens of milliseconds, or check `run.expired` within it, so that time limits
    and Ctrl-C work. Take all randomness from `run.rng`.
    """

    kind = "neighborhood"
    reusable = True

    value: float
    """The value of the current solution, in the problem's sense."""
    size: int = 1
    """How many parts a solution has, such as open sites. It caps shakes and tabu tenures."""
    attributes: int = 0
    """Tabu attributes are numbered from 0 up to this."""
    exact: bool = True
    """False if `value` can differ from the objective, by a penalty, a tie-break or an estimate.

    Such a neighbourhood overrides `report` to report only feasible solutions at their true values.
    """

    @abstractmethod
    def reset(self, solution: Any) -> None:
        """Stand at a copy of `solution`, and set `value`."""

    @abstractmethod
    def solution(self) -> Any:
        """A copy of the current solution."""

    @abstractmethod
    def scan(self, beat: float, tabu: TabuList | None = None, share: float = 1.0) -> Move | None:
        """The best allowed move whose value beats `beat`, from a random `share` of the moves."""

    @abstractmethod
    def sample(self) -> Move | None:
        """A random move, or None if there is no move."""

    @abstractmethod
    def apply(self, move: Move) -> None:
        """Make the move, and set `value`."""

    def report(self) -> None:
        """Tell the run of the current solution if it is the best so far."""
        if self.run.improves(self.value):
            self.run.report(self.solution(), self.value)

    def save(self) -> Any:
        """A checkpoint for `restore`. Override both where `reset` is costly."""
        return self.solution()

    def restore(self, checkpoint: Any) -> None:
        self.reset(checkpoint)

    def restart(self) -> None:
        """Stand at a random solution."""
        self.reset(self.problem.start(self.run.rng))

    def shake(self, strength: int) -> None:
        """Jump to a random solution about `strength` moves away, from 1 to `size`."""
        for _ in range(strength):
            if move := self.sample():
                self.apply(move)

    def descend(self) -> None:
        """Improve the solution until no move does."""
        while not self.run.expired and (move := self.scan(self.value)):
            if not self.problem.better(move.value, self.value):
                break
            self.apply(move)
            self.report()

    def anneal(self, temperature: float, moves: int) -> None:
        """Try random moves by the Metropolis rule, and report the best solution passed."""
        for draw in self.run.rng.random(moves).tolist():
            if self.run.expired or not (move := self.sample()):
                return
            if self.problem.sense * (move.value - self.value) <= -temperature * math.log1p(-draw):
                self.apply(move)
                self.report()

    def drive(self, search: Callable[..., None], *settings: Any) -> None:
        """Call `search(self, *settings)`, as a kernel if this is a `CompiledNeighborhood`.

        So `search` keeps to what numba compiles. Of `self.run` it may use `advance`, `iteration`,
        `expired` and `best_value`, and of `self.problem` the sign `sense` and `better`.
        """
        search(self, *settings)


class PlainNeighborhood(Neighborhood[P]):
    """A correct, slow neighbourhood made from `neighbors` and the problem's `evaluate`."""

    @abstractmethod
    def neighbors(self, solution: Any) -> Iterator[tuple[Any, Sequence[int], Sequence[int]]]:
        """Each neighbour as a new object, with the attributes that it loses and gains."""

    def reset(self, solution: Any) -> None:
        self._current = solution
        self.value = self._value(solution)

    def solution(self) -> Any:
        return self._current

    def scan(self, beat: float, tabu: TabuList | None = None, share: float = 1.0) -> Move | None:
        best = None
        for neighbor, leaving, entering in self.neighbors(self._current):
            if self.run.expired:
                break
            if share < 1 and self.run.rng.random() >= share:
                continue
            value = self._value(neighbor)
            if tabu and not self.problem.better(value, tabu.aspiration):
                changed = (*leaving, *entering)
                if any(tabu.until[attribute] > tabu.now for attribute in changed):
                    continue
            if self.problem.better(value, beat):
                best, beat = Move(value, neighbor, leaving, entering), value
        return best

    def sample(self) -> Move | None:
        neighbors = list(self.neighbors(self._current))
        for index in self.run.rng.permutation(len(neighbors)):
            neighbor, leaving, entering = neighbors[index]
            if math.isfinite(value := self._value(neighbor)):
                return Move(value, neighbor, leaving, entering)
        return None

    def apply(self, move: Move) -> None:
        self._current, self.value = move.change, move.value

    def _value(self, solution: Any) -> float:
        evaluation = self.problem.evaluate(solution)
        return evaluation.value if evaluation.feasible else self.problem.sense.worst
