"""The framework's own cost."""

import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from numba.core.dispatcher import Dispatcher

import loclab
from benchmarks.bench import Bench, Table

INSTANCES = Path(__file__).parents[2] / "instances"
SEARCHES = ("tabu", "vns", "annealing")
FAMILIES: dict[str, dict[str, Any]] = {
    "centroid": {"p": 10, "r": 10},
    "plane-centroid": {},
    "p-median": {"p": 10},
    "p-center": {"p": 10},
    "max-cover": {"p": 10},
    "plane-weber-hard": {},
    "network-minimax-hard": {},
    "network-maxisum": {},
}


def tables(bench: Bench) -> Iterator[Table]:
    repeats = 1 if bench.quick else 5
    commands = [["--help"]] + [
        ["solve", f"{name}.json"]
        for name in ("centroid-small", "maxisum-random", "weber-random", "minimax-random")
    ]
    yield Table(
        "Starting up",
        f"Wall time of the whole command with its kernels compiled, the median of {repeats}.",
        [
            {"command": f"`loclab {' '.join(words)}`", "seconds": _wall_time(words, repeats)}
            for words in commands[: 2 if bench.quick else None]
        ],
    )
    seconds = 0.1 if bench.quick else 1.0
    yield Table(
        "The share of time in Python",
        f"The percentage of a search of about {seconds:g} s at n = 100 that passes outside calls "
        "to compiled kernels. The timers around those calls count as Python.",
        [_python_shares(family, settings, seconds) for family, settings in FAMILIES.items()],
    )


def _wall_time(words: list[str], repeats: int) -> float:
    times = []
    for _ in range(1 + repeats):
        started = time.perf_counter()
        command = [sys.executable, "-m", "loclab", *words]
        subprocess.run(command, cwd=INSTANCES, check=True, capture_output=True)
        times.append(time.perf_counter() - started)
    return statistics.median(times[1:])


def _python_shares(family: str, settings: dict[str, Any], seconds: float) -> dict[str, Any]:
    problem = loclab.load(loclab.generate(family, n=100, **settings))
    row: dict[str, Any] = {"generator": family}
    for solver in SEARCHES:
        # The same seed and iterations repeat this run, so the timed one compiles nothing.
        iterations = loclab.solve(problem, solver, stop={"seconds": seconds}).iterations
        stop = {"iterations": max(iterations, 1)}
        loclab.solve(problem, solver, stop=stop)
        with _timed_kernels() as calls:
            started = time.perf_counter()
            result = loclab.solve(problem, solver, stop=stop)
        compiled = sum(length for start, length in calls if start < started + result.seconds)
        row[solver] = round(100 * max(0.0, 1 - compiled / result.seconds))
    return row


@contextmanager
def _timed_kernels() -> Iterator[list[tuple[float, float]]]:
    """The start and the length of each call from a built-in plugin's Python to a kernel."""
    calls: list[tuple[float, float]] = []

    def timed(kernel: Callable[..., Any]) -> Callable[..., Any]:
        def call(*arguments: Any) -> Any:
            started = time.perf_counter()
            outcome = kernel(*arguments)
            calls.append((started, time.perf_counter() - started))
            return outcome

        return call

    kernels = [
        (module, name, value)
        for title, module in list(sys.modules.items())
        if title.startswith("loclab_")
        for name, value in vars(module).items()
        if isinstance(value, Dispatcher)
    ]
    for module, name, kernel in kernels:
        setattr(module, name, timed(kernel))
    try:
        yield calls
    finally:
        for module, name, kernel in kernels:
            setattr(module, name, kernel)
