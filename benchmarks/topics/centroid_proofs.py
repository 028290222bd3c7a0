"""Proofs for the discrete centroid."""

import math
from collections.abc import Iterator
from typing import Any

from benchmarks.bench import Bench, Table
from benchmarks.topics.centroid import sobolev

GENERATED = [  # generator, n, p = r, weighted
    ("centroid", 100, 5, True),
    ("centroid", 100, 10, True),
    ("centroid", 100, 15, True),
    ("centroid", 100, 20, True),
    ("centroid-hard", 50, 5, True),
    ("centroid", 300, 5, False),
    ("centroid", 1000, 20, False),
]


def tables(bench: Bench) -> Iterator[Table]:
    if bench.data:
        yield published(bench)
    yield generated(bench)
    yield on_two_threads(bench)


def outcome(run: Any) -> dict[str, Any]:
    return {
        "objective": int(run.objective),
        "bound": int(run.bound),
        "gap, %": 100 * (run.bound / run.objective - 1),
        "status": run.status,
        "seconds": run.seconds,
        "iterations": run.iterations,
    }


def known(run: Any) -> int | str:
    return "" if math.isnan(run.best_known) else int(run.best_known)


def published(bench: Bench) -> Table:
    sizes, limit = ((5, 20), 30) if bench.quick else ((5, 10, 15, 20), 120)
    runs = bench.run(
        sobolev(bench, sizes) | {"solvers": {"bnb": "bnb"}, "stop": {"seconds": limit}}
    )
    rows = [
        {"instance": run.instance, "p = r": run["problem.p"], "best known": known(run)}
        | outcome(run)
        for _, run in runs.sort_values("problem.p", kind="stable").iterrows()
    ]
    method = (
        f"`bnb` with its warm start and {limit} s a run, on ten Euclidean instances of the Sobolev "
        "Institute's library (n = 100, weights 1). There is no compact MILP to give "
        "a peer. On 911 with p = r = 5 the library lists 47; its file's rounded distances allow 48."
        " No values are listed for p = r = 20."
    )
    return Table("The Sobolev instances", method, rows)


def generated(bench: Bench) -> Table:
    limit, rows = 2 if bench.quick else 30, []
    for generator, n, p, weighted in GENERATED:
        family = {"generator": generator, "seeds": 1, "n": n, "p": p, "r": p, "weighted": weighted}
        runs = bench.run(
            {"instances": [family], "solvers": {"bnb": "bnb"}, "stop": {"seconds": limit}}
        )
        rows.append(
            {"family": generator, "n": n, "p = r": p, "weights": "1 to 200" if weighted else "1"}
            | outcome(runs.iloc[0])
        )
    return Table("Other kinds and sizes", f"One generated instance a row, {limit} s a run.", rows)


def on_two_threads(bench: Bench) -> Table:
    p, seeds = (5, [0]) if bench.quick else (15, [0, 1, 2])
    family = {"generator": "centroid", "seeds": seeds, "n": 100, "p": p, "r": p, "weighted": True}
    experiment = {"instances": [family], "solvers": {"bnb": "bnb"}, "stop": {"seconds": 60}}
    one, two = (bench.run(experiment | {"threads": threads}) for threads in (1, 2))
    rows = [
        {
            "instance": alone.instance,
            "status": f"{alone.status}, {shared.status}",
            "nodes": f"{alone.iterations}, {shared.iterations}",
            "one thread, s": alone.seconds,
            "two, s": shared.seconds,
            "times as fast": alone.seconds / shared.seconds,
        }
        for alone, shared in zip(one.itertuples(), two.itertuples(), strict=True)
    ]
    method = f"`bnb` with `threads=1` and `threads=2`, on 100 weighted clients with p = r = {p}."
    return Table("Proofs on two threads", method, rows)
