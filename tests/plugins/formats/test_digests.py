"""An experiment knows an instance by its digest, which must outlast new fields of a dataset."""

import pytest

from loclab.experiment.stored.snapshot import Snapshot
from tests.plugins.formats.samples import FILES, GEOJSON, content

RELEASED = {
    "points.csv": "b17f8db37bb4126fbcf5",
    "matrix.csv": "6d3fef4987b15705d210",
    "square.csv": "8c9ebda94b0b7ebcb53e",
    "pairs.csv": "1446bc33bd553663b555",
    "edges.csv": "85bda84b13772ab9f1c3",
    "towns.geojson": "14d8cd0b8607a4c352be",
    "streets.graphml": "dd3ee949b098627d53f4",
    "roads.gr": "12e8da47e20d6e2d7f86",
    "city_net.tntp": "cbdb0a74fecd6b39ff9e",
    "native.json": "9ec83ea61f8ce32e1834",
    "utm.geojson": "520557ffbd351d730c20",
}
"""The digests that version 0.1.0 gives."""


def labelled(code):
    return GEOJSON.replace("{", f'{{"crs": {{"properties": {{"name": "EPSG:{code}"}}}},', 1)


@pytest.mark.parametrize("name", RELEASED)
def test_a_file_that_is_read_as_before_keeps_its_digest(read, name):
    assert Snapshot.of(read(FILES.get(name, labelled(32632)), name)).digest == RELEASED[name]


@pytest.mark.parametrize("code", [2263, 3857])
def test_a_system_that_changes_the_distances_is_stored(read, code):
    data = read(labelled(code), "a.geojson")
    assert Snapshot.of(data).digest != RELEASED["utm.geojson"]
    assert content(Snapshot.of(data).dataset()) == content(data)
