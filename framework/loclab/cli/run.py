"""Run an experiment: instances x problem settings x solvers x seeds.

Each run is stored as it ends, and repeating the command makes only those that are missing.
The exit status is 1 if any run failed.

settings (any key of the experiment file can be overridden):
  output=DIR                         by default runs/NAME
  workers=N                          runs at a time
  executor=dask executor.address=A   run on a Dask cluster
  tracking=none report=false         leave out MLflow, or the report
  stale=keep                         keep stored runs whose code has changed since
  solver=LABEL                       run one solver alone
  solvers.tabu.tenure=5,10,20        a sweep

examples:
  loclab run demo
  loclab run study.yaml seeds=20 workers=2 --dry-run
"""

import argparse
import shlex
import statistics
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

from loclab.cli.settings import add_overrides
from loclab.cli.summary import aligned, shown
from loclab.config.experiment import Experiment, compose_experiment
from loclab.core.params import flattened
from loclab.core.problem import same
from loclab.core.result import FAILED
from loclab.experiment.execution.executors import executor_for
from loclab.experiment.folder import JOURNAL, Folder
from loclab.experiment.keys.identity import OtherCode, former_tasks, notice
from loclab.experiment.plan import Plan, make_plan
from loclab.experiment.session import output_folder
from loclab.experiment.stored.journal import Journal
from loclab.experiment.tracking.mirror import check_tracking, ui_command
from loclab.running import run_and_report

_MOST_ROWS = 20
_MOST_FAILURES = 5


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("experiment", help="a YAML file, or a name in conf/experiment")
    add_overrides(parser, "settings, as above")
    parser.add_argument("-m", "--multirun", action="store_true", help="accepted, and not needed")
    parser.add_argument("--dry-run", action="store_true", help="check and show the plan alone")


def main(arguments: argparse.Namespace) -> int:
    composed = compose_experiment(arguments.experiment, arguments.overrides)
    plan = make_plan(composed)
    if arguments.dry_run:
        print(plan_text(plan), _work_text(plan), sep="\n\n")
        return 0
    return finish(run_and_report(composed, plan), plan.settings)


def plan_text(plan: Plan) -> str:
    """The plan in words. It also checks the settings that only a real run would use."""
    check_tracking(plan.settings.tracking)
    executor_for(plan.settings)
    cases = [
        [case.name, case.problem, _settings({**case.settings, "best_known": case.best_known})]
        for case in plan.cases
    ]
    cells = {pairing.cell.solver: pairing.cell for pairing in reversed(plan.pairings)}
    solvers = []
    for label in dict.fromkeys(pairing.cell.solver for pairing in plan.pairings):
        cell = cells[label]
        solvers.append([label, cell.method, _settings(flattened(cell.settings))])
        solvers.append(["", "stop", _settings(cell.stop)])
    notes = list(dict.fromkeys(note for case in plan.cases for note in case.notes))
    blocks = {
        "Cases": _shortened(cases),
        "Notes": _shortened([[note] for note in notes]),
        "Solvers, with the stop rule of the first case": solvers,
        "Seeds": [[shown(list(plan.seeds))]],
    }
    return "\n\n".join(f"{title}\n{aligned(rows, '  ')}" for title, rows in blocks.items() if rows)


def finish(folder: Folder, settings: Experiment, *more: Sequence[str]) -> int:
    """Print how each solver did and where the results are. Returns the exit status."""
    print(_scores(folder), end="\n\n")
    failures = [
        f"{row['status']}: {row['solver']} on {row['case']}, seed {row['seed']}: {row['message']}"
        for row in folder.rows()
        if row["status"] in FAILED
    ]
    if failures:
        total = len(folder.cells) * len(folder.seeds)
        print(aligned([[failure] for failure in failures[:_MOST_FAILURES]]))
        print(f"{len(failures):,} of {total:,} runs failed. The same command repeats them.\n")
    places = [*more, ["results", shlex.quote(str(folder.path / "results.csv"))]]
    if settings.report:
        places.append(["report", shlex.quote(str(folder.path / "report.html"))])
    if (tracking := check_tracking(settings.tracking)).name == "mlflow":
        places.append(["MLflow", ui_command(tracking)])
    print(aligned(places))
    return int(bool(failures))


def _shortened(rows: list[list[str]]) -> list[list[str]]:
    if (more := len(rows) - _MOST_ROWS) <= 0:
        return rows
    return [*rows[:_MOST_ROWS], [f"and {more:,} more", *[""] * (len(rows[0]) - 1)]]


def _settings(values: Mapping[str, Any]) -> str:
    given = ((key, value) for key, value in values.items() if value not in (None, {}, []))
    return " ".join(f"{key}={shown(value, nested=True)}" for key, value in given)


def _work_text(plan: Plan) -> str:
    path = output_folder(plan.settings)
    journal = Journal(path / JOURNAL)
    older = OtherCode(journal, former_tasks(path)).among({job.key for job in plan.jobs()})
    keep = plan.settings.stale == "keep"
    limits = {
        job.key: job.pairing.cell.stop["seconds"]
        for job in plan.jobs()
        if not journal.succeeded(job.key) and not (keep and job.key in older)
    }
    text = f"{len(plan):,} runs in {path}, {len(limits):,} to make"
    if limits and all(limits.values()):
        text += f", with time limits of {sum(limits.values()):,.6g} s in all"
    return f"{text}\n{notice(len(older), keep)}" if older else text


def _scores(folder: Folder) -> str:
    """By solver, the mean time and the runs that reach their case's best value, known or found.

    Where no run finds a solution, the best is the proof that there is none.
    """
    seconds, found, proofs = defaultdict(list), defaultdict(list), []
    overruns: Counter[str] = Counter()
    for row in folder.rows():
        seconds[row["solver"]].append(row["seconds"])
        overruns[row["solver"]] += bool(row["overrun"])
        if row["status"] in ("feasible", "optimal") and not row["late"]:
            found[row["case"]].append((row["solver"], row["objective"]))
        elif row["status"] == "infeasible":
            proofs.append((row["case"], row["solver"]))
    at_best = Counter(label for case, label in proofs if case not in found)
    for name, runs in found.items():
        case = folder.cases[name]
        values = (value for _, value in [*runs, ("", case.best_known)] if value is not None)
        best = case.sense * min(case.sense * value for value in values)
        at_best.update(label for label, value in runs if same(value, best, case.tolerance))
    lines = [
        [label, f"{len(times):,}", f"{at_best[label]:,}", f"{statistics.fmean(times):.3g}"]
        for label, times in seconds.items()
    ]
    header = ["solver", "runs", "at best value", "mean seconds"]
    if overruns.total():
        header, lines = [*header, "overruns"], [[*row, f"{overruns[row[0]]:,}"] for row in lines]
    return aligned([header, *lines])
