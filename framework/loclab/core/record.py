"""What counts of a run: the solutions, bounds and proofs that it reported in time."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from loclab.core.result import TracePoint

_BOUND_TRACE_SPACING = 1.1
"""A bound can rise every iteration, so it is traced only when the count has grown by this much."""


class Report(NamedTuple):
    """One thing that a solver told its run."""

    kind: Literal["solution", "bound", "infeasible", "note", "detail"]
    content: Any
    value: float
    seconds: float
    iteration: int
    part: str
    """Which part of a composed solver it came from, or an empty string."""
    final: bool
    """Whether it ends the run."""


@dataclass
class Record:
    """Each solution and each bound that it is given must beat the one before."""

    cutoff: float
    """The last second at which a report counts."""
    value: float
    bound: float
    solution: Any = None
    seconds_to_best: float | None = None
    infeasible_because: str | None = None
    late: bool = False
    """Whether the solution came after the cutoff, and is kept for want of any other."""
    missed: bool = False
    """Whether anything else came after it."""
    trace: list[TracePoint] = field(default_factory=list)
    found_by: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    details: dict[str, Any] = field(default_factory=dict)
    witness: Callable[[Report], None] | None = None
    """Is shown each report, so that another record can be made if this process dies."""

    def enter(self, report: Report) -> None:
        if self.witness:
            self.witness(report)
        late = report.seconds > self.cutoff
        if report.kind == "note":
            self.notes += [report.content] * (report.content not in self.notes)
        elif report.kind == "detail":
            self.details.update(report.content)
        elif report.kind == "solution" and (self.solution is None or not late):
            self.solution, self.value, self.late = report.content, report.value, late
            self.seconds_to_best = self._trace(report)
        elif late:
            self.missed = True
        elif report.kind == "infeasible":
            self.infeasible_because = report.content
        else:
            self.bound = report.value
            due = self.trace[-1].iteration * _BOUND_TRACE_SPACING if self.trace else 0
            if report.final or report.iteration >= due:
                self._trace(report)

    def _trace(self, report: Report) -> float:
        """Threads keep their own time, so a report may bear an earlier one than the last."""
        seconds = max(report.seconds, self.trace[-1].seconds if self.trace else 0.0)
        self.trace.append(
            TracePoint(seconds, report.iteration, finite(self.value), finite(self.bound))
        )
        self.found_by.append(report.part)
        return seconds


def finite(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None
