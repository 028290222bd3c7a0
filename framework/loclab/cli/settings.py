"""What the single-instance commands share: composing their settings and loading the problem."""

import argparse
import dataclasses
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from loclab.config.compose import compose
from loclab.config.overrides import parse
from loclab.core.errors import InputError, unknown
from loclab.core.fields import Field
from loclab.core.params import Parameter, build, parameters
from loclab.core.problem import Problem
from loclab.core.stop import Stop
from loclab.data.reader import DataSettings
from loclab.data.source import Source
from loclab.loading import build_problem, problem_settings, read
from loclab.local_plugins import register
from loclab.registry import registry

_PLUGINS = Parameter("plugins", tuple[str, ...])


def add_overrides(parser: argparse.ArgumentParser, help: str) -> None:
    parser.add_argument("overrides", nargs="*", default=[], metavar="key=value", help=help)


def composed(texts: Sequence[str], known: Sequence[str]) -> dict[str, Any]:
    """The settings that overrides give, after loading any `plugins=[file.py]` among them."""
    overrides = parse(texts)
    for override in overrides:
        if override.key == "plugins":
            for path in _PLUGINS.checked(override.value):
                register(path)
    for override in overrides:
        if (head := override.key.partition(".")[0]) not in (*known, "plugins"):
            raise _misplaced(head, known)
    return compose({}, overrides)


def section(config: Mapping[str, Any], name: str) -> dict[str, Any]:
    return dict(Parameter(name, dict[str, Any]).checked(config.get(name, {})))


def load_problem(path: Path, config: Mapping[str, Any]) -> tuple[Problem[Any], dict[str, Any]]:
    """The problem, and the record of the settings that made it."""
    data, settings = section(config, "data"), section(config, "problem")
    name = settings.pop("name", None)
    dataset = read(path, build(DataSettings, data, "data"))
    problem = build_problem(dataset, name, settings)
    used = build(problem.Settings, problem_settings(dataset, type(problem), settings), "problem")
    return problem, {"problem": dataclasses.asdict(used), "data": data}


def solution_in(path: Path) -> Field:
    """The solution in a result file, or the whole file if it is a bare solution."""
    document = Field(Source(path).json, str(path))
    if document.get("status") and not document.get("solution"):
        raise document.error("this result holds no solution")
    return document.get("solution") or document


def require_writable(path: Path) -> None:
    """Refuse before the work, so that a mistyped folder does not cost its result."""
    if path.is_dir():
        raise InputError(f"{path}: cannot write the file: it is a folder")
    if not path.parent.is_dir():
        raise InputError(f"{path}: cannot write the file: there is no folder {path.parent}")


def _misplaced(key: str, known: Sequence[str]) -> InputError:
    """Suggest `problem.p` for `p`, as well as `solver` for `solvr`."""
    entries = registry().entries
    homes: dict[str, list[type]] = {
        "stop": [Stop],
        "data": [DataSettings],
        "problem": [entry.component.Settings for entry in entries["problem"]],
        "generator": [entry.component for entry in entries["generator"]],
        "solver": [entry.component for entry in entries["solver"]],
    }
    for group, classes in homes.items():
        if group in known and any(key in parameters(each) for each in classes):
            return InputError(f"unknown setting '{key}'; did you mean '{group}.{key}'?")
    return unknown("setting", key, [*known, "plugins"])
