"""The files that `--out` and `--plot` write."""

import json
import logging
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from loclab.cli.settings import TABLES, require_writable
from loclab.cli.summary import number
from loclab.core.errors import InputError
from loclab.core.fields import Field
from loclab.core.problem import Problem
from loclab.core.result import Result
from loclab.export import write_records
from loclab.files import write_text

CHARTS = (".png", ".svg", ".pdf")

_log = logging.getLogger("loclab")


def check_outputs(
    problem: Problem[Any], inputs: Sequence[Path], outs: Sequence[Path], plots: Sequence[Path]
) -> None:
    tables = TABLES if type(problem).records is not Problem.records else ()
    if plots and type(problem).draw is Problem.draw:
        raise InputError(f"problem '{problem.name}' has no drawing")
    require_outputs(outs, (".json", *tables), inputs)
    require_outputs(plots, CHARTS, inputs)


def require_outputs(paths: Sequence[Path], suffixes: Sequence[str], inputs: Sequence[Path]) -> None:
    for path in paths:
        require_writable(path, suffixes)
        if path.exists() and any(each.exists() and path.samefile(each) for each in inputs):
            raise InputError(f"{path}: this would overwrite an input file")


def write_output(problem: Problem[Any], result: Result, path: Path) -> None:
    """Write what the suffix asks for: the whole result, its records or its map."""
    if path.suffix.lower() == ".json":
        write_text(path, json.dumps(result.to_json(), ensure_ascii=False) + "\n")
    elif result.solution is None:
        _log.warning("There is no solution to write to %s.", path)
    elif path.suffix.lower() in TABLES:
        write_records(problem.records(problem.decode(Field(result.solution))), path, problem.crs)
    else:
        from loclab.report.maps import write_map

        title = f"{problem.name}: {number(result.objective)} ({result.status})"
        write_map(problem.draw(problem.decode(Field(result.solution))), title, path)
