"""Tuning: loclab beside irace, SMAC3 and random search."""

import statistics
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack
from functools import partial
from typing import Any

from scipy import stats

from benchmarks.bench import Bench, Table
from benchmarks.tuners import peers
from benchmarks.tuners.scenarios import SCENARIOS, TRAINING, UNSEEN, Scenario
from loclab.experiment.tuning.losses import margin

HALF = "loclab, half the runs"
SEEDS = 20
SMAC_SEEDS, SMAC_RUNS = 1, 500
"""SMAC3 takes minutes for a tuning, so it gets fewer seeds, and no scenario with more runs."""


def tables(bench: Bench) -> Iterator[Table]:
    seeds, unseen = (range(2), UNSEEN[:20]) if bench.quick else (range(SEEDS), UNSEEN)
    with ExitStack() as stack:
        tuners: dict[str, peers.Tuner] = {"loclab": peers.ours, HALF: with_half_the_runs}
        if peers.has_irace():
            tuners["irace"] = peers.remembered("irace", stack.enter_context(peers.irace()))
        tuners["random search"] = peers.remembered("random", peers.random_search)
        if peers.smac_python() and not bench.quick:
            tuners["SMAC3"] = peers.remembered("smac", stack.enter_context(peers.smac()))
        chosen = {
            scenario: {
                name: [
                    tuner(scenario, runs_of(scenario, bench), seed)
                    for seed in seeds[: SMAC_SEEDS if name == "SMAC3" else None]
                ]
                for name, tuner in tuners.items()
                if name != "SMAC3" or scenario.runs <= SMAC_RUNS
            }
            for scenario in SCENARIOS
        }
    scores = {
        scenario: {
            name: list(map(partial(scenario.score, unseen=unseen), settings))
            for name, settings in by_tuner.items()
        }
        for scenario, by_tuner in chosen.items()
    }
    yield means_table(bench, scores, len(seeds), len(unseen))
    yield tests_table(scores)
    methods = {name: [s["method"] for s in each] for name, each in chosen[SCENARIOS[0]].items()}
    yield Table(
        "The method with the narrowest optimum",
        "How often each tuner chose the best of the three methods in the first scenario.",
        [{name: f"{each.count('c')} of {len(each)}" for name, each in methods.items()}],
    )


def runs_of(scenario: Scenario, bench: Bench) -> int:
    return 300 if bench.quick and scenario.runs > 400 else scenario.runs // (1 + bench.quick)


def with_half_the_runs(scenario: Scenario, runs: int, seed: int) -> dict[str, Any]:
    return peers.ours(scenario, runs // 2, seed)


Scores = Mapping[Scenario, Mapping[str, Sequence[float]]]


def means_table(bench: Bench, scores: Scores, seeds: int, unseen: int) -> Table:
    rows = [
        {"scenario": scenario.name, "settings": len(scenario.space)}
        | {"runs": runs_of(scenario, bench), "defaults": f"{scenario.score({}, UNSEEN[:1]):.2f}"}
        | {name: spread(each) for name, each in by_tuner.items()}
        for scenario, by_tuner in scores.items()
    ]
    smac = any("SMAC3" in each for each in scores.values())
    return Table(
        "The chosen settings, at equal runs",
        f"Means of {seeds} tuning seeds with their 95% intervals; lower is better. Every tuner "
        f"has the same space, the defaults as a start, and {len(TRAINING)} instances. The first "
        "three scenarios are synthetic, and show the exact regret: the distance from the known "
        "optimum, where one run's noise is 1 or more. The others are loclab's solvers under small "
        f"iteration limits, and show the change from the defaults in percent, on {unseen} unseen "
        "instances. irace 3.5 and SMAC3 have their default settings, and random search runs each "
        "setting once on every instance. loclab's runs include its final race and its ablation. "
        + f"SMAC3 takes minutes for each tuning, so it has {SMAC_SEEDS} seed in the smaller "
        "scenarios, and runs only if LOCLAB_SMAC names the Python of its environment. "
        * smac
        + "benchmarks/tuners/ has the scenarios, which were fixed before the tuner was written.",
        rows,
    )


def spread(values: Sequence[float]) -> str:
    reach = f" ± {margin(values, 0.975):.2f}" if len(values) > 2 else ""
    return f"{statistics.fmean(values):.2f}{reach}"


def tests_table(scores: Scores) -> Table:
    pairs = [("loclab", "irace"), (HALF, "irace"), ("loclab", "random search")]
    rows = [
        {"scenario": scenario.name}
        | {f"{a} against {b}": outcome(each[a], each[b]) for a, b in pairs if b in each}
        for scenario, each in scores.items()
    ]
    return Table(
        "Which differences are significant",
        "Two-sided Mann-Whitney tests over the tuning seeds, at 5%.",
        rows,
    )


def outcome(ours: Sequence[float], theirs: Sequence[float]) -> str:
    test = stats.mannwhitneyu(ours, theirs)
    side = "ahead" if test.statistic < len(ours) * len(theirs) / 2 else "behind"
    return f"{side if test.pvalue < 0.05 else 'level'} (p = {test.pvalue:.1g})"
