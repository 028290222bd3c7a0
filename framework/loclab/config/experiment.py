"""An experiment's settings: its file or mapping, composed with presets, overrides and sweeps."""

import itertools
import math
import os
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, Literal

from loclab.adapters.functions import as_solver_class
from loclab.config.compose import compose, compose_preset, inherited
from loclab.config.misplaced import misplaced
from loclab.config.overrides import Override, parse, sweep_of
from loclab.config.presets import YAML_SUFFIXES, preset_files
from loclab.config.tuning import TuningSettings
from loclab.config.yaml_files import read_yaml
from loclab.core.errors import InputError, unknown
from loclab.core.params import Component, Parameter, as_setting, param, parameters, section
from loclab.core.part import parts_of
from loclab.files import locate
from loclab.local_plugins import register

Given = str | os.PathLike[str] | Mapping[str, Any]
"""An experiment as the user gives it: a YAML path, a name in conf/experiment, or a mapping."""

_MOST_VARIANTS = 1000
_MULTIRUN = ("--multirun", "-m")
"""Hydra asks for it before a sweep. Here commas are enough."""
_LISTS = ("instances", "seeds", "plugins", "test_instances", "without", "try_first")
_SWEEPABLE = ("problem", "data", "solvers", "solver", "stop", "instances")
_PRESET_GROUPS = ("problem", "stop", "tracking", "executor")


@dataclass(frozen=True)
class Experiment(TuningSettings):
    """The keys of an experiment file."""

    name: str = param("experiment", "by default the file's name")
    instances: tuple[Any, ...] = param((), "paths, globs and generator specs")
    problem: Any = param(None, "the problem and its settings, or a list of such")
    data: dict[str, Any] = param({}, "how to read the files")
    solvers: dict[str, Any] = param({}, "label -> solver")
    solver: Any = param(None, "use this label, solver or preset alone")
    seeds: Any = param(1, "how many, from 0, or a list")
    stop: dict[str, Any] = param({}, "when each run ends")
    best_known: Any = param(None, "a CSV file, or instance -> value")
    published: Any = param(None, "label -> a table of other people's results")
    start: Any = param(None, "a solution to begin from, or its file")
    plugins: tuple[str, ...] = param((), "Python files or folders with your own components")

    output: str | None = param(None, "the folder of results")
    workers: int = param(1, "runs at a time; 0 runs them in this process", least=0, most=10_000)
    threads: int = param(1, "threads that one run may use", least=1)
    timeout: float | None = param(None, "seconds after which a run is killed", above=0, most=1e8)
    executor: dict[str, Any] = param({}, "local or dask")
    tracking: dict[str, Any] = param({}, "mlflow or none")
    report: bool = param(True, "write report.html")
    stale: Literal["repeat", "keep"] = param("repeat", "stored runs whose code has changed since")

    @property
    def in_process(self) -> bool:
        return not self.workers and self.executor.get("name", "local") == "local"


@dataclass(frozen=True)
class Composed:
    """One experiment for each combination of swept values. They differ in what is run alone."""

    variants: Sequence[Experiment]
    base: Path
    """The folder that the experiment's paths are relative to."""
    classes: Mapping[str, Mapping[str, type]]
    """For each label, the solvers and parts that were given as Python objects, by name."""

    @property
    def common(self) -> Experiment:
        return self.variants[0]


def compose_experiment(given: Given, texts: Sequence[str] = ()) -> Composed:
    root, base = _root(given)
    classes = _replace_solver_objects(root)
    root = _plain(root)
    typed = [_from_text(text) for text in texts if text not in _MULTIRUN]
    first = [each[0] for each in typed if each[0].key != "solver"]
    sweep: dict[str, Any] = {}
    plugins = None
    for values in inherited(root, first, base):
        sweep |= section(values.get("sweep"), "sweep") | _sweeper_params(values)
        plugins = values.get("plugins", plugins)
    _register_plugins(plugins, first, base)
    choices = _choices(sweep, typed)
    variants = [_variant(root, overrides, base) for overrides in itertools.product(*choices)]
    return Composed(variants, base, classes)


def _root(given: Given) -> tuple[dict[str, Any], Path]:
    if isinstance(given, Mapping):
        return dict(given), Path()
    path = Path(given).expanduser()
    if not path.is_file() and path.suffix.lower() not in YAML_SUFFIXES:
        presets = preset_files("experiment")
        if str(given) not in presets:
            here = sorted(file.name for file in Path().glob("*.y*ml"))
            raise unknown("experiment", given, [*here, *presets])
        path = presets[str(given)]
    root = {"name": path.stem, **read_yaml(path)}
    if isinstance(root.get("output"), str) and not root["output"].startswith("${"):
        root["output"] = path.parent / Path(root["output"]).expanduser()
    return root, path.parent


def _replace_solver_objects(root: dict[str, Any]) -> dict[str, dict[str, type]]:
    """Write solvers that are Python objects as settings, so that overrides apply to them too."""
    listed = not isinstance(root.get("solvers") or {}, Mapping)
    solvers = _labelled(root.get("solvers") or {})
    single = as_solver_class(root.get("solver"))
    if _is_component(single):
        solvers[single.name], root["solver"] = single, single.name
    classes: dict[str, dict[str, type]] = {label: {} for label in solvers}
    root["solvers"] = {label: _as_settings(each, classes[label]) for label, each in solvers.items()}
    if listed:  # A list replaces an inherited one, where a mapping is merged with it.
        root["solvers"] = list(root["solvers"].values())
    return classes


def _as_settings(given: Any, classes: dict[str, type]) -> Any:
    """Also note the class behind each name, since it need not be registered."""
    given = as_solver_class(given)
    if isinstance(given, Mapping):
        return {key: _as_settings(item, classes) for key, item in given.items()}
    if _is_list(given):
        return [_as_settings(item, classes) for item in given]
    if not _is_component(given):
        return given
    kinds: list[Any] = [type(part) for _, part in parts_of(given)] or [given]
    for kind in kinds:
        if classes.setdefault(kind.name, kind) is not kind:
            raise InputError(f"two parts of one solver are both called '{kind.name}': rename one")
    return {"name": kinds[0].name} if isinstance(given, type) else as_setting(given)


def _is_component(value: Any) -> bool:
    return issubclass(value if isinstance(value, type) else type(value), Component)


def _labelled(solvers: Any) -> dict[str, Any]:
    """Solvers by label. In a list, each is labelled by its name."""
    if isinstance(solvers, Mapping):
        return {str(label): {} if each is None else each for label, each in solvers.items()}
    labelled = {}
    for solver in map(as_solver_class, solvers if _is_list(solvers) else [solvers]):
        name = (
            solver.get("name") if isinstance(solver, Mapping) else getattr(solver, "name", solver)
        )
        if name is None:
            raise InputError(
                "a solver in a list needs a name, as in `- {name: tabu, tenure: 5}`; "
                "to give labels, leave the dashes out, as in `fast: {name: tabu}`"
            )
        if str(name) in labelled:
            raise InputError(f"solvers lists '{name}' twice: give labels, as in `fast: {name}`")
        labelled[str(name)] = solver
    return labelled


def _is_list(value: Any) -> bool:
    return isinstance(value, Sequence) and not isinstance(value, str)


def _plain(value: Any) -> Any:
    if hasattr(value, "tolist"):
        return value.tolist()
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, Iterable) and not isinstance(value, str | bytes):
        return [_plain(item) for item in value]
    return os.fspath(value) if isinstance(value, os.PathLike) else value


def _sweeper_params(values: Mapping[str, Any]) -> dict[str, Any]:
    """Hydra's own way to write a sweep in a file."""
    sweeper = section(section(values.get("hydra"), "hydra").get("sweeper"), "hydra.sweeper")
    params = section(sweeper.get("params"), "hydra.sweeper.params")
    swept = (sweep_of(f"{key}={text}") for key, text in params.items())
    return {each[0].key: [override.value for override in each] for each in swept}


def _choices(sweep: Mapping[str, Any], given: list[list[Override]]) -> list[list[Override]]:
    """The values of each override. One on the command line replaces the file's sweep of its key."""
    replaced = {each[0].key for each in given}
    choices = [
        [Override(key, value) for value in Parameter(f"sweep.{key}", list[Any]).checked(values)]
        for key, values in sweep.items()
        if key not in replaced and values != []
    ] + given
    if (count := math.prod(map(len, choices))) > _MOST_VARIANTS:
        raise InputError(f"the sweeps make {count:,} combinations; the limit is {_MOST_VARIANTS:,}")
    for first, *others in choices:
        if others and re.split("[.@]", first.key)[0] not in _SWEEPABLE:
            raise InputError(f"{first.key} cannot be swept: give it one value")
    return choices


def _from_text(text: str) -> list[Override]:
    """Commas make a list where the key takes one, stay text in a name, and elsewhere sweep."""
    choices = sweep_of(text)
    key = choices[0].key
    if len(choices) > 1 and key in _LISTS:
        return [Override(key, [each.value for each in choices])]
    if key in ("name", "output", "best_known", "published", "start", "tracking.uri"):
        return parse([text])
    return choices


def _register_plugins(listed: Any, overrides: Sequence[Override], base: Path) -> None:
    given = [listed, *(each.value for each in overrides if each.key == "plugins")]
    for path in parameters(Experiment)["plugins"].checked(given[-1] or ()):
        register(locate(path, base))


def _variant(root: Mapping[str, Any], overrides: Sequence[Override], base: Path) -> Experiment:
    node = dict(root)
    chosen = [Override(key, node.pop(key)) for key in _PRESET_GROUPS if _is_text(node.get(key))]
    for override in overrides:
        if override.key == "solver" and not override.delete:
            node["solver"] = override.value  # It may be a label, which Hydra does not know.
        elif override.key == "solvers" and not override.delete:
            chosen.append(Override("solvers", _labelled(override.value)))
        else:
            chosen.append(override)
    composed = compose(node, chosen, base, partial(_make_mergeable, base))
    values = {key: each for key, each in composed.items() if each is not None}
    known = parameters(Experiment)
    for key in values.keys() - known.keys():
        raise misplaced(key, [*known, "sweep"])
    return Experiment(**values)


def _make_mergeable(base: Path, configs: list[dict[str, Any]]) -> None:
    """Spell out the short forms, in the experiment and in those that it inherits from."""
    lists = [each for each in configs if not isinstance(each.get("solvers") or {}, Mapping)]
    for replaced in lists[:-1]:
        del replaced["solvers"]
    for values in configs:
        values.pop("sweep", None)
        values.pop("hydra", None)
        if "solvers" in values:
            values["solvers"] = _labelled(values["solvers"] or {})
        for key in _PRESET_GROUPS:
            if _is_text(values.get(key)):
                values[key] = compose_preset(key, values[key], {}, base)


def _is_text(value: Any) -> bool:
    return isinstance(value, str) and "${" not in value
