"""Short runs whose only purpose is to have every kernel of a problem compiled.

numba compiles a kernel for the arguments of a real call, so nothing less than a run will do.
"""

import itertools
import json
import math
import typing
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from typing import Any

from loclab.config.solvers import SETTINGS_FIELDS, make_solver
from loclab.core.branching import Branching
from loclab.core.errors import InputError
from loclab.core.params import parameters
from loclab.core.problem import Problem
from loclab.core.stop import Stop
from loclab.data.costs import MOST_DENSE
from loclab.files import bundled
from loclab.fitting import stand_in, stand_ins
from loclab.loading import generate, load
from loclab.registry import registry
from loclab.solving import execute

Settings = dict[str, Any]
Document = dict[str, Any]

_LARGE = math.isqrt(MOST_DENSE) + 1
_VAST = 4 * _LARGE
_GLANCE = Stop(seconds=0.2, iterations=40)
_THOROUGH = Stop(seconds=1)
"""For a default solver or a tree search, whose later stages have kernels of their own."""
_AT_SCALE = Stop(seconds=3)


def rehearse(name: str) -> list[str]:
    """Run a problem's solvers on its samples. Returns a line for each thing that went wrong."""
    kind, faults = registry().find("problem", name), {}
    everyone = [each for solver in registry().solvers_for(kind) for each in _variants(solver, kind)]
    if not (generators := generators_of(name)):
        return [f"{name}: no generator gives an instance, so it is left to its first solve"]
    samples = _usual(kind, generators), _unusual(name, generators), _large(kind, generators[0])
    usual, unusual, large = (list(_loaded(name, documents)) for documents in samples)
    runs = [
        *((problem, solver, _stop(solver)) for problem in usual for solver in everyone),
        *((problem, solver, _stop(solver)) for problem in unusual for solver in _own(everyone)),
        *((problem, {"name": problem.default_solver}, _THOROUGH) for problem in (*usual, *unusual)),
        *((problem, {"name": problem.default_solver}, _AT_SCALE) for problem in large),
    ]
    for problem, solver, stop in runs:
        with suppress(InputError):  # It needs settings or a library, or refuses this instance.
            if (result := execute(problem, make_solver(solver), stop, seed=0)).failed:
                faults[solver["name"]] = f"{solver['name']} on {name}: {result.message}"
    return list(faults.values())


def _stop(solver: Settings) -> Stop:
    return _THOROUGH if Branching in registry().find("solver", solver["name"]).needs else _GLANCE


def _own(solvers: list[Settings]) -> Iterator[Settings]:
    """Those that are written for certain problems, and not for all."""
    return (e for e in solvers if registry().find("solver", e["name"]).fits is not Problem)


def _variants(name: str, problem: type[Problem[Any]]) -> Iterator[Settings]:
    """A solver as it is, with each switch thrown, and with each capability that it can choose."""
    solver = registry().find("solver", name)
    yield from ({"name": name, **change} for change in ({}, *_switches(solver)))
    offers = registry().offers(problem)
    defaults = {offer.kind: offer for offer in reversed(offers)}.values()
    for offer in offers:
        if (key := offer.kind.split()[-1]) in parameters(solver):
            if offer not in defaults:
                yield {"name": name, key: offer.name}
            for change in _switches(offer.Settings) if key in SETTINGS_FIELDS else ():
                yield {"name": name, key: offer.name, SETTINGS_FIELDS[key]: change}


def _switches(declared: type) -> Iterator[Settings]:
    """Each other value of each setting that is a flag or one of a few words."""
    for key, parameter in parameters(declared).items():
        words = typing.get_origin(parameter.type) is typing.Literal
        values = typing.get_args(parameter.type) if words else ()
        for value in (False, True) if parameter.type is bool else values:
            if value != parameter.default:
                yield {key: value}


def generators_of(name: str) -> list[str]:
    """A problem without one of its own borrows the first whose instance it can read."""
    documents = {each: _generated(each, {}) for each in registry().names("generator")}
    own = [each for each, document in documents.items() if document.get("problem") == name]
    readable = (each for each in documents if any(_loaded(name, [documents[each]])))
    return own or list(itertools.islice(readable, 1))


def _usual(kind: type[Problem[Any]], generators: list[str]) -> Iterator[Document]:
    """For all solvers: an instance of each generator, and of each variant of the problem."""
    yield from (_generated(each, {}) for each in generators)
    yield from (_generated(generators[0], {}) | change for change in _switches(kind.Settings))
    yield from (_generated(generators[0], change) for change in _options(generators[0]))


def _unusual(name: str, generators: list[str]) -> Iterator[Document]:
    """For the problem's own solvers: the generators' variants, and the bundled instances."""
    for each in generators:
        yield from (_generated(each, e) for e in _switches(registry().find("generator", each)))
    files = (json.loads(path.read_bytes()) for path in sorted(bundled("instances").glob("*.json")))
    yield from (document for document in files if document.get("problem") == name)


def _large(kind: type[Problem[Any]], generator: str) -> Iterator[Document]:
    """For the default solver. Where it needs no matrix, also vast points and a vast network."""
    yield _generated(generator, {"n": _LARGE})
    if getattr(kind, "on_demand", False):
        yield from (_generated(generator, {"n": _VAST}) | {"p": p} for p in (8, _VAST // 100))
        vertices = [{"id": each} for each in range(_VAST)]
        edges = [{"from": each // 2, "to": each, "length": each} for each in range(1, _VAST)]
        yield {"vertices": vertices, "edges": edges, "p": _VAST // 100}


def _options(generator: str) -> Iterator[Settings]:
    """A value for each number that a generator leaves out by default, such as of capacities."""
    for key, parameter in parameters(registry().find("generator", generator)).items():
        if parameter.default is None:
            yield {key: stand_in(parameter, parameter.type)}


def _generated(generator: str, settings: Mapping[str, Any]) -> Document:
    with suppress(InputError):
        return generate(generator, **settings)
    return {}


def _loaded(name: str, documents: Iterable[Document]) -> Iterator[Problem[Any]]:
    for document in filter(None, documents):
        with suppress(InputError):
            yield load(document, name, **stand_ins(name, document))
