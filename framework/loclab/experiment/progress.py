"""How far a command has got, and how long it has left."""

import logging
import sys
import time
from datetime import timedelta

_log = logging.getLogger("loclab")

_REDRAW_SECONDS = 0.2
_LOG_SECONDS = 10.0


class Progress:
    """One line, redrawn on a terminal or in a notebook and logged now and then elsewhere."""

    def __init__(self, total: float, unit: str) -> None:
        self._total, self._unit = total, unit
        self._done = self._timed = 0.0
        self._failed = 0
        self._live = sys.stderr.isatty() or "ipykernel" in sys.modules
        self._shown = self._since = time.monotonic()
        self._width = 0

    def __enter__(self) -> "Progress":
        if self._live:
            self._draw(self.line())
        return self

    def __exit__(self, *_: object) -> None:
        self._draw("")

    def advance(self, *, failed: bool = False, timed: bool = True) -> None:
        """Count a step. One that is not `timed` says nothing about the pace of the rest."""
        self.reach(self._done + 1, self._failed + failed, timed=timed)

    def reach(self, done: float, failed: int, *, timed: bool = True) -> None:
        """Say how much is done in all, and how many runs have failed."""
        now = time.monotonic()
        if timed and self._done:
            self._timed += done - self._done
        else:  # The first step also pays for starting workers and compiling.
            self._timed, self._since = 0, now
        self._done, self._failed = done, failed
        if now - self._shown >= (_REDRAW_SECONDS if self._live else _LOG_SECONDS):
            self._shown = now
            self._draw(self.line()) if self._live else _log.info("%s", self.line())

    def line(self) -> str:
        parts = [f"{self._done:,.0f} of {self._total:,.10g} {self._unit}"]
        if self._failed:
            parts.append(f"{self._failed:,} failed")
        if self._timed:
            left = (time.monotonic() - self._since) / self._timed * max(0, self._total - self._done)
            parts.append(f"{timedelta(seconds=round(left))} left")
        return ", ".join(parts)

    def _draw(self, line: str) -> None:
        if line or self._width:
            print(f"\r{line:<{self._width}}\r", end="", file=sys.stderr, flush=True)
            self._width = len(line)
