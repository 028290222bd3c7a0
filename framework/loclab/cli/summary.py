"""A result in words."""

from collections.abc import Mapping, Sequence
from typing import Any

from loclab.cli.service import service
from loclab.core.errors import listing, without_controls
from loclab.core.fields import Field
from loclab.core.problem import Problem, Sense
from loclab.core.result import Result

_MOST_ROWS = 10
_MOST_ITEMS = 50
_STOPS = {
    "seconds": "at the time limit",
    "iterations": "at the iteration limit",
    "stall": "for lack of progress",
    "target": "at the target",
    "interrupt": "by Ctrl-C",
}


def summary(problem: Problem[Any], result: Result) -> str:
    size = f" ({problem.describe()})" if problem.describe() else ""
    lines = [
        ("problem", problem.name + size),
        ("solver", f"{result.solver}, seed {result.seed}"),
        ("status", _status(result)),
    ]
    if result.objective is not None:
        aim = "maximised" if problem.sense is Sense.MAX else "minimised"
        lines.append(("objective", f"{number(result.objective)} ({aim})"))
    if result.bound is not None and result.status != "optimal":
        gap = "" if result.gap is None else f" (gap {result.gap:.2%})"
        lines.append(("bound", number(result.bound) + gap))
    lines.append(("time", _time(result)))
    for key, value in (result.solution or {}).items():
        by_client = key == "assignment" and isinstance(value, Mapping)
        lines.append((key, "--out or --json has it" if by_client else shown(value)))
    tables = {key: value for key, value in result.details.items() if _is_table(value)}
    loads: list[dict[str, Any]] = []
    if result.solution and not result.failed and type(problem).records is not Problem.records:
        records = problem.records(problem.decode(Field(result.solution)))
        served, loads = service(records, problem.cost_unit)
        lines += served
    lines += [(key, shown(value)) for key, value in result.details.items() if key not in tables]
    lines += [("note", note) for note in result.notes]
    blocks = [_table("loads", loads, _MOST_ITEMS, "--out")] if loads else []
    blocks += [_table(name, rows, _MOST_ROWS, "--json") for name, rows in tables.items()]
    return "\n\n".join([aligned(lines), *blocks])


def number(value: float | None) -> str:
    return "none" if value is None else f"{value:.12g}"


def shown(value: Any, nested: bool = False) -> str:
    """A JSON value without its punctuation."""
    if isinstance(value, Mapping):
        return ", ".join(f"{key} {shown(item, nested=True)}" for key, item in value.items())
    if isinstance(value, list | tuple):
        items = listing((shown(item, nested=True) for item in value), _MOST_ITEMS)
        return f"({items})" if nested else items or "none"
    if isinstance(value, bool):
        return "yes" if value else "no"
    return f"{value:.9g}" if isinstance(value, float) else "none" if value is None else str(value)


def aligned(rows: Sequence[Sequence[str]], indent: str = "") -> str:
    """Rows of cells in columns, safe to print whatever the cells hold."""
    rows = [[without_controls(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    padded = ("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)
    return "\n".join(indent + line for line in padded)


def _status(result: Result) -> str:
    if result.message:
        return f"{result.status}: {result.message}"
    remarks = {
        "optimal": " (proved)",
        "feasible": " (not proved optimal)",
        "unknown": " (no solution found, and no proof that there is none)",
    }
    return result.status + remarks.get(result.status, "")


def _time(result: Result) -> str:
    parts = [f"{result.seconds:.3g} s"]
    if result.seconds_to_best is not None:
        parts.append(f"best at {result.seconds_to_best:.2g} s")
    if result.iterations:
        parts.append(f"{result.iterations:,} iteration{'s' * (result.iterations != 1)}")
    if result.stopped_by in _STOPS:
        parts.append(f"stopped {_STOPS[result.stopped_by]}")
    return ", ".join(parts)


def _is_table(value: Any) -> bool:
    return bool(value) and isinstance(value, list) and all(isinstance(r, dict) for r in value)


def _table(name: str, rows: Sequence[Mapping[str, Any]], most: int, option: str) -> str:
    columns = list(rows[0])
    cells = [[shown(row.get(column)) for column in columns] for row in rows[:most]]
    more = f" (first {most} of {len(rows):,}; {option} has all)" * (len(rows) > most)
    return f"{name.replace('_', ' ')}{more}\n{aligned([columns, *cells], '  ')}"
