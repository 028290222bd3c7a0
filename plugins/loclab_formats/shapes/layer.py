"""A table with a geometry for each row, from any format: as places, zones or roads."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from loclab import Bools, Companion, Dataset, DataSettings, Floats, InputError, Points, listing
from loclab_formats.cells.columns import Columns
from loclab_formats.cells.questions import question
from loclab_formats.cells.table import LARGEST_NUMBER
from loclab_formats.contents.coordinates import DEGREE_LIMITS, guess_degrees
from loclab_formats.contents.points import read_points
from loclab_formats.shapes import polygons
from loclab_formats.shapes.lines import read_lines

NOTHING, POINT, LINE, POLYGON = -1, 0, 1, 2

_KINDS = {NOTHING: "no geometry", POINT: "a point", LINE: "a line", POLYGON: "a polygon"}
_COLLECTION = 7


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

    def require_plain(self) -> None:
        import shapely

        xy, rows = shapely.get_coordinates(self.shapes, return_index=True)
        for row in rows[~(np.abs(xy) <= LARGEST_NUMBER).all(axis=1)][:1]:
            raise self.error(f"expected coordinates of at most {LARGEST_NUMBER:g} in size", row)
        mixed = (shapely.get_type_id(self.shapes) == _COLLECTION) & ~shapely.is_empty(self.shapes)
        for row in np.flatnonzero(mixed)[:1]:
            raise self.error("expected points, lines or polygons, found a collection", row)

    def keeping(self, rows: Bools) -> "Layer":
        if rows.all():
            return self
        table = self.columns.table.keeping(np.flatnonzero(rows).tolist())
        return replace(self, columns=self.columns.on(table), shapes=self.shapes[rows])

    def error(self, cause: str, row: int) -> InputError:
        table = self.columns.table
        return InputError(f"{table.source.path}, {table.unit} {table.lines[row]}: {cause}")

    def placed(self, xy: Floats) -> Points:
        """Points without ids, in the layer's system. The settings mend a label that is wrong."""
        source, stated = self.columns.table.source, self.settings.coordinates
        if not self.crs:
            points = Points((), xy, geographic=guess_degrees(source, xy, self.settings, True))
            crs = None if points.geographic or stated == "plane" else self.settings.crs
            return points.in_system(crs) if crs else points
        try:
            points = Points((), xy).in_system(self.crs)
        except InputError as error:
            if stated or self.settings.crs:
                return replace(self, crs=None).placed(xy)
            raise source.error(f"{error}; set data.crs, or data.coordinates=plane") from None
        if stated == "plane":
            return Points((), xy) if points.geographic else replace(points, ruler=None)
        if stated and not points.geographic and (np.abs(xy) <= DEGREE_LIMITS).all():
            return Points((), xy, geographic=True)
        return points


def read_layer(layer: Layer, use: Companion | None) -> Dataset:
    """Lines are roads. Polygons are places, but beside the main file's points they are zones."""
    dimensions, source = layer.dimensions(), layer.columns.table.source
    if use and use.setting in ("zones", "allowed"):
        if others := np.count_nonzero(dimensions != POLYGON):
            source.note(f"{others:,} features are no polygons, and are passed over")
        return Dataset(forbidden=_zones(layer, use.crs, exact=use.setting == "allowed"))
    if use and not use.by_place and NOTHING in dimensions:
        source.note("some features have no geometry, so all go by their ids alone")
        return read_points(layer.columns, layer.settings, use, Points(()))
    if _is_network(layer, use):
        lines = _only(layer, LINE)
        return read_lines(lines.columns, lines.shapes, lines.placed, layer.settings)
    if use or layer.settings.table or POINT not in dimensions or POLYGON not in dimensions:
        return _places(_only(layer, POINT, POLYGON), use)
    data = _places(_only(layer.keeping(dimensions != POLYGON), POINT), None)
    data.forbidden = _zones(layer, data.crs, exact=False)
    source.warn("its polygons are taken as forbidden zones; for places, set data.table=points")
    return data


def _only(layer: Layer, *wanted: int) -> Layer:
    """The features of these dimensions, with a warning of the others."""
    table, dimensions = layer.columns.table, layer.dimensions()
    if not (kept := np.isin(dimensions, wanted)).any():
        raise table.source.error(f"no feature has {' or '.join(_KINDS[each] for each in wanted)}")
    for dimension in np.unique(dimensions[~kept]).tolist():
        which = listing(table.lines[dimensions == dimension].tolist(), 5)
        table.source.warn(f"what has {_KINDS[dimension]} is left out: {table.unit} {which}")
    return layer.keeping(kept)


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
