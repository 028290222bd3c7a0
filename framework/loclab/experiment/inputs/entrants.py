"""The `solvers` of an experiment."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from loclab.config.experiment import Composed, Experiment
from loclab.config.presets import YAML_SUFFIXES, commands_from, preset_files
from loclab.config.solvers import make_solver
from loclab.core.errors import InputError, unknown
from loclab.core.params import as_setting, flattened, section
from loclab.core.solver import Solver
from loclab.registry import registry


@dataclass(frozen=True)
class Entrant:
    """A solver under its label, with the experiment's `stop` settings and its own."""

    label: str
    place: str
    """Where its settings stand, such as `solvers.mine`."""
    solver: Solver
    shared_stop: Mapping[str, Any]
    own_stop: Mapping[str, Any]

    @property
    def traits(self) -> dict[str, Any]:
        """All that a sweep can change."""
        limits = {f"stop.{k}": v for k, v in {**self.shared_stop, **self.own_stop}.items()}
        return {**flattened(as_setting(self.solver)), **limits}


def entrants_of(experiment: Experiment, composed: Composed) -> list[Entrant]:
    entrants = []
    for label, (place, given) in _chosen(experiment).items():
        if "name" not in given:
            _require_solver(label, experiment, composed.base)
        values = {"name": label, **given}
        stop = section(values.pop("stop", None), f"{place}.stop")
        with commands_from([experiment.solvers, experiment.solver]):
            solver = make_solver(values, place, composed.base, composed.classes.get(label))
        entrants.append(Entrant(label, place, solver, experiment.stop, stop))
    return entrants


def _require_solver(label: str, experiment: Experiment, base: Path) -> None:
    """A label alone must name a solver. In an override it may be another label, misspelt."""
    names = [*registry().names("solver"), *preset_files("solver", base)]
    if label not in names and not label.lower().endswith(YAML_SUFFIXES):
        others = [each for each in experiment.solvers if each != label]
        raise registry().with_failures(unknown("solver", label, [*others, *names]))


def _chosen(experiment: Experiment) -> dict[str, tuple[str, dict[str, Any]]]:
    """By label, where the settings stand and what they are. `solver` picks one, or adds its own."""
    listed = {
        label: (f"solvers.{label}", _settings(given, f"solvers.{label}"))
        for label, given in experiment.solvers.items()
    }
    if experiment.solver is None:
        if not listed:
            raise InputError("the experiment has no solvers: add some, as in solvers=[tabu,vns]")
        return listed
    own = _settings(experiment.solver, "solver")
    if (name := own.pop("name", None)) is None:
        raise InputError("solver needs a name, as in solver=tabu; or set solvers.LABEL.KEY=VALUE")
    name = str(name)
    label = Path(name).stem if name.lower().endswith(YAML_SUFFIXES) else name
    place, given = listed.get(name, ("solver", {"name": name}))
    return {label: (place, given | own)}


def _settings(given: Any, place: str) -> dict[str, Any]:
    return {"name": given} if isinstance(given, str) else section(given, place)
