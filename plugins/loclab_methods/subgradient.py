"""Subgradient optimisation of a Lagrangian bound."""

import math
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from loclab import Floats, Problem, Range, Relaxation, Run, Solver, Stop, param

_SMALLEST_STEP = 1e-6


@dataclass(frozen=True)
class Subgradient(Solver):
    """Tighten a Lagrangian bound with Polyak steps, repairing relaxed solutions on the way.

    The direction is the subgradient (`plain`), its blend with the one before (`consecutive`), or
    the subgradient less its part against the last direction (`deflected`, after Camerini, Fratta
    and Maffioli). It ends on a proof, or when the step has shrunk to nothing.
    """

    name = "subgradient"
    needs = (Relaxation,)
    default_stop = Stop(seconds=60)

    rule: Literal["plain", "consecutive", "deflected"] = param(
        "consecutive", "the direction rule", tune=["plain", "consecutive", "deflected"]
    )
    blend: float = param(
        0.4,
        "the weight of the previous subgradient",
        least=0,
        most=1,
        tune=Range(0.1, 0.9),
        when={"rule": ["consecutive"]},
    )
    deflection: float = param(
        1.5,
        "how much of a turn back is removed",
        least=0,
        most=2,
        tune=Range(0.5, 2),
        when={"rule": ["deflected"]},
    )
    step: float = param(1.0, "the first step factor", above=0, tune=Range(0.1, 2, log=True))
    patience: int = param(
        30, "idle iterations before the step halves", least=1, tune=Range(5, 200, log=True)
    )
    repair_every: int = param(10, "iterations between repairs", least=1)

    def solve(self, problem: Problem[Any], run: Run) -> None:
        relaxation: Relaxation[Any] = run.use(Relaxation)
        multipliers = relaxation.start()
        previous = direction = np.zeros_like(multipliers)
        step, best, idle = self.step, -problem.sense.worst, 0
        for iteration in run.iterations():
            bound, subgradient = relaxation.solve(multipliers)
            run.report_bound(bound)
            if (iteration - 1) % self.repair_every == 0 or not subgradient.any():
                relaxation.repair()
            best, idle = (bound, 0) if problem.better(best, bound) else (best, idle + 1)
            if idle >= self.patience:
                step, idle = step / 2, 0
            if step < _SMALLEST_STEP or not subgradient.any():
                return
            direction, previous = self._direction(subgradient, previous, direction), subgradient
            # A blend can nearly cancel, and its own norm would then give a wild step.
            norm = max(direction @ direction, subgradient @ subgradient / 4)
            gap = (
                run.best_value - bound if math.isfinite(run.best_value) else _guess_gap(run, bound)
            )
            multipliers = relaxation.project(multipliers + step * gap / norm * direction)

    def _direction(self, subgradient: Floats, previous: Floats, last: Floats) -> Floats:
        if self.rule == "consecutive":
            return (1 - self.blend) * subgradient + self.blend * previous
        if self.rule == "deflected" and (turn := subgradient @ last) < 0:
            deflected = subgradient - self.deflection * turn / (last @ last) * last
            if deflected @ subgradient > 0:
                return deflected
        return subgradient


def _guess_gap(run: Run, bound: float) -> float:
    """Stands in for the gap to the best value until there is a feasible solution."""
    return run.problem.sense * (0.1 * abs(bound) or 1.0)
