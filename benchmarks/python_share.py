"""How much of a run passes in Python, by timing each crossing into a kernel and back."""

import functools
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, nullcontext
from typing import Any
from unittest import mock

from numba.extending import is_jitted

import loclab
from loclab.config.solvers import make_solver
from loclab.jit import CompiledNeighborhood, neighborhood, objects
from loclab.jit.decorators import kernel_for
from loclab.jit.views import RunView
from loclab.solving import execute

Spans = list[tuple[float, float]]
"""The start and the length of each call. That of a call back to Python counts as negative."""


def python_share(problem: loclab.Problem[Any], solver: str, seconds: float) -> tuple[float, float]:
    """The share of a run of about that many seconds, or to a proof, and the run's seconds."""
    first = loclab.solve(problem, solver, stop={"seconds": seconds})
    # The same seed and iterations repeat a run, so the timed one compiles nothing.
    stop = loclab.Stop(iterations=first.iterations + (first.status == "optimal") or 1)
    loclab.solve(problem, solver, stop=stop)
    origins = []

    def note_origin(run: loclab.Run) -> nullcontext[None]:
        origins.append(time.perf_counter() - run.seconds)
        return nullcontext()

    with _timed_kernels() as spans:
        result = execute(problem, make_solver({"name": solver}), stop, 0, watch=note_origin)
    # The spans after the run's end belong to the re-scoring.
    compiled = sum(length for start, length in spans if start < origins[0] + result.seconds)
    return max(0.0, 1 - compiled / result.seconds), result.seconds


@contextmanager
def _timed_kernels() -> Iterator[Spans]:
    spans: Spans = []

    def timed(function: Callable[..., Any], sign: int = 1) -> Callable[..., Any]:
        def call(*arguments: Any) -> Any:
            started = time.perf_counter()
            outcome = function(*arguments)
            spans.append((started, sign * (time.perf_counter() - started)))
            return outcome

        return call

    timed_kernel_for = functools.cache(lambda *key: timed(kernel_for(*key)))
    patches: list[tuple[Any, str, Any]] = [
        *((module, "kernel_for", timed_kernel_for) for module in (objects, neighborhood)),
        *(
            (owner, "_call_back", timed(owner._call_back, -1))
            for owner in (CompiledNeighborhood, RunView)
        ),
        *(
            (module, name, timed(value))
            for title, module in list(sys.modules.items())
            if title.startswith("loclab_")
            for name, value in vars(module).items()
            if is_jitted(value)
        ),
    ]
    with ExitStack() as stack:
        for patch in patches:
            stack.enter_context(mock.patch.object(*patch))
        yield spans
