"""One call of CP-SAT within the limits of a run."""

import contextlib
import itertools
import queue
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np
from ortools.sat.python import cp_model

from loclab import Capability, Ints, Run

_POLL_SECONDS = 0.02


def search(
    model: Any, owner: Capability[Any], decode: Callable[[Ints], Any], **parameters: Any
) -> Any:
    """Submit each solution that CP-SAT finds for `owner`'s model, and return the last response.

    It works in a thread of its own, since Python sees Ctrl-C only while the main one runs.
    """
    run, solver = owner.run, cp_model.CpSolver()
    for name, value in {**_limits(run), **parameters}.items():
        setattr(solver.parameters, name, value)
    found: queue.SimpleQueue[Ints | None] = queue.SimpleQueue()

    class Collector(cp_model.CpSolverSolutionCallback):  # type: ignore[misc]
        def on_solution_callback(self) -> None:
            found.put(np.array(list(self.response_proto.solution), dtype=np.int64))

    with ThreadPoolExecutor(1) as pool:
        job = pool.submit(solver.solve, model, Collector())
        job.add_done_callback(lambda _: found.put(None))
        try:
            for values in _arrivals(found, run, solver.stop_search):
                owner.submit(decode(values))
        finally:
            solver.stop_search()
    job.result()
    for _ in itertools.islice(run.iterations(), solver.num_conflicts):
        continue
    return solver.response_proto


def _limits(run: Run) -> dict[str, Any]:
    conflicts = run.stop.iterations - run.iteration if run.stop.iterations else 2**62
    return {
        "num_workers": 1,
        "catch_sigint_signal": False,
        "random_seed": int(run.rng.integers(2**31 - 1)),
        "max_time_in_seconds": run.seconds_left,
        "max_number_of_conflicts": conflicts,
    }


def _arrivals(
    found: "queue.SimpleQueue[Ints | None]", run: Run, stop_search: Callable[[], None]
) -> Iterator[Ints]:
    """The solutions as they come, until the search has ended."""
    while True:
        with contextlib.suppress(queue.Empty):
            if (values := found.get(timeout=_POLL_SECONDS)) is None:
                return
            yield values
        if run.expired:
            stop_search()
