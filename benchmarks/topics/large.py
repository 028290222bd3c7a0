"""Large instances of the classic models."""

import csv
import math
import multiprocessing
import resource
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

import loclab
from benchmarks import records
from benchmarks.bench import Bench, Table
from benchmarks.records import Case
from loclab.config.solvers import make_solver
from loclab.solving import execute
from loclab_classic import MaxCover, PCenter, PMedian

Enough = Callable[[float, float], bool]
"""Whether a value, with such a gap to the bound, ends the run."""

_SIDE = 10_000
_PROOFS = (("fl1400", "100"), ("pcb3038", "100"), ("pcb3038", "500"), ("rl5934", "1000"))


def tables(bench: Bench) -> Iterator[Table]:
    limit = 1 if bench.quick else 60
    if bench.data:
        folder = bench.data / "large"
        with (folder / "values.csv").open(encoding="utf-8") as file:
            cases = list(csv.DictReader(file))
        yield published(cases[6::18] if bench.quick else cases, folder, limit)
        yield proofs(cases[:1] if bench.quick else cases, folder, limit)
        yield beaten(cases, folder)
    yield generated(10 if bench.quick else 1, limit)


def published(cases: Sequence[Case], folder: Path, limit: float) -> Table:
    rows = [against(case, folder, limit, partial(_has_reached, case)) for case in cases]
    method = (
        f"The default solver for at most {limit} s, in a process of its own, whose peak memory is "
        "given. `behind` is the distance from the published value, and `gap` that from loclab's "
        "bound. A p-median is stopped once it is within 0.1% with a gap under 1%, and the others "
        "once they have the published value."
    )
    return Table("Published values", method, rows)


def _has_reached(case: Case, value: float, gap: float) -> bool:
    behind = records.behind(case, value)
    return behind <= 0.001 and gap <= 0.01 if case["problem"] == "p-median" else behind <= 0


def proofs(cases: Sequence[Case], folder: Path, limit: float) -> Table:
    rows = [
        against(case, folder, limit, partial(_is_within, 0))
        for case in cases
        if case["problem"] == "p-median" and (case["file"].partition(".")[0], case["p"]) in _PROOFS
    ]
    return Table("Proofs", f"The same, until a proof or for {limit} s.", rows)


def _is_within(most: float, _: float, gap: float) -> bool:
    return gap <= most


def against(case: Case, folder: Path, limit: float, enough: Enough) -> dict[str, Any]:
    settings = {"p": int(case["p"])} | ({"radius": float(case["radius"])} if case["radius"] else {})
    path, data = folder / case["file"], {"rounding": case["rounding"]}
    make = partial(loclab.load, path, case["problem"], data=data, **settings)
    sites, value, row = measured(make, limit, enough)
    records.keep(case, folder, sites, value)
    return shown(_named(case, value) | row)


def beaten(cases: Sequence[Case], folder: Path) -> Table:
    scored = ((c, records.score(c, folder, sites)) for c in cases if (sites := records.kept(c)))
    method = (
        "The best solutions of any run, from `benchmarks/solutions/`. Like every value above, they "
        "are scored again from the file's text, by code that shares nothing with loclab."
    )
    return Table("Better than published", method, [_named(*each) for each in scored])


def _named(case: Case, value: float) -> dict[str, Any]:
    named = {key: case[key] for key in ("file", "problem", "p")} | {"published": case["value"]}
    return named | {"value": f"{value:.10g}", "behind, %": 100 * records.behind(case, value)}


def generated(scale: int, limit: float) -> Table:
    vertices, points = 100_000 // scale, 1_000_000 // scale
    cases = (
        (f"p-median, p = 100, a grid of {vertices:,} crossings", partial(streets, vertices), 0.01),
        (f"p-center, p = 10, {points:,} points in towns", partial(centers, points, towns), 0),
        (f"p-center, p = 10, {points:,} uniform points", partial(centers, points, uniform), 0),
        (f"max-cover, p = 20, {points:,} in towns, 1,000 sites", partial(covers, points), 0.005),
    )
    rows = []
    for name, make, gap in cases:
        _, value, row = measured(make, limit, partial(_is_within, gap))
        rows.append(shown({"instance": name, "value": f"{value:.10g}"} | row))
    method = (
        f"The default solver for at most {limit} s. The p-median, on streets, is stopped at a gap "
        "of 1% and max-cover at 0.5%. Towns are 60 normal clusters of unequal spread."
    )
    return Table("Generated instances", method, rows)


def shown(row: dict[str, Any]) -> dict[str, Any]:
    cells = (f"{cell:.4g}" if isinstance(cell, float) else cell for cell in row.values())
    print(*cells, sep="  ", file=sys.stderr, flush=True)
    return row


def measured(make: Callable[[], Any], limit: float, enough: Enough) -> tuple[Any, ...]:
    """The sites, their value, and the other columns."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_solved, make, limit, enough).result()


def _solved(make: Callable[[], Any], limit: float, enough: Enough) -> tuple[Any, ...]:
    problem, watch = make(), partial(_ended_by, enough)
    solver = make_solver({"name": problem.default_solver})
    result = execute(problem, solver, loclab.Stop(seconds=limit), seed=0, watch=watch)
    value, bound = result.objective or math.nan, result.bound or 0
    row = {
        "gap, %": "proved" if result.status == "optimal" else 100 * abs(bound / value - 1),
        "to the best, s": result.seconds_to_best,
        "in all, s": result.seconds,
        "MB": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024,
    }
    return result.solution["sites"], value, row


@contextmanager
def _ended_by(enough: Enough, run: loclab.Run) -> Iterator[None]:
    """A stop rule knows no gap, so a thread watches the run."""
    over = threading.Event()

    def watch() -> None:
        while not over.wait(0.02):
            if run.best_value and enough(run.best_value, abs(run.bound / run.best_value - 1)):
                run.interrupt()

    threading.Thread(target=watch, daemon=True).start()
    try:
        yield
    finally:
        over.set()


def uniform(count: int) -> loclab.Floats:
    return np.random.default_rng(0).uniform(0, _SIDE, (count, 2))


def towns(count: int) -> loclab.Floats:
    rng = np.random.default_rng(0)
    middles, spreads = rng.uniform(0, _SIDE, (60, 2)), rng.uniform(30, 600, (60, 1))
    town = rng.integers(60, size=count)
    return middles[town] + spreads[town] * rng.normal(size=(count, 2))


def streets(count: int) -> PMedian:
    grid = np.arange(count).reshape(-1, 250)
    tails = np.r_[grid[:, :-1].ravel(), grid[:-1].ravel()]
    heads = np.r_[grid[:, 1:].ravel(), grid[1:].ravel()]
    lengths = np.random.default_rng(0).uniform(20, 200, len(tails))
    network = loclab.Network(loclab.Points.numbered(count), tails, heads, lengths)
    settings = loclab.build(PMedian.Settings, {"p": 100}, "problem")
    return PMedian.from_data(loclab.Dataset(network=network), settings)


def centers(count: int, layout: Callable[[int], loclab.Floats]) -> PCenter:
    return PCenter.from_points(layout(count), p=10)


def covers(count: int) -> MaxCover:
    clients = towns(count)
    return MaxCover.from_points(clients, clients[:1000], p=20, radius=_SIDE / 15)
