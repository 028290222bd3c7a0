"""The files that `--out` and `--plot` write."""

import json
import logging
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from loclab.cli.settings import require_writable
from loclab.cli.summary import number
from loclab.core.errors import InputError
from loclab.core.fields import Field
from loclab.core.problem import Problem
from loclab.core.result import Result
from loclab.files import write_text

_log = logging.getLogger("loclab")


def check_outputs(
    problem: Problem[Any], inputs: Sequence[Path], out: Path | None, plot: Path | None
) -> None:
    tables = (".csv", ".geojson") if type(problem).records is not Problem.records else ()
    if plot and type(problem).draw is Problem.draw:
        raise InputError(f"problem '{problem.name}' has no drawing")
    for path, suffixes in ((out, (".json", *tables)), (plot, (".png", ".svg", ".pdf"))):
        if path is None:
            continue
        if path.suffix.lower() not in suffixes:
            raise InputError(f"{path}: the name must end in one of {', '.join(suffixes)}")
        require_writable(path)
        if path.exists() and any(map(path.samefile, inputs)):
            raise InputError(f"{path}: this would overwrite an input file")


def write_outputs(
    problem: Problem[Any], result: Result, out: Path | None, plot: Path | None
) -> None:
    if out and out.suffix.lower() == ".json":
        write_text(out, json.dumps(result.to_json(), ensure_ascii=False) + "\n")
        out = None
    if not (out or plot):
        return
    if result.solution is None:
        _log.warning("There is no solution to write to %s.", out or plot)
        return
    solution = problem.decode(Field(result.solution))
    if out:
        from loclab.export import write_records

        write_records(problem.records(solution), out)
    if plot:
        from loclab.report.maps import write_map

        title = f"{problem.name}: {number(result.objective)} ({result.status})"
        write_map(problem.draw(solution), title, plot)
