"""Each run measured against its instance's reference value."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from loclab.core.arrays import Floats
from loclab.core.problem import Sense, same
from loclab.core.result import FAILED, Result
from loclab.experiment.folder import Case, Folder


@dataclass(frozen=True)
class Yardstick:
    """What the runs on one case are compared with."""

    case: Case
    reference: float | None
    """The user's best-known value, or else the best found. None if there is no solution."""
    scale: float

    @classmethod
    def of(cls, case: Case, objectives: list[float]) -> "Yardstick":
        best = (min if case.sense is Sense.MIN else max)(objectives, default=None)
        reference = best if case.best_known is None else case.best_known
        largest = max(map(abs, objectives), default=0.0)
        near_zero = abs(reference or 0.0) <= case.tolerance
        return cls(case, reference, (largest or 1.0) if near_zero else abs(reference or 0.0))

    def better(self, value: float, other: float) -> bool:
        sense = self.case.sense
        return sense * value < sense * other and not same(value, other, self.case.tolerance)

    def gap(self, value: float | None) -> float:
        """In percent: negative for a new record, and infinite without a solution."""
        if value is None or self.reference is None:
            return math.inf
        if same(value, self.reference, self.case.tolerance):
            return 0.0
        return 100 * self.case.sense * (value - self.reference) / self.scale


@dataclass
class Scores:
    """`runs` has a row a run, with its `gap`, and the seconds `to_target`, infinite for a miss."""

    runs: pd.DataFrame
    yardsticks: dict[str, Yardstick]
    curves: dict[str, list[tuple[Floats, Floats]]]
    """For each solver, each run's times of improvement and the gaps from then on."""
    remarks: list[str] = field(default_factory=list)

    @property
    def solvers(self) -> list[str]:
        return list(self.runs["solver"].unique())

    def expected_times(self) -> pd.DataFrame:
        """Case by solver: the seconds spent for each success, as if failed runs were restarted."""
        runs = self.runs.assign(
            spent=self.runs["to_target"].where(self.runs["hit"], self.runs["seconds"])
        )
        totals = runs.groupby(["case", "solver"], sort=False)[["spent", "hit"]].sum()
        times = totals["spent"].clip(lower=1e-6) / totals["hit"]
        return times.unstack(sort=False)


def score(folder: Folder, runs: pd.DataFrame) -> Scores:
    """Add the measures to `runs`, the folder's table."""
    runs["failed"] = runs["status"].isin(FAILED)
    runs["objective"] = runs["objective"].mask(runs["failed"])
    by_case = runs.groupby("case", sort=False)
    yardsticks = {
        name: Yardstick.of(folder.cases[name], rows["objective"].dropna().tolist())
        for name, rows in by_case
    }
    curves, measured = defaultdict(list), []
    for case, solver, key in zip(runs["case"], runs["solver"], runs["key"], strict=True):
        result, yardstick = folder.result(key), yardsticks[case]
        measured.append(_measure(result, yardstick))
        if yardstick.reference is not None:
            curves[solver].append(_curve(result, yardstick))
    runs[["gap", "to_target"]] = np.array(measured).reshape(-1, 2)
    runs["hit"] = np.isfinite(runs["to_target"])
    remarks = [text for name, rows in by_case for text in _remarks(yardsticks[name], rows)]
    return Scores(runs, yardsticks, dict(curves), remarks)


def _measure(result: Result, yardstick: Yardstick) -> tuple[float, float]:
    """The gap, and the time to target. Where no solution exists, the target is the proof of it."""
    if yardstick.reference is None:
        return math.nan, result.seconds if result.status == "infeasible" else math.inf
    if result.failed or result.objective is None:
        return math.inf, math.inf
    target = result.settings.get("stop", {}).get("target")
    target = yardstick.reference if target is None else target
    times = (seconds for seconds, value in _values(result) if not yardstick.better(target, value))
    return yardstick.gap(result.objective), next(times, math.inf)


def _values(result: Result) -> list[tuple[float, float]]:
    """When each value was reached, ending with the re-scored one."""
    if result.failed or result.objective is None:
        return []
    points = [(each.seconds, each.objective) for each in result.trace if each.objective is not None]
    return sorted([*points, (result.seconds_to_best or 0.0, result.objective)], key=lambda p: p[0])


def _curve(result: Result, yardstick: Yardstick) -> tuple[Floats, Floats]:
    values = _values(result)
    gaps = np.array([yardstick.gap(value) for _, value in values])
    return np.array([seconds for seconds, _ in values]), np.minimum.accumulate(gaps)


def _remarks(yardstick: Yardstick, rows: Any) -> Iterator[str]:
    """New records, and proofs that another run refutes."""
    case, solved = yardstick.case, rows.dropna(subset="objective")
    if solved.empty:
        return
    best = solved.loc[(case.sense * solved["objective"]).idxmin()]
    found = f"{best['solver']} found {best['objective']:.12g}"
    if case.best_known is not None and yardstick.better(best["objective"], case.best_known):
        yield f"On {case.name}, {found}, which beats the best-known {case.best_known:.12g}."
    for solver, own in rows[~rows["failed"]].groupby("solver", sort=False):
        if (own["status"] == "infeasible").any():
            yield f"On {case.name}, {solver} is wrong to claim infeasibility: {found}."
        elif any(yardstick.better(best["objective"], bound) for bound in own["bound"].dropna()):
            yield f"On {case.name}, {solver} gave an invalid bound: {found}."
