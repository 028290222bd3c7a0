"""The run object: what a solver is given, and where it reports."""

import copy
import itertools
import math
import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from loclab.core.clock import off_clock, thread_clock
from loclab.core.errors import InputError
from loclab.core.instance import facts_of
from loclab.core.offers import Offers, Stock
from loclab.core.problem import Problem
from loclab.core.record import Record, Report
from loclab.core.stop import Stop, cutoff
from loclab.core.threads import side_by_side

C = TypeVar("C")

_stop = lru_cache(Stop)
"""Checking a rule anew would be most of the cost of calling an improvement step."""


@dataclass
class Findings:
    """What a run and its phases have found and spent so far, in time or not."""

    value: float
    bound: float
    record: Record
    solution: Any = None
    iteration: int = 0
    improved_at: int = 0
    ended_by: str = ""
    """A reason to stop that holds for every phase: proof, target or interrupt."""

    def __getattr__(self, name: str) -> Any:
        """The record's trace, notes and the like can be read here too."""
        return getattr(vars(self).get("record"), name)


class Run:
    """One solver's work on one problem. The clock starts when it is made."""

    def __init__(
        self,
        problem: Problem[Any],
        stop: Stop,
        seed: int = 0,
        offers: Offers = (),
        start: Any = None,
        threads: int = 1,
    ) -> None:
        worst = problem.sense.worst
        self.problem, self.stop, self.seed, self.threads = problem, stop, seed, threads
        self._record = Record(cutoff(stop.seconds), worst, -worst)
        self.findings = Findings(worst, -worst, self._record)
        self._stock, self._start = Stock(offers), start
        self._lock = threading.RLock()

        self._outer: Run | None = None
        """The run to which one with findings of its own passes them on."""
        self._board = self.findings
        """The findings that hold the incumbent: on a thread, those that all the threads share."""
        self._parts: dict[str, Run] = {}
        self._part = ""
        self._goal: float | None = None
        """A target that ends this part alone."""

        self._now = thread_clock().now
        self._origin = self._now()
        self._deadline = self._origin + (stop.seconds or math.inf)
        self._last_iteration = stop.iterations or math.inf
        self._first_iteration = 0

    # What the solver is given

    @cached_property
    def rng(self) -> np.random.Generator:
        """The only source of randomness. Making it would be a tenth of the shortest exact runs."""
        return np.random.default_rng(self.seed)

    @property
    def instance(self) -> Path:
        """The instance's file. One that has none, being generated, is written as native JSON."""
        if (file := facts_of(self.problem).file) is None:
            raise InputError("this problem was built in Python, so it has no instance file")
        with off_clock():
            return file()

    def start(self) -> Any:
        """Where to begin: the best solution so far, else the user's start, else a random one."""
        known = self.best if self.best is not None else self._start
        return self.problem.start(self.rng) if known is None else copy.deepcopy(known)

    @property
    def capabilities(self) -> Offers:
        """The classes of all that the problem offers."""
        return self._stock.offers

    def offers(self, kind: Callable[..., Any]) -> bool:
        """Whether the problem has a capability of this kind."""
        return any(kind in offer.__mro__ for offer in self._stock.offers)

    def use(
        self,
        kind: Callable[..., C],
        name: str | None = None,
        settings: Mapping[str, Any] | None = None,
    ) -> C:
        """The problem's capability of this kind and name, or its default one."""
        capability: C = self._stock.lend(self, kind, name, settings or {})
        return capability

    # Parts of the run

    def phase(
        self, iterations: int | None = None, stall: int | None = None, share: float = 1.0
    ) -> "Run":
        """A part of this run to hand to another solver, with a `share` of the time that is left.

        All that it finds and spends counts here too.
        """
        phase = self._copy()
        phase._limit(share * self.seconds_left, iterations, stall or self.stop.stall)
        return phase

    def together(self, tasks: Sequence[Callable[["Run"], None]]) -> None:
        """Call each task on a thread of its own, with a run that shares the incumbent and bound.

        Each has the time that is left, and an even part of the iterations.
        """
        count, first = len(tasks), self.iteration
        seconds, spent = self.seconds_left, self.seconds
        members = [self._copy() for _ in tasks]
        for number, (member, rng) in enumerate(zip(members, self.rng.spawn(count), strict=True)):
            member._detach(self, first)
            member._board, member.rng, member.threads = self._board, rng, 1
            if math.isfinite(left := self._last_iteration - first):
                member._last_iteration = first + (left + number) // count

        def work(number: int) -> None:
            member, clock = members[number], thread_clock()
            member._now, member._origin = clock.now, clock.now() - spent
            member._deadline = clock.now() + seconds
            tasks[number](member)

        def watch(failed: bool) -> None:
            self.findings.iteration = first + sum(each.iteration - first for each in members)
            for member in members if failed else ():
                member.findings.ended_by = "interrupt"

        side_by_side(work, count, watch)

    def _copy(self, kept: "Run | None" = None) -> "Run":
        """A run that stands where this one does. It is `kept` again, with what that has built."""
        inner = kept or copy.copy(self)
        own = (kept._stock, kept._parts) if kept else (Stock(self._stock.offers), {})
        vars(inner).update(vars(self), rng=self.rng)
        inner._stock, inner._parts = own
        inner._stock.recall()
        return inner

    def _detach(self, outer: "Run", iteration: int = 0) -> None:
        """Give a copy findings and a count of iterations of its own."""
        self._outer, self._last_iteration, self._first_iteration = outer, math.inf, iteration
        self.findings = self._board = Findings(
            self.problem.sense.worst, outer.bound, self._record, iteration=iteration
        )

    def _limit(self, seconds: float, iterations: int | None, stall: int | None) -> None:
        self._deadline = min(self._deadline, self._now() + seconds)
        self.stop = _stop(self.stop.seconds, iterations, stall, self.stop.target)
        self._first_iteration = self.iteration
        self._last_iteration = min(self._last_iteration, self.iteration + (iterations or math.inf))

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
        if reason := self._ended_by():
            return reason
        if found.iteration >= self._last_iteration:
            return "iterations"
        if found.iteration >= self._stalls_at():
            return "stall"
        return "seconds" if self._now() >= self._deadline else ""

    @property
    def expired(self) -> bool:
        """Whether to break off in the middle of an iteration: time is up, or nothing is to gain."""
        return bool(self._ended_by()) or self._now() >= self._deadline

    def _ended_by(self) -> str:
        if self.findings.ended_by:
            return self.findings.ended_by
        if self._goal is not None and not self.problem.better(self._goal, self.best_value):
            return "target"
        return self._outer._ended_by() if self._outer else ""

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
        whole = self._levels()[-1].findings
        whole.ended_by = whole.ended_by or "interrupt"

    # What the solver finds

    @property
    def best(self) -> Any:
        """The best solution so far, or None. Do not change it."""
        return self._board.solution

    @property
    def best_value(self) -> float:
        """Its value, or `sense.worst` before the first."""
        return self._board.value

    @property
    def bound(self) -> float:
        """The strongest bound so far, infinite before the first."""
        return self._board.bound

    def improves(self, value: float) -> bool:
        return self.problem.better(value, self._board.value)

    def report(self, solution: Any, value: float) -> bool:
        """Offer a feasible solution at its true value. Returns whether it is the new best.

        Only what is reported within the time limit counts, so report as you go.
        """
        if not self.improves(value):
            return False
        solution, value, target = copy.deepcopy(solution), float(value), self.stop.target
        with self._lock:
            for run in self._levels():
                if run is not self and not run.improves(value):
                    return True
                found = run.findings
                found.solution, found.value, found.improved_at = solution, value, found.iteration
                if target is not None and not self.problem.better(target, value):
                    found.ended_by = "target"
                self._note_proof(found)
            self._enter("solution", solution, value)
        return True

    def report_bound(self, bound: float) -> None:
        """State that no solution is better than `bound`. Meeting the best value is a proof."""
        bound, sense = self.problem.tighten(float(bound)), self.problem.sense
        with self._lock:
            for run in self._levels():
                if not sense * bound > sense * run.bound:
                    return
                run.findings.bound = bound
                self._note_proof(run.findings)
            self._enter("bound", None, bound)

    def prove_optimal(self) -> None:
        """State that no solution beats the best one reported."""
        self.report_bound(self.best_value)

    def prove_infeasible(self, reason: str) -> None:
        self._levels()[-1].findings.ended_by = "proof"
        self._enter("infeasible", reason)

    def note(self, text: str) -> None:
        """Tell the user something about the result."""
        self._enter("note", text)

    def attach(self, name: str, data: Any) -> None:
        """Add JSON data to the result's `details`. A list of flat objects is shown as a table.

        A number also goes to an experiment's table and to MLflow, as `details.NAME`.
        """
        self._enter("detail", {name: data})

    def _levels(self) -> list["Run"]:
        """This run and those that it passes its findings on to. The last holds the whole."""
        return [self, *self._outer._levels()] if self._outer else [self]

    def _note_proof(self, found: Findings) -> None:
        if found.solution is not None and not self.problem.better(found.bound, found.value):
            found.ended_by = "proof"

    def _enter(self, kind: Any, content: Any, value: float = 0.0) -> None:
        whole = self._levels()[-1].findings
        with self._lock:
            when, final = (self.seconds, whole.iteration), bool(whole.ended_by)
            self._record.enter(Report(kind, content, value, *when, self._part, final))
