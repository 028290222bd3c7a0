"""Finds plugins, and looks up by name what they register."""

import functools
import logging
import os
import pickle
import re
from collections.abc import Iterable
from dataclasses import MISSING, Field, dataclass, field, replace
from importlib import metadata
from pathlib import Path
from typing import Any

import pluggy

from loclab import hooks
from loclab.adapters.functions import as_solver_class
from loclab.adapters.program import Program
from loclab.caches import cache_folders, keep, module_path, recall, sources_stamp
from loclab.core.capability import Capability
from loclab.core.errors import InputError, unknown
from loclab.core.offers import Offers
from loclab.core.params import parameters
from loclab.core.part import parts_of
from loclab.core.problem import Problem
from loclab.core.solver import Acceptance, Generator, Solver
from loclab.data.reader import Reader
from loclab.listings import Address, Listing

_log = logging.getLogger("loclab")

KINDS: dict[str, tuple[type, str]] = {
    "problem": (Problem, "register_problems"),
    "solver": (Solver, "register_solvers"),
    "acceptance": (Acceptance, "register_acceptances"),
    "capability": (Capability, "register_capabilities"),
    "reader": (Reader, "register_readers"),
    "generator": (Generator, "register_generators"),
}


@dataclass(frozen=True)
class Plugin:
    """Some components, and where they come from."""

    name: str
    package: str
    version: str
    listed: tuple[Any, ...] = field(default=(), compare=False)
    """Classes, or the listings of classes that may not be imported yet."""
    preset_folders: tuple[Path, ...] = field(default=(), compare=False)

    @property
    def components(self) -> tuple[Any, ...]:
        return tuple(each.component if isinstance(each, Listing) else each for each in self.listed)

    @property
    def built_in(self) -> bool:
        return self.package == "loclab"

    @property
    def installed(self) -> bool:
        """Whether it is a package with a version, and not a local file, folder or class."""
        return self.package != "local class" and not Path(self.package).is_absolute()

    def __str__(self) -> str:
        return f"'{self.name}' ({self.package} {self.version})"


@dataclass(frozen=True)
class Entry:
    listing: Listing
    plugin: Plugin

    @property
    def component(self) -> Any:
        return self.listing.component


class Registry:
    """The components of all loaded plugins."""

    def __init__(self) -> None:
        self.plugins: list[Plugin] = []
        self.failures: dict[str, str] = {}
        self.disabled: list[str] = []
        self.entries: dict[str, list[Entry]] = {kind: [] for kind in KINDS}
        self._offers: dict[type, Offers] = {}

    def discover(self) -> None:
        """Load the `loclab` entry points, except those named in LOCLAB_DISABLE_PLUGINS."""
        points = [(each.dist, each) for each in metadata.entry_points(group="loclab") if each.dist]
        origins = {package: (package.name, package.version) for package in dict(points)}
        own = [point for package, point in points if origins[package][0] == "loclab"]
        if not self.switches_off("program"):
            version = dict(origins.values()).get("loclab") or metadata.version("loclab")
            self.add(Plugin("program", "loclab", version, (Program,)))
        stamp = sources_stamp([Path(__file__), *(module_path(each.module) for each in own)])
        for package, point in sorted(points, key=lambda pair: pair[1] not in own):
            if self.switches_off(point.name, origins[package][0]):
                continue
            try:
                found = _remembered(point, stamp) if point in own else call_hooks(point.load())
                self.add(Plugin(point.name, *origins[package], *found))
            except (Exception, SystemExit) as error:
                reason = self.failures[point.name] = f"{type(error).__name__}: {error}"
                _log.warning("Plugin '%s' failed to load, and is left out: %s", point.name, reason)

    def switches_off(self, name: str, *aliases: str) -> bool:
        """Whether LOCLAB_DISABLE_PLUGINS names a plugin, which is then listed as switched off."""
        blocked = os.environ.get("LOCLAB_DISABLE_PLUGINS", "").replace(",", " ").split()
        if (off := not {name, *aliases}.isdisjoint(blocked)) and name not in self.disabled:
            self.disabled.append(name)
        return off

    def add(self, plugin: Plugin) -> None:
        """Add a plugin whole or not at all, in place of an earlier version of itself."""
        new = list(map(_listing, plugin.listed))
        self.remove(plugin)
        self.plugins.append(plugin)
        for listing in new:
            self.entries[listing.kind].append(Entry(listing, plugin))

    def remove(self, plugin: Plugin) -> None:
        def other(each: Plugin) -> bool:
            return (each.name, each.package) != (plugin.name, plugin.package)

        self._offers.clear()
        self.plugins = list(filter(other, self.plugins))
        for entries in self.entries.values():
            entries[:] = [entry for entry in entries if other(entry.plugin)]

    @property
    def preset_folders(self) -> list[Path]:
        return [folder for plugin in self.plugins for folder in plugin.preset_folders]

    def names(self, kind: str) -> list[str]:
        return sorted({entry.listing.name for entry in self.entries[kind]})

    def find(self, kind: str, name: str) -> Any:
        """The class of the problem, solver, reader or generator with this name."""
        matches = [entry for entry in self.entries[kind] if entry.listing.name == name]
        if not matches:
            raise self.with_failures(unknown(kind, name, self.names(kind)))
        if clash := clashes(matches):
            raise InputError(clash[0])
        return matches[0].component

    def with_failures(self, error: InputError) -> InputError:
        """An error about a missing name, with the plugins that might have supplied it."""
        absent = ", ".join([*self.failures, *self.disabled])
        return InputError(f"{error} (plugins not loaded: {absent})") if absent else error

    def plugin_of(self, component: type) -> Plugin | None:
        """The plugin that registered a class, if any did."""
        entries = (entry for each in self.entries.values() for entry in each)
        return next((entry.plugin for entry in entries if entry.listing.is_of(component)), None)

    def columns(self, side: str) -> set[str]:
        """The further columns that any problem reads for `clients` or for `sites`."""
        return {name for entry in self.entries["problem"] for name in entry.listing.columns[side]}

    def offers(self, problem: type[Problem[Any]]) -> Offers:
        """The capabilities of a problem. Those of its own plugin come first, as its defaults."""
        if problem not in self._offers:
            self._offers[problem] = self._fitting(problem)
        return list(self._offers[problem])

    def _fitting(self, problem: type[Problem[Any]]) -> Offers:
        home = self.plugin_of(problem)
        fitting = [e for e in self.entries["capability"] if e.listing.serves(problem)]
        if clash := clashes(fitting):
            raise InputError(clash[0])
        fitting.sort(key=lambda entry: entry.plugin is not home)
        return [entry.component for entry in fitting]

    def solvers_for(self, problem: type[Problem[Any]]) -> list[str]:
        """Those that fit, but for the ones that fit anything and are nothing until composed."""
        offers = self.offers(problem)
        solvers = (e.component for e in self.entries["solver"] if not _is_frame(e.component))
        return sorted({each.name for each in solvers if not each.misfit(problem, offers)})

    def require_fit(self, problem: Problem[Any], solver: Solver, place: str = "solver") -> None:
        """Refuse a pair that cannot work, naming the part at fault and the solvers that can."""
        kind, offers = type(problem), self.offers(type(problem))
        for path, part in parts_of(solver, place):
            if not isinstance(part, Solver):
                continue
            try:
                if reason := part.misfit(kind, offers):
                    fitting = ", ".join(self.solvers_for(kind)) or "none"
                    raise InputError(f"{reason}; these fit: {fitting}")
                part.check(problem, offers)
            except InputError as error:
                if path == place:
                    raise
                cause = f"{path}.".join(re.split(r"\bsolver\.(?=\w)", str(error)))
                raise InputError(cause if path in cause else f"{path}: {cause}") from None


def _is_frame(solver: Any) -> bool:
    required = any(each.default is MISSING for each in parameters(solver).values())
    return required and solver.fits is Problem and not solver.needs


def call_hooks(module: object) -> tuple[tuple[Any, ...], tuple[Path, ...]]:
    """The components and preset folders that a plugin module registers.

    Each plugin has a manager of its own, so that a fault is traced to it and harms no other.
    """
    manager = pluggy.PluginManager("loclab")
    manager.add_hookspecs(hooks)
    manager.register(module)
    manager.check_pending()

    def gathered(hook: str) -> tuple[Any, ...]:
        return tuple(item for items in getattr(manager.hook, hook)() for item in items)

    components = tuple(as_solver_class(e) for _, hook in KINDS.values() for e in gathered(hook))
    return components, tuple(map(Path, gathered("register_presets")))


def _remembered(point: Any, stamp: int) -> tuple[tuple[Any, ...], tuple[Path, ...]]:
    """`call_hooks`, as it was when the built-in plugins last had these sources."""
    folders, name = cache_folders(module_path(point.module)), f"{point.module}.listing"
    if listings := recall(folders, name, stamp):
        return listings, ()
    components, presets = call_hooks(point.load())
    if not presets and all(Address.of(each).imported() is each for each in components):
        listings = tuple(replace(_listing(each), held=None) for each in components)
        keep(folders, name, pickle.dumps({stamp: listings}))
    return components, presets


def _listing(listed: Any) -> Listing:
    return listed if isinstance(listed, Listing) else Listing.of(kind_of(listed), listed)


def kind_of(component: Any) -> str:
    """Which of KINDS a class is. Raises InputError for one that cannot be registered."""
    label = getattr(component, "__name__", repr(component))
    for kind, (base, _) in KINDS.items():
        if isinstance(component, type) and issubclass(component, base):
            required = ("name", "fits") if kind == "capability" else ("name",)
            missing = [each for each in required if not hasattr(component, each)]
            missing += sorted(getattr(component, "__abstractmethods__", ()))
            if missing:
                raise InputError(f"{kind} {label} does not define {', '.join(missing)}")
            if kind in ("solver", "acceptance", "generator") and _undecorated(component):
                raise InputError(f"{kind} {label} has parameters, so needs @dataclass(frozen=True)")
            return kind
    raise InputError(f"{label} is not the class of a {', '.join(KINDS)}")


def _undecorated(component: type) -> bool:
    return any(isinstance(each, Field) for each in vars(component).values())


def clashes(entries: Iterable[Entry]) -> list[str]:
    """A message for each name that two of these entries give to different classes."""
    first: dict[Any, Entry] = {}
    messages = []
    for entry in entries:
        component = entry.component
        scope = (component.kind, component.fits) if issubclass(component, Capability) else ()
        earlier = first.setdefault((component.name, *scope), entry)
        if earlier.component is not component:
            messages.append(
                f"the name '{component.name}' is used by both plugin {earlier.plugin} and plugin "
                f"{entry.plugin}; rename one, or set LOCLAB_DISABLE_PLUGINS={entry.plugin.name}"
            )
    return messages


@functools.cache
def registry() -> Registry:
    """The registry of this process, filled on first use."""
    installed = Registry()
    installed.discover()
    return installed
