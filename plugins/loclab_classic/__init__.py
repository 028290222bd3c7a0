"""The classic location models.

components.py is imported on first use, so that one problem does not import the others' kernels.
"""

import importlib
import importlib.util
from typing import TYPE_CHECKING, Any

from loclab import hookimpl


def _components() -> Any:
    return importlib.import_module("loclab_classic.components")


if TYPE_CHECKING:
    from loclab_classic.components import *  # noqa: F403
else:

    def __getattr__(name: str) -> object:
        private = name.startswith("_") and name != "__all__"
        if private or importlib.util.find_spec(f"{__name__}.{name}"):
            raise AttributeError(f"module '{__name__}' has no attribute '{name}'")
        return getattr(_components(), name)


@hookimpl
def register_problems() -> list[type]:
    return _components().PROBLEMS


@hookimpl
def register_solvers() -> list[type]:
    return _components().SOLVERS


@hookimpl
def register_capabilities() -> list[type]:
    return _components().CAPABILITIES


@hookimpl
def register_generators() -> list[type]:
    return _components().GENERATORS
