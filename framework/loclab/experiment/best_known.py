"""The user's best-known values, from a mapping or a table."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from loclab.core.errors import InputError, listing, unknown
from loclab.core.params import Parameter, Params, build, param
from loclab.data.reader import DataSettings
from loclab.data.source import Source
from loclab.files import locate
from loclab.loading import reader_of

_NAME_COLUMNS = ("instance", "file", "name")
_VALUE_COLUMNS = ("best_known", "optimum", "objective", "value")
_NO_VALUE = ("", "-", "infeasible")
_COLUMN = re.compile(r"\{([^{}]*)\}")


@dataclass(frozen=True)
class _Table(Params):
    path: str
    column: str | None = param(None, "the column of values")
    instance: str | None = param(None, "the instance's name from columns, as in `{code}.txt`")


class BestKnown:
    """Values by instance. A row's other cells must agree with the problem's settings."""

    def __init__(self, given: Any, base: Path, data: Mapping[str, Any]) -> None:
        self._rows: dict[str, list[tuple[Mapping[str, str], float]]] = {}
        if isinstance(given, Mapping) and "path" not in given:
            for name, value in given.items():
                self._rows[name] = [({}, Parameter(f"best_known.{name}", float).checked(value))]
        elif given is not None:
            table = given if isinstance(given, Mapping) else {"path": given}
            spelling = {key: data[key] for key in ("encoding", "decimal") if key in data}
            reading = DataSettings.of(spelling)
            self._read(build(_Table, table, "best_known"), base, reading)

    def value(self, instance: str, settings: Mapping[str, Any]) -> float | None:
        rows = self._rows.get(instance) or self._rows.get(Path(instance).stem, [])
        values = {value for cells, value in rows if _agrees(cells, settings)}
        if len(values) > 1:
            raise InputError(
                f"best_known gives {instance} several values ({listing(sorted(values))}): "
                "add columns named after the problem's settings to tell them apart"
            )
        return values.pop() if values else None

    def _read(self, table: _Table, base: Path, reading: DataSettings) -> None:
        source = Source(locate(table.path, base), reading.encoding)
        sheet = reader_of(source).read_sheet(source, reading)
        header = [_plain(name) for name in sheet.header]
        column = _column(source, header, [table.column] if table.column else _VALUE_COLUMNS)
        template = table.instance or f"{{{_column(source, header, _NAME_COLUMNS)}}}"
        for name in _COLUMN.findall(template):
            _column(source, header, [name])
        at = header.index(column)
        given = [n for n, text in enumerate(sheet.cells[:, at]) if text.casefold() not in _NO_VALUE]
        sheet = sheet.keeping(given)
        for row, value in zip(sheet.cells.tolist(), sheet.numbers(at, signed=True), strict=True):
            cells = dict(zip(header, row, strict=True))
            self._rows.setdefault(_filled(template, cells), []).append((cells, float(value)))


def _plain(header: str) -> str:
    """`Best known` is `best_known`."""
    return re.sub(r"[\s_-]+", "_", header.casefold())


def _column(source: Source, header: Sequence[str], wanted: Sequence[str]) -> str:
    for name in wanted:
        if _plain(name) in header:
            return _plain(name)
    if len(wanted) == 1:
        raise source.error(str(unknown("column", wanted[0], header)))
    setting = "column" if wanted is _VALUE_COLUMNS else "instance"
    raise source.error(f"no column is called {listing(wanted)}: set best_known.{setting}")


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
