"""The centroids at thousands of clients."""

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


def market(clients: int, sites: int, p: int = 20) -> dict[str, Any]:
    document = loclab.generate("centroid", n=clients, p=p, r=p, weighted=True)
    places = [{key: each[key] for key in ("id", "x", "y")} for each in document["clients"]]
    return document | {"sites": places[:sites]}


def objectives(bench: Bench, families: list[Any], solver: str, seeds: int, seconds: float) -> Any:
    """The runs' objectives, grouped by the number of clients."""
    experiment = {"instances": families, "solvers": {solver: solver}, "seeds": seeds, "workers": 2}
    return bench.run(experiment | {"stop": {"seconds": seconds}}).groupby("generator.n").objective


def against_the_median(bench: Bench) -> Table:
    sizes = [(1000, 500, 3)] if bench.quick else [(5000, 5000, 60), (50_000, 1000, 30)]
    rows = []
    for clients, sites, limit in sizes:
        document = market(clients, sites)
        result, wall, megabytes = solve_alone(document, limit)
        problem: Any = loclab.load(document)
        median = PMedian.from_matrix(problem.costs, problem.weights, p=problem.p)
        spread = loclab.solve(median, "vns", stop={"seconds": limit / 6}).solution
        kept = problem.evaluate(median.decode(loclab.Field(spread))).value
        early = max((value for at, _, value, _ in result["trace"] if at <= 10), default=0.0)
        rows.append(
            {
                "clients": clients,
                "sites": sites,
                "limit, s": limit,
                "p-median's sites keep, %": 100 * kept / problem.weights.sum(),
                "above them after 10 s, %": 100 * (early / kept - 1),
                "at the end, %": 100 * (result["objective"] / kept - 1),
                "command, s": wall,
                "peak MB": megabytes,
            }
        )
    method = (
        "`loclab solve FILE stop.seconds=LIMIT` as a process of its own, with p = r = 20 and "
        "weights from 1 to 200. The p-median's sites come from `vns` with a sixth of that time. "
        "Every value is a guaranteed one."
    )
    return Table("Against the p-median's sites", method, rows)


def between_seeds(bench: Bench) -> Table:
    clients, seeds, limit = (400, 2, 1) if bench.quick else (1000, 5, 60)
    family = {"generator": "centroid", "seeds": 1, "n": clients, "p": 20, "r": 20, "weighted": True}
    values = objectives(bench, [family], "centroid-search", seeds, limit)
    worst, best = values.min()[clients], values.max()[clients]
    row = {"seeds": seeds, "worst": worst, "best": best, "spread, %": 100 * (1 - worst / best)}
    method = (
        f"The default solver on {clients:,} weighted clients with p = r = 20, {limit} s a run, on "
        "two workers."
    )
    return Table("Between seeds", method, [row])


def in_the_plane(bench: Bench) -> Table:
    sizes, seeds, limit = ((200,), 2, 1) if bench.quick else ((100, 300, 1000, 3000), 3, 60)
    families = [{"generator": "plane-centroid", "seeds": 1, "n": clients} for clients in sizes]
    values = objectives(bench, families, "plane-search", seeds, limit)
    worst, best = values.min(), values.max()
    rival = objectives(bench, families, "alternating", 1, limit).max()
    rows = [
        {
            "clients": clients,
            "alternating": rival[clients],
            "worst seed": worst[clients],
            "above alternating, %": 100 * (worst[clients] / rival[clients] - 1),
            "spread of seeds, %": 100 * (1 - worst[clients] / best[clients]),
        }
        for clients in sizes
    ]
    method = (
        f"The leader's weight by the default solver with {seeds} seeds and by `alternating` with "
        f"one, {limit} s a run on two workers, with p = r = 10 and weights from 1 to 200."
    )
    return Table("In the plane", method, rows)
