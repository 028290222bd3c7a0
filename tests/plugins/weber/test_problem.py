import csv
import json
import math
import re

import numpy as np
import pytest

import loclab
from loclab import InputError, Points, Segments
from loclab_weber import PlaneWeber

TOUCHING = [[0, 0, 5, 10], [5, 0, 10, 10]]
CHESSBOARD = [[0, 0, 5, 5], [5, 5, 10, 10]]


@pytest.mark.parametrize(
    ("zones", "point", "feasible"),
    [
        (TOUCHING, (5, 5), False),
        (TOUCHING, (5, 10), True),
        (TOUCHING, (0, 3), True),
        (TOUCHING, (1e-6, 3), False),
        (TOUCHING, (1e-13, 3), True),
        (CHESSBOARD, (5, 5), True),
        ([[0, 0, 9, 9], [2, 2, 4, 4]], (2, 3), False),
        ([[0, 0, 5, 9], [5 + 1e-13, 0, 9, 9]], (5, 3), True),
        ([[3, 0, 3, 9]], (3, 3), True),
    ],
)
def test_only_the_interior_of_the_union_is_forbidden(zones, point, feasible):
    problem = PlaneWeber([[0, 0], [10, 10]], forbidden=zones)
    assert problem.evaluate(np.array([point], dtype=float)).feasible == feasible


def test_the_point_where_two_zones_meet_is_found():
    zones = [[-9, -9, 5, 5], [5, 5, 20, 20], [-9, 5, 5, 20]]
    result = loclab.solve(PlaneWeber([[4, 6]], forbidden=zones))
    assert (result.objective, result.solution) == (2, {"points": [[5, 5]]})


def test_evaluation_under_both_criteria():
    arrays = [[0, 0], [4, 2]], [[1, 2], [0, 3]], [[0, 5], [0, 0]]
    points = np.array([[1.0, 1.0], [2.0, 3.0]])
    assert PlaneWeber(*arrays).evaluate(points).value == 15
    assert PlaneWeber(*arrays, criterion="minisum").evaluate(points).value == 2 + 8 + 9 + 15
    assert PlaneWeber(*arrays, allowed=[[0, 0, 1, 1]]).evaluate(points).violations == [
        "X2 is outside the allowed rectangles"
    ]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"fixed": []}, "at least one fixed point"),
        ({"fixed": [[0, 0], [1]]}, "fixed must be a table of numbers"),
        ({"fixed": [[0, 0], [1, math.nan]]}, "fixed[1][1] must be a finite number"),
        ({"fixed_weights": [[1, 2, 3]]}, "fixed_weights must have 2 columns"),
        ({"fixed_weights": [[1, -2], [1, 1]]}, "fixed_weights[0][1] must be at least 0, not -2"),
        ({"fixed_weights": [[1, 1e-320], [1, 1]]}, "must be 0 or over 1e-100"),
        ({"fixed_weights": []}, "a row for each new facility"),
        ({"mutual_weights": [[0]]}, "mutual_weights must have 2 rows and 2 columns"),
        ({"mutual_weights": [[0, 1], [2, 0]]}, "mutual_weights[0][1] must be the same as its mir"),
        ({"forbidden": [[0, 0, 1, 1], [3, 0, 1, 1]]}, "forbidden[1] must be [x0, y0, x1, y1]"),
        ({"criterion": "minsum"}, "did you mean 'minisum'"),
    ],
)
def test_the_constructor_names_what_is_wrong(change, message):
    with pytest.raises(InputError, match=re.escape(message)):
        PlaneWeber(**{"fixed": [[0, 0], [1, 1]], "fixed_weights": np.ones((2, 2))} | change)


@pytest.mark.parametrize(
    ("document", "message"),
    [
        ({"fixed": [[0, 0]], "forbiden": []}, "did you mean 'forbidden'"),
        ({}, "'fixed' is missing"),
        ({"fixed": [[0, 0]], "fixed_weights": [[1, 2]]}, "fixed_weights[0]: expected 1 numbers"),
        ({"fixed": [[0, 0]], "clients": [{"x": 0, "y": 0}]}, "not both"),
    ],
)
def test_a_bad_native_file_is_refused(document, message):
    with pytest.raises(InputError, match=re.escape(message)):
        loclab.load({"problem": "plane-weber"} | document)


def test_a_native_file_may_name_its_points_and_its_criterion():
    clients = [{"id": "mill", "x": 0, "y": 0}, {"id": "port", "x": 6, "y": 2}]
    document = {"clients": clients, "fixed_weights": [[3, 1], [0, 1]], "criterion": "minisum"}
    problem = loclab.load({"problem": "plane-weber"} | document)
    assert problem.places.ids == ("mill", "port")
    assert loclab.solve(problem).solution == {"points": [[0, 0], [6, 2]]}


def test_a_table_of_weighted_points_gets_one_facility(tmp_path, command):
    points, zones, out = tmp_path / "points.csv", tmp_path / "zones.csv", tmp_path / "out.csv"
    points.write_text("id,x,y,weight\nmill,0,500,3\nport,400,500,1\n")
    zones.write_text("x0,y0,x1,y1\n50,0,150,900\n")
    done = command("solve", points, "problem=plane-weber", f"data.zones={zones}", "--out", out)
    assert done.status == 0
    with out.open(encoding="utf-8-sig") as table:
        rows = {row["id"]: row for row in csv.DictReader(table)}
    assert (float(rows["X1"]["x"]), float(rows["X1"]["y"])) == (50, 500)
    assert [float(rows[name]["cost"]) for name in ("X1", "mill", "port")] == [350, 150, 350]
    assert [rows[name]["critical"] for name in ("mill", "port")] == ["no", "yes"]


@pytest.mark.parametrize("criterion", ["minimax", "minisum"])
def test_degrees_come_back_as_degrees_exactly_on_the_border(tmp_path, command, criterion):
    towns, zones, saved = tmp_path / "towns.geojson", tmp_path / "zones.csv", tmp_path / "r.json"
    features = [
        {"type": "Feature", "properties": {}, "geometry": {"type": "Point", "coordinates": place}}
        for place in ([24.1, 57.0], [24.3, 57.0], [24.2, 57.0])
    ]
    towns.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    zones.write_text("west,south,east,north\n24.17,56,24.27,58\n")
    settings = "problem=plane-weber", f"problem.criterion={criterion}", f"data.zones={zones}"
    result = command("solve", towns, *settings, "--json", "--out", saved).json
    [[longitude, latitude]] = result["solution"]["points"]
    assert (longitude, latitude) == (24.17, pytest.approx(57))
    metres = 111_195 * math.cos(math.radians(57)) * {"minimax": 0.13, "minisum": 0.23}[criterion]
    assert result["objective"] == pytest.approx(metres, rel=1e-5)
    assert command("check", towns, saved, *settings).status == 0


def test_a_zone_may_circle_the_globe_and_points_may_span_the_date_line():
    places = Points(("west", "east"), np.array([[179.5, -17], [-179.5, -17]]), geographic=True)
    result = loclab.solve(PlaneWeber(places, forbidden=[[-180, -17.25, 180, 0]]))
    [[longitude, latitude]] = result.solution["points"]
    assert (abs(longitude), latitude) == (pytest.approx(180), -17.25)


def test_the_drawing_shows_zones_and_critical_links():
    problem = PlaneWeber([[0, 0], [8, 0], [4, 1]], forbidden=[[3, -1e9, 5, -1]])
    layers = {layer.label: layer for layer in problem.draw(np.array([[4.0, 0.0]])).layers}
    assert isinstance(critical := layers["critical links"], Segments)
    assert {tuple(end) for end in critical.ends} == {(0, 0), (8, 0)}
    assert layers["links"].ends.tolist() == [[4, 1]]
    assert layers["forbidden"].corners.tolist() == [[3, -8, 5, -1]]


@pytest.mark.parametrize("family", ["plane-weber", "plane-weber-hard"])
def test_generators_repeat_and_have_the_size_asked_for(family):
    first, again, other = (loclab.generate(family, seed, n=4, m=7, zones=3) for seed in (1, 1, 2))
    assert first == again != other
    assert re.fullmatch(
        r"4 new and 7 fixed .*, 3 \w+ zones, minimax", loclab.load(first).describe()
    )
