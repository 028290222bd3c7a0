"""From a solver's settings to the solver."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from loclab.core.errors import InputError
from loclab.core.params import build
from loclab.core.solver import Solver
from loclab.registry import registry

SETTINGS_FIELDS = {"neighborhood": "moves", "branching": "tree"}
"""A solver's field that chooses a capability, and the one that holds that capability's settings."""


def make_solver(settings: Mapping[str, Any], group: str = "solver", base: Path = Path()) -> Solver:
    """`settings["name"]` is a solver, a preset or a YAML file, which the other settings adjust."""
    values = dict(settings)
    name = values.pop("name", None)
    if name is None:
        raise InputError(f"{group} needs a name: one of {', '.join(registry().names('solver'))}")
    if name not in registry().names("solver"):
        from loclab.config.compose import compose

        preset = compose({"defaults": [{"solver": str(name)}], "solver": values}, base=base)
        values = preset["solver"]
        if "name" not in values:
            raise InputError(f"{name}: a solver preset needs a name, such as `name: tabu`")
        name = values.pop("name")
    return build(registry().find("solver", str(name)), values, group)
