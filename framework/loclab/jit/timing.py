"""Keeps numba's own work off the run clock, and says when it compiles."""

import importlib
import logging
from collections.abc import Callable
from contextlib import nullcontext
from typing import Any

from numba.core import entrypoints, event

from loclab.core.clock import off_clock, thread_clock

_log = logging.getLogger("loclab")


def keep_numba_off_the_clock() -> None:
    event.register("numba:compiler_lock", _ClockStopper())
    event.register("numba:compile", _Announcer())
    # numba does these two at the first call of a kernel, before it takes its lock.
    importlib.import_module("numpy.ma")
    entrypoints.init_all()


def keep_first_call_off_the_clock(dispatcher: Any) -> None:
    """Before it takes its lock, numba spends up to a millisecond on the types of new arguments."""

    def untimed(name: str) -> Callable[..., Any]:
        def call(*arguments: Any, **keywords: Any) -> Any:
            with nullcontext() if dispatcher.overloads else off_clock():
                return getattr(type(dispatcher), name)(dispatcher, *arguments, **keywords)

        return call

    for name in ("typeof_pyval", "_compile_for_args"):
        setattr(dispatcher, name, untimed(name))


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
