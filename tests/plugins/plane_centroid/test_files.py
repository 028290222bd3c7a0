"""Users' data in, results and maps out."""

import csv
import json

import numpy as np
import pytest

import loclab
from loclab import Discs
from loclab_plane_centroid import PlaneCentroid, PlaneMedianoid

TOWNS = ("problem=plane-centroid", "problem.p=3", "problem.r=2", "stop.iterations=3")


def test_a_result_in_longitude_and_latitude_checks_out(command, instances, tmp_path):
    towns, saved = instances / "towns.csv", tmp_path / "result.json"
    assert command("solve", towns, *TOWNS, "--out", saved).status == 0
    result = json.loads(saved.read_text())
    assert all(20 < x < 30 and 55 < y < 60 for x, y in result["solution"]["leader"])
    checked = command("check", towns, saved, "--json").json
    assert (checked["status"], checked["objective"]) == ("feasible", result["objective"])

    follower = loclab.load(towns, "plane-medianoid", r=2, leader=result["solution"]["leader"])
    captured = follower.evaluate(np.array(result["solution"]["follower"])).value
    assert captured == loclab.solve(follower).objective
    assert captured + result["objective"] == follower.market.total


def test_records_share_out_the_weight_as_the_objective_says(command, instances, tmp_path):
    table = tmp_path / "sites.csv"
    result = command("solve", instances / "towns.csv", *TOWNS, "--out", table, "--json").json
    rows = list(csv.DictReader(table.read_text(encoding="utf-8-sig").splitlines()))
    assert [row["id"] for row in rows[:6]] == ["L1", "L2", "L3", "F1", "F2", "Aldercombe"]
    for role in ("site", "client"):
        own = (row for row in rows if (row["role"], row["firm"]) == (role, "leader"))
        assert sum(float(row["weight"]) for row in own) == result["objective"]


def test_the_drawing_shows_discs_and_shares():
    problem = PlaneMedianoid.from_points([[0, 0], [8, 0]], [1, 3], leader=[[3, 0]], r=1)
    layers = problem.draw(np.array([[8.0, 0]])).layers
    assert isinstance(layers[0], Discs)
    assert layers[0].radii == pytest.approx([3, 5])
    assert {"leader's clients (25.0%)", "follower's clients (75.0%)"} < {x.label for x in layers}


def test_a_drawing_in_longitude_and_latitude_keeps_to_the_region(instances):
    problem = loclab.load(instances / "towns.csv", "plane-centroid", p=3, r=2)
    drawing = problem.draw(problem.start(np.random.default_rng(0)))
    assert drawing.axes == "geographic"
    assert np.abs(drawing.layers[0].starts - problem.market.places.mean(axis=0)).max() < 5


@pytest.mark.parametrize(
    ("clients", "settings", "cause"),
    [
        ([[0, 0], [1, np.nan]], {}, "point 2 has a NaN"),
        ([[0, 0], [1, 1]], {"weights": [1, -1]}, "client 2 has the weight -1"),
        ([[0, 0], [1, 1]], {"p": 0}, "problem.p must be at least 1"),
        ([[0, 0], [1, 1]], {"open": [[1, 2, 3]]}, r"problem.open\[0\] must have 2 items"),
        ([[5e6, 0], [5e6, 1]], {"margin": 1e-12}, "rounding would swallow"),
        (np.zeros((5001, 2)), {}, "at most 5,000"),
        ([[-1.5e308, 0], [1.5e308, 0]], {}, "too far apart"),
    ],
)
def test_bad_input_is_named(clients, settings, cause):
    with pytest.raises(loclab.InputError, match=cause):
        PlaneCentroid.from_points(clients, **{"p": 1, "r": 1, **settings})


def test_bad_files_are_named(instances):
    document = loclab.generate("plane-centroid-grid", n=5)
    with pytest.raises(loclab.InputError, match="did you mean 'margin'"):
        loclab.load({**document, "margn": 1})
    with pytest.raises(loclab.InputError, match="takes no candidate sites"):
        loclab.load({**document, "sites": document["clients"]})
    with pytest.raises(loclab.InputError, match="at least one site"):
        loclab.load(document, "plane-medianoid", leader=[])
    with pytest.raises(loclab.InputError, match="longitude, latitude"):
        loclab.load(instances / "towns.csv", "plane-medianoid", r=1, leader=[[5e5, 6e6]])
