"""The decorators that compile kernels, and the cache behind them."""

import hashlib
import linecache
import sys
from collections.abc import Callable
from pathlib import Path
from types import FunctionType, ModuleType
from typing import Any, NamedTuple, TypeVar, get_args

import numba

from loclab.caches import cache_folders
from loclab.core.clock import off_clock
from loclab.jit.fallback import broken, relying_on, use_numbas_cache

F = TypeVar("F", bound=Callable[..., Any])

_CACHE_FORMAT = 6
"""Raise it when this package changes the code that numba makes, or the files that hold it."""


class _Module(NamedTuple):
    lines: list[str]
    digest: str
    folders: list[Path]


_kernel_modules: dict[str, _Module] = {}
_copies: dict[tuple[type, Any], Any] = {}


def kernel(function: F) -> F:
    """Compile with numba on first use, and keep the machine code between processes.

    numba's own cache misses a change to a callee in another file, and fails where the package is
    read-only. This one is keyed by the callees' sources too, and falls back to the user's cache.
    """
    return _compiled(function, _module_folders(function.__module__), makes_arrays=True)


def inner_kernel(function: F) -> F:
    """A kernel that makes no array, and so can go without reference counting.

    A call then costs nothing however many arrays its named tuples hold, and it compiles faster.
    It may take views of its arguments, but not return one.
    """
    return _compiled(function, _module_folders(function.__module__), makes_arrays=False)


def kernel_for(owner: Any, function: Any) -> Any:
    """A class's own copy of a function or a kernel, cached until either's source changes."""
    if (owner, function) not in _copies:
        with off_clock():
            _copies[owner, function] = _copy_for(owner, function)
    return _copies[owner, function]


def _copy_for(owner: Any, function: Any) -> Any:
    plain = getattr(function, "py_func", function)
    if "dispatcher" in broken:
        return plain
    copy = FunctionType(plain.__code__, plain.__globals__, None, plain.__defaults__)
    copy.__qualname__ = f"{owner.__qualname__}.{plain.__name__}"
    key = _hashed(owner._digest + _digest(plain.__module__))
    importable = owner.__module__ != "__main__" and "<locals>" not in owner.__qualname__
    folders = _folders(owner.__module__, key) if importable else []
    return _compiled(copy, folders, getattr(function, "targetoptions", {}).get("_nrt", True))


def class_digest(owner: type) -> str:
    return _hashed("".join(_digest(base.__module__) for base in owner.__mro__))


def _compiled(function: F, folders: list[Path], makes_arrays: bool) -> F:
    if numba.config.DISABLE_JIT:
        return function
    options = {"nogil": True, "error_model": "numpy"}
    folders = folders if Path(function.__code__.co_filename).is_file() else []
    if "dispatcher" not in broken:
        with relying_on("dispatcher"):
            from loclab.jit.internals.dispatcher import dispatcher

            return dispatcher(function, options | {"_nrt": makes_arrays}, folders)
    if _takes_an_object(function):
        return function
    compiled = numba.njit(function, **options)
    use_numbas_cache(compiled, folders)
    return compiled


def _takes_an_object(function: Any) -> bool:
    """Whether it is a method, or an annotation names a `Compiled` class, alone or in a union."""
    hints = list(function.__annotations__.values())
    hints += [function.__globals__.get(hint) for hint in hints if isinstance(hint, str)]
    hints += [each for hint in hints for each in get_args(hint)]
    is_method = function.__code__.co_varnames[:1] == ("self",)
    return is_method or any(hasattr(hint, "_in_kernels") for hint in hints)


def _module_folders(module: str) -> list[Path]:
    lines = _lines(module)
    if module not in _kernel_modules or _kernel_modules[module].lines is not lines:
        digest = _digest(module)
        _kernel_modules[module] = _Module(lines, digest, _folders(module, digest))
    return _kernel_modules[module].folders


def _folders(module: str, digest: str) -> list[Path]:
    source = Path(_file(module))
    roots = cache_folders(source.parent) if source.is_file() else []
    return [root / f"{module}-{digest}" for root in roots]


def _digest(module: str) -> str:
    """Of a module's source, and of that of the kernel modules that it imports."""
    names = vars(sys.modules[module]).values() if module in sys.modules else ()
    imported = ({_home(value) for value in names} - {module}) & _kernel_modules.keys()
    digests = (_kernel_modules[each].digest for each in sorted(imported))
    return _hashed("".join([*_lines(module), *digests]))


def _hashed(text: str) -> str:
    return hashlib.sha256(f"{_CACHE_FORMAT}{text}".encode()).hexdigest()[:12]


def _lines(module: str) -> list[str]:
    """A local plugin's text is in `linecache` as it was run, whatever its file holds by now."""
    linecache.checkcache(_file(module))
    return linecache.getlines(_file(module))


def _file(module: str) -> str:
    return getattr(sys.modules.get(module), "__file__", None) or "<none>"


def _home(value: object) -> str:
    name = value.__name__ if isinstance(value, ModuleType) else getattr(value, "__module__", "")
    return str(name)
