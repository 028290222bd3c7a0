"""Re-score a solution with the problem's plain evaluation.

The file is a result of `loclab solve`, whose problem and settings are then the defaults, or any
JSON solution such as {"leader": ["3", "17"]}. The exit status is 1 if the solution is infeasible
or the file claims another objective value.
"""

import argparse
import json
from pathlib import Path
from typing import Any

from loclab.cli import settings
from loclab.cli.summary import aligned, number, shown
from loclab.core.fields import Field
from loclab.core.params import section
from loclab.core.record import finite
from loclab.core.referee import honest, plain
from loclab.solving import solution_in


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("instance", type=Path, help="the instance file")
    parser.add_argument("result", type=Path, help="a result or a solution, as JSON")
    settings.add_overrides(parser, "problem=..., problem.KEY=... and data.KEY=..., as in solve")
    parser.add_argument("--json", action="store_true", help="print the verdict as one JSON object")


def main(arguments: argparse.Namespace) -> int:
    document = settings.read_result(arguments.result)
    config = _with_recorded(settings.composed(arguments.overrides, ("problem", "data")), document)
    problem = settings.load_problem(arguments.instance, config).problem
    solution = problem.decode(solution_in(document))
    evaluation = problem.evaluate(solution)

    faults = list(evaluation.violations)
    claim = document.get("objective") if _is_about(document, problem.name) else None
    if claim and not honest(problem, claim.number(), evaluation):
        faults.append(f"the file claims {number(claim.number())}")
    status = "invalid" if faults else "feasible"
    scored = plain({**problem.encode(solution), **evaluation.derived})
    notes = [*problem.notes, *filter(None, [evaluation.note])]
    if arguments.json:
        verdict = {"status": status, "objective": finite(evaluation.value), "solution": scored}
        print(json.dumps({**verdict, "message": "; ".join(faults), "notes": notes}))
    else:
        lines = [("status", status), ("objective", number(evaluation.value))]
        lines += [(key, shown(value)) for key, value in scored.items()]
        lines += [("fault", fault) for fault in faults] + [("note", note) for note in notes]
        print(aligned(lines))
    return int(bool(faults))


def _is_about(result: Field, problem: str) -> bool:
    """The value and settings of a result say nothing about another problem than its own."""
    named = result.get("problem")
    return not named or named.text() == problem


def _with_recorded(config: dict[str, Any], result: Field) -> dict[str, Any]:
    """The settings that a result records, under those that the user gives."""
    recorded, named = result.get("settings"), result.get("problem")
    merged = {}
    for group in ("problem", "data"):
        given = config[group]
        earlier = section(recorded.members().get(group), group) if recorded else {}
        if group == "problem" and named:
            same = _is_about(result, given.get("name", named.text()))
            earlier = {"name": named.text(), **earlier} if same else {}
        merged[group] = earlier | given
    return merged
