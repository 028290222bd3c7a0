"""Solvers one after another."""

from dataclasses import MISSING, dataclass
from typing import Any

from loclab import InputError, Part, Problem, Run, Solver, Stop, param


@dataclass(frozen=True)
class Sequence(Solver):
    """Run solvers in turn, each from the best solution so far. An iteration is one of a stage.

    A stage without a `stop` ends where it would stall alone, or at an even share of what is left.
    The last one has all the rest.
    """

    name = "sequence"
    default_stop = Stop(seconds=10)

    stages: tuple[Part, ...] = param(MISSING, "the solvers, in order")

    def __post_init__(self) -> None:
        super().__post_init__()
        if not self.stages:
            raise InputError("a sequence needs at least one stage")

    def solve(self, problem: Problem[Any], run: Run) -> None:
        for done, stage in enumerate(self.stages):
            if run.expired or run.stopped_by == "iterations":
                return
            if (left := len(self.stages) - done) > 1:
                stage = stage.or_stop(share=1 / left, stall=stage.default_stop.stall)
            stage.solve(problem, run)
