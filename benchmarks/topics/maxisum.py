"""Network maxisum."""

import json
import multiprocessing
import os
import tempfile
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor, wait
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import psutil

import loclab
from benchmarks.bench import Bench, Table
from loclab import Run, Solver
from loclab_maxisum import Location, MaxisumSweep, NetworkMaxisum

ROADS, HARD = "network-maxisum", "network-maxisum-hard"


@dataclass(frozen=True)
class Paper(Solver):
    """The paper's O(mn^2) method, corrected, in NumPy on SciPy's distance matrix."""

    name = "maxisum-paper"
    fits = NetworkMaxisum

    merge: bool = False
    """Whether bottleneck points that coincide are evaluated once."""

    def solve(self, problem: NetworkMaxisum, run: Run) -> None:
        network, rounding = problem.network, problem.resolution
        budget = np.inf if problem.budget is None else problem.budget
        distances, weights = network.distances(), np.c_[problem.repulsion, problem.demand]
        within = distances @ problem.demand <= budget
        for edge in np.flatnonzero(within[network.tails] | within[network.heads]).tolist():
            if run.expired:
                return
            near, far = distances[network.tails[edge]], distances[network.heads[edge]]
            length = network.lengths[edge]
            turns = (far - near + length) / 2
            knots = np.r_[
                0, np.sort(turns[(turns > rounding) & (turns < length - rounding)]), length
            ]
            if self.merge:
                knots = knots[np.diff(knots, prepend=-np.inf) > rounding]
            along = knots[:, None]
            values, costs = (np.minimum(near + along, far + length - along) @ weights).T

            over = costs > budget
            before = np.flatnonzero(np.diff(over))
            shares = (budget - costs[before]) / (costs[before + 1] - costs[before])
            offsets = np.r_[knots[~over], knots[before] + shares * np.diff(knots)[before]]
            heights = np.interp(offsets, knots, values)
            run.report(Location(edge, float(offsets[heights.argmax()])), heights.max())
        run.prove_optimal()


def tables(bench: Bench) -> Iterator[Table]:
    size = 700 if bench.quick else 2000
    networks = {
        f"roads, n = {size:,}, no budget": {"generator": ROADS, "n": size, "budget": None},
        f"roads, n = {size:,}, budget": {"generator": ROADS, "n": size},
        f"hard, n = {size:,}, budget": {"generator": HARD, "n": size},
    }
    if bench.data and not bench.quick:
        for name in ("piedmont.graphml", "rome99.gr"):
            path = str(bench.data / "networks" / name)
            networks[f"{name}, no budget"] = {"path": path, "problem": {"name": ROADS}}
    solvers: dict[str, Any] = {scope: MaxisumSweep(scope) for scope in ("all", "feasible", "best")}
    solvers |= {"bnb": "bnb", "paper": Paper(), "merged": Paper(merge=True)}
    cap = 3 if bench.quick else 30
    runs = {name: _runs(bench, network, solvers, cap) for name, network in networks.items()}

    yield Table(
        "All edge optima",
        "Seconds for the maxima of every edge, shortest paths included. "
        "The paper's method evaluates both sums at the "
        "bottleneck point of each vertex, here by NumPy broadcasting; *merged* improves on it by "
        "evaluating points that coincide once. Both drop the edges that are over the budget, as "
        "the sweep does with `solver.scope=feasible`. The last two columns are for the default "
        "sweep, which examines those too and adds the trade-off curve.",
        [
            {
                "network": name,
                "maxisum-sweep": run["feasible"].seconds,
                "paper": _capped(run["paper"]),
                "ratio": _capped(run["paper"], run["feasible"].seconds),
                "merged": _capped(run["merged"]),
                "ratio to merged": _capped(run["merged"], run["feasible"].seconds),
                "with the curve": run["all"].seconds,
                "its ratio to paper": _capped(run["paper"], run["all"].seconds),
            }
            for name, run in runs.items()
        ],
    )
    yield Table(
        "The global optimum",
        "Seconds to a proof, by the default solver, by the sweep with the paper's tangent bound "
        "(`solver.scope=best`), and by the faster NumPy version above.",
        [
            {
                "network": name,
                "bnb": run["bnb"].seconds,
                "pruned sweep": run["best"].seconds,
                "merged": _capped(run["merged"]),
                "ratio to merged": _capped(run["merged"], run["bnb"].seconds),
            }
            for name, run in runs.items()
        ],
    )
    yield _growth(bench)


def _runs(
    bench: Bench, instance: dict[str, Any], solvers: dict[str, Any], cap: float
) -> dict[str, Any]:
    """Each solver's row of results. Those that finish must agree."""
    experiment = {"instances": [instance], "solvers": solvers, "seeds": 1, "workers": 0}
    table = bench.run({**experiment, "stop": {"seconds": cap}})
    proved = table.objective[table.status == "optimal"]
    assert np.allclose(proved, table.objective.max(), rtol=1e-9), table
    return {row.solver: row for row in table.itertuples()}


def _capped(row: Any, unit: float = 1.0) -> float | str:
    return row.seconds / unit if row.status == "optimal" else f"> {row.seconds / unit:,.0f}"


def _growth(bench: Bench) -> Table:
    sizes = {"bnb": (5000, 50_000), "maxisum-sweep": (1000, 10_000)}
    rows = []
    for solver, pair in sizes.items():
        for size in (size // 5 if bench.quick else size for size in pair):
            run = _runs(bench, {"generator": ROADS, "n": size}, {solver: solver}, 120)[solver]
            row = {"solver": solver, "vertices": f"{size:,}", "status": run.status}
            rows.append({**row, "seconds": run.seconds, "peak MB": _peak_megabytes(size, solver)})
    return Table(
        "Ten times the size",
        "Road networks with a budget. "
        "Memory is the peak of a fresh process that reads a file of that size and "
        "solves it, Python and its libraries included.",
        rows,
    )


def _peak_megabytes(size: int, solver: str) -> float:
    with (
        tempfile.TemporaryDirectory() as folder,
        ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as fresh,
    ):
        path = Path(folder, "roads.json")
        path.write_text(json.dumps(loclab.generate(ROADS, n=size)), encoding="utf-8")
        worker = psutil.Process(fresh.submit(os.getpid).result())
        solving, peak = fresh.submit(_solve, path, solver), 0
        while wait([solving], timeout=0.005).not_done:
            peak = max(peak, worker.memory_info().rss)
        solving.result()
        return peak / 1e6


def _solve(path: Path, solver: str) -> None:
    loclab.solve(loclab.load(path), solver)
