"""Says how far numba has come with compiling, which would otherwise look like a hang."""

import logging
import time

_log = logging.getLogger("loclab")

_SECONDS_BETWEEN_LINES = 10


class Compiling:
    """Functions are compiled one within another, and by one thread at a time."""

    def __init__(self) -> None:
        self.shown_live = False
        """Whether a display shows `line`, so that nothing more need be logged."""
        self.kernels = 0
        self._names: list[str] = []
        self._seconds = self._since = self._logged_at = 0.0

    def begin(self, name: str) -> None:
        if not self._names:
            if not self._since:
                _log.info("Compiling this solver's kernels. It happens once, and is not timed.")
            self._since = time.monotonic()
        self._names.append(name)
        if self._spent() > self._logged_at + _SECONDS_BETWEEN_LINES and not self.shown_live:
            self._logged_at = self._spent()
            _log.info("%s", self.line())

    def end(self) -> None:
        if len(self._names) == 1:
            self._seconds = self._spent()
        self._names.pop()
        self.kernels += 1

    def line(self) -> str:
        """Empty unless something is being compiled."""
        if not (names := self._names[:1]):
            return ""
        return f"Compiling {names[0]}: {self.kernels} functions done in {self._spent():.0f} s"

    def _spent(self) -> float:
        return self._seconds + time.monotonic() - self._since


compiling = Compiling()
