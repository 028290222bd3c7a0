"""Run an experiment: instances x problem settings x solvers x seeds.

Each run is stored as it ends, and repeating the command makes only those that are missing.
The exit status is 1 if any run failed.

settings (any key of the experiment file can be overridden):
  output=DIR                         by default runs/NAME
  workers=N                          runs at a time
  executor=dask executor.address=A   run on a Dask cluster
  tracking=none report=false         leave out MLflow, or the report
  solver=LABEL                       run one solver alone
  solvers.tabu.tenure=5,10,20        a sweep

examples:
  loclab run demo
  loclab run study.yaml seeds=20 workers=2 --dry-run
"""

import argparse
import shlex
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

from loclab.cli.settings import add_overrides
from loclab.cli.summary import aligned, shown
from loclab.config.experiment import Experiment, compose_experiment
from loclab.experiment.executors import executor_for
from loclab.experiment.folder import JOURNAL, Folder
from loclab.experiment.journal import Journal
from loclab.experiment.plan import Plan, make_plan
from loclab.experiment.running import run_plan
from loclab.experiment.session import output_folder
from loclab.experiment.tracking import check_tracking, ui_command

_MOST_CASES = 20
_MOST_FAILURES = 5


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("experiment", help="a YAML file, or a name in conf/experiment")
    add_overrides(parser, "settings, as above")
    parser.add_argument("--dry-run", action="store_true", help="check and show the plan alone")


def main(arguments: argparse.Namespace) -> int:
    composed = compose_experiment(arguments.experiment, arguments.overrides)
    plan = make_plan(composed)
    if arguments.dry_run:
        print(plan_text(plan), _work_text(plan), sep="\n\n")
        return 0
    return finish(run_plan(composed, plan), plan.settings)


def plan_text(plan: Plan) -> str:
    check_tracking(plan.settings.tracking), executor_for(plan.settings)
    cases = [[case.name, case.problem, _settings(case.settings)] for case in plan.cases]
    if (more := len(cases) - _MOST_CASES) > 0:
        cases[_MOST_CASES:] = [[f"and {more:,} more", "", ""]]
    cells = {pairing.cell.solver: pairing.cell for pairing in reversed(plan.pairings)}
    solvers = []
    for label in dict.fromkeys(pairing.cell.solver for pairing in plan.pairings):
        cell = cells[label]
        solvers.append([label, cell.method, _settings(cell.settings)])
        solvers.append(["", "stop", _settings(cell.stop)])
    return (
        f"Cases\n{aligned(cases, '  ')}\n\nSolvers, with the stop rule of the first case\n"
        f"{aligned(solvers, '  ')}\n\nSeeds\n  {shown(list(plan.seeds))}"
    )


def finish(folder: Folder, settings: Experiment, *more: Sequence[str]) -> int:
    """Print how each solver did and where the results are. Returns the exit status."""
    rows = list(folder.rows())
    failures = [row for row in rows if row["status"] in ("error", "invalid")]
    print(_scores(folder, rows), end="\n\n")
    for row in failures[:_MOST_FAILURES]:
        run = f"{row['solver']} on {row['case']}, seed {row['seed']}"
        print(aligned([[f"{row['status']}: {run}: {row['message']}"]]))
    if failures:
        print(f"{len(failures):,} of {len(rows):,} runs failed. The same command repeats them.\n")
    places = [*more, ["results", shlex.quote(str(folder.path / "results.csv"))]]
    if settings.report:
        places.append(["report", shlex.quote(str(folder.path / "report.html"))])
    if (tracking := check_tracking(settings.tracking)).name == "mlflow":
        places.append(["MLflow", ui_command(tracking)])
    print(aligned(places))
    return int(bool(failures))


def _settings(values: Mapping[str, Any]) -> str:
    given = ((key, value) for key, value in values.items() if value not in (None, {}, []))
    return " ".join(f"{key}={shown(value, nested=True)}" for key, value in given)


def _work_text(plan: Plan) -> str:
    path = output_folder(plan.settings, plan.settings.name)
    journal = Journal(path / JOURNAL)
    limits = {
        job.key: job.pairing.cell.stop["seconds"]
        for job in plan.jobs()
        if not journal.succeeded(job.key)
    }
    text = f"{len(plan):,} runs in {path}, {len(limits):,} to make"
    if limits and all(limits.values()):
        text += f", with time limits of {sum(limits.values()):,.6g} s in all"
    return text


def _scores(folder: Folder, rows: Sequence[Mapping[str, Any]]) -> str:
    """By solver, the runs that reach their case's best value, known or found."""
    solved = [row for row in rows if row["status"] in ("feasible", "optimal")]
    values: dict[str, list[float]] = {name: [] for name in folder.cases}
    for row in solved:
        values[row["case"]] += [v for v in (row["objective"], row["best_known"]) if v is not None]
    best = {
        name: min(found, key=lambda value: folder.cases[name].sense * value, default=0.0)
        for name, found in values.items()
    }
    runs, seconds, at_best = Counter[str](), Counter[str](), Counter[str]()
    for row in rows:
        runs[row["solver"]] += 1
        seconds[row["solver"]] += row["seconds"]
    for row in solved:
        allowed = max(folder.cases[row["case"]].tolerance, 1e-9 * abs(best[row["case"]]))
        at_best[row["solver"]] += abs(row["objective"] - best[row["case"]]) <= allowed
    lines = [
        [label, f"{count:,}", f"{at_best[label]:,}", f"{seconds[label] / count:.3g}"]
        for label, count in runs.items()
    ]
    return aligned([["solver", "runs", "at best value", "mean seconds"], *lines])
