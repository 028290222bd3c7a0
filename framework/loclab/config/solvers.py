"""From a solver's settings to the solver, and to the solvers and other parts within it."""

from collections.abc import Mapping
from contextvars import ContextVar
from pathlib import Path
from typing import Any

from loclab.adapters.functions import as_solver_class
from loclab.core.errors import InputError
from loclab.core.params import Component, build, section
from loclab.core.part import Part, PartStop
from loclab.core.solver import Solver
from loclab.files import settings_folder, settings_from
from loclab.registry import KINDS, kind_of, registry

SETTINGS_FIELDS = {"neighborhood": "moves", "branching": "tree"}
"""A solver's field that chooses a capability, and the one that holds that capability's settings."""

_MOST_NESTED = 30

_classes: ContextVar[Mapping[str, type]] = ContextVar("classes")
_depth = ContextVar("depth", default=0)


def solver(name: str, **settings: Any) -> Solver:
    """A solver by its name, or a preset's: `solver("grasp", improve={"name": "tabu"})`."""
    return make_solver({"name": name, **settings})


def make_solver(
    settings: Mapping[str, Any],
    group: str = "solver",
    base: Path = Path(),
    classes: Mapping[str, type] | None = None,
) -> Solver:
    """`settings["name"]` is a solver, a preset or a YAML file, which the other settings adjust.

    `classes` are found by their names too, though they are not registered.
    """
    token = _classes.set(classes or {})
    try:
        with settings_from(base):
            kind, values = _resolved("solver", settings, group)
            made: Solver = build(kind, values, group)
            return made
    finally:
        _classes.reset(token)


def _part(declared: Any, value: Any, place: str) -> Any:
    """The value of a setting that holds a solver or an acceptance rule."""
    word = next(word for word, (base, _) in KINDS.items() if issubclass(declared, base))
    value = as_solver_class(value)
    if isinstance(value, type) and issubclass(value, declared):
        return build(value, {}, place)
    if not isinstance(value, str | Mapping):
        raise InputError(f"{place} must be the name or the settings of a {word}, not {value!r}")
    if _depth.get() >= _MOST_NESTED:
        raise InputError(f"{place}: these parts hold each other in a circle")
    token = _depth.set(_depth.get() + 1)
    try:
        kind, values = _resolved(word, {"name": value} if isinstance(value, str) else value, place)
        if not issubclass(kind, declared):
            raise InputError(f"{place} must be a {declared.__name__}, which '{kind.name}' is not")
        if declared is not Solver:
            return build(kind, values, place)
        stop = section(values.pop("stop", None), f"{place}.stop")
        return Part(build(kind, values, place), build(PartStop, stop, f"{place}.stop"), place)
    finally:
        _depth.reset(token)


def _resolved(word: str, settings: Mapping[str, Any], place: str) -> tuple[Any, dict[str, Any]]:
    """The class that some settings name, and the values for it."""
    values, known = dict(settings), registry().names(word)
    if (name := values.pop("name", None)) is None:
        raise InputError(f"{place} needs a name: one of {', '.join(known)}")
    if (given := _classes.get({}).get(str(name))) and kind_of(given) == word:
        return given, values
    try:
        if word == "solver" and name not in known:
            from loclab.config.compose import compose_preset

            values = compose_preset(word, str(name), values, settings_folder())
            if "name" not in values:
                raise InputError(f"{name}: a solver preset needs a name, such as `name: tabu`")
            name = values.pop("name")
        return registry().find(word, str(name)), values
    except InputError as error:
        raise InputError(f"{place}: {error}" if _depth.get() else str(error)) from None


Component._find = _part
