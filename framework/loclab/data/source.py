"""The one place where a file becomes bytes and text."""

import gzip
import io
import json
import unicodedata
import zlib
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from loclab.core.errors import InputError
from loclab.core.fields import Field
from loclab.data import decoding
from loclab.data.json_paths import offset_of
from loclab.data.strict_json import parse_json

_CHUNK = 1 << 16


class Reading(NamedTuple):
    """How a table of a file was read."""

    file: Path
    part: str
    """The sheet or the layer, if the file has such."""
    content: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    """The first few."""
    roles: Mapping[str, str]
    """The header of the column that plays each role."""
    unused: Sequence[str]


@dataclass(frozen=True)
class Source:
    """A file that is read at most once, whatever its compression, encoding and line ends."""

    MOST_BYTES = 1 << 30

    path: Path
    encoding: str | None = None
    """The encoding of a file that is not Unicode. By default it is recognised."""
    notes: list[str] = field(default_factory=list, compare=False)
    """What was assumed in reading it."""
    wanted: Mapping[str, Collection[str]] = field(default_factory=dict, compare=False)
    """The further columns that some problem declares, for `clients` and for `sites`."""
    readings: list[Reading] = field(default_factory=list, compare=False)

    @property
    def suffix(self) -> str:
        """The suffix in lower case, looking past `.gz`."""
        return Path(self.path.name.lower().removesuffix(".gz")).suffix

    @cached_property
    def content(self) -> bytes:
        """The bytes, unpacked if they are gzip."""
        try:
            self.require_size(self.path.stat().st_size)
            with self.path.open("rb") as file:
                content = self._drain(file)
        except (OSError, ValueError) as error:
            if isinstance(error, InputError):
                raise
            raise self.error(f"cannot read the file: {getattr(error, 'strerror', error)}") from None
        if not content.startswith(b"\x1f\x8b"):
            return content
        try:
            return self._drain(gzip.GzipFile(fileobj=io.BytesIO(content)))
        except (OSError, EOFError, zlib.error):
            raise self.error("the gzip data is damaged or cut short") from None

    @cached_property
    def text(self) -> str:
        """The text with no byte-order mark, with line feeds alone, and with accents composed."""
        text = self._decoded().lstrip("\ufeff").removesuffix("\x1a")
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
        if (zero := text.find("\0")) >= 0:
            raise self.error("a zero byte: this is not a text file", *_place(text[:zero]))
        return unicodedata.normalize("NFC", text)

    @cached_property
    def json(self) -> Any:
        try:
            return parse_json(self.text)
        except json.JSONDecodeError as error:
            cut_short = error.pos >= len(self.text.rstrip())
            cause = "the file ends too soon" if cut_short else error.msg.removesuffix(" at")
            raise self.error(f"invalid JSON: {cause}", error.lineno, error.colno) from None

    @property
    def document(self) -> Field:
        """The JSON, with errors that give the line and column of a bad value."""
        return Field(self.json, self)

    def place_of(self, path: str) -> str:
        """The file's name, with the line and column of the JSON value at this path."""
        return self._named(*_place(self.text[: offset_of(path, self.text)]) if path else ())

    def error(
        self, cause: str, line: int | None = None, column: int | str | None = None
    ) -> InputError:
        """An error about a place in this file, for the caller to raise."""
        return InputError(f"{self._named(line, column)}: {cause}")

    def note(self, remark: str) -> None:
        """Tell the user what was assumed about this file."""
        self.notes.append(f"{self.path.name}: {remark}.")

    def warn(self, remark: str) -> None:
        """Tell the user of a guess about this file that changes the answer if it is wrong."""
        self.notes.append(f"Warning: {self.path.name}: {remark}.")

    def record(self, **reading: Any) -> None:
        """Keep the fields of a `Reading`, which `loclab inspect` shows."""
        self.readings.append(Reading(self.path, **reading))

    def encoding_of(self, text: bytes) -> str:
        """The likeliest encoding of some text within a binary file."""
        if text.isascii() or decoding.is_damaged_utf8(text):
            return "utf-8"
        code_page = decoding.guess_code_page(text) or "windows-1252"
        self.note(f"read as {code_page}; set data.encoding if names look wrong")
        return code_page

    def require_size(self, size: int) -> None:
        """Refuse content that takes, or unpacks to, too many bytes."""
        if size > self.MOST_BYTES:
            raise self.error(
                f"the content has {size:,} bytes or more; the limit is {self.MOST_BYTES:,}"
            )

    def _named(self, line: int | None = None, column: int | str | None = None) -> str:
        place = (f", line {line}" if line else "") + (f", column {column}" if column else "")
        return f"{self.path}{place}"

    def _drain(self, stream: io.BufferedIOBase) -> bytes:
        content = io.BytesIO()
        while chunk := stream.read(_CHUNK):
            self.require_size(content.tell() + len(chunk))
            content.write(chunk)
        return content.getvalue()

    def _decoded(self) -> str:
        content = self.content
        if marked := decoding.marked_encoding(content):
            return self._decode(marked)
        try:
            return (
                self._decode(self.encoding)
                if self.encoding and content.isascii()
                else content.decode()
            )
        except UnicodeDecodeError as error:
            place = _place(content[: error.start].decode())
        if named := self.encoding or decoding.declared_encoding(content):
            return self._decode(named)
        if b"\0" in content:
            raise self.error("this is not a text file")
        if decoding.is_damaged_utf8(content):
            return self._decode("utf-8")
        if not (code_page := decoding.guess_code_page(content)):
            remedy = (
                "save it as UTF-8, or set data.encoding to windows-1251, windows-1252 or another"
            )
            raise self.error(f"the text is not UTF-8 and its encoding is unclear; {remedy}", *place)
        self.note(f"read as {code_page}; set data.encoding if names look wrong")
        return self._decode(code_page)

    def _decode(self, encoding: str) -> str:
        try:
            return self.content.decode(encoding)
        except UnicodeDecodeError as error:
            before = self.content[: error.start].decode(encoding, "replace")
            raise self.error(f"the text is not valid {encoding}", *_place(before)) from None
        except (LookupError, ValueError):
            raise self.error(f"unknown encoding '{encoding}'") from None


def _place(before: str) -> tuple[int, int]:
    """The line and column at which this text ends."""
    return before.count("\n") + 1, len(before) - before.rfind("\n")
