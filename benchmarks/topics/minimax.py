"""Network minimax."""

import time
from collections.abc import Iterator, Mapping
from typing import Any

import loclab
from benchmarks.bench import Bench, Table, geometric_mean, peak_megabytes

UNIFORM, HARD = "network-minimax", "network-minimax-hard"
PUBLISHED = {
    (10, 10): 0.1,
    (20, 20): 0.1,
    (30, 30): 0.1,
    (30, 40): 0.2,
    (40, 30): 0.4,
    (40, 40): 0.5,
    (50, 50): 1,
    (100, 100): 3,
    (100, 200): 10,
    (200, 100): 24,
    (200, 200): 31,
    (500, 500): 390,
}
"""The paper's mean seconds for (m, n)."""

SOLVERS = {
    "default": {"name": "bnb"},
    "sequential": {"name": "bnb", "branching": "sequential"},
    "minimax-tree": {"name": "minimax-tree"},
    "HiGHS": {"name": "milp"},
    "CP-SAT, MILP": {"name": "cp-sat", "model": "assignment"},
    "CP-SAT, clauses": {"name": "cp-sat"},
    **{name: {"name": name} for name in ("tabu", "vns", "annealing")},
}


def tables(bench: Bench) -> Iterator[Table]:
    yield paper_sizes(bench)
    yield against_peers(bench)
    yield hard_family(bench)
    yield growth(bench)
    yield local_search(bench)


def paper_sizes(bench: Bench) -> Table:
    seeds, limit = (2, 0.2) if bench.quick else (10, 0.5)
    rows = []
    for (m, n), published in PUBLISHED.items():
        family = {"generator": UNIFORM, "seeds": seeds, "m": m, "n": n}
        ours = measure(bench, family, "default", 60)
        paper = measure(bench, family, "sequential", limit) if m < 500 else None
        rows.append(
            {"m": m, "n": n, "published, mean": 1000.0 * published}
            | {"default, mean": 1000 * ours.seconds.mean(), "slowest": 1000 * ours.seconds.max()}
            | {"proved": proved(ours), "loading": 1000 * seconds_to_load(family)}
            | ({} if paper is None else summary("sequential", paper, ours))
        )
    method = (
        f"Milliseconds to a proof on {seeds} `{UNIFORM}` instances of each size. The published "
        "times are for the paper's own instances and a 1 GHz Celeron. Loading, which includes "
        "the shortest paths, is off every solver's clock. `sequential` is the paper's branch and "
        f"bound here, stopped at {limit} s: a geometric mean, with > if some run was stopped."
    )
    return Table("The paper's sizes", method, rows)


def against_peers(bench: Bench) -> Table:
    seeds, limit = (3, 1) if bench.quick else (10, 5)
    family = {"generator": UNIFORM, "seeds": seeds, "m": 40, "n": 40}
    ours, rows = measure(bench, family, "default", limit), []
    for solver in ("default", "CP-SAT, clauses", "CP-SAT, MILP", "HiGHS"):
        runs = ours if solver == "default" else measure(bench, family, solver, limit)
        rows.append({"solver": solver} | summary("ms", runs, ours) | ratio(runs, ours))
    empty = geometric_mean(measure(bench, family | {"m": 1, "n": 1}, "default", limit).seconds)
    rows.append(
        {"solver": "default, at (1, 1)", "ms": f"{1000 * empty:.3g}"}
        | {"over default": empty / geometric_mean(ours.seconds)}
    )
    method = (
        f"Geometric means over {seeds} `{UNIFORM}` instances, one core each, stopped at {limit} s. "
        "Times include building the model. The MILP leaves out the vertices and links that plain "
        "bounds rule out. The clause model goes further: NumPy makes it arc consistent for each "
        "value. Most of its time goes to that and to building the model, outside CP-SAT. The "
        "last row has nothing to solve: it is the fixed cost of a run, which no algorithm removes."
    )
    return Table("Against HiGHS and CP-SAT at (40, 40)", method, rows)


def hard_family(bench: Bench) -> Table:
    seeds, limit, sizes = (1, 2, [60]) if bench.quick else (3, 8, [60, 100])
    rows = []
    for network in ("random", "grid", "ring"):
        for size in sizes:
            family = {"generator": HARD, "seeds": seeds, "network": network, "m": size, "n": size}
            ours = measure(bench, family, "default", limit)
            peer = measure(bench, family, "CP-SAT, clauses", limit)
            rows.append(
                {"network": network, "m = n": size}
                | summary("default", ours, ours)
                | summary("CP-SAT", peer, ours)
                | ratio(peer, ours)
            )
    method = (
        f"Milliseconds to a proof, geometric means over {seeds} `{HARD}` instances, stopped at "
        f"{limit} s. CP-SAT has the clause model, and its time includes building that."
    )
    return Table("A family that needs a search", method, rows)


def growth(bench: Bench) -> Table:
    limit = 0.5 if bench.quick else 3
    small, large = (30, 300) if bench.quick else (100, 1000)
    rows = []
    for solver, settings in [
        ("default", {"generator": UNIFORM}),
        ("minimax-tree", {"generator": UNIFORM, "degree": 2}),
        ("default", {"generator": HARD, "network": "grid"}),
        ("default", {"generator": HARD, "network": "random"}),
    ]:
        for size in (small, large):
            family = settings | {"m": size, "n": size}
            run = measure(bench, family | {"seeds": 1}, solver, limit).iloc[0]
            rows.append(
                {
                    "solver": solver,
                    "family": " ".join(f"{key}={value}" for key, value in settings.items()),
                    "m = n": size,
                    "status": run.status,
                    "gap": f"{1 - run.bound / run.objective:.1%}",
                    "ms": 1000 * run.seconds,
                    "peak MB": memory(family, solver, limit),
                }
            )
    method = (
        f"One instance each, stopped at {limit} s. Ten times m and n is a hundred times the data. "
        "Memory is the peak of the solver's traced allocations, beside the instance."
    )
    return Table("Ten times the size", method, rows)


def local_search(bench: Bench) -> Table:
    seeds, limit = (1, 0.2) if bench.quick else (3, 0.5)
    rows = []
    for network in ("random", "ring"):
        family = {"generator": HARD, "seeds": seeds, "network": network}
        bounds = measure(bench, family, "default", 10).bound
        for solver in ("tabu", "vns", "annealing"):
            gaps = measure(bench, family, solver, limit).objective / bounds - 1
            rows.append(
                {"network": network, "solver": solver, "mean gap": f"{gaps.mean(skipna=False):.1%}"}
            )
    method = f"The gap to the optimum after {limit} s, on {seeds} `{HARD}` instances, m = n = 100."
    return Table("Local search", method, rows)


def measure(bench: Bench, family: Mapping[str, Any], solver: str, seconds: float) -> Any:
    experiment = {"instances": [family], "solvers": {solver: SOLVERS[solver]}, "seeds": 1}
    runs = bench.run(experiment | {"stop": {"seconds": seconds}, "workers": 0})
    assert runs.status.isin(["optimal", "feasible", "unknown"]).all(), runs.message.tolist()
    return runs.set_index("instance").sort_index()


def summary(label: str, runs: Any, ours: Any) -> dict[str, str]:
    """The time and the proofs of some runs, once their optima are known to agree with ours."""
    done = runs.status == "optimal"
    assert (runs.objective == ours.objective)[done & (ours.status == "optimal")].all()
    mean = 1000 * geometric_mean(runs.seconds)
    text = f"{mean:,.0f}" if mean >= 100 else f"{mean:.3g}"
    return {label: text if done.all() else f"> {text} ({proved(runs)} proved)"}


def ratio(runs: Any, ours: Any) -> dict[str, float]:
    return {"over default": geometric_mean(runs.seconds / ours.seconds)}


def proved(runs: Any) -> str:
    return f"{(runs.status == 'optimal').sum()} of {len(runs)}"


def first_document(family: Mapping[str, Any]) -> dict[str, Any]:
    return loclab.generate(**{key: value for key, value in family.items() if key != "seeds"})


def seconds_to_load(family: Mapping[str, Any]) -> float:
    document, began = first_document(family), time.perf_counter()
    loclab.load(document)
    return time.perf_counter() - began


def memory(family: Mapping[str, Any], solver: str, seconds: float) -> float:
    problem = loclab.load(first_document(family))
    return peak_megabytes(loclab.solve, problem, SOLVERS[solver]["name"], stop={"seconds": seconds})
