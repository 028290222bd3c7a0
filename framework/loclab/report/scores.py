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
from loclab.core.stop import cutoff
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
    """`runs` has a row a run, with its `gap`, primal `integral` and seconds `to_target`.

    Those are infinite for a miss. Its `objective` is the best that came in time.
    """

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
    for index in runs.index[runs["late"]]:
        values = _values(folder.result(runs.at[index, "key"]))
        runs.at[index, "objective"] = values[-1][1] if values else math.nan
    by_case = runs.groupby("case", sort=False)
    yardsticks = {
        name: Yardstick.of(folder.cases[name], rows["objective"].dropna().tolist())
        for name, rows in by_case
    }
    limits = runs["stop.seconds"].astype(float)
    horizons = limits.fillna(runs["seconds"]).groupby(runs["case"]).max()
    curves, measured = defaultdict(list), []
    for case, solver, key in zip(runs["case"], runs["solver"], runs["key"], strict=True):
        result, yardstick = folder.result(key), yardsticks[case]
        integral = _primal_integral(result, yardstick, float(horizons[case]))
        measured.append((*_measure(result, yardstick), integral))
        if yardstick.reference is not None:
            curves[solver].append(_curve(result, yardstick))
    runs[["gap", "to_target", "integral"]] = np.array(measured).reshape(-1, 3)
    runs["hit"] = np.isfinite(runs["to_target"])
    remarks = [text for name, rows in by_case for text in _remarks(yardsticks[name], rows)]
    return Scores(runs, yardsticks, dict(curves), remarks)


def _measure(result: Result, yardstick: Yardstick) -> tuple[float, float]:
    """The gap, and the time to target. Where no solution exists, the target is the proof of it."""
    if yardstick.reference is None:
        return math.nan, result.seconds if result.status == "infeasible" else math.inf
    if not (values := _values(result)):
        return math.inf, math.inf
    target = result.settings.get("stop", {}).get("target")
    target = yardstick.reference if target is None else target
    times = (seconds for seconds, value in values if not yardstick.better(target, value))
    return yardstick.gap(values[-1][1]), next(times, math.inf)


def _primal_integral(result: Result, yardstick: Yardstick, horizon: float) -> float:
    """Berthold's: the area under a gap that is at most 1, and is 1 until there is a solution."""
    if (reference := yardstick.reference) is None:
        return math.nan
    area, since, gap = 0.0, 0.0, 1.0
    for seconds, value in _values(result):
        area, since = area + gap * (min(seconds, horizon) - since), min(seconds, horizon)
        behind = yardstick.better(reference, value)
        gap = min(1.0, abs(value - reference) / max(abs(value), abs(reference))) if behind else 0.0
    return area + gap * (horizon - since)


def _values(result: Result) -> list[tuple[float, float]]:
    """When each value was reached in time, ending with the re-scored one.

    A late result has none, unless it is of format 1, whose trace runs on past the limit.
    """
    if result.failed or result.objective is None:
        return []
    points = [(each.seconds, each.objective) for each in result.trace if each.objective is not None]
    if result.late:
        last = cutoff(result.settings["stop"]["seconds"])
        return [(seconds, value) for seconds, value in points if seconds <= last]
    points = [point for point in points if point[0] < (result.seconds_to_best or 0.0)]
    return [*points, (result.seconds_to_best or 0.0, result.objective)]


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
