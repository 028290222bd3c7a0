"""Composition: a root config, its `defaults:` list and the overrides become one plain dict."""

import copy
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

import hydra
from hydra.conf import HydraConf
from hydra.core.config_store import ConfigStore
from hydra.core.global_hydra import GlobalHydra
from hydra.core.utils import JobRuntime
from hydra.errors import HydraException
from hydra.version import VersionBase
from omegaconf import DictConfig, ListConfig, OmegaConf
from omegaconf.basecontainer import BaseContainer
from omegaconf.errors import OmegaConfBaseException

from loclab.config.defaults import Config, Walk, defaults_list, entry_name
from loclab.config.overrides import GROUPS, Override
from loclab.config.presets import Preset, commands_from, preset_files
from loclab.core.errors import InputError
from loclab.core.params import as_setting, parameters
from loclab.registry import registry

_ROOT = "loclab"


def compose(
    root: Mapping[str, Any],
    overrides: Sequence[Override] = (),
    base: Path = Path(),
    prepare: Callable[[list[dict[str, Any]]], None] | None = None,
) -> dict[str, Any]:
    """Compose and resolve. Preset files are looked for from the folder `base`.

    Any key may be set: the dataclasses that the values go into refuse the unknown ones. `prepare`
    may change the configs that hold top-level keys, which it is given in the order of merging.
    """
    choices = _choices(overrides, base)
    configs = _configs(root, choices, base)
    on_top = [config.values for config in configs if config.at_top]
    if prepare:
        prepare(on_top)
    for values in on_top[: [config.name for config in configs if config.at_top].index(_ROOT) + 1]:
        for choice, name in choices.items():
            _make_way(values, choice, name)
    try:
        with _private_hydra() as store:
            for config in configs:
                store.store(config.name, config.values, config.group or None, config.package)
            composed = hydra.compose(_ROOT)
            OmegaConf.set_struct(composed, False)
            for override in overrides:
                if override.key not in choices or not _names_preset(override):
                    _apply(composed, override.key, override)
            return _without_missing(OmegaConf.to_container(composed, resolve=True))
    except (HydraException, OmegaConfBaseException, ValueError, TypeError) as error:
        if isinstance(error, InputError):
            raise
        key = getattr(error, "full_key", None)
        cause = (str(error) or str(error.__cause__)).strip().splitlines()[0]
        raise InputError(f"{key}: {cause}" if key else cause) from None


def inherited(
    root: Mapping[str, Any], overrides: Sequence[Override], base: Path
) -> list[dict[str, Any]]:
    """The configs that hold top-level keys, in the order of merging, as far as they are found."""
    configs = _configs(root, _choices(overrides, base), base, lenient=True)
    return [config.values for config in configs if config.at_top]


def compose_preset(group: str, name: str, changes: Mapping[str, Any], base: Path) -> dict[str, Any]:
    """A preset or a YAML file, with changes that may reach into its parts and lists."""

    def overrides(path: str, values: Mapping[str, Any]) -> Iterator[Override]:
        for key, value in values.items():
            if isinstance(value, Mapping) and "name" not in value:
                yield from overrides(f"{path}.{key}", value)
            else:
                yield Override(f"{path}.{key}", as_setting(value))

    preset: dict[str, Any] = compose(
        {"defaults": [{group: name}]}, list(overrides(group, changes)), base
    ).get(group, {})
    return preset


def _choices(overrides: Sequence[Override], base: Path) -> dict[str, Any]:
    """The overrides that choose a preset, as `group=name` or `group@package=name` does."""

    def chooses(override: Override) -> bool:
        key = override.key
        return key in GROUPS or "@" in key or override.value in preset_files(key, base)

    return {each.key: each.value for each in overrides if _names_preset(each) and chooses(each)}


def _names_preset(override: Override) -> bool:
    return isinstance(override.value, str) or (override.delete and "@" in override.key)


def _configs(
    root: Mapping[str, Any], choices: Mapping[str, Any], base: Path, lenient: bool = False
) -> list[Config]:
    """The root and all that it names. What is chosen goes over the root, in place of its own."""
    node = copy.deepcopy(dict(root))
    defaults = [
        each
        for each in defaults_list(node)
        if not (isinstance(each, dict) and choices.keys() & map(entry_name, each))
    ]
    defaults += ["_self_"] * ("_self_" not in defaults)
    defaults += [{key: name} for key, name in choices.items()]
    walk = Walk(base, choices, lenient)
    with commands_from(root):
        walk.visit("", _ROOT, Preset(node | {"defaults": defaults}), at_top=True)
    return walk.configs


def _make_way(values: dict[str, Any], choice: str, name: str) -> None:
    """Remove what a chosen preset replaces. A tracker's or an executor's settings stay."""
    *path, key = choice.rpartition("@")[2].split(".")
    for step in path:
        values = values[step] if isinstance(values.get(step), dict) else {}
    if key == "problem" and isinstance(values.get(key), dict):
        values[key] = _carried_over(values[key], name)
    elif key not in ("tracking", "executor") or not isinstance(values.get(key), dict):
        values.pop(key, None)


def _carried_over(settings: dict[str, Any], problem: str) -> dict[str, Any]:
    """Of the settings that were written for another problem, those that this one has too."""
    if settings.get("name", problem) == problem or problem not in registry().names("problem"):
        return settings
    known = parameters(registry().find("problem", problem).Settings)
    return {key: value for key, value in settings.items() if key in known}


@contextmanager
def _private_hydra() -> Iterator[ConfigStore]:
    """Hydra's state is global, and the caller may be a Hydra application: leave it as it was."""
    store, state = ConfigStore.instance(), GlobalHydra.instance()
    with ExitStack() as undo:
        undo.callback(setattr, VersionBase(), "version_base", VersionBase().version_base)
        undo.callback(JobRuntime().set, "name", JobRuntime().get("name"))
        undo.callback(setattr, BaseContainer, "_resolvers", BaseContainer._resolvers)
        BaseContainer._resolvers = dict(BaseContainer._resolvers)
        undo.callback(lambda kept: setattr(GlobalHydra.instance(), "hydra", kept), state.hydra)
        state.hydra = None
        undo.enter_context(hydra.initialize_config_module("loclab.config", version_base="1.3"))
        # Only now, since the first initialisation adds to the store what an application needs.
        undo.callback(setattr, store, "repo", store.repo)
        store.repo = {key: each for key, each in store.repo.items() if not isinstance(each, dict)}
        # Hydra's launcher, logging and help go unused here, and would take most of the time.
        store.store("config", HydraConf(defaults=[]), "hydra")
        yield store


def _apply(node: Any, key: str, override: Override) -> None:
    """Set or remove `key`, which is the part of the override's key that lies below `node`."""
    head, rest = _split(node, key)
    if isinstance(node, ListConfig) and override.key == f"problem.{key}" and not head.isdecimal():
        for position in range(len(node)):
            _apply(node, f"{position}.{key}", override)
        return
    own = _key_in(node, head, override)
    if rest:
        child = node[own] if isinstance(node, ListConfig) else node.get(own)
        if not isinstance(child, DictConfig | ListConfig):
            node[own] = {"name": child} if isinstance(child, str) else {}
        _apply(node[own], rest, override)
    elif not override.delete:
        node[own] = override.value
    elif isinstance(node, DictConfig) and own not in node:
        raise InputError(f"cannot remove {override.key}, which is not set")
    else:
        del node[own]


def _split(node: Any, key: str) -> tuple[str, str]:
    """The first name in a dotted key, and the rest. A label in `node` may hold dots itself."""
    labels = map(str, node) if isinstance(node, DictConfig) else ()
    fitting = (label for label in labels if f"{key}.".startswith(f"{label}."))
    head = max(fitting, key=len, default=key.partition(".")[0])
    return head, key[len(head) + 1 :]


def _key_in(node: Any, part: str, override: Override) -> Any:
    if not isinstance(node, ListConfig):
        return part
    if not part.isdecimal() or int(part) >= len(node):
        raise InputError(f"{override.key}: '{part}' is not a position in a list of {len(node)}")
    return int(part)


def _without_missing(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _without_missing(item) for key, item in value.items() if item != "???"}
    return value
