"""The decorators that compile kernels, and the cache behind them."""

import functools
import hashlib
import os
import sys
from collections.abc import Callable
from pathlib import Path
from types import ModuleType
from typing import Any, TypeVar

import numba
import platformdirs

F = TypeVar("F", bound=Callable[..., Any])

_digests: dict[str, str] = {}
"""For each module with kernels, a digest of its source and of the kernel modules it imports."""


def kernel(function: F) -> F:
    """Compile with numba on first use, and keep the machine code between processes.

    numba's own cache misses a change to a callee in another file, and fails where the package is
    read-only. This one is keyed by the callees' sources too, and falls back to the user's cache.
    """
    return _compiled(function)


def inner_kernel(function: F) -> F:
    """A kernel that makes no array, and so can go without reference counting.

    A call then costs nothing however many arrays its named tuples hold, and it compiles faster.
    It may take views of its arguments, but not return one.
    """
    return _compiled(function, _nrt=False)


def _compiled(function: F, **options: bool) -> F:
    options = {"_nrt": True, "nogil": True, "no_cfunc_wrapper": True} | options
    folder = _cache_folder(function)
    configured = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(folder or configured)
    try:
        return numba.njit(function, cache=bool(folder), error_model="numpy", **options)
    finally:
        numba.config.CACHE_DIR = configured


def _cache_folder(function: Callable[..., Any]) -> Path | None:
    source, module = Path(function.__code__.co_filename), function.__module__
    if not source.is_file() or module not in sys.modules:
        return None
    if module not in _digests:
        imported = {_home(value) for value in function.__globals__.values()}
        callees = "".join(_digests[name] for name in sorted(imported & _digests.keys()))
        _digests[module] = hashlib.sha256(source.read_bytes() + callees.encode()).hexdigest()[:12]
    root = _writable_root(source.parent)
    return root / f"{module}-{_digests[module]}" if root else None


def _home(value: object) -> str:
    name = value.__name__ if isinstance(value, ModuleType) else getattr(value, "__module__", "")
    return str(name)


@functools.cache
def _writable_root(package: Path) -> Path | None:
    chosen = os.environ.get("NUMBA_CACHE_DIR") or package / "__pycache__"
    for folder in (Path(chosen), platformdirs.user_cache_path("loclab")):
        try:
            folder.mkdir(parents=True, exist_ok=True)
        except OSError:
            continue
        if os.access(folder, os.W_OK):
            return folder
    return None
