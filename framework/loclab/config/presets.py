"""What `group=name` can stand for: a plugin's dataclass, a preset in a conf folder, or a file."""

import dataclasses
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from loclab.config.yaml_files import read_yaml
from loclab.core.errors import unknown
from loclab.core.params import parameters
from loclab.files import bundled, locate
from loclab.registry import registry

YAML_SUFFIXES = (".yaml", ".yml")


def conf_folders(base: Path) -> list[Path]:
    """Where presets are looked for, in order: `base`, its conf/, plugins' folders and loclab's."""
    return [base, base / "conf", Path("conf"), *registry().preset_folders, bundled("conf")]


def preset_files(group: str, base: Path = Path()) -> dict[str, Path]:
    """The YAML presets of a group by name."""
    folders = reversed(conf_folders(base))
    paths = (path for folder in folders for path in sorted((folder / group).glob("*.y*ml")))
    return {path.stem: path for path in paths}


def lookup(group: str, name: str, base: Path = Path()) -> dict[str, Any]:
    """The settings that `group=name` stands for, with any `defaults:` list left unexpanded."""
    if name.lower().endswith(YAML_SUFFIXES):
        return read_yaml(locate(name, base))
    registered: Sequence[str] = registry().names(group) if group in ("problem", "solver") else ()
    if name in registered:
        return _schema(group, name)
    files = preset_files(group, base)
    if name not in files:
        raise registry().with_failures(unknown(group or "config", name, [*registered, *files]))
    return read_yaml(files[name])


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
