"""The clock that runs are timed by. It stands still for compilation and for slow imports."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager


class Clock:
    """One thread's time less its pauses. Any thread may read it."""

    def __init__(self) -> None:
        self._pauses = 0
        self._paused_at = 0.0
        self._lost = 0.0

    def now(self) -> float:
        return (self._paused_at if self._pauses else time.perf_counter()) - self._lost

    def pause(self) -> None:
        if not self._pauses:
            self._paused_at = time.perf_counter()
        self._pauses += 1

    def resume(self) -> None:
        if self._pauses == 1:
            self._lost += time.perf_counter() - self._paused_at
        self._pauses -= 1

    def catch_up(self, moment: float) -> None:
        """Put a paused clock forward, for work that is timed on another thread or process."""
        self._lost -= max(0.0, moment - self.now())


_threads = threading.local()


def thread_clock() -> Clock:
    return vars(_threads).setdefault("clock", Clock())


@contextmanager
def off_clock() -> Iterator[None]:
    """Leave a block out of the run's time. It is meant for importing a library, never for work."""
    thread_clock().pause()
    try:
        yield
    finally:
        thread_clock().resume()
