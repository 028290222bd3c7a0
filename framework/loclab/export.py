"""A solution's records as CSV or GeoJSON."""

import csv
import io
import json
import math
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from loclab.core.drawing import Record
from loclab.core.errors import InputError
from loclab.files import write_text

_FORMULA = re.compile(r"[\t\r\n]|\s*[=+\-@]")
_NUMBER = re.compile(r"-\d+(\.\d+)?")


def write_records(records: Sequence[Record], path: Path) -> None:
    """Write the file whole or not at all, in the format that its suffix names."""
    formats = {".csv": _as_csv, ".geojson": _as_geojson}
    if path.suffix.lower() not in formats:
        raise InputError(f"{path}: records are written as {' or '.join(formats)}")
    write_text(path, formats[path.suffix.lower()](records))


def spreadsheet_text(text: str) -> str:
    """Text for a CSV cell, behind an apostrophe if a spreadsheet would run it as a formula."""
    return f"'{text}" if _FORMULA.match(text) and not _NUMBER.fullmatch(text) else text


def _as_csv(records: Sequence[Record]) -> str:
    axes = ["x", "y"] if any(record.xy is not None for record in records) else []
    names = list(dict.fromkeys(name for record in records for name in record.values))
    rows: list[list[Any]] = [["role", "id", *axes, *names]]
    for record in records:
        place = [None] * len(axes) if record.xy is None else record.xy
        rows.append([record.role, record.id, *place, *map(record.values.get, names)])
    table = io.StringIO()
    csv.writer(table).writerows(map(_cell, row) for row in rows)
    text = table.getvalue()
    # Excel reads a file without the mark in its local code page.
    return text if text.isascii() else "\ufeff" + text


def _cell(value: Any) -> Any:
    return spreadsheet_text(value) if isinstance(value, str) else _plain(value)


def _as_geojson(records: Sequence[Record]) -> str:
    features = ",\n".join(json.dumps(_feature(each), ensure_ascii=False) for each in records)
    return f'{{"type": "FeatureCollection", "features": [\n{features}\n]}}\n'


def _feature(record: Record) -> dict[str, Any]:
    values = {name: _plain(value) for name, value in record.values.items()}
    point = record.xy is not None and {"type": "Point", "coordinates": list(map(float, record.xy))}
    return {
        "type": "Feature",
        "geometry": point or None,
        "properties": {"role": record.role, "id": record.id, **values},
    }


def _plain(value: Any) -> Any:
    """A value that JSON can hold, with whole numbers written as such."""
    if isinstance(value, np.generic):
        value = value.item()
    if not isinstance(value, float):
        return value
    if not math.isfinite(value):
        return None
    return int(value) if value.is_integer() and abs(value) < 2**53 else value
