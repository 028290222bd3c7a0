"""One run of another program, through a keeper process."""

import contextlib
import json
import os
import subprocess
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import IO, Any, Self, cast

from loclab.core.errors import SolverFailure

_PLAIN_OUTPUT = {"TERM": "dumb", "NO_COLOR": "1"}


class _Keeper:
    """It exits when its pipe closes: when this object is dropped, or this process ends."""

    def __init__(self) -> None:
        self.owner = os.getpid()
        script = Path(__file__).with_name("keeper.py")
        self.process = subprocess.Popen(
            [sys.executable, "-I", "-S", script, str(self.owner)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            start_new_session=True,
        )
        self.requests = cast(IO[bytes], self.process.stdin)
        self.answers = cast(IO[bytes], self.process.stdout)
        self.answers.readline()

    def send(self, text: str) -> None:
        with contextlib.suppress(BrokenPipeError):  # Its silence will show that it is dead.
            self.requests.write(text.encode() + b"\n")
            self.requests.flush()

    def close(self) -> None:
        with contextlib.suppress(BrokenPipeError), self.answers:
            self.requests.close()
        self.process.wait()


_idle: list[_Keeper] = []


class Launch:
    """Within the context, iterate for the program's lines. It is gone when the context ends."""

    def __init__(self, command: Sequence[str], folder: Path, seconds: float, grace: float) -> None:
        where = {"folder": str(folder), "environment": {**os.environ, **_PLAIN_OUTPUT}}
        self._request = {"command": command, "seconds": seconds, "grace": grace, **where}
        self._ending = False
        self.outcome: dict[str, Any] = {}
        """In the end its `log`, and a `status` if it exited or a `refusal` if it never started."""

    def __enter__(self) -> Self:
        self._keeper = _idle_keeper()
        self._keeper.send(json.dumps(self._request))
        return self

    def __exit__(self, *_: object) -> None:
        _idle.append(self._keeper) if self.outcome else self._keeper.close()

    def __iter__(self) -> Iterator[tuple[float, str]]:
        """The seconds since it started, with a line that may be JSON or else an empty string."""
        while not self.outcome:
            if not (answer := self._keeper.answers.readline()).endswith(b"\n"):
                raise SolverFailure("the process that watched the program was killed")
            seconds, content = json.loads(answer)
            self.outcome = content if isinstance(content, dict) else {}
            yield seconds, "" if self.outcome else content

    def end(self) -> None:
        """Ask for the program to be ended. Some lines may yet come."""
        if not self._ending:
            self._ending = True
            self._keeper.send("")


def _idle_keeper() -> _Keeper:
    """Starting one takes longer than a short program, so they are kept for later runs."""
    with contextlib.suppress(IndexError):
        while True:
            if (keeper := _idle.pop()).owner == os.getpid() and keeper.process.poll() is None:
                return keeper
    return _Keeper()
