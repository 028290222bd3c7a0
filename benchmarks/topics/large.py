"""Large instances of the classic models."""

import csv
import math
import multiprocessing
import resource
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

import loclab
from benchmarks.bench import Bench, Table
from loclab_classic import MaxCover, PCenter, PMedian

_SIDE = 10_000


def tables(bench: Bench) -> Iterator[Table]:
    if bench.data:
        yield published(bench, bench.data / "large")
    yield generated(bench)


def published(bench: Bench, folder: Path) -> Table:
    with (folder / "values.csv").open(encoding="utf-8") as file:
        cases = list(csv.DictReader(file))
    limit = 1 if bench.quick else 60
    rows = [against(case, folder, limit) for case in (cases[6::18] if bench.quick else cases)]
    method = (
        f"The default solver for {limit} s, in a process of its own, whose peak memory is given. "
        "`behind` is the distance from the published value, and `gap` that from loclab's own bound."
    )
    return Table("Published values", method, rows)


def against(case: Mapping[str, str], folder: Path, limit: float) -> dict[str, Any]:
    settings = {"p": int(case["p"])} | ({"radius": float(case["radius"])} if case["radius"] else {})
    path, data = folder / case["file"], {"rounding": case["rounding"]}
    row = measured(partial(loclab.load, path, case["problem"], data=data, **settings), limit)
    sense = -1 if case["problem"] == "max-cover" else 1
    behind = 100 * sense * (float(row["value"]) / float(case["value"]) - 1)
    named = {key: case[key] for key in ("file", "problem", "p")}
    return named | {"published": case["value"], "behind, %": f"{behind:z.3f}"} | row


def generated(bench: Bench) -> Table:
    scale, limit = (10, 1) if bench.quick else (1, 60)
    vertices, points = 100_000 // scale, 1_000_000 // scale
    cases = {
        f"p-median, p = 100, a street grid of {vertices:,} vertices": partial(streets, vertices),
        f"p-center, p = 10, {points:,} points in towns": partial(centers, points, towns),
        f"p-center, p = 10, {points:,} uniform points": partial(centers, points, uniform),
        f"max-cover, p = 20, {points:,} clients in towns, 1,000 sites": partial(covers, points),
    }
    rows = [{"instance": name} | measured(make, limit) for name, make in cases.items()]
    method = f"The default solver for {limit} s. Towns are 60 normal clusters of unequal spread."
    return Table("Generated instances", method, rows)


def measured(make: Callable[[], Any], limit: float) -> dict[str, Any]:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_solved, make, limit).result()


def _solved(make: Callable[[], Any], limit: float) -> dict[str, Any]:
    result = loclab.solve(make(), stop={"seconds": limit})
    value, bound = result.objective or math.nan, result.bound or 0
    return {
        "value": f"{value:.10g}",
        "gap, %": "proved" if result.status == "optimal" else 100 * abs(bound / value - 1),
        "to the best, s": result.seconds_to_best,
        "in all, s": result.seconds,
        "MB": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024,
    }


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
