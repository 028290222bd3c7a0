"""Files for other programs: rows as CSV, and a solution's records as CSV, GeoJSON or GeoPackage."""

import csv
import io
import json
import math
import re
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from loclab.core.drawing import Record
from loclab.core.errors import InputError
from loclab.data.systems import WGS84
from loclab.files import replacing, write_text

_FORMULA = re.compile(r"[\t\r\n]|\s*[=+\-@]")
_NUMBER = re.compile(r"-\d+(\.\d+)?")


def write_records(records: Sequence[Record], path: Path, crs: str | None = None) -> None:
    """Write the file whole or not at all, in the format that its suffix names."""
    match path.suffix.lower():
        case ".csv":
            write_csv(path, lambda: _as_rows(records))
        case ".geojson":
            write_text(path, _as_geojson(records, crs))
        case ".gpkg":
            _write_geopackage(records, path, crs)
        case _:
            raise InputError(f"{path}: records are written as .gpkg, .csv or .geojson")


def write_csv(path: Path, rows: Callable[[], Iterable[Iterable[Any]]]) -> None:
    """Write rows that a spreadsheet shows as they are. They are streamed, perhaps twice."""

    def write(encoding: str) -> None:
        with replacing(path) as new, new.open("w", encoding=encoding, newline="") as file:
            csv.writer(file).writerows(map(_cell, row) for row in rows())

    try:
        write("ascii")
    except UnicodeEncodeError:
        write("utf-8-sig")  # Excel reads a file without the mark in its local code page.


def _cell(value: Any) -> Any:
    """NaN is blank, and text that a spreadsheet would run as a formula gets an apostrophe."""
    if isinstance(value, str):
        return f"'{value}" if _FORMULA.match(value) and not _NUMBER.fullmatch(value) else value
    return None if isinstance(value, float) and math.isnan(value) else value


def _as_rows(records: Sequence[Record]) -> Iterator[Iterable[Any]]:
    axes = ["x", "y"] if any(record.xy is not None for record in records) else []
    names = list(dict.fromkeys(name for record in records for name in record.values))
    yield ["role", "id", *axes, *names]
    for record in records:
        place = [None] * len(axes) if record.xy is None else record.xy
        yield map(_plain, [record.role, record.id, *place, *map(record.values.get, names)])


def _write_geopackage(records: Sequence[Record], path: Path, crs: str | None) -> None:
    """One layer of points, with the columns of the CSV file."""
    import pyogrio.raw
    import shapely

    names = list(dict.fromkeys(name for record in records for name in record.values))
    rows = [[each.role, each.id, *map(_plain, map(each.values.get, names))] for each in records]
    fields = [
        np.array([None if value is None else str(value) for value in column], dtype=object)
        if any(isinstance(value, str) for value in column)
        else np.array(column, dtype=np.float64)
        for column in zip(*rows, strict=True)
    ]
    points = shapely.to_wkb([each.xy and shapely.Point(each.xy) for each in records])
    content = io.BytesIO()
    with warnings.catch_warnings(action="ignore"):  # It warns of points without a system.
        how = {"layer": "solution", "driver": "GPKG", "geometry_type": "Point", "crs": crs}
        older = {"VERSION": "1.2"}  # which every QGIS and ArcGIS of the last years opens
        pyogrio.raw.write(
            content, points, fields, ["role", "id", *names], dataset_options=older, **how
        )
    with replacing(path) as new:
        new.write_bytes(content.getvalue())


def _as_geojson(records: Sequence[Record], crs: str | None) -> str:
    """Any system but WGS 84 is named as GDAL names it."""
    name = re.sub(r"^(\w+):(\w+)$", r"urn:ogc:def:crs:\1::\2", crs or "")
    member = json.dumps({"type": "name", "properties": {"name": name}})
    system = f'"crs": {member}, ' if crs and crs != WGS84 else ""
    features = ",\n".join(json.dumps(_feature(each), ensure_ascii=False) for each in records)
    return f'{{"type": "FeatureCollection", {system}"features": [\n{features}\n]}}\n'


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
