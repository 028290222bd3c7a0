"""A plain function as a solver."""

import copy
import dataclasses
import functools
import inspect
import typing
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, ClassVar

from loclab.core.errors import InputError
from loclab.core.params import param, settings_of
from loclab.core.run import Run
from loclab.core.solver import Solver


@dataclass(frozen=True)
class FunctionSolver(Solver):
    """Calls `function(problem, run, **settings)`, and scores what that returns or yields."""

    _function: ClassVar[Callable[..., Any]]
    _takes_run: ClassVar[bool]

    def solve(self, problem: Any, run: Run) -> None:
        settings = {each.name: getattr(self, each.name) for each in dataclasses.fields(self)}
        outcome = type(self)._function(problem, *[run] * self._takes_run, **settings)
        if not isinstance(outcome, Iterator):
            _offer(outcome, run)
            return
        counted = run.iteration
        for solution in outcome:
            _offer(solution, run)
            # A yield is an iteration, unless the function counts its own.
            if run.iteration == counted and (not run.advance() or run.stopped_by):
                return
            counted = run.iteration

    def __reduce__(self) -> tuple[Any, ...]:
        return _rebuilt, (type(self)._function, settings_of(self))


def _offer(solution: Any, run: Run) -> None:
    if solution is not None:
        evaluation = run.problem.evaluate(solution)
        if evaluation.feasible:
            run.report(solution, evaluation.value)
        else:
            run.note(f"An infeasible solution was passed over: {evaluation.violations[0]}.")


def _rebuilt(function: Callable[..., Any], settings: dict[str, Any]) -> Solver:
    return solver_class(function)(**settings)


def as_solver_class(given: Any) -> Any:
    """The solver class of a function. Anything else stays as it is."""
    return solver_class(given) if inspect.isfunction(given) else given


def looks_like_solver(function: Any) -> bool:
    """Whether it is a public function of `(problem, run)` whose other arguments have defaults."""
    if not inspect.isfunction(function) or function.__name__.startswith(("_", "<")):
        return False
    arguments = inspect.signature(function).parameters.values()
    return [each.name for each in arguments if each.default is each.empty] == ["problem", "run"]


@functools.lru_cache(maxsize=256)
def solver_class(function: Callable[..., Any]) -> type[Solver]:
    """Its keyword defaults are the settings, and may be `param` declarations."""
    name, arguments = function.__name__, list(inspect.signature(function).parameters.values())
    given = [each for each in arguments if each.default is each.empty]
    if len(given) not in (1, 2) or any(each.kind > each.POSITIONAL_OR_KEYWORD for each in given):
        raise InputError(
            f"function {name} must take (problem, run), and then only settings with defaults"
        )
    try:
        hints = typing.get_type_hints(function)
    except NameError:
        hints = {}
    fields = [_field(each, hints, name) for each in arguments[len(given) :]]
    members = {"name": name, "_function": function, "_takes_run": len(given) == 2}
    made = dataclasses.make_dataclass(
        name, fields, bases=(FunctionSolver,), namespace=members, frozen=True
    )
    made.__module__, made.__doc__ = function.__module__, function.__doc__ or "A plain function."
    return made


def _field(argument: inspect.Parameter, hints: dict[str, Any], owner: str) -> tuple[str, Any, Any]:
    if argument.name == "stop" or hasattr(Solver, argument.name) or argument.name == "name":
        raise InputError(f"function {owner}: a setting cannot be called '{argument.name}'")
    default = argument.default
    declared = copy.copy(default) if isinstance(default, dataclasses.Field) else param(default)
    kind = type(declared.default)
    guess = kind if kind in (bool, int, float, str) else Any
    return argument.name, hints.get(argument.name, guess), declared
