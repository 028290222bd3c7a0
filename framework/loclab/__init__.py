"""loclab: a laboratory for facility-location algorithms.

The names of `loclab.api` are available here. They load on first use, so that `loclab --help`
does not wait for NumPy.
"""

import importlib
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from loclab.api import *  # noqa: F403
else:

    def __getattr__(name: str) -> object:
        if name == "__version__":
            return importlib.import_module("importlib.metadata").version("loclab")
        if name == "__all__" or not _is_submodule(name):
            api = importlib.import_module("loclab.api")
            if name == "__all__" or name in api.__all__:
                return getattr(api, name)
        raise AttributeError(f"module 'loclab' has no attribute '{name}'")

    def __dir__() -> list[str]:
        return __getattr__("__all__")

    def _is_submodule(name: str) -> bool:
        return importlib.import_module("importlib.util").find_spec(f"loclab.{name}") is not None
