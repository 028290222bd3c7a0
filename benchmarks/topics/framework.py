"""The framework's own cost."""

from collections.abc import Iterator
from typing import Any
from unittest import mock

import loclab
from benchmarks.bench import Bench, Table
from benchmarks.python_share import python_share
from loclab.jit import CompiledNeighborhood
from loclab.registry import registry

SEARCHES = ("tabu", "vns", "annealing", "descent", "alternating")
FAMILIES: dict[str, dict[str, Any]] = {
    "centroid": {"p": 10, "r": 10},
    "medianoid": {"p": 10, "r": 10},
    "plane-centroid": {},
    "p-median": {"p": 10},
    "p-center": {"p": 10},
    "max-cover": {"p": 10},
    "plane-weber-hard": {},
    "network-minimax-hard": {},
    "network-maxisum": {},
}
EXACT: dict[str, dict[str, Any]] = {
    "medianoid": {"p": 10, "r": 10},
    "p-median": {"p": 10},
    "p-center": {"p": 10},
    "max-cover": {"p": 10},
    "plane-weber": {},
    "network-minimax": {},
    "network-maxisum": {},
}


def tables(bench: Bench) -> Iterator[Table]:
    problems = {
        family: loclab.load(loclab.generate(family, n=100, **settings))
        for family, settings in FAMILIES.items()
    }
    seconds = 0.15 if bench.quick else 1.0
    yield Table(
        "The share of time in Python",
        f"The percentage of a search of about {seconds:g} s at n = 100 that passes outside "
        "compiled kernels. NumPy, the timers and the calls from kernels "
        "back to Python count as Python. Unpacking a kernel's arguments does not.",
        [_shares(family, problem, seconds) for family, problem in problems.items()],
    )
    yield Table(
        "The exact solvers' share",
        "The same for each problem's default exact solver, on the plain and the hard family at "
        f"n = 100, to a proof or for about {seconds:g} s. In a run of a few milliseconds most of "
        "the Python is a fixed cost: building arrays with NumPy, and reporting solutions.",
        [_exact_shares(family, settings, seconds) for family, settings in EXACT.items()],
    )
    yield Table(
        "Compiled loops",
        "Microseconds an iteration of `tabu` at n = 100. The same source makes the same moves, "
        "compiled with the neighborhood or run by Python over the same kernels.",
        [
            _loops(family, problem, 1000 if bench.quick else 20_000)
            for family, problem in problems.items()
            if any(issubclass(each, CompiledNeighborhood) for each in _offers(problem))
        ],
    )


def _offers(problem: loclab.Problem[Any]) -> loclab.Offers:
    return registry().offers(type(problem))


def _shares(family: str, problem: loclab.Problem[Any], seconds: float) -> dict[str, Any]:
    takes_turns = any(issubclass(offer, loclab.BestResponse) for offer in _offers(problem))
    row: dict[str, Any] = {"generator": family}
    for solver in SEARCHES:
        fits = takes_turns or solver != "alternating"
        row[solver] = round(100 * python_share(problem, solver, seconds)[0]) if fits else ""
    return row


def _exact_shares(family: str, settings: dict[str, Any], seconds: float) -> dict[str, Any]:
    row: dict[str, Any] = {"generator": family}
    for kind, generator in (("plain", family), ("hard", f"{family}-hard")):
        problem = loclab.load(loclab.generate(generator, n=100, **settings))
        share, taken = python_share(problem, problem.default_solver, seconds)
        row |= {f"{kind}, ms": 1e3 * taken, f"{kind}, % Python": round(100 * share)}
    return row


def _loops(family: str, problem: loclab.Problem[Any], iterations: int) -> dict[str, Any]:
    def microseconds() -> float:
        runs = [loclab.solve(problem, "tabu", stop={"iterations": iterations}) for _ in range(2)]
        return 1e6 * min(run.seconds / run.iterations for run in runs)

    compiled = microseconds()
    with mock.patch.object(CompiledNeighborhood, "drive", loclab.Neighborhood.drive):
        python = microseconds()
    return {"generator": family, "compiled": compiled, "Python": python, "ratio": python / compiled}
