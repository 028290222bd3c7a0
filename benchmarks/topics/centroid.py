"""The discrete centroid and medianoid."""

import contextlib
import json
import math
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import psutil

import loclab
from benchmarks.bench import Bench, Table
from loclab import Bools, Floats
from loclab_sites import cover_space, max_cover, pack, solve_cover
from loclab_sites.cover.bitsets import demand_of

FOLLOWER_CASES = [  # generator, n, p = r, weighted, instances in the full form
    ("medianoid", 100, 10, False, 1000),
    ("medianoid", 100, 10, True, 200),
    ("medianoid", 100, 5, False, 200),
    ("medianoid", 100, 15, False, 200),
    ("medianoid-hard", 100, 5, False, 5),
    ("medianoid", 1000, 20, True, 5),
]


def tables(bench: Bench) -> Iterator[Table]:
    yield exact_follower(bench)
    if bench.data:
        yield best_known(bench)
    yield growth(bench)
    yield follower_methods(bench)


def sobolev(bench: Bench, sizes: tuple[int, ...]) -> dict[str, Any]:
    """The part of an experiment that names the Sobolev instances, with p = r of these sizes."""
    folder = Path(bench.data or "") / "sobolev"
    return {
        "instances": [str(folder / "*EuclS.txt")],
        "problem": [{"name": "centroid", "p": size, "r": size} for size in sizes],
        "best_known": {"path": str(folder / "centroid.csv"), "instance": "{code}EuclS"},
    }


def by_milp(members: Bools, weights: Floats, count: int) -> tuple[float, float]:
    """The heaviest cover by scipy.optimize.milp, and the seconds of that call alone."""
    from scipy import sparse
    from scipy.optimize import LinearConstraint, milp

    rows, clients = members.shape
    is_row = np.arange(rows + clients) < rows
    caps = sparse.hstack([-sparse.csr_array(members.T * 1.0), sparse.identity(clients)])
    matrix = sparse.vstack([caps, sparse.csr_array([is_row * 1.0])]).tocsc()
    limits = LinearConstraint(matrix, ub=np.r_[np.zeros(clients), count])
    costs, options = np.r_[np.zeros(rows), -weights], {"mip_rel_gap": 0}
    began = time.process_time()
    found = milp(costs, constraints=limits, integrality=is_row, bounds=(0, 1), options=options)
    return -found.fun, time.process_time() - began


def exact_follower(bench: Bench) -> Table:
    rows = []
    for generator, n, p, weighted, count in FOLLOWER_CASES:
        seeds = range(math.ceil(count / 10) if bench.quick else count)
        documents = (loclab.generate(generator, s, n=n, p=p, r=p, weighted=weighted) for s in seeds)
        problems: Iterator[Any] = map(loclab.load, documents)
        cases = [(problem.reaches().T, problem.weights) for problem in problems]
        optima, peer = zip(*(by_milp(*case, p) for case in cases), strict=True)
        packed = [(pack(members), weights) for members, weights in cases]
        agree = sum(
            abs(solve_cover(*case, p).weight - optimum) < 0.5
            for case, optimum in zip(packed, optima, strict=True)
        )
        space = cover_space(np.ones(n), n, p)
        spaces = [space._replace(demand=demand_of(weights)) for _, weights in packed]
        began = time.process_time()
        for space, (covers, _) in zip(spaces, packed, strict=True):
            max_cover(space, covers, np.full(p, -1), -math.inf, math.inf, math.inf)
        ours = time.process_time() - began
        rows.append(
            {"family": generator, "n": n, "p = r": p, "weights": "1 to 200" if weighted else "1"}
            | {"agree": f"{agree} of {len(cases)}", "loclab": 1e3 * ours / len(cases)}
            | {"milp": 1e3 * statistics.mean(peer), "times faster": sum(peer) / ours}
        )
    method = (
        "Mean CPU milliseconds to prove the reply to a random leader, from no start. loclab's "
        "`max_cover` gets bitsets and reuses its working arrays; `scipy.optimize.milp` (HiGHS) "
        "gets the sparse covering model. Building either is left out."
    )
    return Table("The exact follower", method, rows)


def best_known(bench: Bench) -> Table:
    seeds = {"tabu": 10, "vns": 10, "paper-tabu": 3, "annealing": 1, "alternating": 1}
    rows = []
    for solver, count in ({"tabu": 1, "vns": 1} if bench.quick else seeds).items():
        stop = {"seconds": 2, "target": "best_known"}
        runs = bench.run(
            sobolev(bench, (5, 10, 15))
            | {"solvers": {solver: solver}, "seeds": count, "stop": stop}
        )
        runs["hit"] = (runs.objective >= runs.best_known) & (runs.seconds_to_best <= 2)
        runs["time"] = runs.seconds_to_best.where(runs.hit, math.inf)
        medians = runs.groupby("problem.p").time.median()
        rows.append(
            {"solver": solver, "runs that reach it": f"{runs.hit.sum()} of {len(runs)}"}
            | {"seeds that reach all 30": f"{runs.groupby('seed').hit.all().sum()} of {count}"}
            | {f"median, p = r = {p}": capped(median) for p, median in medians.items()}
            | {"slowest": capped(runs.time.max())}
        )
    method = (
        "Seconds to the best-known value, with default parameters and 2 s a run, on ten Euclidean "
        "instances of the Sobolev Institute's library (n = 100) at three sizes. `paper-tabu` and "
        "`alternating` are the source's methods."
    )
    return Table("Reaching the best-known values", method, rows)


def capped(seconds: float) -> float | str:
    return seconds if seconds <= 2 else "> 2"


def growth(bench: Bench) -> Table:
    limit, rows = 2 if bench.quick else 10, []
    for generator, n, p in [
        ("centroid", 100, 20),
        ("centroid", 1000, 20),
        ("centroid-hard", 1000, 20),
    ]:
        document = loclab.generate(generator, n=n, p=p, r=p)
        result, wall, megabytes = solve_alone(document, limit)
        proved = not any("not proved" in note for note in result["notes"])
        row = {"family": generator, "n": n, "p = r": p, "search, s": result["seconds"]}
        row |= {"command, s": wall, "peak MB": megabytes, "iterations": result["iterations"]}
        row |= {"objective": result["objective"], "reply": "optimal" if proved else "bounded"}
        if proved:
            rival: Any = loclab.load(document, "medianoid", leader=result["solution"]["leader"])
            row["against milp's reply"] = n - by_milp(rival.reaches().T, rival.weights, p)[0]
        rows.append(row)
    method = (
        f"`loclab solve FILE stop.seconds={limit}` as a process of its own, with its start-up, "
        "reading and final evaluation. Where the reply is only bounded, the objective is what the "
        "bound guarantees."
    )
    return Table("Ten times the size", method, rows)


def solve_alone(document: dict[str, Any], limit: float) -> tuple[dict[str, Any], float, float]:
    """The result of the command line, its wall time, and its peak memory in megabytes."""
    loclab.solve(loclab.load(document), stop={"iterations": 1})  # compiles the kernels
    with tempfile.TemporaryDirectory() as folder:
        instance, result = Path(folder, "instance.json"), Path(folder, "result.json")
        instance.write_text(json.dumps(document))
        command = ["solve", str(instance), f"stop.seconds={limit}", "--out", str(result)]
        began = time.perf_counter()
        with subprocess.Popen(
            [sys.executable, "-m", "loclab", *command], stdout=subprocess.DEVNULL
        ) as process:
            peak = 0
            while process.poll() is None:
                peak = max(peak, resident(process.pid))
                time.sleep(0.01)
        return json.loads(result.read_text()), time.perf_counter() - began, peak / 1e6


def resident(pid: int) -> int:
    with contextlib.suppress(psutil.NoSuchProcess):
        return psutil.Process(pid).memory_info().rss
    return 0


def follower_methods(bench: Bench) -> Table:
    rules = ("plain", "consecutive", "deflected")
    solvers = {"bnb": "bnb", "tabu": "tabu"} | {
        f"subgradient, {rule}": {"name": "subgradient", "rule": rule, "stop": {"iterations": 100}}
        for rule in rules
    }
    family = {"generator": "medianoid-hard", "n": 100, "p": 10, "r": 10, "weighted": True}
    count = 3 if bench.quick else 20
    runs = bench.run({"instances": [family | {"seeds": count}], "solvers": solvers})
    optimum = runs.instance.map(runs[runs.solver == "bnb"].set_index("instance").objective)
    runs["short"], runs["over"] = 1 - runs.objective / optimum, runs.bound / optimum - 1
    rows = [
        {"solver": solver, "optimal": f"{(own.short == 0).sum()} of {count}"}
        | {"below the optimum, %": 100 * own.short.mean()}
        | {"bound above it, %": 100 * own.over.mean() if own.over.notna().all() else ""}
        | {"ms to best": 1e3 * own.seconds_to_best.mean(), "ms in all": 1e3 * own.seconds.mean()}
        for solver, own in runs.groupby("solver", sort=False)
    ]
    method = (
        "Means over weighted `medianoid-hard` instances, n = 100 and p = r = 10. Each subgradient "
        "rule gets 100 iterations."
    )
    return Table("The follower without a metric", method, rows)
