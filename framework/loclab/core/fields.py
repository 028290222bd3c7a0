"""Typed access to parsed JSON, with errors that name the file and the place."""

import json
import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np

from loclab.core.arrays import Floats
from loclab.core.errors import InputError, unknown


class Origin(Protocol):
    """A file that JSON came from."""

    def place_of(self, path: str) -> str:
        """The file's name, with the line and column of the value at this path."""


@dataclass(frozen=True, slots=True)
class Field:
    """A JSON value that knows where it stands: `document["edges"].items()[3]["length"].number()`.

    Keys match in any letter case, and `null` counts as absent.
    """

    value: Any
    source: str | Origin = ""
    path: str = ""

    def error(self, cause: object, key: str | None = None) -> InputError:
        """An error about this value, for the caller to raise. It may point at one of its keys."""
        place = self.source
        if not isinstance(place, str):
            place = place.place_of(".".join(filter(None, (self.path, key))))
        return InputError(": ".join(part for part in (place, self.path, str(cause)) if part))

    def get(self, key: str) -> "Field | None":
        members = self.members()
        if key in members:
            value = members[key]
        else:
            value = next((v for k, v in members.items() if str(k).casefold() == key), None)
        path = f"{self.path}.{key}" if self.path else key
        return None if value is None else Field(value, self.source, path)

    def __getitem__(self, key: str) -> "Field":
        if (member := self.get(key)) is None:
            raise self.error(f"'{key}' is missing")
        return member

    def refuse_other_keys(self, known: Iterable[str]) -> None:
        """Catch a misspelt key, which would otherwise pass for an absent optional one."""
        known = list(known)
        for key in self.members():
            if str(key).casefold() not in known:
                raise self.error(unknown("key", key, known), str(key))

    def items(self) -> list["Field"]:
        if not isinstance(self.value, list | tuple):
            raise self._expected("a list")
        return [Field(v, self.source, f"{self.path}[{i}]") for i, v in enumerate(self.value)]

    def text(self) -> str:
        """A name or an id. Numbers are taken as their digits."""
        if isinstance(self.value, bool) or not isinstance(self.value, str | int | float):
            raise self._expected("text")
        return str(self.value)

    def position_in(self, index: Mapping[str, int]) -> int:
        """The position of this id, given `Points.index`."""
        if self.text() not in index:
            raise self.error(unknown("id", self.text(), index))
        return index[self.text()]

    def number(self, least: float = -math.inf) -> float:
        if isinstance(self.value, bool) or not isinstance(self.value, int | float):
            raise self._expected("a number")
        if not abs(self.value) < 1e308:
            raise self._expected("a finite number")
        if self.value < least:
            raise self._expected(f"a number of at least {least:g}")
        return float(self.value)

    def matrix(
        self,
        rows: int | None = None,
        columns: int | None = None,
        *,
        least: float = -math.inf,
        null: float | None = None,
    ) -> Floats:
        """A list of equally long lists of numbers. `null` stands in for an absent entry."""
        lines = self.items()
        if rows is not None and len(lines) != rows:
            raise self.error(f"expected {rows} rows, found {len(lines)}")
        if columns is None:
            columns = len(lines[0].items()) if lines else 0
        numbers = [line._row(columns, least, null) for line in lines]
        return np.array(numbers, dtype=np.float64).reshape(len(lines), columns)

    def _row(self, length: int, least: float, null: float | None) -> list[float]:
        if not isinstance(self.value, list | tuple):
            raise self._expected("a list")
        if len(self.value) != length:
            raise self.error(f"expected {length} numbers, found {len(self.value)}")
        row = []
        for index, entry in enumerate(self.value):
            if entry is None and null is not None:
                row.append(null)
            elif type(entry) in (int, float) and entry >= least and abs(entry) < 1e308:
                row.append(entry)
            else:
                row.append(Field(entry, self.source, f"{self.path}[{index}]").number(least))
        return row

    def members(self) -> Mapping[str, Any]:
        if not isinstance(self.value, Mapping):
            raise self._expected("an object")
        return self.value

    def _expected(self, wanted: str) -> InputError:
        found = json.dumps(self.value, ensure_ascii=False, default=str)
        return self.error(f"expected {wanted}, found {found[:40]}{'...' * (len(found) > 40)}")
