"""From a file or a generator to a problem."""

import dataclasses
import gc
import os
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from loclab.core.errors import InputError
from loclab.core.instance import add_facts
from loclab.core.params import Params, build, parameters
from loclab.core.problem import Problem
from loclab.core.referee import plain
from loclab.data import companions
from loclab.data.adjusting import adjust
from loclab.data.aligning import bring, declare, settle
from loclab.data.dataset import Dataset
from loclab.data.further import present, supply_columns
from loclab.data.marking import mark
from loclab.data.native import native_dataset
from loclab.data.plausibility import doubts
from loclab.data.points import WEIGHTS
from loclab.data.reader import (
    LINK_ROLES,
    POINT_ROLES,
    SITE_ROLES,
    STATUS_ROLES,
    ZONE_ROLES,
    Companion,
    DataSettings,
    Reader,
)
from loclab.data.source import Source
from loclab.files import or_sample
from loclab.instance_facts import ScratchFile, native_bytes, sizes_of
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
    reading = DataSettings.of(data or {})
    if not isinstance(instance, Mapping):
        return build_problem(read(Path(instance), reading), problem, settings).problem
    dataset = _completed(native_dataset(instance, "instance"), reading)
    built, used = build_problem(dataset, problem, settings)
    content = partial(native_bytes, instance, built.name, used)
    add_facts(built, file=ScratchFile("instance.json", content))
    return built


def generate(generator: str, seed: int = 0, **settings: Any) -> dict[str, Any]:
    """A random instance as a native document, for `load` or for a JSON file."""
    family = build(registry().find("generator", generator), settings, "generator")
    return family.generate(np.random.default_rng(seed))


def read(path: Path, settings: DataSettings) -> Dataset:
    """Read a file, and the companion files that the settings name."""
    own = dataclasses.replace(settings, columns=_columns_for(None, settings))
    return _completed(_read_one(path, own, None), settings)


def _completed(dataset: Dataset, settings: DataSettings) -> Dataset:
    with _naming(dataset.source):
        declare(dataset, settings)
    if settings.transpose:
        companions.transpose(dataset)
    may_turn = settings.transpose is None
    for setting, path in settings.files().items():
        part = _companion(dataset, setting, path, settings)
        if may_turn and companions.shows_transposed(dataset, setting, part):
            companions.transpose(dataset)
            dataset.notes.append(f"The costs are transposed, to fit the ids of the {setting}.")
        may_turn = False
        if setting in ("open", "closed"):
            mark(dataset, setting, part, companions.points_of(part, setting))
        else:
            companions.join(dataset, setting, part)
    settle(dataset, settings)
    dataset.notes += doubts(dataset)
    adjust(dataset, settings)
    dataset.mentions = {}
    return dataset


def _companion(dataset: Dataset, setting: str, path: Path, settings: DataSettings) -> Dataset:
    """Read a companion file into the dataset's coordinates, and pass on what it has to tell."""
    hints = {role: header for role, header in settings.columns.items() if role in POINT_ROLES}
    if setting in ("open", "closed"):
        hints |= _columns_for("sites", settings)
    own = dataclasses.replace(
        settings,
        format=None,
        table=None,
        header=None,
        sheet=settings.sheets.get(setting),
        layer=settings.layers.get(setting),
        columns=_columns_for(setting, settings),
    )
    part = _read_one(path, own, companions.companion(dataset, setting, hints, path))
    with _naming(part.source):
        declare(part, settings)
        bring(part, dataset)
    dataset.notes += part.notes
    dataset.readings += part.readings
    dataset.cells = {**dataset.cells, **part.cells}
    return part


def _wanted() -> dict[str, set[str]]:
    """The columns that any problem declares: a file is read once, whichever is then solved."""
    return {side: registry().columns(side) for side in ("clients", "sites")}


def _columns_for(file: str | None, settings: DataSettings) -> dict[str, str]:
    """The part of `data.columns` that is meant for one companion file, or for the main file."""
    files, wanted = settings.files(), _wanted()
    settings.require_roles(sorted(wanted["clients"] | wanted["sites"]))
    points = next((name for name in ("clients", "vertices") if name in files), None)
    sites = next((name for name in ("sites", "vertices") if name in files), points)
    owners: dict[str, Collection[str | None]] = {
        **dict.fromkeys((*STATUS_ROLES, *wanted["sites"]), (sites,)),
        **dict.fromkeys((*POINT_ROLES, *wanted["clients"]), (points,)),
        **dict.fromkeys(LINK_ROLES, (None,)),
        **dict.fromkeys(SITE_ROLES, files.keys() & {"sites"}),
        **dict.fromkeys(ZONE_ROLES, files.keys() & {"zones", "allowed"}),
    }
    return {
        role.removeprefix("site_") if file and role in SITE_ROLES else role: header
        for role, header in settings.columns.items()
        if file in (owners.get(role) or (None,))
    }


@contextmanager
def _naming(source: str, *others: str) -> Iterator[None]:
    """Put a file's name before an error that begins with none of these."""
    try:
        yield
    except InputError as error:
        if str(error).startswith((source, *others)):
            raise
        raise InputError(f"{source}: {error}") from None


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Parsers make millions of objects and no cycles. Scanning those grows faster than the file."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            gc.enable()


@_collector_paused()
def _read_one(path: Path, settings: DataSettings, use: Companion | None) -> Dataset:
    path = or_sample(path)
    source = Source(path, settings.encoding, wanted=_wanted())
    reader = registry().find("reader", settings.format)() if settings.format else reader_of(source)
    if settings.columns and not reader.has_columns:
        raise source.error(f"the {reader.name} format has no columns to name in data.columns")
    with _naming(str(path)):
        dataset: Dataset = (
            reader.read_companion(source, settings, use) if use else reader.read(source, settings)
        )
    dataset.readings = source.readings
    dataset.source = dataset.source or str(path)
    dataset.notes[:0] = source.notes
    return dataset


def reader_of(source: Source) -> Reader:
    """The first reader that recognises the file. A binary file fails those that look for text."""
    if not source.content.strip():
        raise source.error("the file is empty")
    readers: list[Reader] = [entry.component() for entry in registry().entries["reader"]]
    failure = None
    for reader in sorted(readers, key=lambda each: each.last_resort):
        try:
            if reader.recognises(source):
                return reader
        except InputError as error:
            failure = failure or error
    formats = ", ".join(registry().names("reader"))
    raise failure or source.error(
        f"the format is not recognised; set data.format to one of {formats}"
    )


class Built(NamedTuple):
    problem: Problem[Any]
    settings: dict[str, Any]
    """All the problem's settings, whether the user, the file or a default gave them."""


def build_problem(dataset: Dataset, name: str | None, given: Mapping[str, Any]) -> Built:
    """Interpret a dataset, which stays as it is and can serve again with other settings."""
    kind = problem_class(dataset, name)
    dataset = dataclasses.replace(dataset, notes=list(dataset.notes))
    with _naming(dataset.source, *(str(reading.file) for reading in dataset.readings)):
        settings = _problem_settings(dataset, kind.Settings, given)
        dataset.notes += [
            f"This problem ignores the {column}; it is used by problem={' or '.join(users)}."
            for column, users in unused_columns(dataset, kind.name).items()
        ]
        supply_columns(dataset, kind, settings)
        problem = kind.from_data(dataset, settings)
    if dataset.crs and not problem.crs:
        problem.crs = dataset.crs
    if dataset.unit and not problem.cost_unit:
        problem.cost_unit = dataset.unit
    problem.notes = tuple(dict.fromkeys((*dataset.notes, *problem.notes)))
    used, file = plain(dataclasses.asdict(settings)), Path(dataset.source).absolute()
    add_facts(problem, settings=used, sizes=sizes_of(dataset), file=file.absolute)
    return Built(problem, used)


def unused_columns(dataset: Dataset, problem: str) -> dict[str, list[str]]:
    """The columns of the data that only other problems declare, each with their names."""
    users: dict[str, list[str]] = {}
    for entry in registry().entries["problem"]:
        for column in {name for side in entry.listing.columns.values() for name in side}:
            users.setdefault(column, []).append(entry.listing.name)
    others = [column for column, names in users.items() if problem not in names]
    return {column: users[column] for column in present(dataset, set(others) - set(WEIGHTS))}


def problem_class(dataset: Dataset, name: str | None) -> type[Problem[Any]]:
    """The problem that the user names, or else the one that the file does."""
    if name:
        return registry().find("problem", name)
    if not dataset.problem:
        names = ", ".join(registry().names("problem"))
        raise InputError(f"{dataset.source}: say which problem to solve: problem= one of {names}")
    with _pointing_at(dataset, "problem"):
        return registry().find("problem", dataset.problem)


def _problem_settings(dataset: Dataset, declared: type[Params], given: Mapping[str, Any]) -> Params:
    """The file's values for the problem's settings, overridden by the user's."""
    values = dict(given)
    for key, parameter in parameters(declared).items():
        if key in dataset.settings and key not in given:
            with _pointing_at(dataset, key):
                values[key] = parameter.checked(dataset.settings[key])
    return build(declared, values, "problem")


@contextmanager
def _pointing_at(dataset: Dataset, key: str) -> Iterator[None]:
    """Give an error the place of the file's key that caused it."""
    try:
        yield
    except InputError as error:
        raise dataset.document.error(error, key) from None
