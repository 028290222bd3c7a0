"""`loclab.run`: an experiment from its settings to its table."""

from typing import TYPE_CHECKING

from loclab.config.experiment import Composed, Given, compose_experiment
from loclab.experiment.folder import Folder
from loclab.experiment.plan import Plan, make_plan
from loclab.experiment.session import open_session

if TYPE_CHECKING:
    import pandas as pd


def run(experiment: Given, *overrides: str) -> "pd.DataFrame":
    """Make the runs that the experiment's output folder lacks, and return a row for every run.

    `run("study.yaml", "seeds=20", "solvers.tabu.tenure=5,10")`. The experiment is a YAML path, a
    name in conf/experiment or a mapping, whose solvers may be Solver instances or classes. A run
    that fails raises nothing: its row has the status `error` or `invalid`, and a message.
    """
    composed = compose_experiment(experiment, overrides)
    return run_plan(composed, make_plan(composed)).table()


def run_plan(composed: Composed, plan: Plan) -> Folder:
    with open_session(composed, plan) as session:
        session.complete(plan)
        failed = sum(not session.succeeded(job) for job in plan.jobs())
        session.mirror.close(
            "FAILED" if failed else "FINISHED", {"runs": len(plan), "failed": failed}
        )
        return session.conclude()
