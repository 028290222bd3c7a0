"""When a search goes on from a new solution."""

import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass

from loclab import Acceptance, Range, Run, param

Accepts = Callable[[float, float], bool]


@dataclass(frozen=True)
class Better(Acceptance):
    """Take a solution that is no worse, so that the search drifts across plateaus."""

    name = "better"

    ties: bool = param(True, "take an equal one too", tune=[True, False])

    def begin(self, run: Run) -> Accepts:
        def accepts(new: float, current: float) -> bool:
            return self.ties if run.problem.same(new, current) else new < current

        return accepts


@dataclass(frozen=True)
class Threshold(Acceptance):
    """Take a solution that is near the best so far (Dueck's record-to-record travel).

    The unit is the mean loss of the worse solutions seen, so that it suits any instance.
    """

    name = "threshold"

    within: float = param(0.05, "how near, in mean losses", least=0, tune=Range(0.02, 3, log=True))

    def begin(self, run: Run) -> Accepts:
        losses, best = _Losses(), math.inf

        def accepts(new: float, current: float) -> bool:
            nonlocal best
            best = min(best, current, new)
            return new <= current or new - best <= self.within * losses.mean_with(new - current)

        return accepts


@dataclass(frozen=True)
class Metropolis(Acceptance):
    """Take a worse solution by chance, as simulated annealing does, and less as it cools.

    It is reheated after each cooling, and the next is twice as slow, so that it suits any limit.
    """

    name = "annealing"

    heat: float = param(
        0.3, "the first temperature, in mean losses", above=0, tune=Range(0.01, 3, log=True)
    )
    cooling: float = param(
        0.1, "the last temperature over the first", above=0, most=1, tune=Range(0.003, 1, log=True)
    )
    steps: int = param(
        100, "solutions in the first cooling", least=1, tune=Range(10, 10000, log=True)
    )

    def begin(self, run: Run) -> Accepts:
        losses, coolings = _Losses(), (self.steps * 2**k for k in itertools.count())
        schedule = (self.cooling ** (step / steps) for steps in coolings for step in range(steps))

        def accepts(new: float, current: float) -> bool:
            heat, loss = self.heat * next(schedule), new - current
            return loss <= 0 or loss <= heat * losses.mean_with(loss) * run.rng.exponential()

        return accepts


@dataclass(frozen=True)
class Late(Acceptance):
    """Take a solution no worse than the current one, now or some steps ago (Burke and Bykov)."""

    name = "late"

    memory: int = param(5, "how many steps ago", least=1, tune=Range(2, 2000, log=True))

    def begin(self, run: Run) -> Accepts:
        history: dict[int, float] = {}
        slots = (step % self.memory for step in itertools.count())
        first = math.nan

        def accepts(new: float, current: float) -> bool:
            nonlocal first
            first, slot = first if history else current, next(slots)
            accepted = new <= max(current, history.get(slot, first))
            history[slot] = new if accepted else current
            return accepted

        return accepts


class _Losses:
    def __init__(self) -> None:
        self._total, self._count = 0.0, 0

    def mean_with(self, loss: float) -> float:
        self._total, self._count = self._total + loss, self._count + 1
        return self._total / self._count
