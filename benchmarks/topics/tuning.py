"""Tuning: racing against running everything, and recovery from poor defaults."""

import statistics
import tempfile
from collections.abc import Iterator, Mapping
from typing import Any

import loclab
from benchmarks.bench import Bench, Table
from loclab.experiment.tuning.losses import margin

POOR = {"name": "tabu", "tenure": 1, "hold": 0.0, "share": 0.02, "patience": 10, "kick": 1.0}
FAMILY = {"generator": "p-median-hard", "n": 100, "p": 10}
STOP = {"iterations": 200}
FIRST_TEST_INSTANCE = 1000


def tables(bench: Bench) -> Iterator[Table]:
    tuning_seeds, trials = (range(2), 24) if bench.quick else (range(6), 40)
    solvers: dict[str, Mapping[str, Any]] = {"poor": POOR, "built-in": {"name": "tabu"}}
    tunings = {}
    for seed in tuning_seeds:
        for way, race in (("raced", True), ("unraced", False)):
            tunings[way, seed] = tune(trials, seed, race)
            solvers[f"{way} {seed}"] = tunings[way, seed].best
    instances = 10 if bench.quick else 30
    gaps = held_out_gaps(bench, solvers, instances)

    rows = [
        {"tuning seed": seed}
        | {f"{way} runs": tunings[way, seed].runs for way in ("raced", "unraced")}
        | {"share of runs": tunings["raced", seed].runs / tunings["unraced", seed].runs}
        | {f"{way} gap, %": gaps[f"{way} {seed}"] for way in ("raced", "unraced")}
        for seed in tuning_seeds
    ]
    lost = [row["raced gap, %"] - row["unraced gap, %"] for row in rows]
    means = {column: statistics.fmean(row[column] for row in rows) for column in rows[0]}
    yield Table(
        "Racing against unraced tuning",
        f"{trials} trials of `tabu` from poor defaults, on 8 `p-median-hard` instances (n = 100, "
        f"p = 10) with 4 seeds and 200 iterations a run. The winners then run on {instances} other "
        "instances with 3 seeds, and a gap is the mean distance from the best value that any run "
        "found. The target is the same gap from at most half the runs. Raced less unraced is "
        f"{statistics.fmean(lost):+.3f} ± {margin(lost, 0.975):.3f} points of gap (95% interval).",
        [*rows, means | {"tuning seed": "mean"}],
    )
    helped = sum(tunings["raced", seed].helped for seed in tuning_seeds)
    worst = max(row["raced gap, %"] for row in rows)
    yield Table(
        "Recovery from poor defaults",
        "The same runs. The poor defaults have a tenure of 1, scan 2% of the moves and restart "
        f"from scratch after 10 idle iterations. {helped} of the {len(rows)} raced tunings said, "
        "from their own 4 held-out instances, that tuning had helped. Under an iteration "
        "limit a wider scan is free, so tuning can pass loclab's defaults, which are set for time.",
        [
            {"settings": "poor defaults", "gap, %": gaps["poor"]},
            {"settings": "loclab's defaults", "gap, %": gaps["built-in"]},
            {"settings": "tuned from the poor defaults, mean", "gap, %": means["raced gap, %"]},
            {"settings": "tuned from the poor defaults, worst", "gap, %": worst},
        ],
    )


def tune(trials: int, seed: int, race: bool) -> Any:
    experiment = {
        "instances": [{**FAMILY, "seeds": 12}],
        "solver": POOR,
        "seeds": 4,
        "stop": STOP,
        "trials": trials,
        "tuning_seed": seed,
        "race": race,
    }
    with tempfile.TemporaryDirectory() as folder:
        quiet = ("workers=0", "tracking=none", "report=false")
        return loclab.tune({**experiment, "output": folder}, *quiet)


def held_out_gaps(bench: Bench, solvers: Mapping[str, Any], instances: int) -> dict[str, float]:
    seeds = range(FIRST_TEST_INSTANCE, FIRST_TEST_INSTANCE + instances)
    table = bench.run(
        {"instances": [{**FAMILY, "seeds": seeds}], "solvers": solvers, "seeds": 3, "stop": STOP}
    )
    gaps = 100 * (table.objective / table.groupby("case").objective.transform("min") - 1)
    return gaps.groupby(table.solver).mean().to_dict()
