"""GeoJSON. It is parsed here and not by GDAL, so that an error has its line and column."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from loclab import Companion, Dataset, DataSettings, Field, InputError, Reader, Source
from loclab_formats.cells.table import LARGEST_NUMBER, Table
from loclab_formats.contents.coordinates import DEGREE_LIMITS
from loclab_formats.shapes.layer import Layer
from loclab_formats.tabular import columns_for, read_features

_KINDS = ("Point", "LineString", "Polygon")


class _Properties(Table):
    """A row for each feature, and a column for each property."""

    unit = "feature"

    def error(self, cause: str, row: int, column: int) -> InputError:
        feature, key = _items(self.source)[self.lines[row] - 1], self.header[column]
        given = feature.get("properties") or feature
        value = given.get(key) or (key == "id" and feature.get(key))
        return value.error(cause) if value else given.error(f"'{key}' has no value", key)


class GeoJson(Reader):
    """Points, lines or polygons with properties."""

    name = "geojson"
    has_columns = True

    def recognises(self, source: Source) -> bool:
        if source.suffix == ".geojson":
            return True
        if not source.text.lstrip().startswith("{"):
            return False
        return source.json.get("type") in ("FeatureCollection", "Feature")

    def read(self, source: Source, settings: DataSettings) -> Dataset:
        return read_features(_layer(source, settings, None), None)

    def read_companion(self, source: Source, settings: DataSettings, use: Companion) -> Dataset:
        return read_features(_layer(source, settings, use), use)


def _layer(source: Source, settings: DataSettings, use: Companion | None) -> Layer:
    import shapely

    items = _items(source)
    found = [_shape(item if item.get("coordinates") else item.get("geometry")) for item in items]
    if all(shape is None for shape in found) and (empty := items[0].get("geometry")):
        raise empty.error(f"the {empty['type'].text()} is empty")
    shapes = np.array([None if isinstance(shape, list) else shape for shape in found], dtype=object)
    if points := [row for row, shape in enumerate(found) if isinstance(shape, list)]:
        shapes[points] = shapely.points([found[row] for row in points])
    crs = _named_system(source.document)
    if not crs and settings.coordinates != "plane":
        stray = (np.abs(np.nan_to_num(shapely.bounds(shapes))) > DEGREE_LIMITS * 2).any(axis=1)
        if not stray.any():
            crs = "CRS84"
        elif not settings.crs and not (use and use.setting in ("zones", "allowed")):
            raise items[stray.argmax()].error(
                "expected degrees; if these are projected, name their system as data.crs, "
                "or set data.coordinates=plane"
            )
    table = _Properties.of_records(source, [*enumerate(map(_properties, items), 1)])
    return Layer(columns_for(table, settings, use), shapes, crs, settings)


def _named_system(document: Field) -> str | None:
    """The member `crs`, which the standard has dropped and GIS programs still write."""
    if not (crs := document.get("crs")):
        return None
    if isinstance(crs.value, str):
        return crs.value
    given = crs.get("properties") or crs
    if code := given.get("code"):
        return f"EPSG:{code.text()}"
    return name.text() if (name := given.get("name") or given.get("href")) else None


def _items(source: Source) -> list[Field]:
    document = source.document
    collection = document["type"].text() == "FeatureCollection"
    items = document["features"].items() if collection else [document]
    if not items:
        raise document.error("there are no features")
    return items


def _shape(geometry: Field | None) -> Any:
    """A shapely geometry; None for an empty one; or a point's coordinates, which is quicker."""
    import shapely

    if geometry is None:
        return None
    kind = geometry["type"].text()
    if kind == "GeometryCollection" and len(members := geometry["geometries"].items()) < 2:
        return _shape(next(iter(members), None))
    if kind.removeprefix("Multi") not in _KINDS:
        raise geometry.error(f"expected a Point, a LineString or a Polygon, found a {kind}")
    coordinates = geometry["coordinates"]
    if not coordinates.value:
        return None
    if kind == "Point":
        return _position(coordinates)
    parts = coordinates.items() if kind.startswith("Multi") else [coordinates]
    if kind == "MultiPoint":
        return shapely.MultiPoint([_position(part) for part in parts])
    if kind.endswith("LineString"):
        return shapely.MultiLineString([_path(part, 2) for part in parts])
    if not all(part.items() for part in parts):
        raise geometry.error(f"a part of the {kind} is empty")
    rings = ([_path(ring, 3) for ring in part.items()] for part in parts)
    return shapely.MultiPolygon([(shell, holes) for shell, *holes in rings])


def _path(field: Field, least: int) -> list[list[float]]:
    if len(corners := field.items()) < least:
        raise field.error(f"expected at least {least} positions")
    return [_position(corner) for corner in corners]


def _position(field: Field) -> list[float]:
    position = [axis.number() for axis in field.items()[:2]]
    if len(position) < 2 or max(map(abs, position)) > LARGEST_NUMBER:
        raise field.error(f"expected two coordinates of at most {LARGEST_NUMBER:g} in size")
    return position


def _properties(feature: Field) -> Mapping[str, str]:
    given = feature.get("properties")
    properties = dict(given.members() if given else {})
    if (name := feature.get("id")) and not any(key.casefold() == "id" for key in properties):
        properties["id"] = name.value
    return {key: "" if value is None else str(value) for key, value in properties.items()}
