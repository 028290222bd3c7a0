"""The classic models."""

import csv
import gc
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import loclab
from benchmarks.bench import Bench, Table, geometric_mean, peak_megabytes

DEFAULTS = {"p-median": "median-search", "p-center": "radius-search", "max-cover": "bnb"}


def tables(bench: Bench) -> Iterator[Table]:
    if bench.data:
        yield published_optima(bench, bench.data)
        yield against_spopt(bench, bench.data)
        yield against_fasterpam(bench, bench.data)
    yield against_highs(bench)
    yield growth(bench)


def published_optima(bench: Bench, data: Path) -> Table:
    library = read(data / "orlib" / "optima.csv")[:: 8 if bench.quick else 1]
    radii = read(data / "tsplib" / "p-center-optima.csv")
    medians, centers = (
        [(data / "orlib" / f"{row['instance']}.txt", row["p"], row[column]) for row in library]
        for column in ("p_median_opt", "p_center_opt")
    )
    points = [(data / "tsplib" / f"{r['instance']}.tsp", r["p"], r["radius_nint"]) for r in radii]
    rows = []
    for name, problem, cases, limit in (
        ("OR-Library", "p-median", medians, 2),
        ("OR-Library", "p-center", centers, 5),
        ("TSPLIB", "p-center", points, 5),
    ):
        runs = [(run(bench, path, problem, limit, p=int(p))[0], best) for path, p, best in cases]
        reached = [each.seconds_to_best for each, best in runs if each.objective == float(best)]
        proved = [each.seconds for each, _ in runs if each.status == "optimal"]
        rows.append(
            {
                "set": name,
                "problem": problem,
                "limit, s": limit,
                "optimum reached": f"{len(reached)} of {len(runs)}",
                "slowest to reach, s": max(reached, default=""),
                "proved": f"{len(proved)} of {len(runs)}",
                "slowest proof, s": max(proved, default=""),
            }
        )
    return Table("Published optima", "The default solver, which is not told the optimum.", rows)


def against_spopt(bench: Bench, data: Path) -> Table:
    limit = 3 if bench.quick else 8
    peers = {engine: {"name": "spopt", "engine": engine} for engine in ("highs", "cbc")}
    rows: list[dict[str, Any]] = []
    for number in range(1, 2 if bench.quick else 11):
        ours, *theirs = run(bench, data / "orlib" / f"pmed{number}.txt", "p-median", limit, peers)
        fastest = min(each.seconds for each in theirs)
        rows.append(
            {"file": f"pmed{number}", "to the optimum, s": ours.seconds_to_best}
            | {"to the proof, s": to_proof(ours)}
            | {f"spopt {each.solver}, s": to_proof(each) for each in theirs}
            | {"ratio": fastest / ours.seconds_to_best, "ratio of proofs": fastest / ours.seconds}
        )
    means = {key: geometric_mean(row[key] for row in rows) for key in ("ratio", "ratio of proofs")}
    method = (
        "The p-median. spopt's time covers building its model and solving it, and it gives no "
        "solution before the end. Ratios are to the faster of its two engines; > means stopped at "
        f"{limit} s."
    )
    return Table("Against spopt", method, [*rows, {"file": "geometric mean"} | means])


def against_fasterpam(bench: Bench, data: Path) -> Table:
    seeds = 1 if bench.quick else 3
    rows = []
    for name in ("rl1304",) if bench.quick else ("rl1304", "pcb3038"):
        for p in (10, 100, 500):
            for limit in (0.25,) if bench.quick else (0.25, 1.0):
                path, peers = data / "tsplib" / f"{name}.tsp", {"peer": "fasterpam"}
                runs = run(bench, path, "p-median", limit, peers, seeds, p=p)
                ours, theirs = (
                    [each.objective for each in runs if each.solver == solver]
                    for solver in ("loclab", "peer")
                )
                behind = sum(a > b for a, b in zip(ours, theirs, strict=True))
                rows.append(
                    {"file": name, "p": p, "seconds": limit, "loclab": sum(ours) / seeds}
                    | {"FasterPAM": sum(theirs) / seeds, "seeds behind": f"{behind} of {seeds}"}
                    | {"loclab's gap to its bound": gap(runs[0])}
                )
    method = (
        "The mean p-median total at equal time, set-up included. FasterPAM restarts from random "
        "sites, gets its matrix in the memory order that it is fastest with, and may finish the "
        "restart that the limit falls in."
    )
    return Table("Against FasterPAM", method, rows)


def against_highs(bench: Bench) -> Table:
    limit, sizes = (0.7, (60, 25)) if bench.quick else (2, (200, 60))
    rows = []
    for problem in DEFAULTS:
        for generator, n in zip((problem, f"{problem}-hard"), sizes, strict=True):
            family = {"generator": generator, "seeds": 1, "n": n, "p": n // 10}
            peers = {f"highs {on}": {"name": "milp", "presolve": on} for on in (True, False)}
            ours, *theirs = run(bench, family, problem, limit, peers)
            highs = min(theirs, key=lambda each: each.seconds)
            rows.append(
                {"generator": generator, "n": n, "p": n // 10, "loclab, s": to_proof(ours)}
                | {"HiGHS, s": to_proof(highs), "ratio": highs.seconds / ours.seconds}
            )
    method = (
        "Seconds to a proof. HiGHS runs through `milp`, on a model that a local search has pruned "
        "for the p-median and the p-center, and with or without presolve, whichever is faster; "
        f"> means stopped at {limit} s."
    )
    return Table("Against HiGHS", method, rows)


def growth(bench: Bench) -> Table:
    limit, sizes = (0.3, (100, 1000)) if bench.quick else (3, (500, 5000))
    rows = []
    for problem in DEFAULTS:
        for n in sizes:
            family = {"generator": problem, "seeds": 1, "n": n, "p": n // 20}
            (first,) = run(bench, family, problem, 60, iterations=1)
            (whole,) = run(bench, family, problem, limit)
            peak = peak_megabytes(load_and_start, problem, n)
            rows.append(
                {"problem": problem, "n": n, "p": n // 20, "first iteration, s": first.seconds}
                | {"proof, s": to_proof(whole), "gap": gap(whole), "peak MB": peak}
            )
    method = (
        "Uniform points; ten times the points make a hundred times the costs. The first iteration "
        f"includes all set-up. The gap is to the solver's own bound after at most {limit} s. "
        "Memory is the traced peak of loading and three iterations."
    )
    return Table("Growth", method, rows)


def run(
    bench: Bench,
    instance: Path | Mapping[str, Any],
    problem: str,
    seconds: float,
    peers: Mapping[str, Any] | None = None,
    seeds: int = 1,
    iterations: int | None = None,
    **settings: Any,
) -> Sequence[Any]:
    """The runs of the default solver, and then those of each peer."""
    solvers = {"loclab": DEFAULTS[problem], **(peers or {})}
    gc.collect()  # or a run of a millisecond may pay for the last peer's model
    table = bench.run(
        {
            "instances": [str(instance) if isinstance(instance, Path) else instance],
            "problem": {"name": problem, **settings},
            "solvers": solvers,
            "seeds": seeds,
            "workers": 0,  # starting a worker would take far longer than most of these runs
            "stop": {"seconds": seconds, "iterations": iterations},
        }
    )
    return sorted(table.itertuples(), key=lambda row: (list(solvers).index(row.solver), row.seed))


def read(path: Path) -> list[dict[str, str]]:
    with path.open() as table:
        return list(csv.DictReader(table))


def to_proof(row: Any) -> float | str:
    return row.seconds if row.status == "optimal" else f"> {row.seconds:.3g}"


def gap(row: Any) -> str:
    if not row.bound > 0:
        return "no bound yet"
    return f"{abs(row.objective - row.bound) / max(row.objective, row.bound):.2%}"


def load_and_start(problem: str, n: int) -> None:
    loclab.solve(loclab.load(loclab.generate(problem, n=n, p=n // 20)), stop={"iterations": 3})
