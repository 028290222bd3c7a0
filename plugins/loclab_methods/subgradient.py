"""Subgradient optimisation of a Lagrangian bound."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from loclab import Floats, Problem, Range, Relaxation, Run, Solver, Stop, param

_SMALLEST_STEP = 1e-6
_ROUNDING = 1e-9

Rule = Callable[[Floats], tuple[Floats, float]]
"""From each subgradient in turn to a direction, and the squared norm that scales its step."""


@dataclass(frozen=True)
class Subgradient(Solver):
    """Tighten a Lagrangian bound with Polyak steps, repairing relaxed solutions on the way.

    The direction is the subgradient (`plain`), the subgradient in a space that is dilated along the
    differences of consecutive ones (`consecutive`, after Shor's r-algorithm), or the subgradient
    less its part against the last direction (`deflected`, after Camerini, Fratta and Maffioli).
    It ends on a proof, or when the step has shrunk to nothing.
    """

    name = "subgradient"
    needs = (Relaxation,)
    default_stop = Stop(seconds=60)

    rule: Literal["plain", "consecutive", "deflected"] = param(
        "consecutive", "the direction rule", tune=["plain", "consecutive", "deflected"]
    )
    dilation: float = param(
        2.0,
        "the factor by which each difference stretches the space",
        least=1,
        most=100,
        tune=Range(1.2, 4),
        when={"rule": ["consecutive"]},
    )
    memory: int = param(
        50,
        "steps before the space is reset",
        least=1,
        most=1000,
        tune=Range(5, 200, log=True),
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
        direct = self._rule(len(multipliers))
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
            direction, norm = direct(subgradient)
            # A direction can nearly vanish, and its own norm would then give a wild step.
            norm = max(norm, float(subgradient @ subgradient) / 4)
            gap = (
                run.best_value - bound if math.isfinite(run.best_value) else _guess_gap(run, bound)
            )
            multipliers = relaxation.project(multipliers + step * gap / norm * direction)

    def _rule(self, size: int) -> Rule:
        if self.rule == "consecutive":
            return _Dilating(size, self.dilation, self.memory)
        return _Deflecting(size, self.deflection if self.rule == "deflected" else 0.0)


class _Deflecting:
    def __init__(self, size: int, deflection: float) -> None:
        self._last, self._deflection = np.zeros(size), deflection

    def __call__(self, subgradient: Floats) -> tuple[Floats, float]:
        last, direction = self._last, subgradient
        if self._deflection and (turn := subgradient @ last) < 0:
            deflected = subgradient - self._deflection * turn / (last @ last) * last
            if deflected @ subgradient > 0:
                direction = deflected
        self._last = direction
        return direction, float(direction @ direction)


class _Dilating:
    """Consecutive subgradients differ across a ridge, so that is the way in which to step less.

    The metric is the identity less the outer product of each of `_axes`, which keeps a step's
    work in proportion to the number of multipliers.
    """

    def __init__(self, size: int, dilation: float, memory: int) -> None:
        self._axes, self._steps = np.zeros((memory, size)), 0
        self._previous: Floats | None = None
        self._shrinking = 1 - dilation**-2

    def __call__(self, subgradient: Floats) -> tuple[Floats, float]:
        slot = self._steps % len(self._axes)
        difference = subgradient - (subgradient if self._previous is None else self._previous)
        axis = self._mapped(difference, slot)
        norm = axis @ difference
        clear = norm > _ROUNDING * (subgradient @ subgradient)
        self._axes[slot] = axis * math.sqrt(self._shrinking / norm) if clear else 0
        self._previous, self._steps = subgradient, self._steps + 1
        direction = self._mapped(subgradient, slot + 1)
        return direction, float(direction @ subgradient)

    def _mapped(self, vector: Floats, dilations: int) -> Floats:
        axes = self._axes[:dilations]
        return vector - (axes @ vector) @ axes


def _guess_gap(run: Run, bound: float) -> float:
    """Stands in for the gap to the best value until there is a feasible solution."""
    return run.problem.sense * (0.1 * abs(bound) or 1.0)
