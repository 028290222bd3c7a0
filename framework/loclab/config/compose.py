"""Composition: a root config, its `defaults:` list and the overrides become one plain dict."""

import copy
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

import hydra
from hydra.conf import HydraConf
from hydra.core.config_store import ConfigStore
from hydra.core.global_hydra import GlobalHydra
from hydra.errors import HydraException
from omegaconf import DictConfig, ListConfig, OmegaConf
from omegaconf.errors import OmegaConfBaseException

from loclab.config.overrides import Override
from loclab.config.presets import lookup
from loclab.core.errors import InputError
from loclab.core.params import as_setting, parameters
from loclab.registry import registry

GROUPS = ("problem", "solver", "stop", "tracking", "executor")
"""The keys for which `key=name` chooses a preset, where for others it sets a value."""

_MOST_NESTED = 20


def compose(
    root: Mapping[str, Any], overrides: Sequence[Override] = (), base: Path = Path()
) -> dict[str, Any]:
    """Compose and resolve. Preset files are looked for from the folder `base`.

    Any key may be set: the dataclasses that the values go into refuse the unknown ones.
    """
    node = copy.deepcopy(dict(root))
    defaults = _defaults_list(node)
    if "_self_" not in defaults:
        defaults.append("_self_")
    for group, name in {each.key: each.value for each in overrides if _is_choice(each)}.items():
        defaults = [each for each in defaults if not (isinstance(each, dict) and group in each)]
        defaults.append({group: name})
        if group in ("solver", "stop") or not isinstance(node.get(group), dict):
            node.pop(group, None)
        elif group == "problem":
            node[group] = _carried_over(node[group], name)
    try:
        with _private_hydra() as store:
            _store(store, "", "loclab", {**node, "defaults": defaults}, base)
            config = hydra.compose("loclab")
        OmegaConf.set_struct(config, False)
        for override in overrides:
            if not _is_choice(override):
                _apply(config, override.key, override)
        return _without_missing(OmegaConf.to_container(config, resolve=True))
    except (HydraException, OmegaConfBaseException, ValueError, TypeError) as error:
        if isinstance(error, InputError):
            raise
        key = getattr(error, "full_key", None)
        cause = (str(error) or str(error.__cause__)).strip().splitlines()[0]
        raise InputError(f"{key}: {cause}" if key else cause) from None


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


def _is_choice(override: Override) -> bool:
    return override.key in GROUPS and isinstance(override.value, str)


def _carried_over(settings: dict[str, Any], problem: str) -> dict[str, Any]:
    """Of the settings that were written for another problem, those that this one has too."""
    if settings.get("name", problem) == problem or problem not in registry().names("problem"):
        return settings
    known = parameters(registry().find("problem", problem).Settings)
    return {key: value for key, value in settings.items() if key in known}


def _defaults_list(node: Mapping[str, Any]) -> list[Any]:
    defaults = node.get("defaults") or []
    if not isinstance(defaults, list):
        raise InputError("defaults must be a list, with entries such as `- stop: quick`")
    return list(defaults)


@contextmanager
def _private_hydra() -> Iterator[ConfigStore]:
    """Hydra's state is global, and the caller may be a Hydra application: leave it as it was."""
    store, state = ConfigStore.instance(), GlobalHydra.instance()
    with ExitStack() as undo:
        undo.callback(lambda kept: setattr(GlobalHydra.instance(), "hydra", kept), state.hydra)
        state.hydra = None
        undo.enter_context(hydra.initialize_config_module("loclab.config", version_base="1.3"))
        # Only now, since the first initialisation adds to the store what an application needs.
        undo.callback(setattr, store, "repo", store.repo)
        store.repo = store.repo | {group: {} for group in (*GROUPS, "hydra")}
        # Hydra's launcher, logging and help go unused here, and would take most of the time.
        store.store("config", HydraConf(defaults=[]), "hydra")
        yield store


def _store(
    store: ConfigStore, group: str, name: str, node: dict[str, Any], base: Path, depth: int = 0
) -> None:
    """Store a config and all that its `defaults:` list names.

    loclab reads the files itself, so that any encoding works and a fault has a line number. Each
    goes in under a plain name, since Hydra cannot take a path as an option.
    """
    if depth > _MOST_NESTED:
        raise InputError(f"the defaults lists of '{group}' include each other in a circle")

    def stored(subgroup: str, option: Any) -> Any:
        if isinstance(option, list):
            return [stored(subgroup, each) for each in option]
        if option is None:
            return None
        alias = "option_" + str(option).encode().hex()
        _store(store, subgroup, alias, lookup(subgroup, str(option), base), base, depth + 1)
        return alias

    def group_of(key: str) -> str:
        path = key.split()[-1].partition("@")[0]
        return path[1:] if path.startswith("/") else "/".join(filter(None, (group, path)))

    def entry(item: Any) -> Any:
        if isinstance(item, dict):
            return {key: stored(group_of(key), option) for key, option in item.items()}
        return item if item == "_self_" else stored(group, item)

    if "defaults" in node:
        entries = [entry(item) for item in _defaults_list(node)]
        node = {**node, "defaults": entries if "_self_" in entries else [*entries, "_self_"]}
    store.store(name, node, group or None)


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
