"""`loclab.run` and `loclab.tune`: from an experiment's settings to its results and its report."""

from typing import TYPE_CHECKING

from loclab.config.experiment import Composed, Given, compose_experiment
from loclab.experiment.folder import Folder
from loclab.experiment.plan import Plan, make_plan
from loclab.experiment.session import run_plan
from loclab.experiment.tuning.outcome import Tuning
from loclab.report import write_report

if TYPE_CHECKING:
    import pandas as pd

    from loclab.experiment.tuning.planning import TuningPlan


def run(experiment: Given, *overrides: str) -> "pd.DataFrame":
    """Make the runs that the experiment's output folder lacks, and return a row for every run.

    `run("study.yaml", "seeds=20", "solvers.tabu.tenure=5,10")`. The experiment is a YAML path, a
    name in conf/experiment or a mapping, whose solvers may be Solver instances or classes. A run
    that fails raises nothing: its row has the status `error` or `invalid`, and a message.
    """
    composed = compose_experiment(experiment, overrides)
    return run_and_report(composed, make_plan(composed)).table()


def tune(experiment: Given, *overrides: str) -> Tuning:
    """Tune an experiment's solvers on its instances, and write best.yaml to the output folder.

    `tune("study.yaml", "solver=tabu", "budget.runs=1000")`. The result's `best` serves as an entry
    of `solvers`, and its `verdict` says whether the search beat the defaults on held-out instances.
    """
    from loclab.experiment.tuning.planning import plan_tuning

    return tune_and_report(plan_tuning(compose_experiment(experiment, overrides)))[1]


def run_and_report(composed: Composed, plan: Plan) -> Folder:
    folder = run_plan(composed, plan)
    if plan.settings.report:
        write_report(folder.path)
    return folder


def tune_and_report(plan: "TuningPlan") -> tuple[Folder, Tuning]:
    from loclab.experiment.tuning.procedure import run_tuning

    folder, tuning = run_tuning(plan)
    if plan.composed.common.report:
        write_report(folder.path)
    return folder, tuning
