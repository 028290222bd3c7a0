"""What a kernel sees of the problem and of the run, under the same names as in Python."""

import math
import sys
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from loclab.core.problem import RELATIVE_TOLERANCE, Problem
from loclab.core.run import Run
from loclab.jit.decorators import inner_kernel
from loclab.jit.objects import Compiled

_SECONDS_APART = 0.01
"""The longest that a kernel goes without hearing of Ctrl-C, or telling of its iterations."""


class ProblemView(Compiled):
    sense: int
    integral: bool
    tolerance: float

    def __init__(self, problem: Problem[Any]) -> None:
        self.sense, self.integral = problem.sense, problem.integral
        self.tolerance = problem.tolerance

    @inner_kernel
    def better(self, value: float, other: float) -> bool:
        lead = self.sense * (other - value)
        rounding = max(RELATIVE_TOLERANCE * max(abs(value), abs(other)), self.tolerance)
        return lead > rounding or lead == math.inf or (self.integral and lead > 0.5)


class RunView(Compiled):
    """A copy of the run's state. Python is asked for a fresh one only when this one is old."""

    iteration: int
    best_value: float
    _told: int
    """The iteration that the run knows of."""
    _last_iteration: float
    _expired: bool
    _good_for: int
    """Nanoseconds."""
    _stale_at: int

    def __init__(self, run: Run) -> None:
        self._run = run
        self.exchange()

    def exchange(self) -> None:
        """Tell the run of the iterations made, and copy its state."""
        run = self._run
        run.findings.iteration += self.iteration - self._told
        self.iteration = self._told = run.iteration
        self._last_iteration = run.iteration + run.iterations_left
        self.best_value, self._expired = run.best_value, run.expired
        self._good_for = int(1e9 * min(_SECONDS_APART, run.seconds_left))

    @property
    @inner_kernel
    def expired(self) -> bool:
        now = _nanoseconds()
        if now >= self._stale_at:
            self.exchange()
            self._stale_at = now + self._good_for
        return self._expired

    @inner_kernel
    def advance(self) -> bool:
        if self.expired or self.iteration >= self._last_iteration:
            return False
        self.iteration += 1
        return True


def _read_counter(_: Any, builder: Any, *__: Any) -> Any:
    """`time.perf_counter_ns` by Python's C function for it, which needs no lock."""
    whole = ir.IntType(64)

    def call(name: str, returned: Any, *arguments: Any) -> Any:
        shape = ir.FunctionType(returned, [each.type for each in arguments])
        function = builder.module.globals.get(name) or ir.Function(builder.module, shape, name)
        return builder.call(function, arguments)

    if sys.version_info < (3, 13):
        return call("_PyTime_GetPerfCounter", whole)
    with builder.goto_entry_block():
        result = builder.alloca(whole)
    call("PyTime_PerfCounterRaw", ir.IntType(32), result)
    return builder.load(result)


_nanoseconds: Callable[[], int] = intrinsic(lambda _: (types.int64(), _read_counter))
