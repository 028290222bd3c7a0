"""Other people's solvers as baselines. Each library is imported only when its solver runs.

The names load on first use, so that one problem does not import the others' kernels.
"""

import importlib
from typing import TYPE_CHECKING, Any

from loclab import hookimpl

if TYPE_CHECKING:
    from loclab_peers.cpsat import CpSat, CpSatModel
    from loclab_peers.fasterpam import FasterPam
    from loclab_peers.spopt import Spopt

__all__ = ["CpSat", "CpSatModel", "FasterPam", "Spopt"]

_HOMES = {
    "Clauses": "cpsat",
    "CpSat": "cpsat",
    "CpSatModel": "cpsat",
    "FasterPam": "fasterpam",
    "Spopt": "spopt",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module '{__name__}' has no attribute '{name}'")
    return getattr(importlib.import_module(f"{__name__}.{_HOMES[name]}"), name)


@hookimpl
def register_solvers() -> list[type]:
    return [__getattr__(name) for name in ("Spopt", "FasterPam", "CpSat")]


@hookimpl
def register_capabilities() -> list[type]:
    return [__getattr__("Clauses")]
