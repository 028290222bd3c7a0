"""Tune solvers on an experiment's instances, and check the winner on held-out ones.

It writes best.yaml, which serves as solver=best.yaml in `solve` and `run`. Repeating the command
goes on where it stopped. With several solvers, the choice among them is part of the search.

settings (besides those of `loclab run`):
  solver=NAME                 tune this label, solver or preset alone
  budget.runs=N               what the search may spend; or budget.seconds=S, or trials=N
  aim=quality|anytime|bound   better values at the end or throughout, or tighter bounds
  aim=time|proof              a target reached sooner, or a proof
  space.KEY='{low:1,high:9}'  another range; [a,b] gives choices, and null leaves KEY as it is
  design=true                 choose among all the solvers and parts that fit
  holdout=SHARE               of the instances; 0.33 by default. Or test_instances=FILES

examples:
  loclab tune demo solver=tabu budget.runs=300 workers=2
  loclab tune design 'instances=data/*.json' stop.seconds=0.5
"""

import argparse
import shlex
from collections.abc import Mapping
from typing import Any

from loclab.cli.run import configure, finish, plan_text
from loclab.cli.summary import aligned, shown
from loclab.config.experiment import compose_experiment
from loclab.core.errors import listing
from loclab.experiment.tuning.outcome import Tuning
from loclab.experiment.tuning.planning import TuningPlan, plan_tuning
from loclab.experiment.tuning.preset import BEST
from loclab.experiment.tuning.space.dimension import Dimension
from loclab.experiment.tuning.verdict import worded, worded_interval
from loclab.running import tune_and_report

__all__ = ["configure", "main"]


def main(arguments: argparse.Namespace) -> int:
    plan = plan_tuning(compose_experiment(arguments.experiment, arguments.overrides))
    if arguments.dry_run:
        print(_plan_text(plan))
        return 0
    folder, tuning = tune_and_report(plan)
    print(_outcome_text(tuning), end="\n\n")
    return finish(folder, plan.composed.common, ["settings", shlex.quote(str(folder.path / BEST))])


def _plan_text(plan: TuningPlan) -> str:
    space = aligned(
        [[name, _dimension(each, plan.space)] for name, each in plan.space.items()], "  "
    )
    held_out = listing(case.name for case in plan.held_out.cases) or "none"
    return (
        f"{plan_text(plan.training)}\n\nHeld out\n  {held_out}\n\nSpace\n{space}\n\n{_work(plan)}"
    )


def _work(plan: TuningPlan) -> str:
    settings = plan.composed.common
    if not settings.has_budget:
        steps = len(plan.training.cases) * len(plan.training.seeds)
        return f"{settings.most_trials:,} trials of up to {steps:,} runs each"
    limits = {**vars(settings.limits), "trials": settings.trials}
    budget = " or ".join(f"{limit:,.10g} {unit}" for unit, limit in limits.items() if limit)
    checks = 2 * len((plan.held_out if plan.held_out.pairings else plan.training).cases)
    return f"Up to {budget}, and {checks * len(plan.training.seeds):,} runs for the check"


def _dimension(dimension: Dimension, space: Mapping[str, Dimension]) -> str:
    """With the conditions that can fail, and that do not follow from another."""
    values = shown(dimension.choices or f"{shown(dimension.low)} to {shown(dimension.high)}")
    tuned = {name: each for name, each in dimension.when.items() if name in space}
    implied = {other for name in tuned for other in space[name].when}
    named = ((k, [v for v in tuned[k] if v is not None]) for k in tuned if k not in implied)
    conditions = (f"; when {name} is {shown(each)}" for name, each in named)
    return values + " (log)" * dimension.log + "".join(conditions)


def _outcome_text(tuning: Tuning) -> str:
    default, winner = tuning.trials[0].params, tuning.trials[tuning.winner].params
    lines = [f"{len(tuning.trials):,} trials took {tuning.runs:,} runs. Trial {tuning.winner} won."]
    if failed := [trial for trial in tuning.trials if trial.state == "failed"]:
        lines.append(f"{len(failed):,} trials failed, the first with: {failed[0].message}")
    if tuning.winner:
        rows = [[k, shown(default[k]) if k in default else "", shown(v)] for k, v in winner.items()]
        lines.append(aligned([["setting", "default", "tuned"], *rows]))
    if tuning.ablation:
        rows = [
            [
                _changes(each.settings),
                worded(tuning.aim, each.change),
                worded_interval(tuning.aim, each.interval),
            ]
            for each in tuning.ablation
        ]
        lines.append(aligned([["from the defaults, in turn", "effect", "95% interval"], *rows]))
    return "\n\n".join([*lines, tuning.verdict])


def _changes(settings: Mapping[str, Any]) -> str:
    return listing((f"{name}={shown(value)}" for name, value in settings.items()), 2)
