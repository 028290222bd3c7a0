"""The error for a setting that stands outside its group."""

from collections.abc import Sequence

from loclab.core.errors import InputError, unknown
from loclab.core.params import parameters
from loclab.core.stop import Stop
from loclab.data.reader import DataSettings
from loclab.registry import registry


def misplaced(key: str, known: Sequence[str]) -> InputError:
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
            home = "solvers.LABEL" if group == "solver" and "solvers" in known else group
            return InputError(f"unknown setting '{key}'; did you mean '{home}.{key}'?")
    return unknown("setting", key, known)
