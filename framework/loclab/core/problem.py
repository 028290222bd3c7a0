"""What every problem supplies: a start, a plain evaluation, and its solutions as JSON."""

import enum
import math
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar, Generic, Self, TypeVar

import numpy as np

from loclab.core.drawing import Drawing, Record
from loclab.core.errors import InputError
from loclab.core.fields import Field
from loclab.core.params import Params

S = TypeVar("S")

RELATIVE_TOLERANCE = 1e-9


def same(value: float, other: float, tolerance: float) -> bool:
    return math.isclose(value, other, rel_tol=RELATIVE_TOLERANCE, abs_tol=tolerance)


class Sense(enum.IntEnum):
    """The direction of the objective: `sense * value` is always to be minimised."""

    MIN = 1
    MAX = -1

    @property
    def worst(self) -> float:
        return self * math.inf


@dataclass(frozen=True)
class Evaluation:
    """The verdict of `Problem.evaluate` on one solution."""

    value: float
    violations: Sequence[str] = ()
    """The broken constraints, in words. There are none if the solution is feasible."""
    derived: Mapping[str, Any] = field(default_factory=dict)
    """Additions to the solution's JSON that evaluation finds, such as the follower's reply."""
    claimable: tuple[float, float] | None = None
    """Where the value is too costly to compute exactly, the interval of honest claims."""
    note: str = ""

    @property
    def feasible(self) -> bool:
        return not self.violations


class Problem(ABC, Generic[S]):
    """An instance of a location problem whose solutions have type S.

    A problem is never changed by a run, and can be pickled. Neighbourhoods, bounds and models are
    separate classes, the capabilities, so that any plugin can add one to any problem.
    """

    name: ClassVar[str]
    sense: ClassVar[Sense]
    default_solver: ClassVar[str] = "vns"
    Settings: ClassVar[type[Params]] = Params
    """The dataclass behind `problem.*`. A native file's keys of the same names are its defaults."""
    ClientColumns: ClassVar[type[Params]] = Params
    SiteColumns: ClassVar[type[Params]] = Params
    """Dataclasses with a field for each further column of numbers that the problem reads.

    `Points.column` then gives it, checked by its `param`, with the default in empty cells.
    """

    integral: bool = False
    """Whether every objective value is a whole number, so that bounds can be rounded."""
    tolerance: float = 0.0
    """The rounding error of a value near zero. Derive it from the scale of the data."""
    notes: Sequence[str] = ()
    """What was done to the data on the way in. Every result repeats it."""
    crs: str | None = None
    """The coordinate system of the records, where the files name one."""
    cost_unit: str = ""
    """The unit of costs and distances, such as `m`, where the files tell it."""

    @classmethod
    @abstractmethod
    def from_data(cls, data: Any, settings: Any) -> Self:
        """Build the instance from a `loclab.Dataset` and an instance of `Settings`."""

    @classmethod
    def uniform_columns(cls, settings: Any) -> Mapping[str, float]:
        """The declared columns that the settings give one value, in place of the data's."""
        return {}

    @abstractmethod
    def start(self, rng: np.random.Generator) -> S:
        """A quick random solution, feasible if one is easy to find."""

    @abstractmethod
    def evaluate(self, solution: S) -> Evaluation:
        """Score a solution from scratch, as plainly as possible: every result is judged by it."""

    @abstractmethod
    def encode(self, solution: S) -> dict[str, Any]:
        """The solution as JSON, in the user's own ids."""

    @abstractmethod
    def decode(self, solution: Field) -> S:
        """The inverse of `encode`. Raises InputError for a malformed solution or an unknown id."""

    def only_solution(self) -> S | None:
        """The solution, if the settings leave nothing to choose. It is scored without a solver."""
        return None

    def describe(self) -> str:
        """The size of the instance in a few words."""
        return ""

    def draw(self, solution: S) -> Drawing:
        raise InputError(f"problem '{self.name}' has no drawing")

    def records(self, solution: S) -> Sequence[Record]:
        """The sites, and the clients with their assignments, for CSV and GeoJSON."""
        raise InputError(f"problem '{self.name}' can only be written as JSON")

    def same(self, value: float, other: float) -> bool:
        """Whether two objective values differ by rounding at most."""
        if self.integral and abs(value - other) > 0.5:
            return False
        return same(value, other, self.tolerance)

    def better(self, value: float, other: float) -> bool:
        """Whether `value` beats `other` by more than rounding."""
        return self.sense * value < self.sense * other and not self.same(value, other)

    def tighten(self, bound: float) -> float:
        """The strongest bound that follows from `bound`, given the values that can occur."""
        if not self.integral or not math.isfinite(bound):
            return bound
        rounding = 1e-6 + 1e-12 * abs(bound)
        return float(self.sense * math.ceil(self.sense * bound - rounding))
