"""What the methods with an improvement step share."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

from loclab import Part, Run, Solver, param
from loclab_methods.acceptance import Accepts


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
        problem = run.problem
        if solution is None:
            return Scored(None, math.inf)
        if self.improve:
            solution, value = self.improve.solve_from(solution, run)
            return Scored(solution, problem.sense * value)
        evaluation = problem.evaluate(solution)
        if not evaluation.feasible:
            return Scored(solution, math.inf)
        run.report(solution, evaluation.value)
        return Scored(solution, problem.sense * evaluation.value)
