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


class _Expired(Exception):
    """Unwinds the building of a program."""


class LinearModel(Capability[P]):
    """The problem as a MILP with the same optimum."""

    kind = "linear model"

    presolve: bool = True
    """Whether a MILP solver's presolve pays off on this model."""
    exact: bool = True
    """False if the program may leave out every optimum. Solvers then take no bound from it."""
    _timed = False

    @abstractmethod
    def program(self) -> LinearProgram: ...

    @abstractmethod
    def decode(self, values: Floats) -> Any:
        """The solution that these values of the variables stand for, free of solver round-off."""

    def program_in_time(self) -> LinearProgram | None:
        """What a solver calls: `program`, or None if the run expires before that is built."""
        self._timed = True
        try:
            self.keep_time()
            program = self.program()
            self.keep_time()
        except _Expired:
            return None
        finally:
            self._timed = False
        return program

    def keep_time(self) -> None:
        """Call this in the long loops of `program`. It breaks them off once the run has expired."""
        if self._timed and self.run.expired:
            raise _Expired

    def conclude_infeasible(self) -> None:
        """Tell the run what follows from a solver's proof that the program has no solution."""
        if self.exact and self.run.best is None:
            self.run.prove_infeasible(self.why_infeasible())
        else:
            self.run.note(f"The solver calls the model '{self.name}' infeasible: that is no proof.")

    def why_infeasible(self) -> str:
        """The reason to give when the program has no solution."""
        return "no solution meets all the constraints"
