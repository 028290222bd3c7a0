"""Solvers side by side."""

import math
from collections.abc import Iterable
from dataclasses import MISSING, dataclass, replace
from functools import partial
from typing import Any

from loclab import InputError, Part, Problem, Run, Solver, Stop, param

_FIRST_SECONDS = 0.05
_FIRST_ITERATIONS = 8
_EARLY = 0.9
"""A member that ends within this share of its turn has nothing more to do."""


@dataclass(frozen=True)
class Portfolio(Solver):
    """Share the incumbent and the bound among several solvers. An iteration is one of a member.

    On one thread they take turns, each from the best solution so far and twice as long as in the
    last round. Turns are measured in iterations, so that a seed repeats its run, unless time is the
    only limit. With a thread each, they run at once and without a break.
    """

    name = "portfolio"
    default_stop = Stop(seconds=10)

    members: tuple[Part, ...] = param(MISSING, "the solvers")
    threads: int | None = param(None, "members at work at once; by default the run's", least=1)

    def __post_init__(self) -> None:
        super().__post_init__()
        if not self.members:
            raise InputError("a portfolio needs at least one member")

    def solve(self, problem: Problem[Any], run: Run) -> None:
        threads = min(self.threads or run.threads, len(self.members))
        if threads == 1:
            _take_turns(self.members, run)
        else:
            run.together([partial(_take_turns, self.members[k::threads]) for k in range(threads)])


def _take_turns(parts: Iterable[Part], run: Run) -> None:
    members = [_Member(part, *part.allowance(run)) for part in parts]
    timed = math.isinf(run.iterations_left)
    length = _FIRST_SECONDS if timed else _FIRST_ITERATIONS
    while members:
        for position, member in enumerate(members):
            if run.stopped_by:
                return
            waiting = len(members) - position
            if len(members) == 1:
                member.play(run, math.inf, math.inf)
            elif timed:
                member.play(run, _turn(length, run.seconds_left, waiting), math.inf)
            else:
                turn = _turn(length, run.iterations_left, waiting)
                member.play(run, run.seconds_left / waiting, math.ceil(turn))
        members = [member for member in members if not member.finished]
        length *= 2


def _turn(length: float, left: float, waiting: int) -> float:
    """A round takes all that is left if the next would be cut short."""
    return length if left > 3 * length * waiting else left / waiting


@dataclass
class _Member:
    """A part, and what is left of the time and iterations that its own `stop` allows."""

    part: Part
    seconds: float
    iterations: float
    finished: bool = False

    def play(self, run: Run, seconds: float, iterations: float) -> None:
        seconds, iterations = min(seconds, self.seconds), min(iterations, self.iterations)
        began, counted = run.seconds, run.iteration
        limits: dict[str, Any] = {"seconds": max(seconds, 1e-9), "iterations": iterations}
        limits = {key: None if math.isinf(limit) else limit for key, limit in limits.items()}
        stop = replace(self.part.stop, share=None, **limits)
        replace(self.part, stop=stop).solve(run.problem, run)

        spent, made = run.seconds - began, run.iteration - counted
        self.seconds, self.iterations = self.seconds - spent, self.iterations - made
        early = spent < _EARLY * seconds and made < iterations
        self.finished = early or self.seconds <= 0 or self.iterations <= 0
