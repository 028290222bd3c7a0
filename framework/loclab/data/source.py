"""The one place where a file becomes bytes and text."""

import json
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from loclab.core.errors import InputError


@dataclass(frozen=True)
class Source:
    """A file that is read at most once."""

    path: Path

    @property
    def suffix(self) -> str:
        return self.path.suffix.lower()

    @cached_property
    def content(self) -> bytes:
        try:
            return self.path.read_bytes()
        except OSError as error:
            raise self.error(f"cannot read the file: {error.strerror}") from None

    @cached_property
    def text(self) -> str:
        try:
            return self.content.decode("utf-8-sig")
        except UnicodeDecodeError as error:
            raise self.error(f"byte {error.start} is not UTF-8") from None

    @cached_property
    def json(self) -> Any:
        try:
            return json.loads(self.text)
        except json.JSONDecodeError as error:
            raise self.error(f"invalid JSON: {error.msg}", error.lineno, error.colno) from None

    def error(
        self, cause: str, line: int | None = None, column: int | str | None = None
    ) -> InputError:
        """An error about a place in this file, for the caller to raise."""
        place = (f", line {line}" if line else "") + (f", column {column}" if column else "")
        return InputError(f"{self.path}{place}: {cause}")
