"""GeoJSON points and polygons."""

import json
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from loclab import Companion, Dataset, DataSettings, Field, Floats, InputError, Reader, Source
from loclab_formats import polygons
from loclab_formats.columns import Columns
from loclab_formats.coordinates import DEGREE_LIMITS, names_degrees
from loclab_formats.points import read_points
from loclab_formats.table import LARGEST_NUMBER, Table
from loclab_formats.tabular import companion_points


class _Feature(NamedTuple):
    number: int
    field: Field
    point: Floats | None
    polygons: list[list[Floats]]


class _Properties(Table):
    """A row for each feature, and a column for each property."""

    unit = "feature"

    def error(self, cause: str, row: int, column: int) -> InputError:
        feature, key = _items(self.source)[self.lines[row] - 1], self.header[column]
        given = feature.get("properties") or feature
        value = given.get(key) or (key == "id" and feature.get(key))
        return value.error(cause) if value else given.error(f"'{key}' has no value", key)


class GeoJson(Reader):
    """Points with properties. Polygons beside them are zones, and polygons alone are clients."""

    name = "geojson"
    has_columns = True

    def recognises(self, source: Source) -> bool:
        if source.suffix == ".geojson":
            return True
        if not source.text.lstrip().startswith("{"):
            return False
        return source.json.get("type") in ("FeatureCollection", "Feature")

    def read(self, source: Source, settings: DataSettings) -> Dataset:
        return _read(source, settings, None)

    def read_companion(self, source: Source, settings: DataSettings, use: Companion) -> Dataset:
        if use.setting not in ("zones", "allowed"):
            return _read(source, settings, use)
        features = _features(source)
        if points := sum(feature.point is not None for feature in features):
            source.note(f"{points:,} points are no zones, and are passed over")
        return Dataset(forbidden=_zones(source, features, exact=use.setting == "allowed"))


def _read(source: Source, settings: DataSettings, use: Companion | None) -> Dataset:
    features = _features(source)
    places = [feature for feature in features if feature.point is not None] or features
    if places[0].point is None:
        source.note("each polygon is taken as a point at its centre")
    xy = np.array([polygons.centre(f.polygons) if f.point is None else f.point for f in places])
    geographic = _is_geographic(source, settings)
    if geographic and (stray := (np.abs(xy) > DEGREE_LIMITS).any(axis=1)).any():
        feature = places[stray.argmax()].field
        raise feature.error("expected degrees; if these are projected, set data.coordinates=plane")
    table = _Properties.of_records(source, [(f.number, _properties(f.field)) for f in places])
    if use:
        data = companion_points(table, settings, use, (xy, geographic))
    else:
        data = read_points(Columns(table, settings.columns), settings, located=(xy, geographic))
    if len(places) < len(features):
        data.forbidden = _zones(source, features, exact=False)
        fate = "passed over" if use else "taken as forbidden zones"
        source.note(f"{len(features) - len(places):,} polygons are {fate}")
    return data


def _is_geographic(source: Source, settings: DataSettings) -> bool:
    if settings.coordinates:
        return settings.coordinates == "geographic"
    system = source.json.get("crs")
    return not system or names_degrees(json.dumps(system))


def _features(source: Source) -> list[_Feature]:
    return [_feature(number, item) for number, item in enumerate(_items(source), 1)]


def _items(source: Source) -> list[Field]:
    document = source.document
    collection = document["type"].text() == "FeatureCollection"
    items = document["features"].items() if collection else [document]
    if not items:
        raise document.error("there are no features")
    return items


def _feature(number: int, item: Field) -> _Feature:
    geometry = item if item.get("coordinates") else item["geometry"]
    kind = geometry["type"].text()
    if kind not in ("Point", "MultiPoint", "Polygon", "MultiPolygon"):
        raise geometry.error(f"expected a Point or a Polygon, found a {kind}")
    coordinates = geometry["coordinates"]
    parts = coordinates.items() if kind.startswith("Multi") else [coordinates]
    if not parts or not all(part.items() for part in parts):
        raise geometry.error(f"the {kind} is empty")
    if kind.endswith("Polygon"):
        return _Feature(number, item, None, [list(map(_ring, part.items())) for part in parts])
    if len(parts) > 1:
        raise geometry.error(f"expected one point, found {len(parts):,}")
    return _Feature(number, item, np.array(_position(parts[0])), [])


def _ring(field: Field) -> Floats:
    if len(corners := field.items()) < 3:
        raise field.error("a ring needs at least three corners")
    return np.array([_position(corner) for corner in corners])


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


def _zones(source: Source, features: list[_Feature], exact: bool) -> Floats | None:
    """Rectangles for the polygons. A forbidden zone may grow to its box; an allowed one may not."""
    zones, boxed = [], 0
    for feature in features:
        for polygon in feature.polygons:
            if (pieces := polygons.rectangles(polygon)) is None:
                if exact:
                    raise feature.field.error("an allowed zone's sides must run along the axes")
                pieces, boxed = polygons.bounding_box(polygon), boxed + 1
            zones.append(pieces)
    if boxed:
        source.note(f"{boxed:,} zones have slanted sides, and their bounding boxes are forbidden")
    return np.vstack(zones) if zones else None
