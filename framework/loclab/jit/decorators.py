"""The decorators that compile kernels, and the cache behind them."""

import functools
import hashlib
import os
import sys
from collections.abc import Callable
from pathlib import Path
from types import FunctionType, ModuleType
from typing import Any, TypeVar

import numba
import platformdirs

F = TypeVar("F", bound=Callable[..., Any])

_digests: dict[str, str] = {}
"""For each module with kernels, a digest of its source and of the kernel modules it imports."""
_copies: dict[tuple[type, Any], Any] = {}


def kernel(function: F) -> F:
    """Compile with numba on first use, and keep the machine code between processes.

    numba's own cache misses a change to a callee in another file, and fails where the package is
    read-only. This one is keyed by the callees' sources too, and falls back to the user's cache.
    """
    return _compiled(function, _module_folder(function.__module__), makes_arrays=True)


def inner_kernel(function: F) -> F:
    """A kernel that makes no array, and so can go without reference counting.

    A call then costs nothing however many arrays its named tuples hold, and it compiles faster.
    It may take views of its arguments, but not return one.
    """
    return _compiled(function, _module_folder(function.__module__), makes_arrays=False)


def kernel_for(owner: type, function: Any) -> Any:
    """A class's own copy of a function or a kernel, cached until either's source changes."""
    if (owner, function) not in _copies:
        _copies[owner, function] = _copy_for(owner, function)
    return _copies[owner, function]


def _copy_for(owner: type, function: Any) -> Any:
    makes_arrays = getattr(function, "targetoptions", {}).get("_nrt", True)
    plain = getattr(function, "py_func", function)
    copy = FunctionType(plain.__code__, plain.__globals__, None, plain.__defaults__)
    copy.__qualname__ = f"{owner.__qualname__}.{plain.__name__}"
    modules = [plain.__module__, *(base.__module__ for base in owner.__mro__)]
    folder = None
    if _source(plain.__module__) and "<locals>" not in owner.__qualname__:
        folder = _folder(owner.__module__, _hashed("".join(map(_digest, modules)).encode()))
    return _compiled(copy, folder, makes_arrays)


def _compiled(function: F, folder: Path | None, makes_arrays: bool) -> F:
    options = {"_nrt": makes_arrays, "nogil": True, "no_cfunc_wrapper": True}
    cache = bool(folder) and Path(function.__code__.co_filename).is_file()
    configured = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(folder or configured)
    try:
        return numba.njit(function, cache=cache, error_model="numpy", **options)
    finally:
        numba.config.CACHE_DIR = configured


def _module_folder(module: str) -> Path | None:
    _digests[module] = _digest(module)
    return _folder(module, _digests[module])


def _folder(module: str, digest: str) -> Path | None:
    source = _source(module)
    root = source and _writable_root(source.parent)
    return root / f"{module}-{digest}" if root else None


@functools.cache
def _digest(module: str) -> str:
    if not (source := _source(module)):
        return ""
    imported = {_home(value) for value in vars(sys.modules[module]).values()}
    callees = "".join(_digests[name] for name in sorted(imported & _digests.keys()))
    return _hashed(source.read_bytes() + callees.encode())


def _hashed(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:12]


@functools.cache
def _source(module: str) -> Path | None:
    path = Path(getattr(sys.modules.get(module), "__file__", None) or "")
    return path if path.is_file() else None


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
