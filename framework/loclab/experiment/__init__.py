"""Experiments: compose -> plan -> execute -> store -> track, and tuning on top of them.

The names load on first use, so that a worker process imports only what a run needs.
"""

import importlib
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from loclab.experiment.folder import Case, Folder
    from loclab.experiment.tuning.outcome import Tuning

__all__ = ["Case", "Folder", "Tuning", "run", "tune"]

_HOMES = {
    "Case": "experiment.folder",
    "Folder": "experiment.folder",
    "Tuning": "experiment.tuning.outcome",
    "run": "running",
    "tune": "running",
}


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module '{__name__}' has no attribute '{name}'")
    return getattr(importlib.import_module(f"loclab.{_HOMES[name]}"), name)
