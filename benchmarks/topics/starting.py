"""First solves and warm starts."""

import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from operator import itemgetter
from pathlib import Path
from typing import Any

import loclab
from benchmarks.bench import Bench, Table
from loclab.fitting import stand_ins
from loclab.registry import registry
from loclab.rehearsal import generators_of

INSTANCES = Path(__file__).parents[2] / "instances"
README_SOLVE = ["solve", "towns.csv", "problem=p-median", "problem.p=4"]
SMALL = ("centroid-small", "maxisum-random", "weber-random", "minimax-random")
OTHER_PATHS: list[tuple[str, dict[str, Any], list[str]]] = [
    ("centroid", {"n": 400}, []),
    ("plane-centroid", {"n": 100}, []),
    ("p-median", {"n": 2500, "p": 10}, []),
    ("p-median", {"n": 2500, "p": 100}, []),
    ("p-center", {"n": 7000, "p": 20}, []),
    ("max-cover", {"n": 2500, "p": 20}, []),
    ("set-cover", {"n": 2500}, []),
    ("fixed-charge", {"slack": 1.5}, []),
    ("fixed-charge", {"slack": 1.5}, ["problem.single_source=true"]),
]
"""Instances on which a default solver has further kernels."""
_REFUSED = 2


def tables(bench: Bench) -> Iterator[Table]:
    yield _warm_starts(3 if bench.quick else 15)
    yield Table(
        "The README's first solves",
        "Wall time of the whole command from an empty kernel cache, as the median of the tries. "
        "`search` is the part on the run's clock.",
        list(_readme(1 if bench.quick else 3)),
    )
    if bench.quick:
        return
    yield Table(
        "Every solver's first solve",
        "The same once for each solver that fits a problem and needs no settings, for at most "
        "0.5 s on a generated instance of the default size.",
        [_every_solver(name) for name in registry().names("problem")],
    )
    yield Table(
        "Larger instances, and capacities",
        "The same for the default solver, for at most 2 s, where it has further kernels.",
        [_other_path(*each) for each in OTHER_PATHS],
    )


def _warm_starts(repeats: int) -> Table:
    rows = []
    for words in (["--help"], README_SOLVE, *(["solve", f"{name}.json"] for name in SMALL)):
        commands = ["-m", "loclab", *words], ["-c", "import numba"]
        pairs = [[_timed(each)[0] for each in commands] for _ in range(1 + repeats)][1:]
        own, numba = map(statistics.median, zip(*pairs, strict=True))
        label = f"`loclab {' '.join(words)}`"
        rows.append({"command": label, "seconds": own, "import numba": numba, "ratio": own / numba})
    return Table(
        "Starting up",
        "Wall time of the whole command with its kernels compiled, in turns with "
        f'`python -c "import numba"`. The medians of {repeats}.',
        rows,
    )


def _readme(tries: int) -> Iterator[dict[str, Any]]:
    market = loclab.generate("centroid", n=100, weighted=True)
    solves = [
        lambda: _first_solve(README_SOLVE),
        lambda: _first_solve_of(market, "solver=bnb"),
        lambda: _first_solve_of(market | {"p": 10, "r": 10}, "solver=tabu", "stop.seconds=0.5"),
    ]
    for solve in solves:
        rows = sorted((solve() for _ in range(tries)), key=itemgetter("seconds"))
        yield rows[tries // 2] | {"tries": tries, "longest": rows[-1]["seconds"]}


def _every_solver(name: str) -> dict[str, Any]:
    kind, document = registry().find("problem", name), loclab.generate(generators_of(name)[0])
    document |= {"problem": name} | stand_ins(name, document)
    seconds = {
        solver: row["seconds"]
        for solver in registry().solvers_for(kind)
        if (row := _first_solve_of(document, f"solver={solver}", "stop.seconds=0.5"))
    }
    slowest, default = max(seconds, key=seconds.__getitem__), kind.default_solver
    return {
        "problem": name,
        "solvers": len(seconds),
        "default": default,
        "its seconds": seconds[default],
        "slowest": slowest,
        "seconds": seconds[slowest],
    }


def _other_path(generator: str, sizes: dict[str, Any], settings: list[str]) -> dict[str, Any]:
    row = _first_solve_of(loclab.generate(generator, **sizes), "stop.seconds=2", *settings)
    described = " ".join([*(f"{key}={value}" for key, value in sizes.items()), *settings])
    return {"problem": generator, "instance": described} | row


def _first_solve_of(document: dict[str, Any], *settings: str) -> dict[str, Any]:
    with tempfile.TemporaryDirectory() as folder:
        (file := Path(folder, "instance.json")).write_text(json.dumps(document))
        return _first_solve(["solve", str(file), *settings])


def _first_solve(words: list[str]) -> dict[str, Any]:
    """Nothing, if the solver needs settings or refuses the instance."""
    with tempfile.TemporaryDirectory() as cache:
        empty = {"NUMBA_CACHE_DIR": cache, "XDG_CACHE_HOME": cache}
        try:
            seconds, output = _timed(["-m", "loclab", *words, "--json"], empty)
        except subprocess.CalledProcessError as error:
            if error.returncode == _REFUSED:
                return {}
            raise
    result = json.loads(output)
    row = {"problem": result["problem"], "solver": result["solver"], "seconds": seconds}
    print(row, file=sys.stderr, flush=True)
    return row | {"search": result["seconds"]}


def _timed(arguments: list[str], variables: dict[str, str] | None = None) -> tuple[float, bytes]:
    environment, started = os.environ | (variables or {}), time.perf_counter()
    output = subprocess.check_output(
        [sys.executable, *arguments], cwd=INSTANCES, env=environment, stderr=subprocess.DEVNULL
    )
    return time.perf_counter() - started, output
