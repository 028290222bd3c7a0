"""Time limits and Ctrl-C at ten times the usual size."""

import dataclasses
import os
import signal
import sys
import threading
import time
from collections.abc import Iterator
from typing import Any

import loclab
from benchmarks.bench import Bench, Table
from loclab.registry import registry

Family = tuple[str, dict[str, Any]]
Case = tuple[str, loclab.Problem[Any]]

ALLOWED = 0.5
"""The seconds by which a run may outlast its limit."""
SIZES = ("n", "m", "zones")
COUNTS = ("p", "r")
SPECIAL: list[Family] = [
    ("p-median", {"n": 1500}),
    ("centroid", {"n": 3000, "p": 100, "r": 100}),
    ("plane-centroid", {"n": 500, "p": 1, "r": 1}),
    ("plane-weber", {"n": 1, "m": 100, "zones": 100}),
    ("fixed-charge", {"n": 1000, "m": 300, "slack": 1.5}),
    ("network-minimax", {"n": 400, "m": 400, "degree": 2}),
]
"""Larger cases, and those that some solvers need."""


def tables(bench: Bench) -> Iterator[Table]:
    limit = 0.1 if bench.quick else 2.0
    runs = [
        _measured(label, problem, solver, limit)
        for label, problem in _cases(bench.quick)
        for solver in _solvers(problem)
    ]
    made = [run for run in runs if "refusal" not in run]
    yield Table(
        "The slowest ending of each solver",
        f"Every registered solver on every problem that it fits, under a limit of {limit:g} s. "
        "The instances come from every generator, with ten times "
        "its default n, m and zones; a problem's later generators have ten times p and r as well. "
        "A few larger or special ones are added. Times are on the run's clock, which leaves out "
        "compiling and the final re-scoring. `empty` counts runs that had no solution within the "
        f"limit. A second run has a minute, and gets Ctrl-C after {limit / 4:g} s.",
        [_summary(solver, made, limit) for solver in sorted({run["solver"] for run in made})],
    )
    refused = {(run["solver"], run["problem"]): run for run in runs if "refusal" in run}
    yield Table(
        "Refusals",
        "One for each solver and problem.",
        [
            {key: run[key] for key in ("solver", "instance", "seconds", "refusal")}
            for run in refused.values()
        ],
    )


def _cases(quick: bool) -> Iterator[Case]:
    """The quick form has only the first generator of each problem."""
    first, later = _enlarged()
    seen = set()
    for generator, settings in first if quick else [*first, *later, *SPECIAL]:
        label = " ".join([generator, *(f"{key}={value}" for key, value in settings.items())])
        for name, problem in _variants(loclab.generate(generator, **settings)):
            seen.add(problem.name)
            yield f"{label} {name}".strip(), problem
    if missing := set(registry().names("problem")) - seen:
        raise RuntimeError(f"no generator gives an instance of {', '.join(sorted(missing))}")


def _enlarged() -> tuple[list[Family], list[Family]]:
    """Each problem's first generator, and the later ones."""
    first: dict[str, Family] = {}
    later = []
    for name in registry().names("generator"):
        usual = dataclasses.asdict(registry().find("generator", name)())
        if (problem := loclab.generate(name)["problem"]) in first:
            later.append((name, {key: 10 * usual[key] for key in SIZES + COUNTS if usual.get(key)}))
        else:
            first[problem] = name, {key: 10 * usual[key] for key in SIZES if usual.get(key)}
    return list(first.values()), later


def _variants(document: dict[str, Any]) -> Iterator[Case]:
    """The instance, and those of its kin that have no generator."""
    yield "", (problem := loclab.load(document))
    if problem.name == "plane-weber":
        yield "minisum", loclab.load(document, criterion="minisum")
    if problem.name == "fixed-charge" and problem.capacitated:
        yield "single source", loclab.load(document, single_source=True)
    if problem.name == "plane-centroid":
        leader = [[each["x"], each["y"]] for each in document["clients"][: document["p"]]]
        yield "as medianoid", loclab.load(document, "plane-medianoid", leader=leader)


def _solvers(problem: loclab.Problem[Any]) -> list[str]:
    kind, known = type(problem), registry()
    names = known.names("solver")
    return [
        name for name in names if not known.find("solver", name).misfit(kind, known.offers(kind))
    ]


def _settings(solver: str, problem: loclab.Problem[Any]) -> dict[str, Any]:
    """For the solvers that need them: a search, `milp` and the default, or a program that hangs."""
    parts = [name for name in ("tabu", "milp", problem.default_solver) if name in _solvers(problem)]
    stages = [{"name": name, "stop": {"share": 0.5}} for name in parts[:-1]] + parts[-1:]
    return {
        "portfolio": {"members": parts},
        "sequence": {"stages": stages},
        "program": {"command": [sys.executable, "-c", "import time; time.sleep(99)"]},
    }.get(solver, {})


def _measured(
    label: str, problem: loclab.Problem[Any], solver: str, limit: float
) -> dict[str, Any]:
    run: dict[str, Any] = {"solver": solver, "problem": problem.name, "instance": label}
    started = time.perf_counter()
    try:
        result = loclab.solve(
            problem, solver, stop={"seconds": limit}, **_settings(solver, problem)
        )
    except loclab.InputError as refusal:
        return run | {"seconds": time.perf_counter() - started, "refusal": str(refusal)}
    if result.failed:
        raise RuntimeError(f"{solver} on {label}: {result.message}")
    empty = result.late or result.status == "unknown"
    answer = _answer_to_ctrl_c(problem, solver, limit / 4) if result.seconds > limit / 2 else 0.0
    return run | {"seconds": result.seconds, "empty": empty, "answer": answer}


def _answer_to_ctrl_c(problem: loclab.Problem[Any], solver: str, pressed_at: float) -> float:
    """The signal waits for the run's own clock, which stands still for imports and compiling."""
    ended = threading.Event()

    class Interrupted(registry().find("solver", solver)):
        def solve(self, problem: Any, run: loclab.Run) -> None:
            def press() -> None:
                while not ended.wait(0.005):
                    if run.seconds >= pressed_at:
                        os.kill(os.getpid(), signal.SIGINT)
                        return

            (presser := threading.Thread(target=press)).start()
            try:
                super().solve(problem, run)
            finally:
                ended.set()
                presser.join()

    interrupted = loclab.build(Interrupted, _settings(solver, problem), "solver")
    return max(0.0, loclab.solve(problem, interrupted, stop={"seconds": 60}).seconds - pressed_at)


def _summary(solver: str, runs: list[dict[str, Any]], limit: float) -> dict[str, Any]:
    own = [run for run in runs if run["solver"] == solver]
    slowest = max(own, key=lambda run: run["seconds"])
    return {
        "solver": solver,
        "runs": len(own),
        f"past {limit + ALLOWED:g} s": sum(run["seconds"] > limit + ALLOWED for run in own),
        "empty": sum(run["empty"] for run in own),
        "longest, s": slowest["seconds"],
        "on": slowest["instance"],
        "longest answer to Ctrl-C, s": max(run["answer"] for run in own),
    }
