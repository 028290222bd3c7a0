"""The clock that runs are timed by. It stands still for compilation and for slow imports."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager


class _Pauses(threading.local):
    depth = 0
    since = 0.0
    total = 0.0


_pauses = _Pauses()


def now() -> float:
    """Seconds from an arbitrary origin, less this thread's pauses."""
    return (_pauses.since if _pauses.depth else time.perf_counter()) - _pauses.total


def pause() -> None:
    if not _pauses.depth:
        _pauses.since = time.perf_counter()
    _pauses.depth += 1


def resume() -> None:
    _pauses.depth -= 1
    if not _pauses.depth:
        _pauses.total += time.perf_counter() - _pauses.since


@contextmanager
def off_clock() -> Iterator[None]:
    """Leave a block out of the run's time. It is meant for importing a library, never for work."""
    pause()
    try:
        yield
    finally:
        resume()
