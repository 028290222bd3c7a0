"""The check that the optional libraries are there."""

import importlib.util

from loclab import InputError


def require_installed(solver: str, *libraries: str) -> None:
    for library in libraries:
        if importlib.util.find_spec(library) is None:
            raise InputError(
                f"solver '{solver}' needs {library}, from loclab's `peers` extra: "
                "run pip install '.[peers]' in a clone"
            )
