"""The clock that runs are timed by. It stands still for compilation and for slow imports."""

import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager

_WATCH_SECONDS = 0.02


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


def side_by_side(work: Callable[[int], None], count: int, watch: Callable[[bool], None]) -> None:
    """Call `work(0)`, `work(1)` and so on at once. This thread's clock follows their foremost.

    `watch` is called now and then, and told whether the work should be given up.
    """
    clock, start = thread_clock(), thread_clock().now()
    elapsed: list[Callable[[], float]] = []

    def timed(number: int) -> None:
        own, first = thread_clock(), thread_clock().now()
        elapsed.append(lambda: own.now() - first)
        try:
            work(number)
        finally:
            own.pause()

    with off_clock():
        pools = [ThreadPoolExecutor(1) for _ in range(count)]
        futures = [pool.submit(timed, number) for number, pool in enumerate(pools)]
        waiting = set(futures)
        try:
            while waiting:
                done, waiting = wait(waiting, _WATCH_SECONDS)
                clock.catch_up(start + max((each() for each in elapsed), default=0.0))
                watch(any(future.exception() for future in done))
        finally:
            watch(True)
            for pool in pools:
                pool.shutdown(wait=False)
    for future in futures:
        future.result()
