"""Capacities: split demand, a single source and the capacitated p-median."""

import csv
import gc
import sys
import warnings
from collections import Counter
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import loclab
from benchmarks.bench import Bench, Table, geometric_mean
from benchmarks.capacity_cases import MODELS, agrees, random_case
from loclab_classic.capacitated.plan import Plan
from loclab_methods.highs import minimised

TITLES = {"split": "Split demand", "single": "Single source", "median": "Capacitated p-median"}
LIMITS = {
    # The start of a file's name: loclab's seconds, and a peer's.
    "capa": (60, 8),
    "capb": (60, 8),
    "capc": (60, 8),
    "cap": (1, 2),
    "holmberg": (5, 5),
    "yang": (30, 12),
    "cpmp": (5, 5),
    "SJC": (30, 8),
    "p3038": (120, 0),
}
ROUNDING = 0.011
"""The published values are cut off after two or three decimals."""


def tables(bench: Bench) -> Iterator[Table]:
    yield agreement(bench)
    if bench.data:
        with (bench.data / "costs" / "values.csv").open() as file:
            values = list(csv.DictReader(file))
        for model in MODELS:
            cases = [row for row in values if row["model"] == model]
            yield published(
                bench, bench.data / "costs", model, cases[1::12] if bench.quick else cases
            )


def agreement(bench: Bench) -> Table:
    rows, cases = [], 20 if bench.quick else 500
    for model in MODELS:
        counts: Counter[str] = Counter()
        for seed in range(cases):
            problem, optimum = random_case(model, seed)
            result = loclab.solve(problem, seed=seed)
            counts.update(["agree"] * agrees(result, optimum) + [result.status])
        rows.append(
            {"model": TITLES[model], "cases": cases}
            | {key: counts[key] for key in ("optimal", "infeasible", "agree")}
        )
    method = (
        "The default solver's proofs beside a textbook model in `scipy.optimize.milp`, on random "
        "instances of up to 15 clients and 8 sites, with ties, zero and fractional demands, "
        "unreachable pairs, open and closed sites, and tight, zero and unlimited capacities."
    )
    return Table("Agreement with an independent model", method, rows)


def published(bench: Bench, folder: Path, model: str, cases: list[dict[str, str]]) -> Table:
    peers: dict[str, Any] = {"HiGHS": "milp"} | ({"spopt": spopt} if model == "median" else {})
    rows = []
    for case in cases:
        rows.append(measured(bench, folder, case, peers))
        print(rows[-1], file=sys.stderr, flush=True)
    means = {}
    for key in (f"{peer} / loclab" for peer in peers):
        ratios = [row[key] for row in rows if row.get(key)]
        mean = geometric_mean(float(str(ratio).lstrip("<> ")) for ratio in ratios)
        means[key] = at_least(mean, any(">" in str(ratio) for ratio in ratios))
    method = (
        "Seconds until a solver first holds the published value, set-up included; > means stopped "
        "before that. HiGHS runs through `milp` on the strong model, and is stopped at the value. "
        "loclab's default solver is not told the value, and goes on to a proof or its limit, "
        "except on the Yang files, where it too is stopped there. Gaps are to the published "
        "value, and a stopped peer's is in brackets. A file on which both fall short has no ratio."
    )
    if "spopt" in peers:
        method += " spopt's time includes building its model, which HiGHS then solves."
    return Table(TITLES[model], method, [*rows, {"file": "geometric mean"} | means])


def measured(
    bench: Bench, folder: Path, case: Mapping[str, str], peers: Mapping[str, Any]
) -> dict[str, Any]:
    name, value = Path(case["file"]).name.partition(".")[0], float(case["value"])
    limit, peer_limit = next(LIMITS[start] for start in LIMITS if name.startswith(start))
    if bench.quick:
        limit, peer_limit = min(limit, 2), min(peer_limit, 1)
    settings: dict[str, Any] = {"capacity": float(case["capacity"])} if case["capacity"] else {}
    data = {"rounding": "floor"} if name.startswith("cpmp") else {}
    problem = loclab.load(folder / case["file"], data=data, **settings)
    target = value + ROUNDING
    ours = run(problem, None, limit, target if name.startswith("yang") else None)
    row = {
        "file": f"{name} {case['capacity']}".strip(),
        "gap": gap(ours.objective, value),
        "bound": gap(ours.bound, value),
        "proof, s": ours.seconds if ours.status == "optimal" else "",
        "loclab, s": seconds_to(ours, target),
    }
    for peer, solver in peers.items() if peer_limit else ():
        theirs = run(problem, solver, peer_limit, target)
        seconds = row[f"{peer}, s"] = seconds_to(theirs, target)
        if isinstance(seconds, str):
            row[f"{peer}, s"] += f" ({gap(theirs.objective, value)})"
        if not isinstance(row["loclab, s"], str):
            spent = theirs.seconds if isinstance(seconds, str) else seconds
            row[f"{peer} / loclab"] = at_least(spent / row["loclab, s"], isinstance(seconds, str))
        elif not isinstance(seconds, str):
            row[f"{peer} / loclab"] = f"< {seconds / ours.seconds:.3g}"
    return row


def run(problem: Any, solver: Any, seconds: float, target: float | None) -> Any:
    loclab.solve(problem, stop={"iterations": 1})  # so that no run pays for an import
    gc.collect()  # or for the last peer's model
    return loclab.solve(problem, solver, stop={"seconds": seconds, "target": target})


def seconds_to(result: Any, target: float) -> float | str:
    reached = result.objective is not None and result.objective <= target
    return result.seconds_to_best if reached else f"> {result.seconds:.3g}"


def gap(value: float | None, published: float) -> str:
    return "none" if value is None else f"{value / published - 1:z.3%}"


def at_least(ratio: float, is_bound: bool) -> float | str:
    return f"> {ratio:.1f}" if is_bound else ratio


def spopt(problem: Any, run: loclab.Run) -> None:
    """spopt's capacitated p-median. Its weights are the demands, so costs go in by the unit."""
    with loclab.off_clock():
        from spopt.locate import PMedian

        from loclab_peers.spopt import _program

    demands = problem.demands
    with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
        model = PMedian.from_cost_matrix(
            problem.paid / demands[:, None], demands, problem.p, None, problem.capacities
        )
        program = _program(model.problem)
    sites = [site.index for site in model.fac_vars]
    pairs = [[pair.index for pair in own] for own in model.cli_assgn_vars]
    with minimised(program, 1, run, mip_rel_gap=0.0) as findings:
        for kind, values in findings:
            if kind == "solution":
                plan = Plan.whole((values[sites] > 0.5).nonzero()[0], values[pairs].argmax(axis=1))
                run.report(plan, problem.evaluate(plan).value)
