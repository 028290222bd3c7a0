"""Show what is installed, or the settings of one problem, solver or generator.

examples:
  loclab list
  loclab list tabu
  loclab list data      (also: stop, problems, solvers, generators, readers, presets, plugins)
"""

import argparse
import dataclasses
import inspect
import json
import textwrap
import typing
from collections.abc import Callable, Iterator
from typing import Any

from loclab.cli import settings
from loclab.cli.summary import aligned
from loclab.config.compose import GROUPS
from loclab.config.presets import preset_files
from loclab.core.errors import unknown
from loclab.core.params import Parameter, Range, parameters
from loclab.core.stop import Stop
from loclab.data.reader import DataSettings
from loclab.registry import clashes, registry

_NAMED_KINDS = ("problem", "solver", "generator")


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("words", nargs="*", metavar="NAME", help="and any plugins=[FILE.py]")


def main(arguments: argparse.Namespace) -> int:
    settings.composed([word for word in arguments.words if "=" in word], ())
    names = [word for word in arguments.words if "=" not in word]
    sections = [text for name in names or _OVERVIEW for text in _describe(name)]
    if not names:
        sections.append("`loclab list NAME` shows the settings of a problem, solver or generator.")
    print("\n\n".join(sections))
    return 0


def _describe(name: str) -> Iterator[str]:
    if name in _OVERVIEW:
        yield f"{name.capitalize()}\n{aligned(_OVERVIEW[name](), '  ')}"
    elif name in ("stop", "data"):
        yield _settings(name, Stop if name == "stop" else DataSettings)
    elif kinds := [kind for kind in _NAMED_KINDS if name in registry().names(kind)]:
        for kind in kinds:
            yield from _detail(kind, registry().find(kind, name))
    else:
        known = [each for kind in _NAMED_KINDS for each in registry().names(kind)]
        raise registry().with_failures(unknown("name", name, [*known, *_OVERVIEW, "stop", "data"]))


def _components(kind: str, more: Callable[[Any], str] = lambda _: "") -> list[list[str]]:
    rows = []
    for entry in sorted(registry().entries[kind], key=lambda entry: entry.component.name):
        component = entry.component
        rows.append([component.name, f"{_headline(component)} [{entry.plugin.name}]"])
        rows += [["", line] for line in textwrap.wrap(more(component), 78, break_on_hyphens=False)]
    return rows


def _fitting_solvers(problem: Any) -> str:
    names = registry().solvers_for(problem)
    marked = (name + " (default)" * (name == problem.default_solver) for name in names)
    return "solvers: " + ", ".join(marked)


def _defaults(solver: Any) -> str:
    return " ".join(f"{name}={_default(each)}" for name, each in parameters(solver).items())


def _presets() -> list[list[str]]:
    groups = {group: preset_files(group) for group in (*GROUPS, "experiment")}
    return [[group, ", ".join(sorted(files))] for group, files in groups.items() if files]


def _plugins() -> list[list[str]]:
    known = registry()
    rows = [[plugin.name, f"{plugin.package} {plugin.version}"] for plugin in known.plugins]
    rows += [[name, f"failed to load: {reason}"] for name, reason in known.failures.items()]
    rows += [[name, "switched off by LOCLAB_DISABLE_PLUGINS"] for name in known.disabled]
    return rows + [["clash", text] for each in known.entries.values() for text in clashes(each)]


_OVERVIEW: dict[str, Callable[[], list[list[str]]]] = {
    "problems": lambda: _components("problem", _fitting_solvers),
    "solvers": lambda: _components("solver", _defaults),
    "generators": lambda: _components("generator"),
    "readers": lambda: _components("reader"),
    "presets": _presets,
    "plugins": _plugins,
}


def _detail(kind: str, component: Any) -> Iterator[str]:
    origin = f"{kind} {component.name}, from plugin {registry().plugin_of(component)}"
    yield f"{origin}\n\n{textwrap.indent(inspect.getdoc(component) or '', '  ')}"
    if table := _settings(kind, getattr(component, "Settings", component)):
        yield table
    if kind == "solver":
        problems = (entry.component for entry in registry().entries["problem"])
        fitting = [each.name for each in problems if component.name in registry().solvers_for(each)]
        yield f"  problems: {', '.join(sorted(fitting))}"
    if kind == "problem":
        yield "  " + _fitting_solvers(component)
        for offer in registry().offers(component):
            group = "solver.moves" if offer.kind == "neighborhood" else "solver.tree"
            table = textwrap.indent(_settings(group, offer.Settings), "  ")
            yield f"  {offer.kind} {offer.name}: {_headline(offer)}\n{table}".rstrip()


def _settings(group: str, declared: type) -> str:
    known = parameters(declared).values()
    return aligned([[f"{group}.{each.name}={_default(each)}", _help(each)] for each in known], "  ")


def _default(parameter: Parameter) -> str:
    value = parameter.default
    if value is dataclasses.MISSING:
        return "?"
    return value if isinstance(value, str) else json.dumps(value, default=str)


def _help(parameter: Parameter) -> str:
    hints = (parameter.type, *typing.get_args(parameter.type))
    literals = (hint for hint in hints if typing.get_origin(hint) is typing.Literal)
    choices = [str(choice) for hint in literals for choice in typing.get_args(hint)]
    text = parameter.help + (f" ({', '.join(choices)})" if choices else "")
    if isinstance(parameter.tune, Range):
        text += f" [tuned from {parameter.tune.low:g} to {parameter.tune.high:g}]"
    return text


def _headline(component: type) -> str:
    return (inspect.getdoc(component) or "").partition("\n")[0].rstrip(".")
