"""The centroids at thousands of clients, and proofs on two threads."""

from collections.abc import Iterator
from typing import Any

import loclab
from benchmarks.bench import Bench, Table
from benchmarks.topics.centroid import solve_alone
from loclab_classic import PMedian


def tables(bench: Bench) -> Iterator[Table]:
    yield against_the_median(bench)
    yield between_seeds(bench)
    yield in_the_plane(bench)
    yield on_two_threads(bench)


def market(clients: int, sites: int, p: int = 20) -> dict[str, Any]:
    document = loclab.generate("centroid", n=clients, p=p, r=p, weighted=True)
    places = [{key: each[key] for key in ("id", "x", "y")} for each in document["clients"]]
    return document | {"sites": places[:sites]}


def objectives(problem: Any, solver: str | None, seeds: int, seconds: float) -> list[float]:
    runs = (
        loclab.solve(problem, solver, seed=seed, stop={"seconds": seconds}) for seed in range(seeds)
    )
    return [run.objective or 0.0 for run in runs]


def against_the_median(bench: Bench) -> Table:
    sizes, limit = ([(1000, 500)], 3) if bench.quick else ([(5000, 5000), (50_000, 1000)], 60)
    rows = []
    for clients, sites in sizes:
        document = market(clients, sites)
        result, wall, megabytes = solve_alone(document, limit)
        problem: Any = loclab.load(document)
        median = PMedian.from_matrix(problem.costs, problem.weights, p=problem.p)
        spread = loclab.solve(median, "vns", stop={"seconds": limit / 3}).solution
        kept = problem.evaluate(median.decode(loclab.Field(spread))).value
        early = max(value for seconds, _, value, _ in result["trace"] if seconds <= limit / 6)
        rows.append(
            {
                "clients": clients,
                "sites": sites,
                "p-median's sites keep, %": 100 * kept / problem.weights.sum(),
                f"above them after {limit / 6:g} s, %": 100 * (early / kept - 1),
                "at the end, %": 100 * (result["objective"] / kept - 1),
                "command, s": wall,
                "peak MB": megabytes,
            }
        )
    method = (
        f"`loclab solve FILE stop.seconds={limit}` as a process of its own, with p = r = 20 and "
        f"weights from 1 to 200. The p-median's sites come from {limit / 3:g} s of `vns`. Every "
        "value is a guaranteed one."
    )
    return Table("Against the p-median's sites", method, rows)


def between_seeds(bench: Bench) -> Table:
    clients, seeds, limit = (400, 2, 1) if bench.quick else (1000, 5, 60)
    problem, rows = loclab.load(market(clients, clients)), []
    for solver, count in (("centroid-search", seeds), ("tabu", 1)):
        values = objectives(problem, solver, count, limit)
        rows.append({"solver": solver, "seeds": count, "worst": min(values), "best": max(values)})
        rows[-1] |= {"spread, %": 100 * (1 - min(values) / max(values))} if count > 1 else {}
    method = f"{clients:,} weighted clients, p = r = 20, and {limit} s a run."
    return Table("Between seeds", method, rows)


def in_the_plane(bench: Bench) -> Table:
    sizes, seeds, limit = ((200,), 2, 1) if bench.quick else ((100, 300, 1000, 3000), 3, 60)
    rows = []
    for clients in sizes:
        problem: Any = loclab.load(loclab.generate("plane-centroid", n=clients))
        values = objectives(problem, None, seeds, limit)
        (rival,) = objectives(problem, "alternating", 1, limit)
        rows.append(
            {
                "clients": clients,
                "alternating keeps, %": 100 * rival / problem.market.total,
                "worst seed above it, %": 100 * (min(values) / rival - 1),
                "spread of seeds, %": 100 * (1 - min(values) / max(values)),
            }
        )
    method = (
        f"The default solver with {seeds} seeds and `alternating` with one, {limit} s a run, with "
        "p = r = 10 and weights from 1 to 200."
    )
    return Table("In the plane", method, rows)


def on_two_threads(bench: Bench) -> Table:
    p, seeds = (5, [0]) if bench.quick else (10, [0, 1, 2])
    family = {"generator": "centroid", "seeds": seeds, "n": 100, "p": p, "r": p, "weighted": True}
    experiment = {"instances": [family], "solvers": {"bnb": "bnb"}, "stop": {"seconds": 120}}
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
