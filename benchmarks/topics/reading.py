"""Reading files."""

import csv
import gc
import json
import math
import tempfile
import time
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import networkx as nx
import numpy as np
import openpyxl
import pandas as pd
import pyogrio.raw
import shapely

from benchmarks.bench import Bench, Table, peak_megabytes
from loclab import DataSettings
from loclab.loading import read

_TOWN = ("id", "longitude", "latitude", "population")


class Format(NamedTuple):
    label: str
    suffix: str
    write: Callable[[Path, int], None]
    rows: int
    peer: str
    peer_read: Callable[[Path], Any]


def tables(bench: Bench) -> list[Table]:
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        for kind in _FORMATS:
            size = kind.rows // (10 if bench.quick else 1)
            small, large = (Path(folder, f"{n}{kind.suffix}") for n in (size // 10, size))
            kind.write(small, size // 10)
            kind.write(large, size)
            _read(small)
            kind.peer_read(small)
            seconds, memory = _seconds(_read, large), peak_megabytes(_read, large)
            rows.append(
                {
                    "file": kind.label,
                    "rows": size,
                    "seconds": seconds,
                    "MB": memory,
                    "time / time of a tenth": seconds / _seconds(_read, small),
                    "memory / memory of a tenth": memory / peak_megabytes(_read, small),
                    "peer": kind.peer,
                    "peer seconds": _seconds(kind.peer_read, large),
                }
            )
    method = (
        "A generated file is read into a dataset, and so is one with a tenth of the rows (for the "
        "matrix, cells). Times are CPU seconds, the better of two; memory is the peak that "
        "tracemalloc sees. The peer only parses: it is told the dialect, and checks nothing."
    )
    return [Table("Ten times the rows", method, rows)]


def _read(path: Path) -> None:
    read(path, DataSettings())


def _seconds(action: Callable[[Path], Any], path: Path) -> float:
    times = []
    for _ in range(2):
        gc.collect()
        start = time.process_time()
        action(path)
        times.append(time.process_time() - start)
    return min(times)


def _towns(count: int) -> list[tuple[str, float, float, int]]:
    draws = np.random.default_rng(0).random((count, 3)).round(6).tolist()
    return [
        (f"town {n}", round(20 + x, 6), round(50 + y, 6), int(1e4 * size))
        for n, (x, y, size) in enumerate(draws)
    ]


def _arcs(count: int) -> list[tuple[int, int, int]]:
    """Three arcs leave each vertex, as on a street map."""
    vertices = count // 3 + 1
    return [(n // 3 + 1, (n // 3 + 1 + n % 3) % vertices + 1, n % 997 + 1) for n in range(count)]


def _table(path: Path, header: Sequence[Any], rows: Iterable[Sequence[Any]]) -> None:
    with path.open("w", newline="") as file:
        csv.writer(file).writerows([header, *rows])


def _points(path: Path, count: int) -> None:
    _table(path, _TOWN, _towns(count))


def _european(path: Path, count: int) -> None:
    _points(path, count)
    path.write_text(path.read_text().replace(",", ";").replace(".", ","))


def _pairs(path: Path, count: int) -> None:
    rows = ((f"c{n // 50}", f"s{n % 50}", n % 9973 / 8) for n in range(count))
    _table(path, ("origin", "destination", "distance"), rows)


def _matrix(path: Path, count: int) -> None:
    costs = np.random.default_rng(0).uniform(0, 1e4, (math.isqrt(count),) * 2).round(2)
    rows = ((f"c{n}", *row) for n, row in enumerate(costs.tolist()))
    _table(path, ("", *(f"s{n}" for n in range(len(costs)))), rows)


def _edges(path: Path, count: int) -> None:
    _table(path, ("from", "to", "length"), _arcs(count))


def _workbook(path: Path, count: int) -> None:
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet()
    for row in (_TOWN, *_towns(count)):
        sheet.append(row)
    book.save(path)


def _geojson(path: Path, count: int) -> None:
    features = [
        {
            "type": "Feature",
            "properties": {"id": name, "population": people},
            "geometry": {"type": "Point", "coordinates": place},
        }
        for name, *place, people in _towns(count)
    ]
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))


def _wkt(path: Path, count: int) -> None:
    rows = ((name, f"POINT ({x} {y})", people) for name, x, y, people in _towns(count))
    _table(path, ("id", "geometry", "population"), rows)


def _layer(path: Path, count: int) -> None:
    names, x, y, people = zip(*_towns(count), strict=True)
    fields = [np.array(names, dtype=object), np.array(people)]
    points, how = (
        shapely.to_wkb(shapely.points(x, y)),
        {"crs": "EPSG:4326", "geometry_type": "Point"},
    )
    pyogrio.raw.write(str(path), points, fields, ["name", "population"], **how)


def _streets(path: Path, count: int) -> None:
    """A grid of blocks, each side a line with one bend."""
    side = math.isqrt(count // 2)
    corners = np.argwhere(np.ones((side, side)))[:, None] * 100.0 + (500_000, 5_000_000)
    ways = np.array([[(0, 0), (50, 5), (100, 0)], [(0, 0), (5, 50), (0, 100)]])
    lines = shapely.to_wkb(shapely.linestrings(np.vstack([corners + way for way in ways])))
    pyogrio.raw.write(str(path), lines, [], [], crs="EPSG:32631", geometry_type="LineString")


def _osrm(path: Path, count: int) -> None:
    durations = np.random.default_rng(0).uniform(0, 1e4, (math.isqrt(count),) * 2).round(1)
    path.write_text(json.dumps({"code": "Ok", "durations": durations.tolist()}))


def _native(path: Path, count: int) -> None:
    clients = [dict(zip(("id", "x", "y", "weight"), town, strict=True)) for town in _towns(count)]
    path.write_text(json.dumps({"clients": clients}))


def _graphml(path: Path, count: int) -> None:
    graph = nx.DiGraph()
    graph.add_weighted_edges_from(_arcs(count), weight="length")
    nx.write_graphml(graph, path)


def _dimacs(path: Path, count: int) -> None:
    arcs = "".join(f"a {tail} {head} {length}\n" for tail, head, length in _arcs(count))
    path.write_text(f"p sp {count // 3 + 1} {count}\n{arcs}")


def _tntp(path: Path, count: int) -> None:
    links = "".join(f"{tail} {head} 900 {length} 1 ;\n" for tail, head, length in _arcs(count))
    path.write_text(f"<NUMBER OF NODES> {count // 3 + 1}\n<NUMBER OF LINKS> {count}\n{links}")


def _pandas(**dialect: Any) -> tuple[str, Callable[[Path], Any]]:
    return "pandas.read_csv", lambda path: pd.read_csv(path, **dialect)


_JSON = "json.loads", lambda path: json.loads(path.read_text())
_GDAL = "pyogrio.raw.read", pyogrio.raw.read
_FORMATS = (
    Format("CSV points", ".csv", _points, 200_000, *_pandas()),
    Format("CSV with decimal commas", ".csv", _european, 200_000, *_pandas(sep=";", decimal=",")),
    Format("CSV long table", ".csv", _pairs, 200_000, *_pandas()),
    Format("CSV matrix", ".csv", _matrix, 2_000_000, *_pandas()),
    Format("CSV edges", ".csv", _edges, 200_000, *_pandas()),
    Format("xlsx points", ".xlsx", _workbook, 20_000, "pandas.read_excel", pd.read_excel),
    Format("GeoJSON points", ".geojson", _geojson, 50_000, *_JSON),
    Format("CSV with WKT", ".wkt.csv", _wkt, 100_000, *_pandas()),
    Format("GeoPackage points", ".gpkg", _layer, 100_000, *_GDAL),
    Format("shapefile points", ".shp", _layer, 100_000, *_GDAL),
    Format("GeoPackage streets", ".streets.gpkg", _streets, 100_000, *_GDAL),
    Format("OSRM table", ".json", _osrm, 1_000_000, *_JSON),
    Format("native JSON", ".json", _native, 50_000, *_JSON),
    Format("GraphML", ".graphml", _graphml, 100_000, "networkx.read_graphml", nx.read_graphml),
    Format("DIMACS", ".gr", _dimacs, 200_000, *_pandas(sep=" ", skiprows=1)),
    Format("TNTP", ".tntp", _tntp, 200_000, *_pandas(sep=" ", skiprows=2)),
)
