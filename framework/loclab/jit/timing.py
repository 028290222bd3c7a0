"""Keeps numba's own work off the run clock, and says when it compiles."""

import logging
from typing import Any

from numba.core import event

from loclab.core.clock import thread_clock

_log = logging.getLogger("loclab")


def keep_numba_off_the_clock() -> None:
    event.register("numba:compiler_lock", _ClockStopper())
    event.register("numba:compile", _Announcer())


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
