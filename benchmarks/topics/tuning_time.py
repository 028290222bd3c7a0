"""Tuning against the clock: capping, designed methods, and the tuner's own cost."""

import math
import statistics
import tempfile
import time
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from benchmarks.bench import Bench, Table
from benchmarks.tuners.peers import tuned
from benchmarks.tuners.scenarios import SCENARIOS
from loclab.experiment.tuning.losses import margin
from loclab.registry import registry

TRAINING, UNSEEN = list(range(12)), list(range(1000, 1120))
MEDIANS = {"generator": "p-median-hard", "n": 100, "p": 10}
RACES = {
    "`tabu` to a set value": ("tabu", "time", MEDIANS),
    "`annealing` to a set value": ("annealing", "time", MEDIANS),
    "`bnb` to a proof": ("bnb", "proof", {"generator": "p-median-hard", "n": 50, "p": 6}),
}
LIMIT = 0.5
FAMILIES = (
    {"generator": "centroid", "n": 100, "p": 20, "r": 20},
    {"generator": "p-median-hard", "n": 300, "p": 40},
    {"generator": "max-cover-hard", "n": 400, "p": 30},
)
SINGLES = ("tabu", "vns", "annealing", "grasp", "ils", "lns", "memetic")
SECONDS = 0.03


def tables(bench: Bench) -> Iterator[Table]:
    yield own_cost(bench)
    yield capping(bench)
    yield designs(bench)


def own_cost(bench: Bench) -> Table:
    runs, rows = 1000 if bench.quick else 20_000, []
    for mlflow in (False,) if bench.quick else (False, True):
        with tempfile.TemporaryDirectory() as folder:
            tracking = {"name": "mlflow", "uri": folder} if mlflow else "none"
            began = time.perf_counter()
            tuning = tuned(
                SCENARIOS[0].experiment() | {"tracking": tracking}, f"budget.runs={runs}"
            )
            each = 1000 * (time.perf_counter() - began) / tuning.spent["runs"]
        rows.append(
            {"tracking": "MLflow" if mlflow else "none", "runs": tuning.spent["runs"]}
            | {"trials": len(tuning.trials), "ms a run": each}
        )
    return Table(
        "The tuner's own cost",
        "The whole of a tuning of twelve parameters with an instant solver, in one process: "
        "proposing, racing, and making, checking and storing each run.",
        rows,
    )


def capping(bench: Bench) -> Table:
    runs, seeds = (60, range(2)) if bench.quick else (300, range(5))
    return Table(
        "Capping",
        f"{runs} runs on {len(TRAINING)} `p-median-hard` instances under a limit of {LIMIT} s, "
        f"with and without capping, for {len(seeds)} tuning seeds. The set value is what 5,000 "
        "iterations of `tabu` find. The winners then run on unseen "
        "instances, where a time is a geometric mean, and the ratio has its 95% interval over the "
        "seeds.",
        [capping_row(bench, name, runs, seeds) for name in RACES],
    )


def capping_row(bench: Bench, name: str, runs: int, seeds: Sequence[int]) -> dict[str, Any]:
    solver, aim, family = RACES[name]
    unseen = UNSEEN[: 4 if bench.quick else 20]
    training, unseen = (with_targets(bench, family, each) for each in (TRAINING, unseen))
    stop = {"seconds": LIMIT} | ({"target": "best_known"} if aim == "time" else {})
    experiment = {"instances": training, "solver": solver, "stop": stop, "aim": aim, "holdout": 0}
    tunings = {
        f"{way} {seed}": tuned(experiment, f"budget.runs={runs}", f"tuning_seed={seed}", setting)
        for seed in seeds
        for way, setting in (("capped", "capping=true"), ("whole", "capping=false"))
    }
    solvers = {"defaults": solver} | {label: each.best for label, each in tunings.items()}
    table = bench.run({"instances": unseen, "solvers": solvers, "seeds": 3, "stop": stop})
    logs = np.log(table.seconds).groupby(table.solver).mean()
    ratios = [logs[f"capped {seed}"] - logs[f"whole {seed}"] for seed in seeds]
    mean, reach = statistics.fmean(ratios), margin(ratios, 0.975)
    capped, whole = (
        statistics.fmean(tunings[f"{way} {seed}"].spent["seconds"] for seed in seeds)
        for way in ("capped", "whole")
    )
    return {
        "tuned": name,
        "solver seconds, capped": capped,
        "uncapped": whole,
        "share": capped / whole,
        "defaults, ms": 1000 * math.exp(logs["defaults"]),
        "capped winners, ms": 1000 * math.exp(logs.filter(like="capped").mean()),
        "over the uncapped winners": "{:.2f} ({:.2f} to {:.2f})".format(
            *np.exp([mean, mean - reach, mean + reach])
        ),
    }


def with_targets(bench: Bench, family: Mapping[str, Any], seeds: Sequence[int]) -> list[Any]:
    instances = [{**family, "seeds": seeds}]
    table = bench.run({"instances": instances, "solvers": ["tabu"], "stop": {"iterations": 5000}})
    targets = zip(table["generator.seed"], table.objective, strict=True)
    return [{**family, "seed": seed, "best_known": value} for seed, value in targets]


def designs(bench: Bench) -> Table:
    runs, unseen = (15, 4) if bench.quick else (200, len(UNSEEN))
    return Table(
        "Designed methods",
        f"Each of {', '.join(f'`{name}`' for name in SINGLES)} is tuned alone with {runs} runs of "
        f"{SECONDS} s, keeping its default parts. The design gets as many runs as they do "
        f"together. All then run once on {unseen} unseen instances, where a gap is the mean "
        "distance from the best value of any run. The best single method is picked on those very "
        "instances, which favours it. The difference has its 95% interval over the instances.",
        [design_row(bench, family, runs) for family in FAMILIES[: 1 if bench.quick else None]],
    )


def design_row(bench: Bench, family: Mapping[str, Any], runs: int) -> dict[str, Any]:
    stop = {"seconds": SECONDS}
    given = {"instances": [{**family, "seeds": TRAINING}], "stop": stop, "holdout": 0, "seeds": 1}
    solvers = {name: tuned(given, f"solver={name}", f"budget.runs={runs}").best for name in SINGLES}
    preset = {"defaults": ["experiment/design"]}
    design = tuned(preset | given, f"budget.runs={runs * len(SINGLES)}").best
    unseen = [{**family, "seeds": UNSEEN[: 4 if bench.quick else None]}]
    everyone = solvers | {"design": design}
    table = bench.run({"instances": unseen, "solvers": everyone, "stop": stop})
    sense = registry().find("problem", table.problem[0]).sense
    best = sense * (sense * table.objective).groupby(table.case).transform("min")
    gaps = 100 * abs(table.objective / best - 1)
    gaps = gaps.groupby([table.case, table.solver]).mean().unstack()
    single = gaps[list(SINGLES)].mean().idxmin()
    differences = (gaps["design"] - gaps[single]).tolist()
    mean, reach = statistics.fmean(differences), margin(differences, 0.975)
    return {
        "family": "{generator}, n = {n}, p = {p}".format(**family),
        "best single": single,
        "its gap, %": gaps[single].mean(),
        "design": named(design),
        "gap, %": gaps["design"].mean(),
        "difference": f"{mean:+.2f} ± {reach:.2f}",
        "the design is": "ahead" if mean < -reach else "behind" if mean > reach else "level",
    }


def named(method: Mapping[str, Any]) -> str:
    parts = [named(each) for each in method.values() if isinstance(each, dict) and "name" in each]
    return method["name"] + f" ({', '.join(parts)})" * bool(parts)
