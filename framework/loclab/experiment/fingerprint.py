"""Digests of settings and of source code. A run is repeated when one of its digests changes."""

import hashlib
import json
import sys
from collections.abc import Iterable, Iterator
from pathlib import Path
from types import CodeType, FunctionType
from typing import Any

from loclab.core.params import settings_of
from loclab.core.part import parts_of
from loclab.core.problem import Problem
from loclab.core.referee import plain
from loclab.core.solver import Solver
from loclab.registry import registry


def digest(*parts: Any) -> str:
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()[:20]


class Fingerprints:
    """The state of the code behind runs. Each source is read once."""

    def __init__(self) -> None:
        self._classes: dict[type, str] = {}
        self._packages: dict[str, str] = {}

    def of(self, problem: type[Problem[Any]], solver: Solver) -> list[str]:
        """Covers the problem, the solver, the default capabilities and those that it names."""
        offers = registry().offers(problem)
        defaults = {offer.kind: offer for offer in reversed(offers)}.values()
        settings = json.dumps(plain(settings_of(solver)))
        named = [offer for offer in offers if json.dumps(offer.name) in settings]
        parts = [type(part) for _, part in parts_of(solver)]
        return sorted({self._class(each) for each in (problem, *parts, *defaults, *named)})

    def _class(self, component: type) -> str:
        if component not in self._classes:
            plugin = registry().plugin_of(component)
            sources = [self._source(base) for base in component.__mro__]
            self._classes[component] = digest(plugin and plugin.version, sources)
        return self._classes[component]

    def _source(self, component: type) -> str:
        package = component.__module__.partition(".")[0]
        if package == "loclab" or package in sys.stdlib_module_names:
            return ""
        if package == "__main__" or not (files := _files(package)):
            # A script or a notebook also holds the experiment, which may change at no cost.
            return digest(list(_definition(component, set())))
        if package not in self._packages:
            content = b"".join(file.read_bytes() for file in files)
            self._packages[package] = hashlib.sha256(content).hexdigest()
        return self._packages[package]


def _files(package: str) -> list[Path]:
    module = sys.modules.get(package)
    if folders := getattr(module, "__path__", None):
        return sorted(file for folder in folders for file in Path(folder).rglob("*.py"))
    file = Path(getattr(module, "__file__", None) or "")
    return [file] if file.is_file() else []


def _definition(value: Any, seen: set[int]) -> Iterator[str]:
    """The bytecode and constants of a class, and of all that it uses from its own module."""
    value = getattr(value, "py_func", None) or getattr(value, "__func__", value)
    if isinstance(value, str | bytes | int | float | None):
        yield repr(value)
    elif isinstance(value, set | frozenset):
        yield from sorted(map(repr, value))
    elif id(value) not in seen:
        if isinstance(value, type | FunctionType | list | dict):
            seen.add(id(value))
        for part in _parts(value):
            yield from _definition(part, seen)


def _parts(value: Any) -> Iterable[Any]:
    if isinstance(value, CodeType):
        return value.co_code, value.co_names, value.co_consts
    if isinstance(value, FunctionType):
        used = (value.__globals__.get(name) for name in _names(value.__code__))
        home = value.__module__
        own = [each for each in used if getattr(each, "__module__", home) == home]
        return value.__code__, value.__defaults__, *own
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
