"""What the methods with an improvement step share."""

import math
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from loclab import Part, Run, Solver, param
from loclab_methods.acceptance import Accepts

RULES = ("better", "threshold", "annealing", "late")
"""The acceptance rules that tuning tries."""
_HUGE = 1e300


class Scored(NamedTuple):
    solution: Any
    cost: float
    """The value times `problem.sense`, so that less is better. Infinite if it is infeasible."""


def moves_on(accepts: Accepts, new: Scored, current: Scored) -> bool:
    """Anything replaces an infeasible solution. Between feasible ones, the rule decides."""
    return current.cost == math.inf or (new.cost < math.inf and accepts(new.cost, current.cost))


@dataclass(frozen=True)
class Improving(Solver):
    improve: Part | None = param("descent", "the improvement step, or null for none")

    def improved(self, solution: Any, run: Run) -> Scored:
        """What the step makes of a solution, which the run hears of. None stays None."""
        return _after(self.improve, solution, run)

    def scored(self, solution: Any, run: Run) -> Scored:
        """The same, but the step ends at its first feasible solution. `evaluate` can be slower."""
        step, anything = self.improve, run.problem.sense * _HUGE
        return _after(
            step and replace(step, stop=replace(step.stop, target=anything)), solution, run
        )


def _after(step: Part | None, solution: Any, run: Run) -> Scored:
    if solution is None:
        return Scored(None, math.inf)
    if step:
        solution, value = step.solve_from(solution, run)
    elif (evaluation := run.problem.evaluate(solution)).feasible:
        run.report(solution, value := evaluation.value)
    else:
        return Scored(solution, math.inf)
    return Scored(solution, run.problem.sense * value)
