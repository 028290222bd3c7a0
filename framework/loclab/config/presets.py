"""What `group=name` can stand for: a plugin's dataclass, a preset in a conf folder, or a file."""

import dataclasses
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import Any, NamedTuple

from loclab.adapters.program import command_word
from loclab.config.yaml_files import declared_package, read_yaml
from loclab.core.errors import unknown
from loclab.core.params import parameters
from loclab.files import bundled, locate
from loclab.registry import registry

YAML_SUFFIXES = (".yaml", ".yml")

_named_commands: ContextVar[tuple[list[str], ...]] = ContextVar("named_commands", default=())


class Preset(NamedTuple):
    values: dict[str, Any]
    package: str | None = None
    """Where its file says that the values go, in a line such as `# @package _global_`."""


def conf_folders(base: Path) -> list[Path]:
    """Where presets are looked for, in order: `base`, its conf/, plugins' folders and loclab's."""
    return [base, base / "conf", Path("conf"), *registry().preset_folders, bundled("conf")]


def preset_files(group: str, base: Path = Path()) -> dict[str, Path]:
    """The YAML presets of a group by name."""
    folders = reversed(conf_folders(base))
    paths = (path for folder in folders for path in sorted((folder / group).glob("*.y*ml")))
    return {path.stem: path for path in paths}


def lookup(group: str, name: str, base: Path = Path()) -> Preset:
    """What `group=name` stands for, with any `defaults:` list left unexpanded."""
    if found := find_preset(group, name, base):
        return found
    if name.lower().endswith(YAML_SUFFIXES):
        return _read(locate(name, base), base)
    known = [*_registered(group), *preset_files(group, base)]
    raise registry().with_failures(unknown(group or "config", name, known))


def find_preset(group: str, name: str, base: Path) -> Preset | None:
    if name in _registered(group):
        return Preset(_schema(group, name))
    folder, _, stem = name.rpartition("/")
    if not name.lower().endswith(YAML_SUFFIXES):
        file = preset_files("/".join(filter(None, (group, folder))), base).get(stem)
    elif not (file := locate(name, base)).is_file():
        file = preset_files(group, base).get(Path(name).stem) if not folder else None
    return _read(file, base) if file else None


@contextmanager
def commands_from(settings: Any) -> Iterator[None]:
    """Let a tuning's best.yaml repeat the commands among the user's own settings."""
    commands = [_words(each["command"]) for each in _holders_of_commands(settings)]
    token = _named_commands.set((*_named_commands.get(), *commands))
    try:
        yield
    finally:
        _named_commands.reset(token)


def _registered(group: str) -> Sequence[str]:
    return registry().names(group) if group in ("problem", "solver") else ()


def _read(path: Path, base: Path) -> Preset:
    values, (home, *above) = read_yaml(path), path.resolve().parents
    folders = [home, *(each for each in above if not base.resolve().is_relative_to(each))]
    if not any((folder / "experiment.json").exists() for folder in folders):
        return Preset(values, declared_package(path))
    # An output folder may be anyone's, and must not decide what is executed.
    values.pop("plugins", None)
    for holder in list(_holders_of_commands(values)):
        if _words(holder["command"]) not in _named_commands.get():
            del holder["command"]
    return Preset(values)


def _holders_of_commands(settings: Any) -> Iterator[Any]:
    if isinstance(settings, Mapping):
        yield from [settings] * ("command" in settings)
        settings = list(settings.values())
    for item in settings if isinstance(settings, list | tuple) else ():
        yield from _holders_of_commands(item)


def _words(command: Any) -> list[str]:
    return [
        command_word(each) for each in (command if isinstance(command, list | tuple) else [command])
    ]


def _schema(group: str, name: str) -> dict[str, Any]:
    """A registered dataclass as a Hydra node.

    A problem's settings are all marked missing, since the instance file may supply them. So are
    a solver's parts, or the settings of the default one would be merged into another's.
    """
    component = registry().find(group, name)
    if group == "problem":
        return {"name": name} | dict.fromkeys(parameters(component.Settings), "???")
    return {"name": name} | {
        key: "???" if each.default is dataclasses.MISSING or each.holds_parts else each.default
        for key, each in parameters(component).items()
    }
