"""GeoPackages, shapefiles and WKT, as places and as roads."""

import zipfile
from math import inf

import pytest
import shapely
from shapely import LineString, Point, box

from loclab import InputError
from tests.plugins.formats.layers import save_layer
from tests.plugins.formats.samples import content, warnings_of

UTM = "EPSG:32631"
TOWNS = [Point(500_000, 0), Point(500_003, 4)]
APART = [[0, 5], [5, 0]]


def test_a_layer_is_chosen_by_name_or_as_the_one_that_is_left(tmp_path, reread):
    path = save_layer(tmp_path / "a.gpkg", TOWNS, UTM, "towns", pop=[1, 2])
    save_layer(path, [box(499_999, 3, 500_001, 5)], UTM, "old plots", name=["q"])
    with pytest.raises(InputError, match=r"data\.layer=towns *\n  data\.layer='old plots'"):
        reread(path)
    right = (("1", "2"), ("q",), [1, 2], [[4], [3]])
    assert content(reread(path, layer="Towns", sites=path)) == right
    assert content(reread(path, sites=path, layers={"sites": "old plots"})) == right


@pytest.mark.parametrize("encoding", ["utf-8", "cp1251"])
def test_a_shapefile_needs_no_named_encoding(tmp_path, reread, encoding):
    path = save_layer(
        tmp_path / "a.shp", TOWNS, UTM, None, encoding, name=["Тверь", "Омск"], вес=[1, 2]
    )
    path.with_suffix(".cpg").unlink()
    assert content(reread(path))[1:] == (("Тверь", "Омск"), [1, 2], APART)


def test_a_zip_may_hold_several_shapefiles_in_any_letter_case(tmp_path, reread):
    for name in "ab":
        save_layer(tmp_path / f"{name}.shp", TOWNS, UTM, name=[name, "z"])
    files = list(tmp_path.iterdir())
    with zipfile.ZipFile(tmp_path / "both.zip", "w") as archive:
        for file in files:
            archive.write(file, f"../folder/{file.name.upper()}")
            archive.writestr(f"__MACOSX/._{file.name}", "junk")
    assert reread(tmp_path / "both.zip", layer="b").clients.ids == ("b", "z")


def test_a_file_that_is_not_whole_is_refused(tmp_path, read, reread):
    path = save_layer(tmp_path / "a.shp", TOWNS, UTM, name=["a", "b"])
    for part in (path.with_suffix(".dbf"), path):
        whole = part.read_bytes()
        part.write_bytes(whole[:-20])
        with pytest.raises(InputError, match=r"cut short|damaged"):
            reread(path)
        part.write_bytes(whole)
    path.with_suffix(".dbf").unlink()
    with pytest.raises(InputError, match=r"needs its a\.dbf"):
        reread(path)
    with pytest.raises(InputError, match="damaged"):
        read(save_layer(tmp_path / "a.gpkg", TOWNS, UTM).read_bytes()[:30_000], "cut.gpkg")


def test_gdal_is_not_led_to_another_file(tmp_path, read):
    other = save_layer(tmp_path / "other.gpkg", TOWNS, UTM)
    layer = f'<OGRVRTLayer name="other"><SrcDataSource>{other}</SrcDataSource></OGRVRTLayer>'
    with pytest.raises(InputError, match="there is no layer"):
        read(f"<OGRVRTDataSource>{layer}</OGRVRTDataSource>", "a.gpkg", format="geopackage")


@pytest.mark.parametrize("suffix", ["gpkg", "shp", "geojson"])
def test_features_without_a_geometry_are_left_out_aloud(tmp_path, reread, read, suffix):
    path = save_layer(tmp_path / f"a.{suffix}", [*TOWNS, None], UTM, name=["a", "b", "c"])
    data = reread(path)
    assert content(data)[3] == APART and "no geometry is left out: feature 3" in warnings_of(data)
    assert len(read(",q,r\na,1,2\nb,3,4\nc,5,6", clients=path).clients) == 3


@pytest.mark.parametrize(
    "table",
    [
        "geometry\nPOINT (0 0)\nPOINT (3 4)",
        "wkt_geom\tname\nPoint (0 0)\ta\nPointZ (3 4 9)\tb\n\tc",
        "WKT;name\nPOLYGON ((-1 -1,1 -1,1 1,-1 1,-1 -1));a\nMULTIPOLYGON (((2 3,5 3,2 6,2 3)));b",
        f"name,shape\na,{Point(0, 0).wkb_hex}\nb,{Point(3, 4).wkb_hex}",
    ],
)
def test_a_column_may_hold_the_geometry(read, table):
    assert content(read(table))[3] == APART


def test_wkt_may_name_its_system_and_is_checked(read):
    assert read("a,geom\nq,SRID=4326;POINT(5 52)").clients.geographic
    with pytest.raises(InputError, match="line 3, column 'geom': expected a geometry"):
        read("a,geom\nq,POINT (1 2)\nr,POINT (1")


def test_lines_join_where_they_touch_but_not_where_they_only_cross(tmp_path, reread):
    lines = [
        LineString([(0, 0), (5, 0), (10, 0)]),
        LineString([(5, -3), (5, 0), (8, 4), (8, 9)]),  # crosses at a shared point, and bends
        LineString([(7, 0), (7, -2)]),  # ends on the first line
        LineString([(10.001, 0), (12, 0)]),  # all but meets it
        LineString([(2, -1), (2, 1)]),  # a bridge
    ]
    path = save_layer(tmp_path / "a.gpkg", lines, UTM)
    assert "2 separate networks" in warnings_of(reread(path))
    data = reread(path, component="largest")
    assert content(data)[3][0] == pytest.approx([0, 5, 7, 10, 8, 15, 9, 12], abs=0.002)
    assert data.unit == "m" and [8, 4, 8, 9] in data.streets().tolist()


def test_a_line_shares_its_length_among_its_pieces(tmp_path, reread):
    lines = [
        shapely.MultiLineString([[(0, 0), (3, 0)], [(3, 0), (4, 0)]]),
        LineString([(4, 0), (5, 0)]),
    ]
    path = save_layer(tmp_path / "a.gpkg", lines, UTM, minutes=[8, 1], oneway=["B", "T"])
    assert content(reread(path))[3][::3] == [[0, 6, 8, inf], [9, 3, 1, 0]]


def test_lines_keep_the_ids_of_their_ends(read):
    table = 'u,v,geometry\na,b,"LINESTRING (0 0, 3 0, 3 4)"\nb,c,"LINESTRING (3 4, 3 9)"'
    data = read(table)
    assert content(data)[0] == ("a", "b", "c") and data.network.lengths.tolist() == [7, 5]


def test_lines_that_picture_a_cost_table_are_that_table(tmp_path, reread):
    lines = [LineString([(0, 0), (3, 0)]), LineString([(0, 0), (4, 0)])]
    pairs = {"origin_id": ["a", "a"], "destination_id": ["q", "r"], "total_cost": [1, float("nan")]}
    assert reread(save_layer(tmp_path / "a.gpkg", lines, UTM, **pairs)).costs.tolist() == [[1, inf]]


def test_lines_beside_points_are_asked_about(tmp_path, reread):
    path = save_layer(tmp_path / "a.geojson", [*TOWNS, LineString(TOWNS)], UTM)
    with pytest.raises(InputError, match=r"data\.table=edges"):
        reread(path)
    assert content(reread(path, table="edges", clients=path))[3] == APART
