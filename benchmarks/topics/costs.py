"""Uncapacitated fixed-charge, and set cover."""

import csv
import gc
import math
import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import loclab
from benchmarks.bench import Bench, Table, geometric_mean
from benchmarks.cost_cases import MODELS, agrees, random_case

FAMILIES = (
    ("OR-Library", r"/cap\w+\.", 2, True),
    ("Euclidean", "Eucl", 2, True),
    ("MO, MP, MQ", "/M[OPQ]", 15, True),
    ("MR1", "/MR", 60, True),
    ("Chess", "Chess", 2, True),
    ("Projective planes", "FPP", 2, True),
    ("Perfect codes", "PCodes", 2, True),
    *((f"Gap {kind}", f"Gap{kind}", 2, False) for kind in "ABC"),
    ("Koerkel-Ghosh, 250 sites", "/g.250", 2, False),
    ("Koerkel-Ghosh, 500 and 750 sites", "/g.(500|750)", 30, False),
)
"""Each with the pattern of its files, the time limit, and whether a run goes on to the proof."""
RACED = (
    *("cap71", "cap131", "capa", "111Eucl", "211Eucl", "MO1", "MP1", "MQ1", "1034Chess"),
    *("10FPP", "1034PCodes", "1032GapA", "1031GapB", "1033GapC", "ga250a", "ga250c"),
)
HIGHS = [{"name": "milp", "presolve": on} for on in (True, False)]


def tables(bench: Bench) -> Iterator[Table]:
    yield agreement(bench)
    if bench.data:
        yield published_values(bench, bench.data / "costs")
        yield charges_against_highs(bench, bench.data / "costs")
    yield covers_against_peers(bench)
    yield large_covers(bench)


def agreement(bench: Bench) -> Table:
    rows = []
    for model, kind in MODELS.items():
        cases = [random_case(kind, seed) for seed in range(20 if bench.quick else 500)]
        agreed = sum(agrees(loclab.solve(problem), optimum) for problem, optimum in cases)
        infeasible = sum(optimum is None for _, optimum in cases)
        counts = {"cases": len(cases), "infeasible": infeasible, "same verdict, proved": agreed}
        rows.append(shown({"model": model, **counts}))
    method = (
        "The default solver against textbook programmes in SciPy's `milp`, on up to 14 sites with "
        "ties, zero weights and demands, free sites, unreachable pairs, and open and closed sites."
    )
    return Table("Agreement with an independent MILP", method, rows)


def published_values(bench: Bench, folder: Path) -> Table:
    rows = []
    for family, pattern, limit, to_proof in FAMILIES:
        runs = []
        for problem, value in files(folder, pattern, most=1 if bench.quick else None):
            stop = {"seconds": limit, "target": None if to_proof else value}
            runs.append((loclab.solve(problem, stop=stop), value))
        reached = [seconds for run in runs if (seconds := seconds_to(*run)) < math.inf]
        proofs = [run.seconds for run, _ in runs if run.status == "optimal"]
        row = {"family": family, "limit, s": limit, "reached": f"{len(reached)} of {len(runs)}"}
        row["slowest to reach, s"] = max(reached, default="")
        if to_proof:
            row["proved"] = f"{len(proofs)} of {len(runs)}"
            row["slowest proof, s"] = max(proofs, default="")
        rows.append(shown(row))
    method = (
        "Uncapacitated fixed-charge by the default solver, with seed 0. In the Gap and "
        "Koerkel-Ghosh families a run ends at the published value; proofs there take far longer."
    )
    return Table("Published values", method, rows)


def charges_against_highs(bench: Bench, folder: Path) -> Table:
    limit, rows = 1 if bench.quick else 5, []
    for name in RACED[:: 8 if bench.quick else 1]:
        ((problem, value),) = files(folder, f"/{name}")
        stop = {"seconds": limit, "target": value}
        ours, *theirs = (seconds_to(solved(problem, each, stop), value) for each in (None, *HIGHS))
        rows.append(shown({"file": name} | race(limit, ours, {"HiGHS": min(theirs)})))
    method = (
        "Seconds to the published value. HiGHS runs through `milp`, on a model with the bound of "
        "the textbook one that links each client and site, with or without presolve, whichever is "
        f"faster. A run that has not arrived after {limit} s counts as taking that long."
    )
    return Table("Uncapacitated against HiGHS", method, with_means(rows, "file"))


def covers_against_peers(bench: Bench) -> Table:
    limit, rows = 1 if bench.quick else 4, []
    cases = [("set-cover", n, reach) for n in (300, 1000, 3000) for reach in (8, 30)]
    cases += [("set-cover-hard", 100, 8), ("set-cover-hard", 500, 40)]
    for generator, n, reach in cases[:: 6 if bench.quick else 1]:
        problem = loclab.load(loclab.generate(generator, seed=1, n=n, reach=reach))
        runs = [solved(problem, each, {"seconds": limit}) for each in (None, *HIGHS, "spopt")]
        value = min(run.objective for run in runs if run.objective is not None)
        ours, *highs, spopt = (seconds_to(run, value) for run in runs)
        proved = any(run.status == "optimal" for run in runs)
        row = {"generator": generator, "n": n, "reach": reach, "value": int(value)}
        row |= {"proved": "yes" if proved else "no"}
        rows.append(shown(row | race(limit, ours, {"HiGHS": min(highs), "spopt": spopt})))
    method = (
        "Seconds to the best value that any of them finds. HiGHS runs through `milp`, with or "
        "without presolve, whichever is faster; spopt's time includes building its LSCP model. A "
        f"run that has not arrived after {limit} s counts as taking that long."
    )
    return Table("Set cover against HiGHS and spopt", method, with_means(rows, "generator"))


def large_covers(bench: Bench) -> Table:
    n, limit, rows = (500, 0.5, []) if bench.quick else (5000, 30, [])
    cases = (5, 1, 1), (10, 1, 1), (20, 1, 1), (100, 1, 1), (50, 100, 1), (20, 1, 0.95)
    for reach, dearest, share in cases:
        document = loclab.generate("set-cover", seed=1, n=n, reach=reach, dearest=dearest)
        run = loclab.solve(loclab.load(document, share=share), stop={"seconds": limit})
        row = {"reach": reach, "opening costs": f"1 to {dearest}" if dearest > 1 else 1}
        row |= {"share": share, "value": run.objective, "bound": run.bound}
        row |= {"above the bound": f"{run.objective / run.bound - 1:.1%}"}
        rows.append(shown(row | {"best at, s": run.seconds_to_best, "ended at, s": run.seconds}))
    method = (
        f"{n:,} uniform points, of which a site covers about `reach`, for at most {limit} s. The "
        "bound is that of the linear programme, or HiGHS's where that is higher."
    )
    return Table("Large covers", method, rows)


def files(folder: Path, pattern: str, most: int | None = None) -> Iterator[tuple[Any, float]]:
    """Each problem with its published value, raised by what that may have lost in print."""
    with (folder / "values.csv").open() as table:
        rows = [row for row in csv.DictReader(table) if row["model"] == "uncapacitated"]
    for row in [row for row in rows if re.search(pattern, row["file"])][:most]:
        problem = loclab.load(folder / row["file"], "fixed-charge", ignore_capacities=True)
        yield problem, float(row["value"]) + 1e-3


def solved(problem: Any, solver: Any, stop: Mapping[str, Any]) -> loclab.Result:
    gc.collect()  # or a run of a millisecond may pay for the last peer's model
    return loclab.solve(problem, solver, stop=stop)


def seconds_to(run: loclab.Result, value: float) -> float:
    good = (at.seconds for at in run.trace if at.objective is not None and at.objective <= value)
    return next(good, math.inf)


def race(limit: float, ours: float, peers: Mapping[str, float]) -> dict[str, Any]:
    times = {f"{name}, s": each for name, each in {"loclab": ours, **peers}.items()}
    ratios = {f"{name} / loclab": min(t, limit) / min(ours, limit) for name, t in peers.items()}
    return {key: each if each <= limit else f"> {limit}" for key, each in times.items()} | ratios


def with_means(rows: list[dict[str, Any]], label: str) -> list[dict[str, Any]]:
    means = {key: geometric_mean(row[key] for row in rows) for key in rows[0] if "/" in key}
    return [*rows, {label: "geometric mean"} | means]


def shown(row: dict[str, Any]) -> dict[str, Any]:
    print(*row.values(), sep="  ", flush=True)
    return row
