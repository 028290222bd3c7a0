"""The file of finished runs: one JSON line each, only ever appended to.

A crash or a full disk can tear the last line at most. Readers skip it, and its run is repeated.
"""

import json
import os
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from loclab.core.result import FAILED, Result

_SECONDS_BETWEEN_SYNCS = 1.0


class Finished(NamedTuple):
    """A run's result, with when and where it ended."""

    result: Result
    time: float
    host: str


class Journal:
    """Holds only the position of each run's latest line, so memory does not grow with results."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._offsets: dict[str, int] = {}
        self._failed: set[str] = set()
        self._synced = 0.0
        self.has_numbers = False
        """Whether any run that was there at first has numbers of its solver's own."""
        if path.exists():
            self._scan()

    def __contains__(self, key: str) -> bool:
        return key in self._offsets

    def __iter__(self) -> Iterator[str]:
        return iter(self._offsets)

    def succeeded(self, key: str) -> bool:
        return key in self._offsets and key not in self._failed

    def __getitem__(self, key: str) -> Finished:
        with self._path.open("rb") as file:
            file.seek(self._offsets[key])
            record = json.loads(file.readline())
        return Finished(Result.from_json(record["result"]), record["time"], record["host"])

    @contextmanager
    def appending(self) -> Iterator[None]:
        """Open the file for `append`. The caller holds the folder's lock."""
        with self._path.open("ab+", buffering=0) as self._file:
            if self._file.seek(0, os.SEEK_END):
                self._file.seek(-1, os.SEEK_END)
                if self._file.read(1) != b"\n":
                    self._write(b"\n")
            try:
                yield
            finally:
                os.fsync(self._file.fileno())

    def append(self, key: str, finished: Finished) -> None:
        record = {"key": key, **finished._asdict(), "result": finished.result.to_json()}
        offset = self._file.tell()
        self._write(json.dumps(record, separators=(",", ":")).encode() + b"\n")
        self._note(key, offset, finished.result.status)
        if time.monotonic() - self._synced > _SECONDS_BETWEEN_SYNCS:
            os.fsync(self._file.fileno())
            self._synced = time.monotonic()

    def _write(self, line: bytes) -> None:
        try:
            while line:
                line = line[self._file.write(line) :]
        except OSError as error:
            raise OSError(
                f"{self._path}: cannot write: {error.strerror}. "
                "The stored runs are safe, and the same command goes on from them"
            ) from None

    def _scan(self) -> None:
        with self._path.open("rb") as file:
            offset = 0
            for line in file:
                try:
                    record = json.loads(line)
                    self._note(record["key"], offset, record["result"]["status"])
                    details = record["result"].get("details", {}).values()
                    self.has_numbers |= any(isinstance(each, int | float) for each in details)
                except (ValueError, KeyError, TypeError):
                    pass
                offset += len(line)

    def _note(self, key: str, offset: int, status: str) -> None:
        self._offsets[key] = offset
        (self._failed.add if status in FAILED else self._failed.discard)(key)
