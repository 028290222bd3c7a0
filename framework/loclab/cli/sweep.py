"""How many sites? Solve one instance for each p, and show the objective against p.

Ctrl-C gives the rows so far.

settings (and those of `loclab solve`, which hold for each p):
  problem.p=1..10                  the values, both ends included; or a list such as 2,5,10
                                   by default 1..10, as far as there are sites
  problem.r='${problem.p}'         another setting that follows p

example:
  loclab sweep towns.csv problem=p-median problem.p=1..8 --out curve.csv --plot curve.png
"""

import argparse
import json
import logging
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any

from loclab.cli import settings
from loclab.cli.outputs import CHARTS, require_outputs
from loclab.cli.solve import add_arguments, solved
from loclab.cli.summary import aligned
from loclab.config.overrides import sweep_of
from loclab.core.errors import InputError
from loclab.core.params import Parameter, parameters
from loclab.core.problem import Problem
from loclab.core.result import Result
from loclab.export import write_csv
from loclab.files import write_text
from loclab.loading import problem_class

_KEYS = ("problem", "solver", "stop", "seed", "threads", "data")
_P = Parameter("problem.p", int, least=0)
_USUAL = range(1, 11)
_BAR = 24

_log = logging.getLogger("loclab")

Row = dict[str, Any]


def configure(parser: argparse.ArgumentParser) -> None:
    add_arguments(parser, "a JSON list", "chart", "the table as .csv, or the results as .json")


def main(arguments: argparse.Namespace) -> int:
    wanted, others = _take_counts(arguments.overrides)

    def config_at(p: int) -> dict[str, Any]:
        return settings.composed([*others, f"problem.p={p}"], _KEYS)

    last = config_at(max(wanted or [1]))
    dataset, inputs = settings.read_instance(arguments.instance, last)
    kind = problem_class(dataset, last["problem"].get("name"))
    if "p" not in parameters(kind.Settings):
        raise InputError(f"problem '{kind.name}' has no number of sites p to sweep")
    require_outputs(arguments.out, (".csv", ".json"), inputs)
    require_outputs(arguments.plot, CHARTS, inputs)
    problem = settings.problem_in(dataset, inputs, last).problem  # It refuses too large a p.

    results: list[Result] = []
    with suppress(KeyboardInterrupt):
        for p in wanted or _USUAL:
            try:
                config = config_at(p)
                results.append(solved(settings.problem_in(dataset, inputs, config), config))
            except InputError as error:
                if not results:
                    raise
                _log.warning("The sweep ends before p = %d: %s", p, error)
                break
            if results[-1].stopped_by == "interrupt":
                break
    if not results:
        raise KeyboardInterrupt
    _present(problem, results, arguments)
    cut_short = len(results) < len(wanted) and results[-1].stopped_by != "interrupt"
    return int(cut_short or any(result.failed for result in results))


def _take_counts(overrides: Sequence[str]) -> tuple[list[int], list[str]]:
    """The values of p in rising order, and the other overrides."""
    counts: list[int] = []
    others = []
    for text in overrides:
        key, _, values = text.partition("=")
        if key.lstrip("+") != _P.name:
            others.append(text)
            continue
        if ends := re.fullmatch(r"(\d+)\.\.(\d+)", values):
            low, high = sorted(map(int, ends.groups()))
            text = f"{key}=range({low},{high + 1})"
        given = [each.value for each in sweep_of(text)]
        try:
            counts = sorted(set(map(_P.checked, given[0] if isinstance(given[0], list) else given)))
        except InputError:
            raise InputError(f"{text}: expected whole numbers, as in 1..10 or 2,5,10") from None
    return counts, others


def _present(
    problem: Problem[Any], results: Sequence[Result], arguments: argparse.Namespace
) -> None:
    rows, documents = list(_rows(results)), [result.to_json() for result in results]
    try:
        print(json.dumps(documents) if arguments.json else _text(rows, results))
    finally:  # A closed pipe must not cost the results.
        for path in arguments.out:
            if path.suffix.lower() == ".json":
                write_text(path, json.dumps(documents, ensure_ascii=False) + "\n")
            else:
                write_csv(path, lambda: [rows[0], *(row.values() for row in rows)])
        for path in arguments.plot:
            from loclab.report.curve import write_curve

            write_curve(rows, f"{problem.name}: {arguments.instance.name}", problem.sense, path)


def _rows(results: Sequence[Result]) -> Iterator[Row]:
    """`change` is from the row before, for each site added."""
    before: Row = {"objective": None}
    for result in results:
        p, value = result.settings["problem"]["p"], None if result.failed else result.objective
        both = value is not None and before["objective"] is not None
        chosen = next(iter((result.solution or {}).values()), None)
        before = {
            "p": p,
            "objective": value,
            "change": (value - before["objective"]) / (p - before["p"]) if both else None,
            "status": result.status,
            "bound": result.bound,
            "seconds": result.seconds,
            "sites": ", ".join(map(str, chosen)) if isinstance(chosen, list) else None,
            "message": result.message,
        }
        yield before


def _text(rows: Sequence[Row], results: Sequence[Result]) -> str:
    largest = max(abs(row["objective"] or 0) for row in rows) or 1
    lines = [["p", "objective", "change per site", "status", ""]]
    for row, result in zip(rows, results, strict=True):
        value, change = row["objective"], row["change"]
        gap = f", gap {result.gap:.2%}" if result.gap and row["status"] == "feasible" else ""
        lines.append(
            [
                str(row["p"]),
                "" if value is None else f"{value:,.12g}",
                "" if change is None else f"{float(f'{change:.4g}'):+,.12g}",
                row["status"] + gap,
                row["message"] or "#" * round(_BAR * abs(value or 0) / largest),
            ]
        )
    notes = dict.fromkeys(note for result in results for note in result.notes)
    return "\n\n".join(filter(None, [aligned(lines), aligned([["note", each] for each in notes])]))
