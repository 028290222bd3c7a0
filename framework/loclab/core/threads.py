"""Work on several threads at once, timed by the foremost of their clocks."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait

from loclab.core.clock import off_clock, thread_clock

_WATCH_SECONDS = 0.02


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
