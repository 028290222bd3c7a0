"""The process that starts other people's programs, times their lines, and ends their whole tree.

It is a process apart so that it outlives a `kill -9` of its owner, whose pipe it then sees close.
It is run as a script, and uses the standard library alone.

A request is a line of JSON, and an empty line asks to end the program. The answers are lines of
`[seconds, text]`: text is a line of output that may be JSON, or is empty to tell the time. The last
is `[seconds, {"status": ..., "log": ...}]`, with no status if the program had to be ended.
"""

import contextlib
import ctypes
import json
import math
import os
import select
import signal
import subprocess
import sys
import time
import tty
from pathlib import Path
from typing import Any

_TICK_SECONDS = 0.02
_LAST_WORDS_SECONDS = 0.2
"""How long a program that has printed no solution may take to do so, once it is told to end."""
_LOG_BYTES = 2000
_LONGEST_LINE = 2**28
_PR_SET_PDEATHSIG, _PR_SET_CHILD_SUBREAPER = 1, 36

_prctl = ctypes.CDLL(None).prctl if sys.platform == "linux" else lambda *_: 0


class _Output:
    """Sorts a program's output into answers and log, and never waits for the owner to read."""

    def __init__(self) -> None:
        self.began = time.perf_counter()
        self.unsent = bytearray()
        self.log = self.latest = b""
        self._partial = bytearray()

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self.began

    def take(self, data: bytes) -> None:
        seconds = self.seconds
        self._partial += data
        if b"\n" in data or len(self._partial) > _LONGEST_LINE:
            *lines, rest = bytes(self._partial).split(b"\n")
            self._partial[:] = rest if lines else b""
            for line in lines:
                text = line.removeprefix(b"\xef\xbb\xbf").strip()
                if not text.startswith(b"{"):
                    self.note(line + b"\n")
                elif text != self.latest:
                    self.latest = text
                    self.send(seconds, text.decode(errors="replace"))

    def note(self, data: bytes) -> None:
        self.log = (self.log + data)[-_LOG_BYTES:]

    def send(self, seconds: float, content: Any) -> None:
        self.unsent += json.dumps([seconds, content]).encode() + b"\n"

    def flush(self) -> None:
        with contextlib.suppress(BlockingIOError):
            del self.unsent[: os.write(1, self.unsent)]


def _attend(request: dict[str, Any], wake: int, owner: int) -> None:
    """Run one program. Its output is a terminal, so that C and Python do not hold lines back."""
    (out, out_end), (err, err_end) = _terminal(), os.pipe()
    output, outcome = _Output(), {}
    sinks = {out: output.take, err: output.note}
    try:
        with os.fdopen(out_end, "wb") as stdout, os.fdopen(err_end, "wb") as stderr:
            process = subprocess.Popen(
                request["command"],
                cwd=request["folder"],
                env=request["environment"],
                stdin=subprocess.DEVNULL,
                stdout=stdout,
                stderr=stderr,
                start_new_session=True,
                preexec_fn=lambda: _prctl(_PR_SET_PDEATHSIG, signal.SIGKILL),
            )
    except (OSError, ValueError) as error:
        ended, outcome["refusal"] = 0.0, getattr(error, "strerror", None) or str(error)
    else:
        try:
            ended, outcome["status"] = _watch(process, request, output, sinks, wake, owner)
        finally:
            _end_tree(process)
        while ready := select.select(list(sinks), [], [], 0)[0]:
            _read(ready, sinks)
        output.take(b"\n")
    os.close(out)
    os.close(err)
    output.send(ended, {**outcome, "log": output.log.decode(errors="replace").strip()})
    while output.unsent:
        select.select([], [1], [])
        output.flush()


def _watch(
    process: Any, request: dict[str, Any], output: _Output, sinks: Any, wake: int, owner: int
) -> tuple[float, int | None]:
    """Until it exits or must be ended. Returns when that was, and its status if it exited."""
    limit, last_moment, tick = request["seconds"], math.inf, _TICK_SECONDS
    while process.poll() is None and (now := output.seconds) < last_moment:
        if now >= limit and math.isinf(last_moment):
            _signal(process, signal.SIGTERM)
            last_moment = now + (request["grace"] if output.latest else _LAST_WORDS_SECONDS)
        if now >= tick and now < limit:
            output.send(now, "")
            tick = now + _TICK_SECONDS
        wait = (min(limit, tick) if now < limit else last_moment) - now
        ready, free, _ = select.select([0, wake, *sinks], [1] * bool(output.unsent), [], wait)
        _read(ready, sinks)
        if free:
            output.flush()
        if wake in ready:
            os.read(wake, 1024)
        if os.getppid() != owner or (0 in ready and not os.read(0, 1)):
            sys.exit()
        if 0 in ready:
            limit = min(limit, output.seconds)
    return (output.seconds, process.returncode) if math.isinf(last_moment) else (limit, None)


def _terminal() -> tuple[int, int]:
    try:
        ours, theirs = os.openpty()
    except OSError:
        return os.pipe()
    tty.setraw(theirs)
    return ours, theirs


def _read(ready: list[int], sinks: dict[int, Any]) -> None:
    for source in sinks.keys() & ready:
        try:
            data = os.read(source, 1 << 16)
        except OSError:  # That is how a terminal ends.
            data = b""
        sinks[source](data) if data else sinks.pop(source)


def _signal(process: Any, number: int) -> None:
    with contextlib.suppress(OSError):
        os.killpg(process.pid, number)


def _end_tree(process: Any) -> None:
    """On Linux every orphan becomes a child of this process, even one that left the group."""
    _signal(process, signal.SIGKILL)
    process.kill()
    process.wait()
    with contextlib.suppress(ChildProcessError):
        while True:
            if os.waitpid(-1, os.WNOHANG)[0]:
                continue
            for file in Path("/proc").glob("[0-9]*/stat"):
                with contextlib.suppress(OSError, IndexError):
                    if int(file.read_bytes().rpartition(b")")[2].split()[1]) == os.getpid():
                        os.kill(int(file.parent.name), signal.SIGKILL)
            time.sleep(0.001)


def _serve(owner: int) -> None:
    _prctl(_PR_SET_CHILD_SUBREAPER, 1)
    wake, alarm = os.pipe()
    for end in (alarm, 1):
        os.set_blocking(end, False)
    signal.set_wakeup_fd(alarm, warn_on_full_buffer=False)
    signal.signal(signal.SIGCHLD, lambda *_: None)
    signal.signal(signal.SIGTERM, lambda *_: sys.exit())
    os.write(1, b"\n")
    request = b""
    while data := os.read(0, 1 << 16):
        if (request := (request + data).lstrip()).endswith(b"\n"):
            _attend(json.loads(request), wake, owner)
            request = b""


if __name__ == "__main__":
    with contextlib.suppress(BrokenPipeError):
        _serve(int(sys.argv[1]))
