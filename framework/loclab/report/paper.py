"""The table that papers print: a row an instance, and the solvers side by side."""

import math
import re
from collections.abc import Collection, Sequence
from typing import Any

import numpy as np
import pandas as pd

from loclab.experiment.folder import Folder
from loclab.report.scores import Scores, Yardstick
from loclab.report.tables import Table

_MEASURES = {"best": "best", "mean": "mean", "sd": "s.d.", "seconds": "time, s"}
_KNOWN = ("", "best known")
_DIGITS = 6
_MOST_DECIMALS = 12

_CAPTION = (
    "The best and the mean value over the seeds, their sample standard deviation, and the mean "
    "time of a run. The best of each row is bold. Only what was reported in time counts: ‡ marks "
    "a mean that leaves out runs without a solution. A column with a gap has no average."
)
_PUBLISHED = " † marks published results, which were neither run nor checked here."


def paper_table(folder: Folder, scores: Scores) -> Table:
    values = _values(folder, scores)
    yardsticks = [scores.yardsticks[case] for case in values.index]
    averages = values.mean(skipna=False).rename("average")
    if len({each.case.sense for each in yardsticks}) > 1:  # Such values have no common average.
        averages[[measure != "seconds" for _, measure in values.columns]] = math.nan
    rows = [*(row for _, row in values.iterrows()), averages]

    unsolved = scores.runs[scores.runs["objective"].isna()]
    incomplete = set(zip(unsolved["case"], unsolved["solver"], strict=True))
    texts = [[row.name, *_texts(row, incomplete)] for row in rows]
    judged = enumerate(zip(rows, [*yardsticks, yardsticks[0]], strict=True))
    bold = {(at, column) for at, pair in judged for column in _winners(*pair)}

    titles = [" ".join(filter(None, column)) for column in values.columns]
    frame = pd.DataFrame([[row.name, *row] for row in rows], columns=["instance", *titles])
    caption = _CAPTION + _PUBLISHED * bool(folder.published)
    return Table("paper", frame, caption, {}, _groups(values.columns), texts, bold, footer=1)


def _values(folder: Folder, scores: Scores) -> pd.DataFrame:
    """Case by (solver, measure)."""
    cases = sorted(scores.yardsticks, key=_natural)
    known = {case: folder.cases[case].best_known for case in cases}
    columns: dict[tuple[str, str], Any] = {}
    if any(value is not None for value in known.values()):
        columns[_KNOWN] = known
    for solver, runs in scores.runs.groupby("solver", sort=False):
        by_case, sense = runs.groupby("case"), {case: folder.cases[case].sense for case in cases}
        objectives = by_case["objective"]
        least = objectives.min()
        columns[solver, "best"] = least.where(least.index.map(sense) > 0, objectives.max())
        columns[solver, "mean"], columns[solver, "sd"] = objectives.mean(), objectives.std()
        columns[solver, "seconds"] = by_case["seconds"].mean()
    for label, rows in folder.published.items():
        for measure in _MEASURES:
            if given := {case: row[measure] for case, row in rows.items() if measure in row}:
                columns[f"{label}† (published)", measure] = given
    return pd.DataFrame({key: pd.Series(each, dtype=float) for key, each in columns.items()}, cases)


def _natural(name: str) -> list[Any]:
    """So that pmed2 comes before pmed10, and r=0.25 before r=0.5."""
    parts = re.split(r"((?<==)\d+\.\d+|\d+)", name.casefold())
    return [float(part) if at % 2 else part for at, part in enumerate(parts)]


def _groups(columns: Sequence[tuple[str, str]]) -> list[tuple[str, list[str]]]:
    groups = {"": ["instance"]}
    for solver, measure in columns:
        groups.setdefault(solver, []).append(_MEASURES.get(measure, measure))
    return list(groups.items())


def _decimals(row: pd.Series) -> tuple[int, int]:
    """For single values and for means: few, but enough to tell a row's values apart."""
    bests = row[[measure.startswith("best") for _, measure in row.index]].dropna()
    means = row[[measure == "mean" for _, measure in row.index]].dropna()
    largest = max(map(abs, [*bests, *means]), default=0.0) or 1.0
    usual = max(0, _DIGITS - 1 - math.floor(math.log10(largest)))
    whole = all(float(value).is_integer() for value in bests)

    def enough(values: pd.Series, least: int) -> int:
        distinct = len(np.unique((values / largest).round(9)))
        counts = range(least, least + _MOST_DECIMALS)
        return next((n for n in counts if len(np.unique(values.round(n))) >= distinct), least)

    return enough(bests, 0 if whole else usual), enough(means, 1 if whole else usual)


def _texts(row: pd.Series, incomplete: Collection[tuple[str, str]]) -> list[str]:
    single, averaged = _decimals(row)

    def text(solver: str, measure: str, value: float) -> str:
        if math.isnan(value):
            return "\N{EN DASH}"
        if measure == "seconds":
            return f"{value:.{0 if value >= 100 else 2 if value >= 0.1 else 3}f}"
        mark = "‡" * (measure == "mean" and (row.name, solver) in incomplete)
        return f"{value:.{single if measure.startswith('best') else averaged}f}{mark}"

    return [text(solver, measure, value) for (solver, measure), value in row.items()]


def _winners(row: pd.Series, yardstick: Yardstick) -> list[int]:
    """The columns with the best `best` and the best `mean`, ties included."""
    winners = []
    for measure in ("best", "mean"):
        given = enumerate(row.items(), 1)
        values = {at: v for at, ((_, name), v) in given if name == measure and not math.isnan(v)}
        top = min(values.values(), key=lambda value: yardstick.case.sense * value, default=0.0)
        winners += [at for at, value in values.items() if not yardstick.better(top, value)]
    return winners
