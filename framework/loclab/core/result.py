"""What a run leaves behind."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import Any, Literal, NamedTuple, Self

from loclab.core.errors import InputError
from loclab.core.stop import overrun

Status = Literal["optimal", "feasible", "infeasible", "unknown", "invalid", "error"]
FAILED = ("invalid", "error")

_FORMAT = 2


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
    """proof, seconds, iterations, stall, target, interrupt or timeout; empty if it just ended."""
    overrun: float = 0.0
    """The seconds by which the solver outran its time limit, or 0 if it kept within the grace."""
    late: bool = False
    """Whether the solution came after the limit. It is kept for want of another, not compared."""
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
    found_by: Sequence[str] = field(default=(), repr=False)
    """For a composed solver, the part behind each point of the trace, as in `stages.1 (tabu)`."""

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

    @property
    def numbers(self) -> dict[str, float]:
        """The numbers among the details, under the names that tables and MLflow give them."""
        return {f"details.{k}": v for k, v in self.details.items() if isinstance(v, int | float)}

    def to_json(self) -> dict[str, Any]:
        document = {each.name: getattr(self, each.name) for each in fields(self)}
        trace = [list(point) for point in self.trace]
        lists = {"notes": list(self.notes), "trace": trace, "found_by": list(self.found_by)}
        return {"format": _FORMAT, **document, **lists}

    @classmethod
    def from_json(cls, document: Mapping[str, Any]) -> Self:
        if document.get("format", 1) == 1:
            document = _from_format_1(document)
        elif document["format"] != _FORMAT:
            raise InputError(f"result format {document['format']} needs a newer loclab")
        values = {each.name: document[each.name] for each in fields(cls) if each.name in document}
        values |= {name: tuple(values.get(name, ())) for name in ("notes", "found_by")}
        values["trace"] = tuple(TracePoint(*point) for point in values.get("trace", ()))
        return cls(**values)


def _from_format_1(document: Mapping[str, Any]) -> dict[str, Any]:
    """It kept the best solution whenever that came, so a late one is only marked."""
    limit = document.get("settings", {}).get("stop", {}).get("seconds")
    late = bool(overrun(document.get("seconds_to_best") or 0.0, limit))
    return {"overrun": overrun(document.get("seconds", 0.0), limit), "late": late, **document}


def warnings_in(notes: Sequence[str]) -> list[str]:
    """The notes that are grave enough to go to standard error as well."""
    return [note for note in notes if note.startswith("Warning:")]
