import json

import numpy as np
import pytest

from loclab import InputError
from tests.plugins.formats.samples import GEOJSON, POINTS

ELL = [[0, 0], [4, 0], [4, 1], [1, 1], [1, 3], [0, 3], [0, 0]]
FRAME = [[[0, 0], [6, 0], [6, 3], [0, 3], [0, 0]], [[1, 1], [2, 1], [2, 2], [1, 2], [1, 1]]]
TRIANGLE = [[0, 0], [3, 0], [0, 3], [0, 0]]


def collection(*geometries, **members):
    features = [
        {"type": "Feature", "geometry": {"type": kind, "coordinates": coordinates}}
        for kind, coordinates in geometries
    ]
    return json.dumps({"type": "FeatureCollection", "features": features, **members})


def test_points_are_longitude_and_latitude(read):
    clients = read(GEOJSON, "towns.json").clients
    assert (clients.ids, clients.geographic) == (("Köln", "007"), True)
    assert clients.xy.tolist() == [[6.96, 50.94], [7.1, 50.73]]
    assert clients.column("weight").tolist() == [30, 20]


def test_projected_points_need_a_crs_or_a_setting(read):
    point = ("Point", [690309, 1976022, 12])
    with pytest.raises(InputError, match=r"features\[0\].*data\.coordinates=plane"):
        read(collection(point), "a.geojson")
    crs = {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::32616"}}
    assert not read(collection(point, crs=crs), "a.geojson").clients.geographic
    assert not read(collection(point), "a.geojson", coordinates="plane").clients.geographic


def test_polygons_alone_are_clients_at_their_centres(read):
    islands = [[[[50, 50], [51, 50], [50, 51]]], FRAME]
    data = read(collection(("Polygon", [TRIANGLE]), ("MultiPolygon", islands)), "a.geojson")
    assert data.clients.xy == pytest.approx(np.array([[1, 1], [(18 * 3 - 1.5) / 17, 1.5]]))


def test_polygons_beside_points_are_forbidden_zones(read):
    data = read(collection(("Point", [5, 5]), ("Polygon", [ELL])), "a.geojson")
    assert (len(data.clients), data.forbidden.tolist()) == (1, [[0, 0, 1, 3], [1, 0, 4, 1]])


def test_a_zone_keeps_its_holes(read, write):
    zones = read(POINTS, zones=write("z.geojson", collection(("Polygon", FRAME)))).forbidden
    assert zones.tolist() == [[0, 0, 1, 3], [1, 0, 2, 1], [1, 2, 2, 3], [2, 0, 6, 3]]


def test_a_slanted_zone_is_boxed_if_forbidden_and_refused_if_allowed(read, write):
    path = write("z.geojson", collection(("Polygon", [TRIANGLE])))
    data = read(POINTS, zones=path)
    assert data.forbidden.tolist() == [[0, 0, 3, 3]]
    assert any("bounding boxes" in note for note in data.notes)
    with pytest.raises(InputError, match="must run along the axes"):
        read(POINTS, allowed=path)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (GEOJSON.replace("20", "null"), r"features\[1\]\.properties: 'population' has no value"),
        (GEOJSON.replace("7.1", "NaN"), r"features\[1\]\.geometry\.coordinates\[0\]"),
        (GEOJSON[:200], r"line \d+, column \d+: invalid JSON"),
        (collection(("LineString", [[0, 0]])), "expected at least 2 positions"),
        (collection(("Polygon", [])), "the Polygon is empty"),
        (collection(), "there are no features"),
    ],
    ids=lambda value: value[:20],
)
def test_a_bad_feature_is_pointed_at(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text, "a.geojson")


@pytest.mark.parametrize("bad", ["-20", '"many"', "null"])
def test_a_bad_property_has_its_line_and_column(read, bad):
    text = json.dumps(json.loads(GEOJSON), indent=1).replace("20", bad)
    before = text[: text.index(bad)].split("\n")
    with pytest.raises(InputError, match=f"line {len(before)}, column {len(before[-1]) + 1}: feat"):
        read(text, "a.geojson")
