"""Follows `defaults:` lists to the configs that they name.

loclab reads the files itself, so that any encoding works and a fault has a line number. Each goes
to Hydra under a plain name, since Hydra cannot take a path as an option.
"""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from loclab.config.presets import Preset, find_preset, lookup
from loclab.core.errors import InputError

_MOST_NESTED = 20
_GLOBAL = "_global_"


class Config(NamedTuple):
    group: str
    name: str
    values: dict[str, Any]
    package: str | None
    at_top: bool
    """Whether its keys are those of the whole, as an inherited experiment's are."""


@dataclass
class Walk:
    base: Path
    chosen: Collection[str] = ()
    """The entries, as `group` or `group@package`, that the first config alone may have."""
    lenient: bool = False
    """Whether to pass over what is not found, as is right before plugins are registered."""
    configs: list[Config] = field(default_factory=list)
    """In the order of merging."""

    def visit(self, group: str, name: str, preset: Preset, at_top: bool, depth: int = 0) -> None:
        if depth > _MOST_NESTED:
            raise InputError(f"the defaults lists of '{group}' include each other in a circle")

        def stored(subgroup: str, option: Any, optional: bool, package: str | None) -> Any:
            if isinstance(option, list):
                return [stored(subgroup, each, optional, package) for each in option]
            find: Callable[..., Any] = find_preset if optional or self.lenient else lookup
            if option is None or not (found := find(subgroup, str(option), self.base)):
                return None
            alias, place = "option_" + str(option).encode().hex(), package or found.package
            top = place == _GLOBAL or (at_top and place is None and subgroup == group)
            self.visit(subgroup, alias, found, top, depth + 1)
            return alias

        def entry(item: Any) -> Any:
            if not isinstance(item, dict):
                option, at, package = str(item).partition("@")
                alias = stored(group, option, False, package or None)
                return alias and alias + at + package
            resolved = {}
            for key, option in item.items():
                path, _, package = key.split()[-1].partition("@")
                subgroup = path[1:] if path[0] == "/" else "/".join(filter(None, (group, path)))
                if not (depth and at_top and entry_name(key) in self.chosen):
                    resolved[key] = stored(
                        subgroup, option, "optional" in key.split(), package or None
                    )
            return resolved

        values, entries = dict(preset.values), []
        items = defaults_list(values)
        for item in items + ["_self_"] * ("_self_" not in items):
            if item == "_self_":
                self.configs.append(Config(group, name, values, preset.package, at_top))
            entries.append(item if item == "_self_" else entry(item))
        if "defaults" in values:
            values["defaults"] = list(filter(None, entries))


def defaults_list(node: Mapping[str, Any]) -> list[Any]:
    defaults = node.get("defaults") or []
    if not isinstance(defaults, list):
        raise InputError("defaults must be a list, with entries such as `- stop: quick`")
    return list(defaults)


def entry_name(key: str) -> str:
    """`override /stop` is an entry for `stop`."""
    return key.split()[-1].lstrip("/")
