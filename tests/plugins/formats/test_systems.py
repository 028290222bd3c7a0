"""Coordinate systems, on the way in and on the way out."""

import subprocess
import sys

import numpy as np
import pyogrio
import pyproj
import pytest
import shapely

import loclab
from tests.plugins.formats.layers import projected, save_layer
from tests.plugins.formats.samples import content, warnings_of

NEW_YORK = shapely.points([(-73.99, 40.73), (-73.95, 40.78), (-73.8, 40.7)])
SYSTEMS = [4326, 4269, 32618, 2263, 3857, 4087]
"""Degrees twice, metres, feet, Web Mercator and another that stretches."""


@pytest.fixture
def layer(tmp_path):
    def layer(shapes, crs, name="towns"):
        return save_layer(tmp_path / f"{name}.geojson", projected(shapes, crs), f"EPSG:{crs}")

    return layer


def test_every_geographic_system_is_known_as_such():
    systems = pyproj.database.query_crs_info("EPSG", pyproj.enums.PJType.GEOGRAPHIC_2D_CRS)
    point = loclab.Points(("a",), np.array([[10.0, 50.0]]))
    assert all(point.in_system(f"EPSG:{each.code}").geographic for each in systems[::12])


@pytest.mark.parametrize("crs", SYSTEMS)
def test_distances_are_metres_on_the_ground_in_any_two_systems(layer, reread, crs):
    right = reread(layer(NEW_YORK, 4326)).cost_table().costs
    for other in SYSTEMS:
        data = reread(layer(NEW_YORK, crs), sites=layer(NEW_YORK, other, "sites"))
        assert data.cost_table().costs == pytest.approx(right, rel=4e-3, abs=3)
        assert ("feet" in warnings_of(data)) == (crs == 2263) == bool(warnings_of(data))


@pytest.mark.parametrize("crs", [2263, 3857])
def test_a_plane_problem_measures_in_metres_and_answers_in_the_files_system(layer, crs):
    zone = shapely.envelope(projected([shapely.box(-73.96, 40.7, -73.85, 40.76)], crs))
    zones = save_layer(layer(NEW_YORK, crs).with_name("z.gpkg"), zone, f"EPSG:{crs}")
    right = loclab.load(layer(NEW_YORK, 4326), "plane-weber", data={"zones": zones})
    problem = loclab.load(layer(NEW_YORK, crs), "plane-weber", data={"zones": zones})
    corner = {"points": [list(zone[0].bounds[:2])]}
    inside = {"points": shapely.get_coordinates(zone[0].centroid).tolist()}
    solution = problem.decode(loclab.Field(corner))
    assert problem.encode(solution) == corner and problem.evaluate(solution).feasible
    assert not problem.evaluate(problem.decode(loclab.Field(inside))).feasible
    in_degrees = right.evaluate(right.zones.forbidden[:, :2]).value
    assert problem.evaluate(solution).value == pytest.approx(in_degrees, rel=5e-3)


def test_a_table_has_its_system_named(read, write, layer, reread):
    feet = "x,y\n1000000,200000\n1003000,204000"
    assert content(read(feet, crs=2263))[3][0] == [0, pytest.approx(1524.003)]
    assert content(read(feet, crs=2263, coordinates="plane"))[3][0] == [0, 5000]
    x, y = shapely.get_coordinates(projected(NEW_YORK, 32618))[0]
    data = reread(layer(NEW_YORK, 4326), sites=write("s.csv", f"x,y\n{x},{y}"), crs="EPSG:32618")
    assert data.cost_table().costs[0, 0] < 0.01
    with pytest.raises(loclab.InputError, match="unknown coordinate system 'EPSG:999999'"):
        read(feet, crs="EPSG:999999")
    assert "data.crs is not used" in warnings_of(reread(layer(NEW_YORK, 32618), crs=2263))


@pytest.mark.parametrize("suffix", ["gpkg", "geojson"])
@pytest.mark.parametrize("crs", [4326, 2263, 3857])
def test_the_system_is_written_out_again(command, layer, tmp_path, suffix, crs):
    out, settings = (
        tmp_path / f"plan.{suffix}",
        ["problem=p-median", "problem.p=0", "problem.open=[2]"],
    )
    assert command("solve", layer(NEW_YORK, crs), *settings, "--out", out).status == 0
    meta, _, shapes, fields = pyogrio.raw.read(out)
    assert meta["crs"] == f"EPSG:{crs}"
    assert dict(zip(meta["fields"], fields, strict=True))["site"].tolist() == [None, "2", "2", "2"]
    assert shapely.equals_exact(shapely.from_wkb(shapes[1:]), projected(NEW_YORK, crs), 1e-6).all()


@pytest.mark.parametrize(
    ("table", "data", "warning"),
    [
        ("id,lat,lon\na,52,5\nb,0,0\nc,53,5", {}, "at 0,0, far from all the others: b"),
        ("id,x,y\na,500000,5000000\nb,0,0\nc,500100,5000100", {}, "at 0,0"),
        ("id,lat,lon\na,52,5\nb,5.1,52.2\nc,53,5", {}, "seem swapped: b"),
        ("lat,lon\n-74,40.7\n-73.9,40.8", {}, "near a pole"),
        ("x,y\n5702109,486802", {"crs": 32630}, "outside the region of WGS 84 / UTM zone 30N"),
        ("lat,lon\n52,5\n53,5", {"sites": "lon,lat\n52,5"}, "axes seem swapped"),
        ("x,y\n1000,2000\n1100,2100", {"sites": "x,y\n500000,5000000"}, "in the same system?"),
    ],
)
def test_implausible_places_are_warned_of(read, write, table, data, warning):
    if "sites" in data:
        data = {"sites": write("s.csv", data["sites"])}
    assert warning in warnings_of(read(table, **data))


def test_a_plain_table_loads_no_gis_library(instances):
    script = f"""
import sys, loclab
loclab.load({str(instances / "towns.csv")!r}, "p-median", p=1)
sys.exit(", ".join({{"pyproj", "shapely", "pyogrio", "openpyxl"}} & set(sys.modules)) or None)
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
