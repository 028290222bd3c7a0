"""The general heuristics side by side, and the cost of composing them."""

import statistics
from collections.abc import Iterator, Mapping
from importlib.util import find_spec
from typing import Any

import numpy as np
import pandas as pd

import loclab
from benchmarks.alns_median import Alns
from benchmarks.bench import Bench, Table
from loclab.registry import registry
from loclab.report.significance import compare

MOVE_BASED = ("descent", "tabu", "vns", "annealing", "alternating")
COMPOSED = ("ils", "grasp", "lns", "memetic")
FAMILIES = {
    "p-median-hard": {"n": 500, "p": 50},
    "p-center-hard": {"n": 500, "p": 50},
    "max-cover-hard": {"n": 500, "p": 50},
    "medianoid-hard": {"n": 500, "p": 25, "r": 25},
    "centroid-hard": {"n": 100, "p": 5, "r": 5},
    "plane-centroid-grid": {"n": 50, "p": 10, "r": 10},
    "plane-weber-hard": {"n": 60, "m": 80, "zones": 40},
    "network-minimax-hard": {"n": 100, "m": 100},
    "network-maxisum-hard": {"n": 5000},
}
MEDIANS = [
    ("p-median", {"n": 200, "p": 20}),
    ("p-median", {"n": 1000, "p": 100}),
    ("p-median-hard", {"n": 500, "p": 50}),
]


def tables(bench: Bench) -> Iterator[Table]:
    yield from side_by_side(*((2, 0.04) if bench.quick else (24, 0.25)))
    if find_spec("alns"):
        yield against_alns(*((1, 0.2) if bench.quick else (4, 1.0)))
    yield composition(*((1, 0.25) if bench.quick else (5, 1.0)))


def generated(family: str, sizes: Mapping[str, int], seed: int) -> loclab.Problem[Any]:
    return loclab.load(loclab.generate(family, seed, **sizes))


def label(family: str, sizes: Mapping[str, int]) -> str:
    return " ".join([family, *(f"{name}={size}" for name, size in sizes.items())])


def gaps(problem: loclab.Problem[Any], solvers: Mapping[str, Any], **options: Any) -> pd.Series:
    """Each solver's percent behind the best of them. It is infinite without a solution in time."""
    results = {name: loclab.solve(problem, each, **options) for name, each in solvers.items()}
    if failed := [result.message for result in results.values() if result.failed]:
        raise RuntimeError(failed[0])
    costs = pd.Series(
        {
            name: np.inf if each.objective is None or each.late else problem.sense * each.objective
            for name, each in results.items()
        }
    )
    return (100 * (costs - costs.min()) / abs(costs.min())).round(7)


def side_by_side(instances: int, seconds: float) -> Iterator[Table]:
    means, verdicts = [], []
    for family, sizes in FAMILIES.items():
        rows = []
        for seed in range(instances):
            problem = generated(family, sizes, seed)
            fitting = registry().solvers_for(type(problem))
            solvers = {name: name for name in (*MOVE_BASED, *COMPOSED) if name in fitting}
            rows.append(gaps(problem, solvers, seed=seed, stop={"seconds": seconds}))
        table = pd.DataFrame(rows).fillna(np.inf).clip(upper=100)
        columns = {
            name: table[name].mean() if name in table else "" for name in MOVE_BASED + COMPOSED
        }
        means.append({"family": label(family, sizes), **columns})
        verdicts.append({"family": family, **verdict(table)})
    yield Table(
        "Mean gaps at equal time",
        f"Percent behind the best of the row's methods, over {instances} generated instances of "
        f"each family, in one run of {seconds:g} s with the default settings. A run with no "
        "solution in time counts as 100. A blank marks a method that does not fit.",
        means,
    )
    yield Table(
        "The best method with an improvement step against the best without",
        "The same runs. Each side's best has the least mean rank. The test is the report's: "
        "Wilcoxon's on every pair of the family's methods, with Holm's correction, at 5%.",
        verdicts,
    )


def verdict(table: pd.DataFrame) -> dict[str, Any]:
    comparison = compare(table)
    ours, theirs = (
        next(x for x in comparison.ranks if x in side) for side in (COMPOSED, MOVE_BASED)
    )
    pair = next(each for each in comparison.pairs if {each.first, each.second} == {ours, theirs})
    sign = 1 if pair.first == ours else -1
    wins, losses = (pair.wins, pair.losses)[::sign]
    outcome = "win" if sign * pair.effect > 0 else "loss"
    return {
        "with": ours,
        "without": theirs,
        "ahead": wins,
        "level": pair.ties,
        "behind": losses,
        "Holm p": pair.holm_p,
        "verdict": outcome if pair.significant else "no difference shown",
    }


def against_alns(instances: int, seconds: float) -> Table:
    solvers, rows = {"lns": "lns", "alns": Alns(), "alns with swaps": Alns(swaps=True)}, []
    for family, sizes in MEDIANS:
        table = pd.DataFrame(
            gaps(generated(family, sizes, seed), solvers, seed=seed, stop={"seconds": seconds})
            for seed in range(instances)
        )
        behind = f"{(table['lns'] > 0).sum()} of {instances}"
        rows.append({"family": label(family, sizes), **table.mean(), "lns is behind on": behind})
    return Table(
        "lns against the alns package",
        f"Mean percent behind the best of the three, in {seconds:g} s on the same clock. The "
        "package has the NumPy operators of benchmarks/alns_median.py, with and without a fast "
        "interchange after each repair.",
        rows,
    )


def composition(repeats: int, seconds: float) -> Table:
    problem = generated("p-median", {"n": 400, "p": 20}, 0)
    tabus, searches = ["tabu", "tabu"], ["lns", "lns"]
    forms = {
        "tabu": "tabu",
        "sequence of two": {
            "name": "sequence",
            "stages": [{"name": "tabu", "stop": {"share": 0.5}}, "tabu"],
        },
        "portfolio of two": {"name": "portfolio", "members": tabus},
        "portfolio of two, two threads": {"name": "portfolio", "members": tabus, "threads": 2},
        "lns": "lns",
        "portfolio of two lns, two threads": {
            "name": "portfolio",
            "members": searches,
            "threads": 2,
        },
    }
    work = pd.DataFrame(
        {
            name: loclab.solve(problem, form, seed=seed, stop={"seconds": seconds}).iterations
            for name, form in forms.items()
        }
        for seed in range(repeats)
    )
    rows = [
        {
            "solver": name,
            "iterations": f"{work[name].median():,.0f}",
            "over the bare solver's": statistics.median(
                work[name] / work["lns" if "lns" in name else "tabu"]
            ),
        }
        for name in forms
    ]
    return Table(
        "What composition costs",
        f"Iterations in {seconds:g} s on a p-median of 400 points with p = 20, as the median of "
        f"{repeats} rounds. "
        "The loop of `lns` runs in Python, where threads take turns.",
        rows,
    )
