"""From a file or a generator to a problem."""

import dataclasses
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from loclab.core.errors import InputError
from loclab.core.params import build, parameters
from loclab.core.problem import Problem
from loclab.data.dataset import Dataset
from loclab.data.native import native_dataset
from loclab.data.reader import DataSettings
from loclab.data.source import Source
from loclab.registry import registry


def load(
    instance: str | os.PathLike[str] | Mapping[str, Any],
    problem: str | None = None,
    *,
    data: Mapping[str, Any] | None = None,
    **settings: Any,
) -> Problem[Any]:
    """Read a file, or a parsed native document, as a problem.

    `load("towns.csv", "centroid", p=5, r=5)`. A native file names its own problem and settings,
    which the arguments override. `data` holds the `data.*` settings of the command line.
    """
    if isinstance(instance, Mapping):
        dataset = native_dataset(instance, "instance")
    else:
        dataset = read(Path(instance), build(DataSettings, data or {}, "data"))
    return build_problem(dataset, problem, settings)


def generate(generator: str, seed: int = 0, **settings: Any) -> dict[str, Any]:
    """A random instance as a native document, for `load` or for a JSON file."""
    family = build(registry().find("generator", generator), settings, "generator")
    return family.generate(np.random.default_rng(seed))


def read(path: Path, settings: DataSettings) -> Dataset:
    """Read a file with the reader that is asked for, or the first that recognises it."""
    source = Source(path)
    if settings.format:
        return registry().find("reader", settings.format)().read(source, settings)
    for entry in registry().entries["reader"]:
        if (reader := entry.component()).recognises(source):
            return reader.read(source, settings)
    formats = ", ".join(registry().names("reader"))
    raise source.error(f"the format is not recognised; set data.format to one of {formats}")


def problem_class(dataset: Dataset, name: str | None) -> type[Problem[Any]]:
    """The problem that the user names, or else the one that the file does."""
    if not (name := name or dataset.problem):
        names = ", ".join(registry().names("problem"))
        raise InputError(f"{dataset.source}: say which problem to solve: problem= one of {names}")
    return registry().find("problem", name)


def problem_settings(
    dataset: Dataset, kind: type[Problem[Any]], settings: Mapping[str, Any]
) -> dict[str, Any]:
    """The file's values for the problem's settings, overridden by the user's."""
    known = parameters(kind.Settings)
    return {**{key: dataset.settings[key] for key in known if key in dataset.settings}, **settings}


def build_problem(dataset: Dataset, name: str | None, settings: Mapping[str, Any]) -> Problem[Any]:
    """Interpret a dataset, which stays as it is and can serve again with other settings."""
    kind = problem_class(dataset, name)
    dataset = dataclasses.replace(dataset, notes=list(dataset.notes))
    try:
        chosen = build(kind.Settings, problem_settings(dataset, kind, settings), "problem")
        problem = kind.from_data(dataset, chosen)
    except InputError as error:
        if str(error).startswith(dataset.source):
            raise
        raise InputError(f"{dataset.source}: {error}") from None
    problem.notes = tuple(dict.fromkeys((*dataset.notes, *problem.notes)))
    return problem
