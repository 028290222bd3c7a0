"""Show what is installed, or the settings of one problem, solver, neighborhood or generator.

examples:
  loclab list
  loclab list tabu
  loclab list data      (also: stop, problems, solvers, acceptances, neighborhoods, generators,
                         readers, presets, plugins)
"""

import argparse
import dataclasses
import inspect
import json
import textwrap
import typing
from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import Any

from loclab.cli import settings
from loclab.cli.summary import aligned
from loclab.config.overrides import GROUPS
from loclab.config.presets import preset_files
from loclab.config.solvers import SETTINGS_FIELDS
from loclab.core.errors import unknown
from loclab.core.params import Parameter, Range, as_setting, parameters
from loclab.core.stop import Stop
from loclab.data.reader import DataSettings
from loclab.registry import Entry, clashes, registry

_NAMED_KINDS = ("problem", "solver", "acceptance", "generator", "capability")
_MINOR_KINDS = ("acceptance", "generator", "reader")
_WIDTH = 110


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("words", nargs="*", metavar="NAME", help="and any plugins=[FILE.py]")


def main(arguments: argparse.Namespace) -> int:
    settings.composed([word for word in arguments.words if "=" in word], ())
    names = [word for word in arguments.words if "=" not in word]
    sections = [text for name in names for text in _describe(name)] or list(_overview())
    print("\n\n".join(sections))
    return 0


def _overview() -> Iterator[str]:
    """Every name, on a screen or two."""
    known, solvers, origins = registry(), defaultdict(list), defaultdict(list)
    for entry in known.entries["solver"]:
        solvers[f"[{entry.plugin.name}]"].append(entry.component.name)
    for plugin in known.plugins:
        origins[f"{plugin.package} {plugin.version}"].append(plugin.name)
    problems = sorted((each.component for each in known.entries["problem"]), key=lambda p: p.name)
    sections = {
        "Problems": [[each.name, _headline(each)] for each in problems],
        "Solvers": [[plugin, ", ".join(sorted(names))] for plugin, names in solvers.items()],
        "Neighborhoods": _neighborhoods(),
        "Also": [[f"{kind}s", ", ".join(known.names(kind))] for kind in _MINOR_KINDS],
        "Presets": _presets(lambda name: not _sets_defaults(name)),
        "Plugins": [[origin, ", ".join(names)] for origin, names in origins.items()] + _faults(),
    }
    yield from (f"{title}\n{_wrapped(rows)}" for title, rows in sections.items() if rows)
    yield (
        "`loclab list NAME` shows the settings of one, and the solvers that fit a problem.\n"
        f"These say more: {', '.join(_SECTIONS)}."
    )


def _wrapped(rows: list[list[str]]) -> str:
    width = _WIDTH - 4 - min(max(len(name) for name, _ in rows), _WIDTH // 2)
    lines = (
        [name * (not number), line]
        for name, text in rows
        for number, line in enumerate(textwrap.wrap(text, width, break_on_hyphens=False) or [""])
    )
    return aligned(list(lines), "  ")


def _describe(name: str) -> Iterator[str]:
    if name in _SECTIONS:
        yield f"{name.capitalize()}\n{aligned(_SECTIONS[name](), '  ')}"
    elif name in ("stop", "data"):
        yield _settings(name, Stop if name == "stop" else DataSettings)
    elif kinds := [kind for kind in _NAMED_KINDS if name in registry().names(kind)]:
        for kind in kinds:
            named = (each for each in registry().entries[kind] if each.component.name == name)
            yield from (text for entry in named for text in _detail(kind, entry))
    else:
        known = [each for kind in _NAMED_KINDS for each in registry().names(kind)]
        raise registry().with_failures(unknown("name", name, [*known, *_SECTIONS, "stop", "data"]))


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


def _neighborhoods() -> list[list[str]]:
    problems = sorted(registry().entries["problem"], key=lambda entry: entry.component.name)
    offers = {entry.component.name: registry().offers(entry.component) for entry in problems}
    rows = (
        [name, ", ".join(offer.name for offer in each if offer.kind == "neighborhood")]
        for name, each in offers.items()
    )
    return [row for row in rows if row[1]]


def _defaults(solver: Any) -> str:
    return " ".join(f"{name}={_default(each)}" for name, each in parameters(solver).items())


def _presets(shown: Callable[[str], bool] = bool) -> list[list[str]]:
    groups = {group: preset_files(group) for group in (*GROUPS, "experiment")}
    rows = ([group, ", ".join(filter(shown, sorted(files)))] for group, files in groups.items())
    return [row for row in rows if row[1]]


def _sets_defaults(preset: str) -> bool:
    """Whether it is one of the tunings behind loclab's own defaults, which few users need."""
    return preset.partition("-")[0] == "defaults"


def _plugins() -> list[list[str]]:
    rows = [[each.name, f"{each.package} {each.version}"] for each in registry().plugins]
    return rows + _faults()


def _faults() -> list[list[str]]:
    known = registry()
    rows = [[name, f"failed to load: {reason}"] for name, reason in known.failures.items()]
    rows += [[name, "switched off by LOCLAB_DISABLE_PLUGINS"] for name in known.disabled]
    return rows + [["clash", text] for each in known.entries.values() for text in clashes(each)]


_SECTIONS: dict[str, Callable[[], list[list[str]]]] = {
    "problems": lambda: _components("problem", _fitting_solvers),
    "solvers": lambda: _components("solver", _defaults),
    "acceptances": lambda: _components("acceptance", _defaults),
    "neighborhoods": _neighborhoods,
    "generators": lambda: _components("generator"),
    "readers": lambda: _components("reader"),
    "presets": _presets,
    "plugins": _plugins,
}


def _detail(kind: str, entry: Entry) -> Iterator[str]:
    component = entry.component
    if kind == "capability":
        problems = (each.component for each in registry().entries["problem"])
        names = ", ".join(each.name for each in problems if issubclass(each, component.fits))
        yield _offer(component, f" for {names}, from plugin {entry.plugin}")
        return
    origin = f"{kind} {component.name}, from plugin {entry.plugin}"
    yield f"{origin}\n\n{textwrap.indent(inspect.getdoc(component) or '', '  ')}"
    if table := _settings(kind, getattr(component, "Settings", component)):
        yield table
    if kind == "solver":
        problems = (entry.component for entry in registry().entries["problem"])
        fitting = [each.name for each in problems if component.name in registry().solvers_for(each)]
        yield f"  problems: {', '.join(sorted(fitting)) or 'depends on its settings'}"
    if kind == "problem":
        yield "  " + _fitting_solvers(component)
        yield from (textwrap.indent(_offer(each), "  ") for each in registry().offers(component))


def _offer(offer: Any, origin: str = "") -> str:
    group = f"solver.{SETTINGS_FIELDS.get(offer.kind, offer.kind)}"
    table = _settings(group, offer.Settings)
    return f"{offer.kind} {offer.name}{origin}: {_headline(offer)}\n{table}".rstrip()


def _settings(group: str, declared: type) -> str:
    known = parameters(declared).values()
    return aligned([[f"{group}.{each.name}={_default(each)}", _help(each)] for each in known], "  ")


def _default(parameter: Parameter) -> str:
    value = as_setting(parameter.default)
    if value is dataclasses.MISSING:
        return "?"
    return value if isinstance(value, str) else json.dumps(value, default=str)


def _help(parameter: Parameter) -> str:
    hints = (parameter.type, *typing.get_args(parameter.type))
    literals = (hint for hint in hints if typing.get_origin(hint) is typing.Literal)
    choices = [str(choice) for hint in literals for choice in typing.get_args(hint)]
    text = parameter.help + (f" ({', '.join(choices)})" if choices else "")
    if parameter.holds_parts:
        text += " [a part: a name, a preset or a mapping]"
    if isinstance(parameter.tune, Range):
        text += f" [tuned from {parameter.tune.low:g} to {parameter.tune.high:g}]"
    return text


def _headline(component: type) -> str:
    return (inspect.getdoc(component) or "").partition("\n")[0].rstrip(".")
