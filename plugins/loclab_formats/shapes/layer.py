"""A table with a geometry for each row, from any format: as places, zones or roads."""

import re
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from loclab import Bools, Companion, Dataset, DataSettings, Floats, InputError, Points, listing
from loclab_formats.cells.columns import Columns
from loclab_formats.cells.numerals import ABSENT
from loclab_formats.cells.questions import question
from loclab_formats.cells.table import LARGEST_NUMBER
from loclab_formats.contents.coordinates import DEGREE_LIMITS, guess_degrees, has_coordinates
from loclab_formats.contents.points import read_points
from loclab_formats.shapes import polygons
from loclab_formats.shapes.lines import read_lines

NOTHING, POINT, LINE, POLYGON = -1, 0, 1, 2

_TEXT = re.compile(
    r"(SRID=(?P<srid>\d+);)?(?P<wkt>(MULTI)?(POINT|LINESTRING|POLYGON) ?(Z|M|ZM)? ?(\(|EMPTY))"
    r"|0[01][0-9A-F]{40,}$",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Layer:
    columns: Columns
    shapes: Any
    """An array of shapely's geometries, with None for a row that has none."""
    crs: str | None
    settings: DataSettings

    def dimensions(self) -> Any:
        import shapely

        return np.where(shapely.is_empty(self.shapes), NOTHING, shapely.get_dimensions(self.shapes))

    def keeping(self, rows: Bools) -> "Layer":
        if rows.all():
            return self
        table = self.columns.table.keeping(np.flatnonzero(rows).tolist())
        return replace(self, columns=self.columns.on(table), shapes=self.shapes[rows])

    def error(self, cause: str, row: int) -> InputError:
        table = self.columns.table
        return InputError(f"{table.source.path}, {table.unit} {table.lines[row]}: {cause}")

    def placed(self, xy: Floats) -> Points:
        """Points without ids, in the layer's system. `data.coordinates` mends a wrong label."""
        source, stated = self.columns.table.source, self.settings.coordinates
        if not self.crs:
            geographic = guess_degrees(source, xy, self.settings, mapped=True)
            points = Points((), xy, geographic=geographic)
            return (
                points.in_system(crs) if (crs := self.settings.crs) and not geographic else points
            )
        try:
            points = Points((), xy).in_system(self.crs)
        except InputError as error:
            if stated or self.settings.crs:
                return replace(self, crs=None).placed(xy)
            raise source.error(f"{error}; set data.crs, or data.coordinates=plane") from None
        if stated == "geographic" and not points.geographic and (np.abs(xy) <= DEGREE_LIMITS).all():
            return Points((), xy, geographic=True)
        return (
            Points((), xy)
            if stated == "plane" and points.geographic
            else replace(points, ruler=None if stated == "plane" else points.ruler)
        )


def layer_in(columns: Columns, settings: DataSettings) -> Layer | None:
    """The layer of a table that has a column of WKT or hexadecimal WKB, and no coordinates."""
    table = columns.table
    if "geometry" not in columns.given:
        if has_coordinates(columns) or any(role in columns.given for role in ("x", "longitude")):
            return None
        narrow = columns.free()[:100]
        holding = [c for c in narrow if any(map(_TEXT.match, table.cells[:20, c].tolist()))]
        if not holding:
            return None
        known = [column for column in columns.peek("geometry") if column in holding]
        if len(known or holding) > 1:
            answers = {columns.setting("geometry", column): "" for column in holding}
            raise question(table.source, "several columns hold geometries", answers)
        columns.assign("geometry", (known or holding)[0])
    if (column := columns.find("geometry")) is None:
        return None
    shapes, srid = _parsed(columns, column)
    return Layer(columns, shapes, f"EPSG:{srid}" if srid else None, settings)


def read_layer(layer: Layer, use: Companion | None) -> Dataset:
    """Lines are roads. Polygons are places, but beside the main file's points they are zones."""
    import shapely

    dimensions, source = layer.dimensions(), layer.columns.table.source
    wild = ~(np.abs(np.nan_to_num(shapely.bounds(layer.shapes))) <= LARGEST_NUMBER).all(axis=1)
    for row in np.flatnonzero(wild | (shapely.get_type_id(layer.shapes) == 7) & (dimensions >= 0))[
        :1
    ]:
        raise layer.error("expected finite points, lines or polygons, and no collection", int(row))
    if use and use.setting in ("zones", "allowed"):
        if others := np.count_nonzero(dimensions != POLYGON):
            source.note(f"{others:,} features are no polygons, and are passed over")
        return Dataset(forbidden=_zones(layer, use.crs, exact=use.setting == "allowed"))
    roads = _is_network(layer, use)
    zoned = not (use or roads or layer.settings.table) and POINT in dimensions
    kept = np.isin(dimensions, [LINE] if roads else [POINT] if zoned else [POINT, POLYGON])
    if use and not use.by_place and NOTHING in dimensions:
        source.note("some features have no geometry, so all go by their ids alone")
        return read_points(layer.columns, layer.settings, use, Points(()))
    for dimension, name in (
        (NOTHING, "no geometry"),
        (POINT, "a point"),
        (LINE, "a line"),
        (POLYGON, "a polygon"),
    ):
        if (left := ~kept & (dimensions == dimension)).any() and not (
            zoned and dimension == POLYGON
        ):
            table = layer.columns.table
            which = f"{table.unit} {listing(table.lines[left].tolist(), 5)}"
            source.warn(f"what has {name} is left out: {which}")
    if not kept.any():
        raise source.error("expected lines" if roads else "expected points or polygons")
    if roads:
        lines = layer.keeping(kept)
        return read_lines(lines.columns, lines.shapes, lines.placed, layer.settings)
    data = _places(layer.keeping(kept), use)
    if zoned and (count := np.count_nonzero(dimensions == POLYGON)):
        data.forbidden = _zones(layer, data.crs, exact=False)
        source.warn(
            f"the polygons ({count:,}) are forbidden zones; for places, set data.table=points"
        )
    return data


def _is_network(layer: Layer, use: Companion | None) -> bool:
    dimensions, stated = layer.dimensions(), layer.settings.table
    if use or stated or LINE not in dimensions:
        return stated == "edges"
    if POINT in dimensions or POLYGON in dimensions:
        answers = {"data.table=edges": "the lines, as roads", "data.table=points": "the others"}
        raise question(layer.columns.table.source, "it has both lines and places", answers)
    return True


def _places(layer: Layer, use: Companion | None) -> Dataset:
    import shapely

    areas, counts = layer.dimensions() == POLYGON, shapely.get_num_coordinates(layer.shapes)
    for row in np.flatnonzero(~areas & (counts > 1))[:1]:
        raise layer.error(f"expected one point, found {counts[row]:,}", int(row))
    xy = np.empty((len(areas), 2))
    xy[~areas] = shapely.get_coordinates(layer.shapes[~areas])
    if areas.any():
        layer.columns.table.source.note("each polygon is taken as a point at its centre")
        xy[areas] = polygons.centres(layer.shapes[areas])
    for row in np.flatnonzero(~np.isfinite(xy).all(axis=1))[:1]:
        raise layer.error("the coordinates are no numbers", int(row))
    return read_points(layer.columns, layer.settings, use, layer.placed(xy))


def _zones(layer: Layer, crs: str | None, exact: bool) -> Floats | None:
    """Rectangles for the polygons. A forbidden zone may grow to its box; an allowed one may not."""
    import shapely

    rows = np.flatnonzero(layer.dimensions() == POLYGON)
    parts, owners = shapely.get_parts(layer.shapes[rows], return_index=True)
    if crs and len(parts) and (layer.crs or layer.settings.crs):
        corners = layer.placed(shapely.get_coordinates(parts))
        if corners.crs or corners.geographic:
            parts = shapely.set_coordinates(shapely.force_2d(parts), corners.to_system(crs).xy)
    zones, boxed = [], 0
    for polygon, row in zip(parts, rows[owners].tolist(), strict=True):
        if (pieces := polygons.rectangles(polygon)) is None:
            if exact:
                raise layer.error("an allowed zone's sides must run along the axes", row)
            pieces, boxed = np.array([polygon.bounds]), boxed + 1
        zones.append(pieces)
    if boxed:
        source = layer.columns.table.source
        source.note(f"{boxed:,} zones have slanted sides, and their bounding boxes are forbidden")
    return np.vstack(zones) if zones else None


def _parsed(columns: Columns, column: int) -> tuple[Any, int]:
    """The geometries of a column, and the EPSG code that PostGIS writes into them, or 0."""
    import shapely

    table = columns.table
    shapes, codes = np.full(len(table), None), set()
    for row, text in enumerate(table.cells[:, column].tolist()):
        if text.casefold() in ABSENT:
            continue
        try:
            if not (found := _TEXT.match(text)):
                raise ValueError
            with np.errstate(all="ignore"):
                shapes[row] = (
                    shapely.from_wkt(text[found.start("wkt") :])
                    if found["wkt"]
                    else shapely.from_wkb(text)
                )
        except (ValueError, NotImplementedError, shapely.errors.ShapelyError):
            raise table.error(
                f"expected a geometry in WKT, found '{text[:40]}'", row, column
            ) from None
        codes.add(int(found["srid"] or shapely.get_srid(shapes[row])))
        if len(codes) > 1:
            raise table.error("the SRID differs from that of the rows above", row, column)
    return shapes, max(codes, default=0)
