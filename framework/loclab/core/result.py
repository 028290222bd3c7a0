"""What a run leaves behind."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import Any, Literal, NamedTuple, Self

from loclab.core.errors import InputError

Status = Literal["optimal", "feasible", "infeasible", "unknown", "invalid", "error"]
FAILED = ("invalid", "error")

_FORMAT = 1


class TracePoint(NamedTuple):
    """The best value and bound from this moment of a run on."""

    seconds: float
    iteration: int
    objective: float | None
    bound: float | None


@dataclass(frozen=True, kw_only=True)
class Result:
    """The outcome of one run. `optimal` and `infeasible` are proved.

    `objective` is the problem's own score of `solution`, not the solver's claim.
    """

    status: Status
    objective: float | None = None
    bound: float | None = None
    seconds: float = 0.0
    seconds_to_best: float | None = None
    iterations: int = 0
    stopped_by: str = ""
    """proof, seconds, iterations, stall, target or interrupt; empty if the solver just ended."""
    solution: Mapping[str, Any] | None = None
    message: str = ""
    """Why the status is `infeasible`, `invalid` or `error`."""
    notes: Sequence[str] = ()
    problem: str = ""
    solver: str = ""
    seed: int = 0
    settings: Mapping[str, Any] = field(default_factory=dict, repr=False)
    """The settings of the run by group: solver, stop, and for a loaded file problem and data."""
    details: Mapping[str, Any] = field(default_factory=dict, repr=False)
    """Whatever else the solver found, such as a ranked list of local optima."""
    trace: Sequence[TracePoint] = field(default=(), repr=False)

    @property
    def failed(self) -> bool:
        return self.status in FAILED

    @property
    def gap(self) -> float | None:
        """The distance from the objective to the bound, relative to the larger of the two."""
        if self.objective is None or self.bound is None:
            return None
        scale = max(abs(self.objective), abs(self.bound))
        return abs(self.objective - self.bound) / scale if scale else 0.0

    def to_json(self) -> dict[str, Any]:
        document = {each.name: getattr(self, each.name) for each in fields(self)}
        trace = [list(point) for point in self.trace]
        return {"format": _FORMAT, **document, "notes": list(self.notes), "trace": trace}

    @classmethod
    def from_json(cls, document: Mapping[str, Any]) -> Self:
        if document.get("format", _FORMAT) != _FORMAT:
            raise InputError(f"result format {document['format']} needs a newer loclab")
        values = {each.name: document[each.name] for each in fields(cls) if each.name in document}
        values["notes"] = tuple(values.get("notes", ()))
        values["trace"] = tuple(TracePoint(*point) for point in values.get("trace", ()))
        return cls(**values)


def warnings_in(notes: Sequence[str]) -> list[str]:
    """The notes that are grave enough to go to standard error as well."""
    return [note for note in notes if note.startswith("Warning:")]
