"""Running experiments: overhead, memory and parallel speed-up."""

import contextlib
import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import psutil

import loclab
from benchmarks.bench import Bench, Table

COMMAND = (sys.executable, "-c", "import sys, loclab.cli; sys.exit(loclab.cli.main())")
SHORT_RUNS = {
    "instances": [{"generator": "p-median", "n": 30, "p": 4}],
    "solvers": ["tabu"],
    "stop": {"iterations": 10},
}
ECHO = {"name": "program", "command": ["echo", '{"sites": [1, 2, 3, 4]}']}
LONG_RUNS = {"instances": [{"generator": "p-median", "n": 400, "p": 20}], "solvers": ["tabu"]}


class Measured(NamedTuple):
    seconds: float
    solver_seconds: float
    command_megabytes: float
    worker_megabytes: float


def tables(bench: Bench) -> Iterator[Table]:
    # This also compiles the kernels, so that no timed command does.
    one_second = int(bench.run({**LONG_RUNS, "stop": {"seconds": 1}}).iterations[0])
    yield Table(
        "Overhead and memory",
        "`loclab run` with one worker and no report, on ten iterations of `tabu` a run. Overhead "
        "is what each further run adds to the command's wall time, less the solver's own clock: "
        "planning, dispatch, re-scoring, storing and logging, to a new SQLite store for MLflow. "
        "The program is `echo` with one solution, and its whole life counts as overhead too. "
        "Memory is the peak resident size.",
        [
            *overhead("none", 1000 if bench.quick else 10_000),
            *overhead("mlflow", 100 if bench.quick else 1000),
            *overhead("none", 100 if bench.quick else 1000, ECHO),
        ],
    )
    runs = 4 if bench.quick else 40
    yield Table(
        "Two workers against one",
        f"{runs} runs of `tabu` on a p-median instance, with the iteration limit that takes one "
        "second alone, so that runs which slow each other down show it. Times are of the whole "
        "command, start-up included.",
        list(speed_ups({**LONG_RUNS, "stop": {"iterations": one_second}, "seeds": runs}, bench)),
    )


def overhead(tracking: str, runs: int, solver: Any = "tabu") -> Iterator[dict[str, Any]]:
    sizes, experiment = (
        (runs // 10, runs),
        {**SHORT_RUNS, "tracking": tracking, "solvers": [solver]},
    )
    few, many = (measure({**experiment, "seeds": size}) for size in sizes)
    own = 0 if solver is ECHO else many.solver_seconds - few.solver_seconds
    added = many.seconds - few.seconds - own
    for size, measured in zip(sizes, (few, many), strict=True):
        yield {
            "solver": "program" if solver is ECHO else solver,
            "tracking": tracking,
            "runs": f"{size:,}",
            "seconds": measured.seconds,
            "overhead, ms a run": 1000 * added / (runs - sizes[0]) if size == runs else "",
            "command, MB": measured.command_megabytes,
            "worker, MB": measured.worker_megabytes,
        }


def speed_ups(experiment: Mapping[str, Any], bench: Bench) -> Iterator[dict[str, Any]]:
    alone = None
    for executor, workers in [("local", 1), ("local", 2), ("dask", 2)][: 2 if bench.quick else 3]:
        measured = measure({**experiment, "executor": executor, "workers": workers})
        alone = alone or measured.seconds
        yield {
            "executor": executor,
            "workers": workers,
            "seconds": measured.seconds,
            "seconds a run": measured.solver_seconds / experiment["seeds"],
            "speed-up": alone / measured.seconds,
        }


def measure(experiment: Mapping[str, Any]) -> Measured:
    """Run the command in a scratch folder, and watch its processes."""
    with tempfile.TemporaryDirectory() as folder:
        own = {"tracking": "none", "report": False, "output": "out"}
        Path(folder, "bench.yaml").write_text(json.dumps({**own, **experiment}))
        arguments = [*COMMAND, "run", "bench.yaml", "tracking.uri=mlflow.db"]
        started = time.perf_counter()
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        with psutil.Popen(arguments, cwd=folder, **quiet) as process:
            peaks = peak_sizes(process)
        seconds = time.perf_counter() - started
        if process.returncode:
            raise RuntimeError(f"loclab run ended with status {process.returncode}")
        return Measured(seconds, loclab.Folder(Path(folder, "out")).table().seconds.sum(), *peaks)


def peak_sizes(process: Any) -> tuple[float, float]:
    """The megabytes of a process and of its largest child, until it ends."""
    command = worker = 0.0
    while process.poll() is None:
        with contextlib.suppress(psutil.Error):
            command = max(command, process.memory_info().rss / 1e6)
            sizes = (child.memory_info().rss / 1e6 for child in process.children())
            worker = max(worker, *sizes, 0)
        time.sleep(0.1)
    return command, worker
