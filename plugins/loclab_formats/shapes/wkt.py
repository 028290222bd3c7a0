"""Geometries in a column of a table, as WKT or as the hexadecimal WKB of PostGIS."""

import re
from typing import Any

import numpy as np

from loclab import DataSettings
from loclab_formats.cells.columns import Columns
from loclab_formats.cells.numerals import ABSENT
from loclab_formats.cells.questions import question
from loclab_formats.contents.coordinates import has_coordinates
from loclab_formats.shapes.layer import Layer

_TEXT = re.compile(
    r"(SRID=(?P<srid>\d+);)?(?P<wkt>(MULTI)?(POINT|LINESTRING|POLYGON) ?(Z|M|ZM)? ?(\(|EMPTY))"
    r"|0[01][0-9A-F]{40,}$",
    re.IGNORECASE,
)


def layer_in(columns: Columns, settings: DataSettings) -> Layer | None:
    """The layer of a table that has geometries, and no columns of coordinates."""
    table = columns.table
    if (column := _geometry_column(columns)) is None:
        return None
    shapes, codes = np.full(len(table), None), set[int]()
    for row, text in enumerate(table.cells[:, column].tolist()):
        if text.casefold() in ABSENT:
            continue
        shapes[row], code = _parsed(text)
        codes.add(code)
        if shapes[row] is None:
            raise table.error(f"expected a geometry in WKT, found '{text[:40]}'", row, column)
        if len(codes) > 1:
            raise table.error("the SRID differs from that of the rows above", row, column)
    return Layer(columns, shapes, f"EPSG:{max(codes)}" if any(codes) else None, settings)


def _geometry_column(columns: Columns) -> int | None:
    if "geometry" in columns.given:
        return columns.find("geometry")
    if has_coordinates(columns) or columns.given.keys() & {"x", "longitude"}:
        return None
    cells = columns.table.cells[:20]
    holding = [c for c in columns.free()[:100] if any(map(_TEXT.match, cells[:, c].tolist()))]
    best = [column for column in columns.peek("geometry") if column in holding] or holding
    if len(best) > 1:
        answers = {columns.setting("geometry", column): "" for column in holding}
        raise question(columns.table.source, "several columns hold geometries", answers)
    return columns.assign("geometry", best[0]) if best else None


def _parsed(text: str) -> tuple[Any, int]:
    """The geometry, or None; and the EPSG code that is written into it, or 0."""
    import shapely

    if not (found := _TEXT.match(text)):
        return None, 0
    try:
        with np.errstate(all="ignore"):
            if found["wkt"]:
                return shapely.from_wkt(text[found.start("wkt") :]), int(found["srid"] or 0)
            shape = shapely.from_wkb(text)
    except (ValueError, NotImplementedError, shapely.errors.ShapelyError):
        return None, 0
    return shape, int(shapely.get_srid(shape))
