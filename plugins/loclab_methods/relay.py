"""Work by an outside library, which goes on apart from the run while the run keeps the time."""

import ctypes
import itertools
import queue
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from typing import Any, TypeVar

from loclab import Run

T = TypeVar("T")

Send = Callable[[Any], bool]
"""Passes a finding to the run's thread. Returns whether the work should go on."""

_POLL_SECONDS = 0.01
_PATIENCE_SECONDS = 0.1
_POLLS_BETWEEN_TRIES = 10
_END = object()


class _BrokenOff(SystemExit):
    """Raised within a call that has outlasted its run."""


@contextmanager
def relayed(
    run: Run, work: Callable[[Send], None], halt: Callable[[], None] = lambda: None
) -> Iterator[Iterator[Any]]:
    """What `work` sends from a thread of its own, in order, until it ends or the run expires.

    Its errors are raised here. After the block, `halt` is called again and again while the work
    lasts, but the caller is kept waiting only for a moment.
    """
    sent: queue.Queue[Any] = queue.Queue()  # A SimpleQueue can lose its timeout to a signal.
    over = threading.Event()

    def send(finding: Any) -> bool:
        sent.put(finding)
        return not over.is_set()

    def attempt() -> None:
        try:
            work(send)
        except BaseException as error:
            sent.put(error)
        sent.put(_END)

    def insist() -> None:
        while worker.is_alive():
            halt()
            worker.join(_POLL_SECONDS)

    worker = threading.Thread(target=attempt, daemon=False)
    try:
        worker.start()
        yield _arrivals(run, sent)
    finally:
        over.set()
        if worker.is_alive():
            (stopper := threading.Thread(target=insist, daemon=False)).start()
            stopper.join(_PATIENCE_SECONDS)


def unless_expired(
    run: Run, function: Callable[[], T], halt: Callable[[], None] = lambda: None
) -> T | None:
    """The result of a long call that knows nothing of the run, or None if that expires first.

    The call then gets an exception at its next line of Python, so it must change nothing shared.
    """
    lock, working, tries = threading.Lock(), set(), itertools.count()

    def work(send: Send) -> None:
        working.add(threading.get_ident())
        try:
            result = function()
        finally:
            with lock:
                working.clear()
        send([result])

    def break_off() -> None:
        with lock:
            # It is sent again now and then, since one that meets a finaliser is swallowed.
            if working and next(tries) % _POLLS_BETWEEN_TRIES == 0:
                _hush_finalisers()
                thread, error = ctypes.c_ulong(*working), ctypes.py_object(_BrokenOff)
                ctypes.pythonapi.PyThreadState_SetAsyncExc(thread, error)
        halt()

    with relayed(run, work, break_off) as results:
        return next(results, [None])[0]


@cache
def _hush_finalisers() -> None:
    """Python prints an exception that a finaliser swallows. This one is no news to the user."""
    shown = sys.unraisablehook
    sys.unraisablehook = lambda lost: None if lost.exc_type is _BrokenOff else shown(lost)


def _arrivals(run: Run, sent: queue.Queue[Any]) -> Iterator[Any]:
    while not run.expired:
        finding = None
        with suppress(queue.Empty):
            finding = sent.get(timeout=min(_POLL_SECONDS, run.seconds_left))
        if finding is _END:
            return
        if isinstance(finding, BaseException):
            raise finding
        if finding is not None:
            yield finding
