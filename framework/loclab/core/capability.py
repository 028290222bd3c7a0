"""The base of what a problem can offer to methods."""

from abc import ABC
from typing import Any, ClassVar, Generic, TypeVar

from loclab.core.params import Params
from loclab.core.problem import Problem
from loclab.core.run import Run

P = TypeVar("P", bound=Problem[Any])


class Capability(ABC, Generic[P]):
    """Something a method needs from a problem. One is made for each run, so it may keep state."""

    kind: ClassVar[str]
    """The word for this family of capabilities in messages."""
    name: ClassVar[str]
    fits: ClassVar[type[Problem[Any]]]
    """The problem class that this serves, subclasses included."""
    Settings: ClassVar[type[Params]] = Params
    reusable: ClassVar[bool] = False
    """Whether a part that is called many times, such as an improvement step, may keep it."""

    def __init__(self, problem: P, run: Run, settings: Any) -> None:
        self.problem = problem
        self.run = run
        self.settings = settings
        self.prepare()

    def prepare(self) -> None:
        """Build working arrays from `self.problem` and `self.settings`. This is on the clock."""

    def _resume(self) -> None:
        """Catch up with the run, which has started anew, before being used again."""

    def submit(self, solution: Any) -> None:
        """Score a solution that came from an outside solver, and report it if it is feasible."""
        evaluation = self.problem.evaluate(solution)
        if evaluation.feasible:
            self.run.report(solution, evaluation.value)
