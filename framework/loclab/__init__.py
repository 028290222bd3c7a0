"""loclab: a laboratory for facility-location algorithms.

The names of `loclab.api` and `loclab.experiment` are available here. They load on first use, so
that `loclab --help` waits for nothing, and a solver never loads what experiments need.
"""

import importlib
import importlib.util
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from loclab.api import *  # noqa: F403
    from loclab.experiment import Case as Case
    from loclab.experiment import Folder as Folder
    from loclab.experiment import Tuning as Tuning
    from loclab.running import run as run
    from loclab.running import tune as tune
else:

    def __getattr__(name: str) -> object:
        if name == "__version__":
            return importlib.import_module("importlib.metadata").version("loclab")
        if name == "__all__":
            return [each for home in _homes() for each in home.__all__]
        if importlib.util.find_spec(f"loclab.{name}") is None:
            for home in _homes():
                if name in home.__all__:
                    return globals().setdefault(name, getattr(home, name))
        raise AttributeError(f"module 'loclab' has no attribute '{name}'")

    def __dir__() -> list[str]:
        return __getattr__("__all__")

    def _homes() -> object:
        return map(importlib.import_module, ("loclab.api", "loclab.experiment"))
