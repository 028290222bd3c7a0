"""The run object: what a solver is given, and where it reports."""

import copy
import itertools
import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from loclab.core.capability import Offers, choose
from loclab.core.clock import thread_clock
from loclab.core.params import build
from loclab.core.problem import Problem
from loclab.core.result import TracePoint
from loclab.core.stop import Stop

C = TypeVar("C")

_BOUND_TRACE_SPACING = 1.1
"""A bound can rise every iteration, so it is traced only when the count has grown by this much."""


@dataclass
class Findings:
    """What a run and its phases have found so far."""

    value: float
    bound: float
    solution: Any = None
    seconds_to_best: float | None = None
    iteration: int = 0
    improved_at: int = 0
    infeasible_because: str | None = None
    ended_by: str = ""
    """A reason to stop that holds for every phase: proof, target or interrupt."""
    trace: list[TracePoint] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    details: dict[str, Any] = field(default_factory=dict)


class Run:
    """One solver's work on one problem. The clock starts when it is made."""

    def __init__(
        self,
        problem: Problem[Any],
        stop: Stop,
        seed: int = 0,
        offers: Offers = (),
        start: Any = None,
    ) -> None:
        self.problem = problem
        self.stop = stop
        self.findings = Findings(value=problem.sense.worst, bound=-problem.sense.worst)
        self._seed = seed
        self._offers = offers
        self._start = start
        self._now = thread_clock().now
        self._origin = self._now()
        self._deadline = self._origin + (stop.seconds or math.inf)
        self._last_iteration = stop.iterations or math.inf
        self._first_iteration = 0

    # What the solver is given

    @cached_property
    def rng(self) -> np.random.Generator:
        """The only source of randomness. Making it would be a tenth of the shortest exact runs."""
        return np.random.default_rng(self._seed)

    def start(self) -> Any:
        """Where to begin: the best solution so far, else the user's start, else a random one."""
        known = self.best if self.best is not None else self._start
        return self.problem.start(self.rng) if known is None else copy.deepcopy(known)

    def offers(self, kind: Callable[..., Any]) -> bool:
        """Whether the problem has a capability of this kind."""
        return any(kind in offer.__mro__ for offer in self._offers)

    def use(
        self,
        kind: Callable[..., C],
        name: str | None = None,
        settings: Mapping[str, Any] | None = None,
    ) -> C:
        """The problem's capability of this kind and name, or its default one."""
        chosen: Any = choose(self._offers, kind, name, self.problem.name)
        return chosen(self.problem, self, build(chosen.Settings, settings or {}, chosen.name))

    def phase(
        self, iterations: int | None = None, stall: int | None = None, share: float = 1.0
    ) -> "Run":
        """A part of this run to hand to another solver, with a `share` of the time that is left.

        All that it finds and spends counts here too.
        """
        phase = copy.copy(self)
        phase.rng = self.rng
        phase._deadline = min(self._deadline, self._now() + share * self.seconds_left)
        phase.stop = Stop(self.stop.seconds, iterations, stall or self.stop.stall, self.stop.target)
        phase._first_iteration = self.iteration
        phase._last_iteration = min(self._last_iteration, self.iteration + (iterations or math.inf))
        return phase

    # When to stop

    def iterations(self) -> Iterator[int]:
        """Count the solver's main loop from 1, until the run should stop."""
        for count in itertools.count(1):
            if not self.advance():
                return
            yield count

    def advance(self) -> bool:
        """Count one iteration, or return False if the run should stop."""
        if self.stopped_by:
            return False
        self.findings.iteration += 1
        return True

    @property
    def stopped_by(self) -> str:
        """The reason to stop now, or an empty string."""
        found = self.findings
        if found.ended_by:
            return found.ended_by
        if found.iteration >= self._last_iteration:
            return "iterations"
        if found.iteration >= self._stalls_at():
            return "stall"
        return "seconds" if self._now() >= self._deadline else ""

    @property
    def expired(self) -> bool:
        """Whether to break off in the middle of an iteration: time is up, or nothing is to gain."""
        return bool(self.findings.ended_by) or self._now() >= self._deadline

    @property
    def iteration(self) -> int:
        return self.findings.iteration

    @property
    def iterations_left(self) -> float:
        """Unless a better solution puts off a stall. Infinite without a limit."""
        return max(0, min(self._last_iteration, self._stalls_at()) - self.iteration)

    def _stalls_at(self) -> float:
        return max(self.findings.improved_at, self._first_iteration) + (self.stop.stall or math.inf)

    @property
    def seconds(self) -> float:
        return self._now() - self._origin

    @property
    def seconds_left(self) -> float:
        """Infinite without a time limit."""
        return max(0.0, self._deadline - self._now())

    def interrupt(self) -> None:
        """Ask the solver to stop. Safe to call from a signal handler or another thread."""
        self.findings.ended_by = self.findings.ended_by or "interrupt"

    # What the solver finds

    @property
    def best(self) -> Any:
        """The best solution so far, or None. Do not change it."""
        return self.findings.solution

    @property
    def best_value(self) -> float:
        """Its value, or `sense.worst` before the first."""
        return self.findings.value

    @property
    def bound(self) -> float:
        """The strongest bound so far, infinite before the first."""
        return self.findings.bound

    def improves(self, value: float) -> bool:
        return self.problem.better(value, self.findings.value)

    def report(self, solution: Any, value: float) -> bool:
        """Offer a feasible solution at its true value. Returns whether it is the new best."""
        if not self.improves(value):
            return False
        found, target = self.findings, self.stop.target
        found.solution, found.value = copy.deepcopy(solution), float(value)
        found.seconds_to_best, found.improved_at = self.seconds, found.iteration
        if target is not None and not self.problem.better(target, value):
            found.ended_by = "target"
        self._note_proof()
        self._trace(found.seconds_to_best)
        return True

    def report_bound(self, bound: float) -> None:
        """State that no solution is better than `bound`. Meeting the best value is a proof."""
        found, sense = self.findings, self.problem.sense
        bound = self.problem.tighten(float(bound))
        if not sense * bound > sense * found.bound:
            return
        found.bound = bound
        self._note_proof()
        due = not found.trace or found.iteration >= found.trace[-1].iteration * _BOUND_TRACE_SPACING
        if due or found.ended_by:
            self._trace(self.seconds)

    def prove_optimal(self) -> None:
        """State that no solution beats the best one reported."""
        self.report_bound(self.findings.value)

    def prove_infeasible(self, reason: str) -> None:
        self.findings.infeasible_because = reason
        self.findings.ended_by = "proof"

    def note(self, text: str) -> None:
        """Tell the user something about the result."""
        if text not in self.findings.notes:
            self.findings.notes.append(text)

    def attach(self, name: str, data: Any) -> None:
        """Add JSON data to the result's `details`. A list of flat objects is shown as a table."""
        self.findings.details[name] = data

    def _note_proof(self) -> None:
        found = self.findings
        if found.solution is not None and not self.improves(found.bound):
            found.ended_by = "proof"

    def _trace(self, seconds: float) -> None:
        found = self.findings
        point = TracePoint(seconds, found.iteration, finite(found.value), finite(found.bound))
        found.trace.append(point)


def finite(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None
