"""The user's best-known values, from a mapping or a table."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

from loclab.core.errors import InputError, listing, unknown
from loclab.core.params import Parameter, Params, build, param
from loclab.data.reader import DataSettings
from loclab.data.source import Source
from loclab.files import locate
from loclab.loading import reader_of

_NAME_COLUMNS = ("instance", "file", "name")
_VALUE_COLUMNS = ("best_known", "optimum", "objective", "value")
_NO_VALUE = ("", "-", "--", "\N{EN DASH}", "\N{EM DASH}", "na", "n/a", "infeasible")
_COLUMN = re.compile(r"\{([^{}]*)\}")


@dataclass(frozen=True)
class _Table(Params):
    path: str
    column: str | None = param(None, "the column of values")
    instance: str | None = param(None, "the instance's name from columns, as in `{code}.txt`")


@dataclass(frozen=True)
class Sheet:
    """A table of values by instance, in any format and spelling that data may have."""

    source: Source
    table: Any
    header: Sequence[str]

    @classmethod
    def read(cls, path: str, base: Path, data: Mapping[str, Any]) -> Self:
        reading = DataSettings.of(
            {key: data[key] for key in ("encoding", "decimal") if key in data}
        )
        source = Source(locate(path, base), reading.encoding)
        table = reader_of(source).read_sheet(source, reading)
        return cls(source, table, [_plain(name) for name in table.header])

    def first_of(self, names: Sequence[str]) -> str | None:
        return next((name for name in names if name in self.header), None)

    def column(self, name: str | None, usual: Sequence[str] = (), setting: str = "") -> str:
        """The column of this name, or else the first with a usual one."""
        if found := self.first_of([_plain(name)] if name else usual):
            return found
        if name:
            raise self.source.error(str(unknown("column", name, self.header)))
        raise self.source.error(f"no column is called {listing(usual)}: set {setting}")

    def texts(self, column: str) -> list[str]:
        """Its distinct cells."""
        cells = self.table.cells[:, self.header.index(column)].tolist()
        return list(dict.fromkeys(filter(None, cells)))


class BestKnown:
    """Values by instance. A row's other cells must agree with the problem's settings."""

    def __init__(self, given: Any, base: Path, data: Mapping[str, Any]) -> None:
        self._rows: dict[str, list[tuple[Mapping[str, str], float]]] = {}
        self._place = "best_known"
        if isinstance(given, Mapping) and "path" not in given:
            for name, value in given.items():
                self._rows[name] = [({}, Parameter(f"best_known.{name}", float).checked(value))]
        elif given is not None:
            given = given if isinstance(given, Mapping) else {"path": given}
            table = build(_Table, given, "best_known")
            self._read(Sheet.read(table.path, base, data), table.column, table.instance)

    @classmethod
    def of_column(cls, sheet: Sheet, column: str, instance: str | None, place: str) -> Self:
        """Any other figure by instance. `place` is the setting to name in errors."""
        values = cls(None, Path(), {})
        values._place = place
        values._read(sheet, column, instance)
        return values

    def value(self, instance: str, settings: Mapping[str, Any]) -> float | None:
        rows = self._rows.get(instance) or self._rows.get(Path(instance).stem, [])
        values = {value for cells, value in rows if _agrees(cells, settings)}
        if len(values) > 1:
            raise InputError(
                f"{self._place} gives {instance} several values ({listing(sorted(values))}): "
                "add columns named after the problem's settings to tell them apart"
            )
        return values.pop() if values else None

    def _read(self, sheet: Sheet, column: str | None, template: str | None) -> None:
        at = sheet.header.index(sheet.column(column, _VALUE_COLUMNS, f"{self._place}.column"))
        template = template or f"{{{sheet.column(None, _NAME_COLUMNS, f'{self._place}.instance')}}}"
        for name in _COLUMN.findall(template):
            sheet.column(name)
        cells = enumerate(sheet.table.cells[:, at])
        table = sheet.table.keeping([n for n, text in cells if text.casefold() not in _NO_VALUE])
        for row, value in zip(table.cells.tolist(), table.numbers(at, signed=True), strict=True):
            named = dict(zip(sheet.header, row, strict=True))
            self._rows.setdefault(_filled(template, named), []).append((named, float(value)))


def _plain(header: str) -> str:
    """`Best known` is `best_known`."""
    return re.sub(r"[\s_-]+", "_", header.casefold())


def _filled(template: str, cells: Mapping[str, str]) -> str:
    return _COLUMN.sub(lambda match: cells[_plain(match[1])], template)


def _agrees(cells: Mapping[str, str], settings: Mapping[str, Any]) -> bool:
    pairs = ((cells[key], value) for key, value in settings.items() if cells.get(key))
    return all(
        cell.casefold() == str(value).casefold() or (value is not None and _number(cell) == value)
        for cell, value in pairs
    )


def _number(cell: str) -> float | None:
    try:
        return Parameter("", float).checked(cell.replace(",", "."))
    except InputError:
        return None
