"""Plane Weber."""

import itertools
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

import loclab
from benchmarks.bench import Bench, Table, geometric_mean, peak_megabytes

PAPER, HARD = "plane-weber", "plane-weber-hard"
PAPER_ROWS = [  # n, m, regions, and the seconds of the paper's branch and bound
    (3, 2, 3, 0.202),
    (5, 5, 8, 1.076),
    (6, 7, 5, 2.371),
    (6, 7, 4, 0.873),
    (5, 9, 10, 3.712),
    (8, 2, 5, 0.889),
    (10, 10, 10, 4.586),
    (10, 15, 10, 5.928),
    (16, 19, 7, 9.142),
    (20, 5, 7, 5.897),
]
DEFAULT = {"default": "bnb"}
HIGHS = {f"HiGHS {model}": {"name": "milp", "model": model} for model in ("paper", "tight")}
PAPER_TREES = {
    f"{bound} bound": {"name": "bnb", "branching": "paper", "tree": {"bound": bound}}
    for bound in ("distance", "single", "lp")
}
SEARCHES = {name: name for name in ("tabu", "vns", "annealing")}


def tables(bench: Bench) -> Iterator[Table]:
    yield paper_sizes(bench)
    yield against_highs(bench, "minimax", 2 if bench.quick else 4)
    yield against_highs(bench, "minisum", 1 if bench.quick else 2)
    yield growth(bench)
    yield local_search(bench)


def paper_sizes(bench: Bench) -> Table:
    seeds, limit = (3, 0.1) if bench.quick else (10, 0.5)
    rows = []
    for n, m, regions, published in PAPER_ROWS:
        family = {"generator": PAPER, "seeds": seeds, "n": n, "m": m, "zones": regions}
        runs = run(bench, family, DEFAULT | PAPER_TREES, limit)
        rows.append(
            {"n": n, "m": m, "regions": regions, "published": f"{published * 1000:,.0f}"}
            | {solver: milliseconds(runs[solver], max) for solver in runs}
        )
    method = (
        f"Milliseconds to a proof, the slowest of {seeds} `plane-weber` instances of each size in "
        "the paper's table. The published times are for its own instances and a 2.5 GHz Core i5. "
        f"The last three columns are its branch and bound here; > means stopped at {limit} s."
    )
    return Table("The paper's sizes", method, rows)


def against_highs(bench: Bench, objective: str, count: int) -> Table:
    limit = 0.5 if bench.quick else 2.0
    families = [
        {"generator": PAPER, "n": 5, "m": 9, "zones": 10, "kind": "allowed"},
        {"generator": PAPER, "n": 20, "m": 19, "zones": 10, "kind": "allowed"},
        {"generator": PAPER, "n": 20, "m": 19, "zones": 10, "kind": "forbidden"},
        {"generator": HARD, "n": 10, "m": 20, "zones": 10},
        {"generator": HARD, "n": 20, "m": 40, "zones": 20},
    ]
    rows: list[dict[str, Any]] = []
    for family in families:
        seeds = seeds_where_zones_matter(family, objective, count)
        runs = run(bench, family | {"seeds": seeds}, DEFAULT | HIGHS, limit, objective)
        ours = geometric_mean(runs["default"].seconds)
        rows.append(
            {"family": described(family)}
            | {solver: milliseconds(runs[solver], geometric_mean) for solver in runs}
            | {f"{peer} / default": geometric_mean(runs[peer].seconds) / ours for peer in HIGHS}
        )
    ratios = [f"{peer} / default" for peer in HIGHS]
    rows.append({"family": "all"} | {key: geometric_mean(r[key] for r in rows) for key in ratios})
    method = (
        f"Milliseconds to a proof: geometric means over the first {count} seeds of each family "
        "whose zones change the optimum. HiGHS solves the paper's model and our tighter one. "
        f"> means that a run stopped at {limit} s, and then the ratio is too low."
    )
    return Table(f"Against HiGHS, {objective}", method, rows)


def growth(bench: Bench) -> Table:
    limit = 1 if bench.quick else 10
    rows = []
    for objective, n, cover in [
        *(("minimax", n, cover) for n in (5, 50, 500) for cover in (1.5, 3.0)),
        *(("minisum", n, cover) for n in (5, 50) for cover in (1.5, 3.0)),
    ]:
        seeds = (1 if n == 500 else 5) * (1 if bench.quick else 2)
        family = {"generator": HARD, "n": n, "m": 2 * n, "zones": n, "cover": cover}
        runs = run(bench, family | {"seeds": seeds}, DEFAULT, limit, objective)["default"]
        rows.append(
            {
                "criterion": objective,
                "family": described(family),
                "proved": f"{(runs.status == 'optimal').sum()} of {seeds}",
                "most nodes": int(runs.iterations.max()),
                "slowest, ms": milliseconds(runs, max),
                "widest gap": f"{(1 - runs.bound / runs.objective).max():.1%}",
                "peak MB": peak_megabytes(
                    loclab.solve, generated(family, 0, objective), stop={"seconds": limit}
                ),
            }
        )
    method = (
        f"The default solver, stopped at {limit} s. `cover` is the zones' area "
        "over the square's. Memory is the peak of traced allocations on the first seed."
    )
    return Table("Ten times the size", method, rows)


def local_search(bench: Bench) -> Table:
    seeds, limit = (1, 0.3) if bench.quick else (3, 1.0)
    family = {"generator": HARD, "n": 100, "m": 200, "zones": 50}
    rows = []
    for objective in ("minimax", "minisum"):
        optima = run(bench, family | {"seeds": seeds}, DEFAULT, 60, objective)["default"]
        runs = run(bench, family | {"seeds": seeds}, SEARCHES, limit, objective)
        for solver in SEARCHES:
            gaps = runs[solver].objective / optima.bound - 1
            rows.append(
                {
                    "criterion": objective,
                    "solver": solver,
                    "mean gap": f"{abs(gaps.mean()):.1%}",
                    "bnb's proof, ms": milliseconds(optima, geometric_mean),
                }
            )
    method = f"The gap to the optimum after {limit} s, on {seeds} seeds of {described(family)}."
    return Table("Local search", method, rows)


def run(
    bench: Bench,
    family: Mapping[str, Any],
    solvers: Mapping[str, Any],
    seconds: float,
    objective: str = "minimax",
) -> dict[str, Any]:
    """Each solver's runs by instance, once they are known to agree on every proved optimum."""
    problem = {"name": "plane-weber", "criterion": objective}
    experiment = {"instances": [family], "problem": problem, "solvers": solvers, "seeds": 1}
    table = bench.run(experiment | {"stop": {"seconds": seconds}, "workers": 0})
    assert table.status.isin(["optimal", "feasible", "unknown"]).all(), table.message.tolist()
    proved = table[table.status == "optimal"].groupby("instance").objective
    assert (proved.max() <= proved.min() * (1 + 1e-6)).all()
    return {solver: table[table.solver == solver].set_index("instance") for solver in solvers}


def generated(family: Mapping[str, Any], seed: int, objective: str) -> loclab.Problem[Any]:
    return loclab.load(loclab.generate(seed=seed, **family), criterion=objective)


def seeds_where_zones_matter(family: Mapping[str, Any], objective: str, count: int) -> list[int]:
    def matter(seed: int) -> bool:
        problem = generated(family, seed, objective)
        return problem.better(loclab.solve(problem, "weber-lp").bound, loclab.solve(problem).bound)

    return list(itertools.islice(filter(matter, itertools.count()), count))


def described(family: Mapping[str, Any]) -> str:
    settings = (f"{key}={value}" for key, value in family.items() if key != "generator")
    return " ".join([family["generator"], *settings])


def milliseconds(runs: Any, summary: Callable[[Sequence[float]], float]) -> str:
    value = 1000 * summary(runs.seconds)
    return ("" if (runs.status == "optimal").all() else "> ") + f"{value:,.{int(value < 100)}f}"
