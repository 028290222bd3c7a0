"""What the single-instance commands share: composing their settings and loading the problem."""

import argparse
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from loclab.config.misplaced import misplaced
from loclab.config.overrides import GROUPS, parse, plain_settings
from loclab.config.presets import YAML_SUFFIXES
from loclab.core.errors import InputError
from loclab.core.fields import Field
from loclab.core.params import Parameter, section
from loclab.core.problem import Problem
from loclab.data.dataset import Dataset
from loclab.data.reader import DataSettings
from loclab.data.source import Source
from loclab.loading import build_problem, read
from loclab.local_plugins import register

TABLES = (".csv", ".geojson", ".gpkg")
"""The suffixes for which `--out` writes sites and assignments."""

_GROUPS = (*GROUPS, "data", "generator")
_PLUGINS = Parameter("plugins", tuple[str, ...])


def add_overrides(parser: argparse.ArgumentParser, help: str) -> None:
    parser.add_argument("overrides", nargs="*", default=[], metavar="key=value", help=help)


def composed(texts: Sequence[str], known: Sequence[str]) -> dict[str, Any]:
    """The settings that overrides give, after loading any `plugins=[file.py]` among them.

    Every group is there, as an empty dict if nothing in it is set.
    """
    overrides = parse(texts)
    for override in overrides:
        if override.key == "plugins":
            for path in _PLUGINS.checked(override.value):
                register(path)
    for override in overrides:
        if (head := override.key.partition(".")[0]) not in (*known, "plugins"):
            raise misplaced(head, [*known, "plugins"])
    if (config := plain_settings(overrides)) is None:
        from loclab.config.compose import compose

        config = compose({}, overrides)
    return config | {group: section(config.get(group), group) for group in _GROUPS}


class Loaded(NamedTuple):
    problem: Problem[Any]
    settings: dict[str, Any]
    """Those of `problem` and `data`, for the result to record."""
    files: list[Path]


def load_problem(path: Path, config: Mapping[str, Any]) -> Loaded:
    return problem_in(*read_instance(path, config), config)


def read_instance(path: Path, config: Mapping[str, Any]) -> tuple[Dataset, list[Path]]:
    """The data, and all the files that it came from."""
    reading = DataSettings.of(config["data"])
    try:
        return read(path, reading), [path, *reading.files().values()]
    except InputError as error:
        if path.suffix.lower() in YAML_SUFFIXES:
            raise InputError(f"{error}\nIf it is an experiment, give it to `loclab run`.") from None
        raise


def problem_in(dataset: Dataset, files: list[Path], config: Mapping[str, Any]) -> Loaded:
    given = dict(config["problem"])
    problem, settings = build_problem(dataset, given.pop("name", None), given)
    return Loaded(problem, {"problem": settings, "data": config["data"]}, files)


def read_result(path: Path) -> Field:
    if path.suffix.lower() in TABLES:
        raise InputError(f"{path}: expected a result in JSON, as `--out result.json` writes it")
    return Source(path).document


def require_writable(path: Path, suffixes: Sequence[str]) -> None:
    """Refuse before the work, so that a mistyped name does not cost its result."""
    if path.suffix.lower() not in suffixes:
        raise InputError(f"{path}: the name must end in {' or '.join(suffixes)}")
    if path.is_dir():
        raise InputError(f"{path}: cannot write the file: it is a folder")
    if not path.parent.is_dir():
        raise InputError(f"{path}: cannot write the file: there is no folder {path.parent}")
