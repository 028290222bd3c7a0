"""Lets loclab work on, with a warning, where a numba release has changed what it relies on."""

import logging
import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import numba

_INSTEAD = {
    "dispatcher": "kernels are plain numba functions, and compiled neighborhoods run as Python",
    "linking": "kernels take about twice as long to compile",
    "cache": "numba's own cache is used, which is slower",
    "objects": "compiled neighborhoods run as Python loops, which are far slower",
    "clock": "compiling is not announced, and may count as a solver's time",
    "interrupts": "Ctrl-C within a kernel may end in another error",
}

broken: set[str] = set()


@contextmanager
def relying_on(part: str) -> Iterator[None]:
    """An exception ends the block, and marks this use of numba's internals as broken."""
    try:
        yield
    except Exception as error:
        if part not in broken:
            broken.add(part)
            logging.getLogger("loclab").warning(
                "Warning: numba %s is not as loclab expects (%s: %s), so %s.",
                numba.__version__,
                type(error).__name__,
                str(error).strip().partition("\n")[0],
                _INSTEAD[part],
            )


def use_numbas_cache(compiled: Any, folders: Sequence[Path]) -> None:
    """In loclab's folders, whose names keep it from going stale when a callee changes."""
    for folder in folders:
        with suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
        if os.access(folder, os.W_OK):
            configured, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
            try:
                compiled.enable_caching()
                return
            finally:
                numba.config.CACHE_DIR = configured
