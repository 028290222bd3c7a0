"""Time limits and Ctrl-C at ten times the usual size."""

import dataclasses
import os
import signal
import threading
import time
from collections.abc import Iterator
from typing import Any

import loclab
from benchmarks.bench import Bench, Table
from loclab.registry import registry

LIMIT, ALLOWED = 2.0, 2.5
CTRL_C_AT = 0.5
SIZES = ("n", "m", "zones")
COUNTS = ("p", "r")
SPECIAL: list[tuple[str, dict[str, Any]]] = [
    ("p-median", {"n": 1500}),
    ("centroid", {"n": 3000, "p": 100, "r": 100}),
    ("plane-centroid", {"n": 500, "p": 1, "r": 1}),
    ("plane-weber", {"n": 1, "m": 100, "zones": 100}),
    ("network-minimax", {"n": 400, "m": 400, "degree": 2}),
]
"""Larger cases, and those that some solvers need."""

Case = tuple[str, loclab.Problem[Any]]


def tables(bench: Bench) -> Iterator[Table]:
    runs = [
        _measured(label, problem, solver)
        for label, problem in _cases(bench.quick)
        for solver in registry().solvers_for(type(problem))
    ]
    made = [run for run in runs if "refusal" not in run]
    yield Table(
        "The slowest ending of each solver",
        f"Every registered solver on every problem that it fits, under a limit of {LIMIT:g} s; the "
        f"target is {ALLOWED:g} s. The instances come from every generator, with ten times its "
        "default n, m and zones, and again with ten times p and r as well, and from a few larger "
        "or special settings. Times are on the run's clock, which leaves out compiling and the "
        f"final re-scoring. A second run has a minute, and gets Ctrl-C after {CTRL_C_AT:g} s. "
        "`empty` counts runs that had no solution within the limit.",
        [_summary(solver, made) for solver in sorted({run["solver"] for run in made})],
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
    """The quick form has the first generator of each problem, at one size."""
    seen = set()
    for generator, settings in [*_enlarged(), *([] if quick else SPECIAL)]:
        label = " ".join([generator, *(f"{key}={value}" for key, value in settings.items())])
        for name, problem in _variants(loclab.generate(generator, **settings)):
            if not (quick and (problem.name, name) in seen):
                seen.add((problem.name, name))
                yield f"{label} {name}".strip(), problem
    if missing := set(registry().names("problem")) - {problem for problem, _ in seen}:
        raise RuntimeError(f"no generator gives an instance of {', '.join(sorted(missing))}")


def _enlarged() -> Iterator[tuple[str, dict[str, Any]]]:
    for name in registry().names("generator"):
        usual = dataclasses.asdict(registry().find("generator", name)())
        sizes = {key: 10 * usual[key] for key in SIZES if key in usual}
        yield name, sizes
        if counts := {key: 10 * usual[key] for key in COUNTS if key in usual}:
            yield name, sizes | counts


def _variants(document: dict[str, Any]) -> Iterator[Case]:
    """The instance, and those of its kin that have no generator."""
    yield "", (problem := loclab.load(document))
    if problem.name == "plane-weber":
        yield "minisum", loclab.load(document, criterion="minisum")
    if problem.name == "plane-centroid":
        leader = [[each["x"], each["y"]] for each in document["clients"][: document["p"]]]
        yield "as medianoid", loclab.load(document, "plane-medianoid", leader=leader)


def _settings(solver: str, problem: loclab.Problem[Any]) -> dict[str, Any]:
    """Parts for the solvers that are nothing without: a search, `milp` and the default."""
    fitting = registry().solvers_for(type(problem))
    parts = [each for each in ("tabu", "milp", problem.default_solver) if each in fitting]
    stages = [{"name": each, "stop": {"share": 0.5}} for each in parts[:-1]] + parts[-1:]
    return {"portfolio": {"members": parts}, "sequence": {"stages": stages}}.get(solver, {})


def _measured(label: str, problem: loclab.Problem[Any], solver: str) -> dict[str, Any]:
    run: dict[str, Any] = {"solver": solver, "problem": problem.name, "instance": label}
    started = time.perf_counter()
    try:
        result = loclab.solve(
            problem, solver, stop={"seconds": LIMIT}, **_settings(solver, problem)
        )
    except loclab.InputError as refusal:
        return run | {"seconds": time.perf_counter() - started, "refusal": str(refusal)}
    if result.failed:
        raise RuntimeError(f"{solver} on {label}: {result.message}")
    empty = result.late or result.status == "unknown"
    answer = _answer_to_ctrl_c(problem, solver) if result.seconds > 2 * CTRL_C_AT else 0.0
    return run | {"seconds": result.seconds, "empty": empty, "answer": answer}


def _answer_to_ctrl_c(problem: loclab.Problem[Any], solver: str) -> float:
    """The signal waits for the run's own clock, which stands still for imports and compiling."""
    ended = threading.Event()

    class Interrupted(registry().find("solver", solver)):
        def solve(self, problem: Any, run: loclab.Run) -> None:
            def press() -> None:
                while not ended.wait(0.005):
                    if run.seconds >= CTRL_C_AT:
                        os.kill(os.getpid(), signal.SIGINT)
                        return

            (presser := threading.Thread(target=press)).start()
            try:
                super().solve(problem, run)
            finally:
                ended.set()
                presser.join()

    interrupted = loclab.build(Interrupted, _settings(solver, problem), "solver")
    return max(0.0, loclab.solve(problem, interrupted, stop={"seconds": 60}).seconds - CTRL_C_AT)


def _summary(solver: str, runs: list[dict[str, Any]]) -> dict[str, Any]:
    own = [run for run in runs if run["solver"] == solver]
    slowest = max(own, key=lambda run: run["seconds"])
    return {
        "solver": solver,
        "runs": len(own),
        f"past {ALLOWED:g} s": sum(run["seconds"] > ALLOWED for run in own),
        "empty": sum(run["empty"] for run in own),
        "longest, s": slowest["seconds"],
        "on": slowest["instance"],
        "longest answer to Ctrl-C, s": max(run["answer"] for run in own),
    }
