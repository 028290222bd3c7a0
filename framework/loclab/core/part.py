"""Solvers as settings of other solvers."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

from loclab.core.params import Component, param, parameters, settings_of
from loclab.core.run import Run
from loclab.core.solver import Solver
from loclab.core.stop import Stop


@dataclass(frozen=True)
class PartStop(Stop):
    """What bounds one part, within the limits of the whole."""

    share: float | None = param(None, "of the time and iterations that are left", above=0, most=1)


@dataclass(frozen=True)
class Part(Solver):
    """A solver as another's setting, with its own `stop`. The run credits it with what it finds.

    A field of this type takes a name, a preset, a mapping or a solver.
    """

    solver: Solver
    stop: PartStop = PartStop()
    place: str = ""
    """The setting that holds it, such as `stages.1`."""

    def __post_init__(self) -> None:
        for name in ("name", "needs", "fits", "default_stop", "step_stop"):
            object.__setattr__(self, name, getattr(self.solver, name))

    def or_stop(self, **limits: Any) -> "Part":
        """This part, with these limits if it has none of its own."""
        return self if self._is_bounded() else replace(self, stop=replace(self.stop, **limits))

    def allowance(self, run: Run) -> tuple[float, float]:
        """The seconds and iterations that its `stop` gives it from now on. Both may be infinite."""
        share, left = self.stop.share or 1.0, run._last_iteration - run.iteration
        iterations = math.ceil(share * left) if math.isfinite(left) else left
        return (
            min(self.stop.seconds or math.inf, share * run.seconds_left),
            min(self.stop.iterations or math.inf, iterations),
        )

    def solve(self, problem: Any, run: Run) -> None:
        """Go on from the run's best solution. The iterations count as the run's."""
        inner = self._enter(run)
        seconds, iterations = self.allowance(run)
        limit = int(iterations) if 0 < iterations < math.inf else None
        inner._limit(seconds, limit, self.stop.stall or run.stop.stall)
        self.solver.solve(problem, inner)

    def solve_from(self, solution: Any, run: Run) -> tuple[Any, float]:
        """The best solution that it finds from this one, and its value, however good the run's is.

        The run hears of any record, and counts none of the iterations. Without a feasible
        solution, it gives back the same one at `sense.worst`.
        """
        inner, seconds = self._enter(run), self.allowance(run)[0]
        inner._detach(run)
        inner._start = solution
        timed = (self.stop.seconds or self.stop.share) and math.isfinite(seconds)
        stop = self.stop if timed or self.stop.iterations or self.stop.stall else self.step_stop
        inner._limit(min(seconds, stop.seconds or math.inf), stop.iterations, stop.stall)
        self.solver.solve(run.problem, inner)
        if inner.best is None and not run.expired:
            evaluation = run.problem.evaluate(solution)
            if evaluation.feasible:
                inner.report(solution, evaluation.value)
        return solution if inner.best is None else inner.best, inner.best_value

    def _is_bounded(self) -> bool:
        return any((self.stop.seconds, self.stop.iterations, self.stop.stall, self.stop.share))

    def _enter(self, run: Run) -> Run:
        """One run object serves every call, since the capabilities that it keeps refer to it."""
        inner = run._parts[self.place] = run._copy(run._parts.get(self.place))
        path = run._part.rpartition(" (")[0]
        inner._part = f"{path}{'.' * bool(path)}{self.place} ({self.name})"
        if self.stop.target is not None:
            inner._goal = self.stop.target
        return inner

    @classmethod
    def _from_setting(cls, value: Any, place: str) -> "Part":
        made = Solver._from_setting(value, place)
        return made if isinstance(made, Part) else cls(made, place=place)

    def _held_at(self, place: str) -> "Part":
        return replace(self, place=place)

    def _as_setting(self) -> dict[str, Any]:
        stop = {key: value for key, value in settings_of(self.stop).items() if value is not None}
        return self.solver._as_setting() | ({"stop": stop} if stop else {})


def parts_of(component: Any, place: str = "") -> Iterator[tuple[str, Component]]:
    """A solver and every solver or other component within it, each with its path."""
    if isinstance(component, Part):
        yield from parts_of(component.solver, place)
    elif isinstance(component, Component):
        yield place, component
        for name in parameters(type(component)):
            yield from parts_of(getattr(component, name), f"{place}.{name}".lstrip("."))
    elif isinstance(component, list | tuple | dict):
        items = component.items() if isinstance(component, dict) else enumerate(component)
        for key, item in items:
            yield from parts_of(item, f"{place}.{key}")
