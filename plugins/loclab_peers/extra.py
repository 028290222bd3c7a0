"""Finding and importing the optional libraries."""

import importlib.util
import os
from collections.abc import Iterator
from contextlib import contextmanager

from loclab import InputError, off_clock


def require_installed(solver: str, *libraries: str) -> None:
    for library in libraries:
        if importlib.util.find_spec(library) is None:
            raise InputError(
                f"solver '{solver}' needs {library}, from loclab's `peers` extra: "
                "run pip install '.[peers]' in a clone"
            )


@contextmanager
def importing() -> Iterator[None]:
    """Off the clock, and without the environment variables that scikit-learn's import sets."""
    before = set(os.environ)
    try:
        with off_clock():
            yield
    finally:
        for name in set(os.environ) - before:
            if name.startswith("KMP_"):
                os.environ.pop(name, None)
