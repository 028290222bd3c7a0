"""Mixed-integer linear models."""

from abc import abstractmethod
from dataclasses import dataclass
from typing import Any

from loclab.core.arrays import Bools, Floats
from loclab.core.capability import Capability, P


@dataclass(frozen=True, kw_only=True)
class LinearProgram:
    """Optimise `scale * (costs @ x) + offset` in the problem's sense.

    The constraints are `row_lower <= matrix @ x <= row_upper` and `lower <= x <= upper`, with a
    SciPy sparse `matrix`. Solvers have absolute tolerances, so state the model in units near 1
    and let the positive `scale` convert its objective.
    """

    costs: Floats
    matrix: Any
    row_lower: Floats
    row_upper: Floats
    lower: Floats
    upper: Floats
    integer: Bools
    scale: float = 1.0
    offset: float = 0.0


class LinearModel(Capability[P]):
    """The problem as a MILP with the same optimum."""

    kind = "linear model"

    presolve: bool = True
    """Whether a MILP solver's presolve pays off on this model."""

    @abstractmethod
    def program(self) -> LinearProgram: ...

    @abstractmethod
    def decode(self, values: Floats) -> Any:
        """The solution that these values of the variables stand for, free of solver round-off."""

    def why_infeasible(self) -> str:
        """The reason to give when the program has no solution."""
        return "no solution meets all the constraints"
