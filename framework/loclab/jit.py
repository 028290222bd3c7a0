"""Compiled kernels: a caching decorator, bit tricks and random numbers.

Importing this module also stops the run clock whenever numba compiles or loads a kernel.
"""

import functools
import hashlib
import logging
import os
import sys
from collections.abc import Callable
from pathlib import Path
from types import ModuleType
from typing import Any, TypeVar

import numba
import numpy as np
import numpy.ma  # numba would import it at the first call of a kernel, on the clock
import platformdirs
from numba.core import event
from numba.extending import intrinsic

from loclab.core.arrays import Words
from loclab.core.clock import thread_clock

__all__ = [
    "inner_kernel",
    "kernel",
    "lowest_bit",
    "popcount",
    "random_below",
    "random_state",
    "random_unit",
]

F = TypeVar("F", bound=Callable[..., Any])

_log = logging.getLogger("loclab")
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


class _ClockStopper(event.Listener):  # type: ignore[misc]
    """numba holds its compiler lock both to compile and to load from the cache."""

    def on_start(self, _: Any) -> None:
        thread_clock().pause()

    def on_end(self, _: Any) -> None:
        thread_clock().resume()


class _Announcer(event.Listener):  # type: ignore[misc]
    announced = False

    def on_start(self, _: Any) -> None:
        if not self.announced:
            self.announced = True
            _log.info("Compiling this solver's kernels. It happens once, and is not timed.")

    def on_end(self, _: Any) -> None:
        """Nothing is left to say."""


event.register("numba:compiler_lock", _ClockStopper())
event.register("numba:compile", _Announcer())


def _bit_counter(count: Callable[[Any, Any, Any], Any]) -> Callable[[Any], int]:
    def typed(_: Any, word: Any) -> Any:
        def generate(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
            return count(builder, arguments[0], context.get_constant(numba.boolean, False))

        return numba.int64(numba.uint64), generate

    return intrinsic(typed)


popcount = _bit_counter(lambda builder, word, _: builder.ctpop(word))
"""In a kernel: the number of set bits in a 64-bit word."""
lowest_bit = _bit_counter(lambda builder, word, false: builder.cttz(word, false))
"""In a kernel: the position of the lowest set bit of a word, or 64 if there is none."""


def random_state(rng: np.random.Generator) -> Words:
    """A random stream for kernels, seeded from `rng`. It is far cheaper to pass than `rng`."""
    return rng.integers(2**63, size=1, dtype=np.uint64)


@inner_kernel
def random_unit(state: Words) -> float:
    """The stream's next number in [0, 1), by SplitMix64."""
    state[0] += np.uint64(0x9E3779B97F4A7C15)
    mixed = state[0]
    mixed = (mixed ^ (mixed >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    mixed = (mixed ^ (mixed >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return ((mixed ^ (mixed >> np.uint64(31))) >> np.uint64(11)) * 2.0**-53


@inner_kernel
def random_below(state: Words, count: int) -> int:
    """The stream's next whole number from 0 to `count` - 1."""
    return int(random_unit(state) * count)
