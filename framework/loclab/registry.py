"""Finds plugins, and looks up by name what they register."""

import functools
import logging
import os
from collections import defaultdict
from dataclasses import dataclass
from importlib import metadata
from pathlib import Path
from typing import Any

import pluggy

from loclab import hooks
from loclab.core.capability import Capability, Offers
from loclab.core.errors import InputError, unknown
from loclab.core.problem import Problem
from loclab.core.solver import Generator, Solver
from loclab.data.reader import Reader

_log = logging.getLogger("loclab")

KINDS: dict[str, tuple[type, str]] = {
    "problem": (Problem, "register_problems"),
    "solver": (Solver, "register_solvers"),
    "capability": (Capability, "register_capabilities"),
    "reader": (Reader, "register_readers"),
    "generator": (Generator, "register_generators"),
}


@dataclass(frozen=True)
class Plugin:
    """Where components come from. A change of `version` makes experiments repeat their runs."""

    name: str
    package: str
    version: str


@dataclass(frozen=True)
class Entry:
    component: Any
    plugin: Plugin


class Registry:
    """The components of all loaded plugins."""

    def __init__(self) -> None:
        self.plugins: list[Plugin] = []
        self.failures: dict[str, str] = {}
        self.preset_folders: list[Path] = []
        self.entries: dict[str, list[Entry]] = defaultdict(list)

    def discover(self) -> None:
        """Load the `loclab` entry points, except those named in LOCLAB_DISABLE_PLUGINS."""
        disabled = os.environ.get("LOCLAB_DISABLE_PLUGINS", "").replace(",", " ").split()
        for point in metadata.entry_points(group="loclab"):
            if point.name in disabled or point.dist is None:
                continue
            try:
                self.add(point.load(), Plugin(point.name, point.dist.name, point.dist.version))
            except Exception as error:
                self.failures[point.name] = f"{type(error).__name__}: {error}"
                _log.warning(
                    "Plugin '%s' failed to load: %s", point.name, self.failures[point.name]
                )

    def add(self, module: object, plugin: Plugin) -> None:
        """Call a plugin's hooks."""
        manager = pluggy.PluginManager("loclab")
        manager.add_hookspecs(hooks)
        manager.register(module)
        manager.check_pending()
        for kind, (_, hook) in KINDS.items():
            for components in getattr(manager.hook, hook)():
                self.entries[kind] += [Entry(component, plugin) for component in components]
        for folders in manager.hook.register_presets():
            self.preset_folders += folders
        self.plugins.append(plugin)

    def names(self, kind: str) -> list[str]:
        return sorted({entry.component.name for entry in self.entries[kind]})

    def find(self, kind: str, name: str) -> Any:
        """The class of the problem, solver, reader or generator with this name."""
        for entry in self.entries[kind]:
            if entry.component.name == name:
                return entry.component
        raise unknown(kind, name, self.names(kind))

    def plugin_of(self, component: type) -> Plugin | None:
        """The plugin that registered a class, if any did."""
        every = (entry for entries in self.entries.values() for entry in entries)
        return next((entry.plugin for entry in every if entry.component is component), None)

    def offers(self, problem: type[Problem[Any]]) -> Offers:
        """The capabilities of a problem. Those of its own plugin come first, as its defaults."""
        home = self.plugin_of(problem)
        fitting = [e for e in self.entries["capability"] if issubclass(problem, e.component.fits)]
        fitting.sort(key=lambda entry: (entry.plugin != home, entry.plugin.package != "loclab"))
        return [entry.component for entry in fitting]

    def require_fit(self, problem: Problem[Any], solver: Solver) -> None:
        """Refuse a pair that cannot work, naming the solvers that can."""
        kind, offers = type(problem), self.offers(type(problem))
        if reason := solver.misfit(kind, offers):
            solvers = (entry.component for entry in self.entries["solver"])
            fitting = sorted(each.name for each in solvers if not each.misfit(kind, offers))
            raise InputError(f"{reason}; these fit: {', '.join(fitting) or 'none'}")
        solver.check(problem, offers)


@functools.cache
def registry() -> Registry:
    """The registry of this process, filled on first use."""
    installed = Registry()
    installed.discover()
    return installed
