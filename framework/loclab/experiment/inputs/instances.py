"""The `instances` of an experiment: each entry becomes files or generated instances."""

import glob
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from loclab.config.experiment import Experiment
from loclab.core.errors import InputError, unknown
from loclab.core.fields import Field
from loclab.core.params import Parameter, section
from loclab.data.dataset import Dataset
from loclab.data.native import native_dataset
from loclab.data.reader import DataSettings
from loclab.data.source import Source
from loclab.files import locate
from loclab.loading import generate, read
from loclab.solving import solution_in

MOST_RUNS = 10_000_000
_SHARED_KEYS = ("problem", "stop", "best_known", "start")


@dataclass(frozen=True)
class Instance:
    """Data that is yet to be read, with the settings that its entry gives it."""

    name: str
    path: Path | None
    load: Callable[[], Dataset]
    origin: Mapping[str, Any]
    """The `data.*` or `generator.*` settings that make it."""
    problems: Sequence[Mapping[str, Any]]
    stop: Mapping[str, Any]
    best_known: float | None
    given_start: Any
    base: Path

    def start(self) -> Field | None:
        """The solution to begin from: as it is written, or in a file that may name the instance."""
        if not isinstance(self.given_start, str):
            return None if self.given_start is None else Field(self.given_start, "start")
        stem = self.path.stem if self.path else self.name
        return solution_in(
            Source(locate(self.given_start.replace("{instance}", stem), self.base)).document
        )


def instances_of(experiment: Experiment, base: Path) -> Iterator[Instance]:
    if not experiment.instances:
        raise InputError("the experiment has no instances: list files, globs or generator specs")
    for position, given in enumerate(experiment.instances):
        place = f"instances.{position}"
        entry = dict(given) if isinstance(given, Mapping) else {"path": given}
        problem, stop, known, start = (entry.pop(key, None) for key in _SHARED_KEYS)
        instance = partial(
            Instance,
            problems=_problems(experiment.problem, problem),
            given_start=experiment.start if start is None else start,
            base=base,
            stop=section(stop, f"{place}.stop"),
            best_known=Parameter(f"{place}.best_known", float | None).checked(known),
        )
        if "generator" in entry:
            yield from _generated(entry, place, instance)
        else:
            yield from _files(entry, place, instance, experiment.data, base)


def seed_list(seeds: Any, name: str) -> Sequence[int]:
    """A count from 0, or a list."""
    if not isinstance(seeds, list | tuple):
        return range(Parameter(name, int, least=1, most=MOST_RUNS).checked(seeds))
    if not seeds:
        raise InputError(f"{name} is an empty list")
    return list(dict.fromkeys(map(Parameter(name, int, least=0).checked, seeds)))


def _generated(
    entry: dict[str, Any], place: str, instance: Callable[..., Instance]
) -> Iterator[Instance]:
    family = str(entry.pop("generator"))
    if "seed" in entry:
        entry["seeds"] = [entry.pop("seed")]
    seeds = seed_list(entry.pop("seeds", 1), f"{place}.seeds")
    stem = " ".join([family, *(f"{key}={value}" for key, value in entry.items())])
    origin = {"generator": family} | {f"generator.{key}": value for key, value in entry.items()}

    def load(name: str, seed: int) -> Dataset:
        return native_dataset(generate(family, seed, **entry), name)

    for seed in seeds:
        name = f"{stem} #{seed}"
        yield instance(name, None, partial(load, name, seed), origin | {"generator.seed": seed})


def _files(
    entry: dict[str, Any],
    place: str,
    instance: Callable[..., Instance],
    shared: Mapping[str, Any],
    base: Path,
) -> Iterator[Instance]:
    known = ("path", "generator", "data", *_SHARED_KEYS)
    for key in entry.keys() - set(known):
        raise unknown("setting", key, known, place)
    if "path" not in entry:
        raise InputError(f"{place} needs a path or a generator")
    data = {**shared, **section(entry.get("data"), f"{place}.data")}
    settings = DataSettings.of(data).within(base)
    origin = {f"data.{key}": value for key, value in data.items()}
    for path in _matches(Parameter(place, str).checked(entry["path"]), base):
        yield instance(path.name, path.absolute(), partial(read, path, settings), origin)


def _matches(pattern: str, base: Path) -> list[Path]:
    if (literal := locate(pattern, base)).is_file():
        return [literal]
    for folder in (base, Path()):
        names = glob.glob(str(Path(pattern).expanduser()), root_dir=folder, recursive=True)  # noqa: PTH207
        if files := sorted(folder / name for name in names if (folder / name).is_file()):
            return files
    advice = ": it is a folder, so add a pattern such as /*.json" * literal.is_dir()
    raise InputError(f"no instance file matches {literal}{advice}")


def _problems(shared: Any, own: Any) -> list[dict[str, Any]]:
    """An entry's problem settings over the experiment's, unless it names another problem."""

    def merged(under: dict[str, Any], over: dict[str, Any]) -> dict[str, Any]:
        names = {each["name"] for each in (under, over) if each.get("name")}
        return over if len(names) > 1 else under | over

    return [merged(under, over) for under in _settings(shared) for over in _settings(own)]


def _settings(given: Any) -> list[dict[str, Any]]:
    listed = given if isinstance(given, list) and given else [given or None]
    return [
        {"name": each} if isinstance(each, str) else section(each, "problem") for each in listed
    ]
