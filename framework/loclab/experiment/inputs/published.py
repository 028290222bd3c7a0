"""Other people's results, from the tables of their papers."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from loclab.core.errors import listing
from loclab.core.params import Params, build, param
from loclab.experiment.folder import Case
from loclab.experiment.inputs.best_known import BestKnown, Sheet

_HEADERS = {
    "best": ("best", "objective", "value", "best_known", "optimum"),
    "mean": ("mean", "average", "avg"),
    "sd": ("sd", "std", "stdev", "std_dev", "standard_deviation"),
    "seconds": ("seconds", "time", "time_(s)", "cpu"),
}
_LABEL_HEADERS = ("solver", "method", "algorithm")


@dataclass(frozen=True)
class _Table(Params):
    path: str
    instance: str | None = param(None, "the instance's name from columns, as in `pmed{number}`")
    best: str | None = param(None, "the column of best values")
    mean: str | None = param(None, "the column of mean values")
    sd: str | None = param(None, "the column of their standard deviations")
    seconds: str | None = param(None, "the column of times")


def published_results(
    given: Any, cases: list[Case], base: Path, data: Mapping[str, Any]
) -> dict[str, dict[str, dict[str, float]]]:
    """Label -> case -> measure -> value. `given` is label -> table, or one table or a list."""
    if isinstance(given, Mapping) and "path" not in given:
        tables = list(given.items())
    else:
        tables = [(None, each) for each in (given if isinstance(given, list) else [given]) if each]
    results: dict[str, Any] = {}
    for label, each in tables:
        place = f"published.{label}" if label else "published"
        table = build(_Table, each if isinstance(each, Mapping) else {"path": each}, place)
        results |= dict(_read(label, table, place, cases, Sheet.read(table.path, base, data)))
    return results


def _read(
    label: str | None, table: _Table, place: str, cases: list[Case], sheet: Sheet
) -> Iterator[tuple[str, dict[str, dict[str, float]]]]:
    """A table with a column of solvers has results for each. Where columns are named, no other
    is guessed, since the table may set several solvers side by side."""
    named = {measure: name for measure in _HEADERS if (name := getattr(table, measure))}
    guessed = {measure: sheet.first_of(names) for measure, names in _HEADERS.items()}
    columns = named or {measure: name for measure, name in guessed.items() if name}
    if not columns.keys() & {"best", "mean"}:
        raise sheet.source.error(f"no column of values is found: set {place}.best or {place}.mean")
    values = {
        measure: BestKnown.of_column(sheet, column, table.instance, place)
        for measure, column in columns.items()
    }
    by = sheet.first_of(_LABEL_HEADERS)
    names: list[str | None] = [*sheet.texts(by)] if by else []
    for name in [label] if label in names else names or [None]:
        found = {case.name: _measures(values, case, {by or "": name}) for case in cases}
        if not any(found.values()):
            wanted = listing(dict.fromkeys(case.instance for case in cases), 3)
            raise sheet.source.error(f"no row is about {wanted}: {place}.instance can name them")
        title = name if len(names) > 1 else label or name
        yield title or Path(table.path).stem, {case: row for case, row in found.items() if row}


def _measures(values: Mapping[str, BestKnown], case: Case, more: Any) -> dict[str, float]:
    settings = {"problem": case.problem, **case.settings, **more}
    found = {measure: each.value(case.instance, settings) for measure, each in values.items()}
    return {measure: value for measure, value in found.items() if value is not None}
