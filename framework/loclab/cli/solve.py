"""Solve one instance. Ctrl-C stops the solver and gives the best solution so far.

settings:
  problem=NAME problem.KEY=VALUE   the problem, if the file does not name it (see `loclab list`)
  solver=NAME solver.KEY=VALUE     a solver, a preset or a YAML file; by default the problem's own
  stop.seconds=S stop.iterations=N stop.stall=N stop.target=VALUE
  seed=N                           0 by default
  threads=N                        for a portfolio, the members at work at once
  start=RESULT.json                begin from a known solution
  data.KEY=VALUE                   how to read the file (see `loclab list data`)
  tracking=mlflow                  also log the run to MLflow
  plugins=[FILE.py,DIR]            load your own solvers or problems

example:
  loclab solve towns.csv problem=centroid problem.p=5 problem.r=5 solver=tabu stop.seconds=2
"""

import argparse
import dataclasses
import json
import logging
import re
from pathlib import Path
from typing import Any

from loclab.cli import settings
from loclab.cli.outputs import check_outputs, write_output
from loclab.cli.progress import watched
from loclab.cli.summary import summary
from loclab.config.limits import stop_for
from loclab.config.solvers import make_solver
from loclab.core.errors import InputError
from loclab.core.instance import facts_of
from loclab.core.result import Result, warnings_in
from loclab.solving import execute, solution_in

_KEYS = ("problem", "solver", "stop", "seed", "threads", "start", "data", "tracking")
_SEVERAL = re.compile(r"\d+((,|\.\.)\d+)+")


def configure(parser: argparse.ArgumentParser) -> None:
    add_arguments(parser, "one JSON object", "map", ".json, .csv, .geojson or .gpkg")


def add_arguments(parser: argparse.ArgumentParser, printed: str, drawn: str, written: str) -> None:
    parser.add_argument("instance", type=Path, help="a file in any format that loclab reads")
    settings.add_overrides(parser, "settings, as above")
    parser.add_argument("--json", action="store_true", help=f"print the result as {printed}")
    files: dict[str, Any] = {"type": Path, "metavar": "FILE", "action": "append", "default": []}
    parser.add_argument("--plot", **files, help=f"draw a .png, .svg or .pdf {drawn}")
    parser.add_argument("--out", **files, help=f"write {written}; repeatable")


def main(arguments: argparse.Namespace) -> int:
    config = settings.composed(arguments.overrides, _KEYS)
    if _SEVERAL.fullmatch(str(config["problem"].get("p"))):
        raise InputError("problem.p must be one whole number; `loclab sweep` takes several")
    problem, _, inputs = loaded = settings.load_problem(arguments.instance, config)
    check_outputs(problem, inputs, arguments.out, arguments.plot)
    tracking = config["tracking"] and _mirror().check_tracking(config["tracking"])
    result = solved(loaded, config)

    try:
        if arguments.json:
            print(json.dumps(result.to_json()))
            _warn(result)
        else:
            print(summary(problem, result))
    finally:  # A closed pipe or a full terminal must not cost the result.
        for path in (*arguments.out, *arguments.plot):
            write_output(problem, result, path)
        if tracking and tracking.name != "none":
            _mirror().log_solve(result, str(arguments.instance), tracking)
    return int(result.failed)


def solved(loaded: settings.Loaded, config: dict[str, Any]) -> Result:
    """The run that the settings ask for, shown as it goes."""
    problem, record, _ = loaded
    stop = stop_for(config["stop"], facts_of(problem))
    solver = make_solver({"name": problem.default_solver, **config["solver"]})
    earlier = config.get("start") and settings.read_result(Path(str(config["start"])))
    start = solution_in(earlier) if earlier else None
    seed, threads = config.get("seed", 0), config.get("threads", 1)
    result = execute(problem, solver, stop, seed, start, watched, threads)
    return dataclasses.replace(result, settings={**record, **result.settings})


def _mirror() -> Any:
    """Imported only for a run that is logged, since that adds a tenth to a small solve."""
    from loclab.experiment.tracking import mirror

    return mirror


def _warn(result: Result) -> None:
    """A script may never look at the notes, so the grave ones also go to standard error."""
    log = logging.getLogger("loclab")
    for note in warnings_in(result.notes):
        log.warning("%s", note)
    if result.failed:
        log.error("loclab: %s: %s", result.status, result.message)
