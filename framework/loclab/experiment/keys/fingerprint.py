"""Digests of settings and of code. A run is repeated when one of its digests changes."""

import dis
import functools
import hashlib
import json
import sys
from collections.abc import Iterable, Iterator
from dataclasses import MISSING
from importlib import metadata
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

from loclab.adapters.program import Program
from loclab.core.params import as_setting, parameters, settings_of
from loclab.core.part import parts_of
from loclab.core.problem import Problem
from loclab.core.referee import plain
from loclab.core.solver import Solver
from loclab.experiment.keys.sources import Sources, of_file
from loclab.registry import registry

_RUNNING_PARTS = ("core", "data", "jit", "adapters")
"""The folders of the framework whose code can change a result."""
_LIBRARIES = ("loclab", "numpy", "numba", "scipy")


def digest(*parts: Any) -> str:
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()[:20]


class Fingerprints:
    """The state of the code behind runs. With `in_use`, they are made in this very process."""

    def __init__(self, in_use: bool = False) -> None:
        components = (each for plugin in registry().plugins for each in plugin.components)
        self._sources = Sources({_top(each.__module__) for each in components}, in_use)
        self._class = functools.cache(self._of_class)
        self._file = functools.cache(_of_program_file)

    def of(self, problem: type[Problem[Any]], solver: Solver) -> list[str]:
        """Covers the problem, the solver's parts, the default capabilities and those it names."""
        offers = registry().offers(problem)
        defaults = {offer.kind: offer for offer in reversed(offers)}.values()
        settings = json.dumps(plain(settings_of(solver)))
        named = [offer for offer in offers if json.dumps(offer.name) in settings]
        parts = [part for _, part in parts_of(solver)]
        classes: list[Any] = [problem, *map(type, parts), *defaults, *named]
        files = (file for part in parts if isinstance(part, Program) for file in part.code_files())
        return sorted({_framework(), *map(self._class, classes), *map(self._file, files)})

    def _of_class(self, component: Any) -> str:
        modules: set[str] = set()
        definitions: list[str] = []
        for base in component.__mro__:
            if _is_script(base.__module__):
                # A script or a notebook also holds the experiment, which may change at no cost.
                definitions += _definition(base, set(), modules)
            else:
                modules.add(base.__module__)
        if function := vars(component).get("_function"):  # A factory may make many of one name.
            held = [cell.cell_contents for cell in function.__closure__ or ()]
            fixed = [each for each in held if not isinstance(each, list | dict | set)]
            definitions += _definition((function.__code__, *fixed), set(), modules)
        declared = getattr(component, "Settings", component)
        defaults = plain(
            [
                as_setting(each.default)
                for each in parameters(declared).values()
                if each.default is not MISSING
            ]
        )
        plugin = registry().plugin_of(component)
        version = plugin.version if plugin and plugin.installed else ""
        return digest(
            component.__qualname__,
            version,
            defaults,
            definitions,
            self._sources.reached_from(modules),
        )


@functools.cache
def _framework() -> str:
    root = Path(__file__).parents[2]
    files = sorted(file for part in _RUNNING_PARTS for file in (root / part).rglob("*.py"))
    return digest(list(map(metadata.version, _LIBRARIES)), [of_file(f).digest for f in files])


def _of_program_file(file: Path) -> str:
    """A Python script counts with the modules beside it that it imports."""
    script = of_file(file)
    return digest(script.digest, Sources(folder=file.parent).reached_from(script.imports))


def _top(module: str) -> str:
    return module.partition(".")[0]


def _is_script(module: str) -> bool:
    """Whether it cannot be found again by its name."""
    known = sys.modules.get(_top(module))
    return module == "__main__" or getattr(known, "__spec__", None) is None


def _definition(value: Any, seen: set[int], modules: set[str]) -> Iterator[str]:
    """The instructions and constants of a class or a function, and of all that it uses.

    What it uses from proper modules is left to their digests, and their names go into `modules`.
    """
    value = getattr(value, "py_func", None) or getattr(value, "__func__", value)
    if isinstance(value, str | bytes | int | float | None):
        yield repr(value)
    elif isinstance(value, set | frozenset):
        yield from sorted(map(repr, value))
    elif isinstance(value, ModuleType):
        modules.update((value.__name__, f"{value.__name__}.*"))
    elif callable(value) and not _is_script(home := getattr(value, "__module__", None) or "sys"):
        modules.add(home)
    elif id(value) not in seen:
        if isinstance(value, type | FunctionType | list | dict):
            seen.add(id(value))
        if isinstance(value, CodeType):
            steps = dis.get_instructions(value)
            modules.update(step.argval for step in steps if step.opname == "IMPORT_NAME")
        for part in _parts(value):
            yield from _definition(part, seen, modules)


def _parts(value: Any) -> Iterable[Any]:
    if isinstance(value, CodeType):  # By value, since a docstring shifts the constants' numbers.
        return [(step.opname, step.argval) for step in dis.get_instructions(value)]
    if isinstance(value, FunctionType):
        used = (value.__globals__.get(name) for name in _names(value.__code__))
        return value.__code__, value.__defaults__, value.__kwdefaults__, *used
    if isinstance(value, type):
        return [item for name, item in vars(value).items() if not name.startswith(("__", "_abc"))]
    if isinstance(value, property):
        return [value.fget]
    if isinstance(value, dict):
        return [*value, *value.values()]
    return value if isinstance(value, tuple | list) else ()


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            yield from _names(inner)
