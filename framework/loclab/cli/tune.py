"""Tune a solver's parameters on an experiment's instances, and check them on held-out ones.

It writes best.yaml, which serves as solver=best.yaml in `solve` and `run`. Repeating the command
goes on where it stopped.

settings (besides those of `loclab run`):
  solver=NAME                 a label of the experiment, or any solver or preset
  trials=N                    settings to try, the defaults included; 50 by default
  aim=quality|bound           better values, or tighter bounds
  aim=time|proof              a target reached sooner, or a proof
  space.KEY='{low:1,high:9}'  another range; [a,b] gives choices, and null leaves KEY as it is
  holdout=SHARE               of the instances; 0.33 by default

example:
  loclab tune demo solver=tabu trials=30 workers=2
"""

import argparse
import shlex

from loclab.cli.run import configure, finish, plan_text
from loclab.cli.summary import aligned, shown
from loclab.config.experiment import compose_experiment
from loclab.core.errors import listing
from loclab.experiment.tuning.outcome import Tuning
from loclab.experiment.tuning.procedure import BEST, TuningPlan, plan_tuning, run_tuning
from loclab.experiment.tuning.space import Dimension

__all__ = ["configure", "main"]


def main(arguments: argparse.Namespace) -> int:
    plan = plan_tuning(compose_experiment(arguments.experiment, arguments.overrides))
    if arguments.dry_run:
        print(_plan_text(plan))
        return 0
    folder, tuning = run_tuning(plan)
    print(_outcome_text(tuning), end="\n\n")
    return finish(folder, plan.composed.common, ["settings", shlex.quote(str(folder.path / BEST))])


def _plan_text(plan: TuningPlan) -> str:
    space = aligned([[name, _dimension(each)] for name, each in plan.space.items()], "  ")
    held_out = listing(case.name for case in plan.held_out.cases) or "none"
    return (
        f"{plan_text(plan.training)}\n\nHeld out\n  {held_out}\n\nSpace\n{space}\n\n"
        f"{plan.composed.common.trials:,} trials of up to {len(plan.training):,} runs each"
    )


def _dimension(dimension: Dimension) -> str:
    values = shown(dimension.choices or f"{shown(dimension.low)} to {shown(dimension.high)}")
    named = ((name, [v for v in each if v is not None]) for name, each in dimension.when.items())
    conditions = (f"; when {name} is {shown(each)}" for name, each in named)
    return values + " (log)" * dimension.log + "".join(conditions)


def _outcome_text(tuning: Tuning) -> str:
    default, best = tuning.trials[0], tuning.trials[tuning.best_trial]
    tuned = {**default.params, **best.params}
    names = [name for name in tuning.space if name in tuned]
    rows = [[name, shown(default.params.get(name)), shown(tuned[name])] for name in names]
    lines = [f"{len(tuning.trials):,} trials took {tuning.runs:,} runs. Trial {best.number} won."]
    if failed := [trial for trial in tuning.trials if trial.state == "failed"]:
        lines.append(f"{len(failed):,} trials failed, the first with: {failed[0].message}")
    if best is not default:
        lines.append(aligned([["setting", "default", "tuned"], *rows]))
    return "\n\n".join([*lines, tuning.verdict])
