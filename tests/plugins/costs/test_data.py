"""Opening costs, capacities and demands from every kind of file, and back out."""

import csv
import json

import networkx as nx
import numpy as np
import pytest

import loclab
from loclab import InputError
from loclab.data.further import without
from loclab.experiment.stored.snapshot import Snapshot
from loclab.loading import read
from loclab_classic import CapacitatedPMedian, FixedCharge, SetCover

PLACES = [
    {"id": "a", "x": 0, "y": 0, "weight": 2, "demand": 1, "opening_cost": 5, "capacity": 4},
    {"id": "b", "x": 1, "y": 0, "weight": 3, "demand": 2, "opening_cost": 9},
    {"id": "c", "x": 3, "y": 0, "weight": 4, "opening_cost": 6, "capacity": 5},
]
COSTS = [[0, 1, 3], [1, 0, 2], [3, 2, 0]]
POINTS = (
    "id,x,y,weight,demand,Opening cost (EUR),CAPACITY\na,0,0,2,1,5,4\nb,1,0,3,2,9,\nc,3,0,4,,6,5\n"
)
CLIENTS = "id,weight,demand\na,2,1\nb,3,2\nc,4,4\n"
SITES = "id,opening_cost,capacity\na,5,4\nb,9,inf\nc,6,5\n"
PAIRS = "client,site,cost,weight,demand,opening_cost,capacity\n" + "".join(
    f"{i['id']},{j['id']},{abs(i['x'] - j['x'])},{i['weight']},{i.get('demand', 4)},"
    f"{j['opening_cost']},{j.get('capacity', '')}\n"
    for i in PLACES
    for j in PLACES
)
EDGES = [{"from": "a", "to": "b", "length": 1}, {"from": "b", "to": "c", "length": 2}]
FEATURES = [
    {
        "type": "Feature",
        "properties": {key: value for key, value in place.items() if key not in "xy"},
        "geometry": {"type": "Point", "coordinates": [place["x"], 0]},
    }
    for place in PLACES
]
FILES = {
    "points.csv": (POINTS, {}),
    "pairs.csv": (PAIRS, {}),
    "square.csv": (
        "town,a,b,c,weight,demand,opening_cost,capacity\n"
        "a,0,1,3,2,1,5,4\nb,1,0,2,3,2,9,\nc,3,2,0,4,4,6,5\n",
        {},
    ),
    "rows.csv": (
        ",a,b,c\na,0,1,3\nb,1,0,2\nc,3,2,0\nopening cost,5,9,6\ncapacity,4,,5\n",
        {"clients": CLIENTS},
    ),
    "matrix.csv": (",a,b,c\na,0,1,3\nb,1,0,2\nc,3,2,0\n", {"clients": CLIENTS, "sites": SITES}),
    "edges.csv": ("from,to,length,capacity\na,b,1,70\nb,c,2,70\n", {"vertices": POINTS}),
    "roads.csv": ("from,to,length\na,b,1\nb,c,2\n", {"clients": CLIENTS, "sites": SITES}),
    "points.json": (json.dumps({"clients": PLACES}), {}),
    "network.json": (json.dumps({"vertices": PLACES, "edges": EDGES}), {}),
    "layer.geojson": (json.dumps({"type": "FeatureCollection", "features": FEATURES}), {}),
}
WAREHOUSES = " 3 2 \n 9 4. \n 8 5. \n 9 2. \n 3 \n 1 2 \n 3 \n 4 \n 2 1 \n 7 \n"
SINGLE = "3 2\n9 8 9\n4 5 2\n3 4\n1 2 3\n2 1 7\n"


@pytest.fixture
def load(tmp_path):
    def load(text, name="file.txt", problem=None, files=(), data=(), **settings):
        data = dict(data)
        for setting, content in dict(files).items():
            data[setting] = tmp_path / f"{setting}.csv"
            data[setting].write_text(content)
        (tmp_path / name).write_text(text)
        return loclab.load(tmp_path / name, problem, data=data, **settings)

    return load


def arrays(problem):
    names = "costs", "weights", "demands", "opening", "capacities"
    return [getattr(problem, name).tolist() for name in names]


EXPECTED = [COSTS, [2, 3, 4], [1, 2, 4], [5, 9, 6], [4, np.inf, 5]]


@pytest.mark.parametrize("name", FILES)
def test_each_kind_of_file_gives_the_same_instance(load, name):
    text, files = FILES[name]
    data = {"coordinates": "plane"} if name.endswith("geojson") else {}
    assert arrays(load(text, name, "fixed-charge", files, data)) == EXPECTED
    assert load(text, name, "set-cover", files, data, radius=1).opening.tolist() == [5, 9, 6]
    assert not [
        note for note in load(text, name, "fixed-charge", files, data).notes if "Warn" in note
    ]
    median = load(text, name, "p-median", files, data, p=1)
    assert median.weights.tolist() == [2, 3, 4]
    advice = "ignores the capacity; it is used by problem=fixed-charge or capacitated-p-median"
    assert any(advice in note for note in median.notes)


def test_arrays_and_graphs_give_it_too():
    columns = {"demand": [1, 2, 4], "opening_cost": [5, 9, 6], "capacity": [4, None, 5]}
    assert arrays(FixedCharge.from_matrix(COSTS, [2, 3, 4], **columns)) == EXPECTED
    xy = [[0, 0], [1, 0], [3, 0]]
    assert arrays(FixedCharge.from_points(xy, xy, [2, 3, 4], **columns)) == EXPECTED
    graph = nx.Graph()
    graph.add_nodes_from((place["id"], {"demand": 4, **place}) for place in PLACES)
    graph.add_weighted_edges_from([("a", "b", 1), ("b", "c", 2)])
    assert arrays(FixedCharge.from_networkx(graph)) == EXPECTED
    assert CapacitatedPMedian.from_points(xy, p=2, capacity=2).capacities.tolist() == [2, 2, 2]
    with pytest.raises(InputError, match="opening_cost must be at least 0"):
        SetCover.from_matrix(COSTS, radius=1, opening_cost=[1, -1, 1])
    with pytest.raises(InputError, match="2 values of capacity for 3 sites"):
        FixedCharge.from_matrix(COSTS, capacity=[1, 1])


def test_a_bad_cell_matters_only_where_it_is_used(load):
    text = POINTS.replace("6,5\n", "6,lots\n")
    with pytest.raises(InputError, match=r"line 4, column 'CAPACITY'.*lots"):
        load(text, "a.csv", "fixed-charge")
    assert not load(text, "a.csv", "fixed-charge", ignore_capacities=True).capacitated
    assert load(text, "a.csv", "p-median", p=1).p == 1


def test_a_column_that_is_missing_or_misspelt_is_pointed_out(load):
    problem = load("id,x,y,fixed cost\na,0,0,5\nb,1,0,9\n", "a.csv", "fixed-charge")
    assert "data.columns.opening_cost=HEADER (unused: fixed_cost)" in problem.notes[-1]
    with pytest.raises(InputError, match="unknown key 'capacty'; did you mean 'capacity'"):
        loclab.load({"clients": [PLACES[0], {**PLACES[1], "capacty": 3}]}, "fixed-charge")


def test_the_two_layouts_with_the_same_numbers_are_told_apart(load):
    split, single = load(WAREHOUSES), load(SINGLE)
    expected = [[[1, 2, 3], [2, 1, 7]], [1, 1], [3, 4], [4, 5, 2], [9, 8, 9]]
    assert arrays(split) == arrays(single) == expected
    assert (split.single_source, single.single_source) == (False, True)


def test_a_word_or_a_zero_for_a_capacity_is_not_taken_at_face_value(load):
    worded, zeros = (
        WAREHOUSES.replace(" 9 ", f" {word} ").replace(" 8 ", f" {word} ")
        for word in ("capacity", 0)
    )
    with pytest.raises(InputError, match=r"line 2: .*problem\.capacity=NUMBER"):
        load(worded)
    assert load(worded, capacity=5).capacities.tolist() == [5, 5, 5]
    for problem in (load(worded, ignore_capacities=True), load(zeros)):
        assert np.isinf(problem.capacities).all()
    assert load(WAREHOUSES.replace(" 8 ", " 0 ")).capacities.tolist() == [9, 0, 9]


def test_points_with_capacities_weigh_one_each(load):
    problem = load("3 2\r\n0 0 9 4\r\n1 1 8 2\r\n-3 0 7 1\r\n", data={"rounding": "floor"})
    assert (problem.name, problem.p) == ("capacitated-p-median", 2)
    costs = [[0, 1, 3], [1, 0, 4], [3, 4, 0]]
    assert arrays(problem) == [costs, [1, 1, 1], [4, 2, 1], [0, 0, 0], [9, 8, 7]]


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        (WAREHOUSES[:-5], "line 9.*announces 14 numbers, and 13 follow"),
        (WAREHOUSES.replace("2 1", "2 x"), "line 9, column 2: expected a number"),
        (SINGLE + "1 2 3\n", "line 7.*announces 14 numbers, and 17 follow"),
        ("3 2\n9 4\n8 5\n9 2\n3 4\n1 2 2 1 3 7\n", "line 6, column 3: expected a new line"),
        ("3 1\n0 0 9 4\n1 1 8 2\n1 2 3\n", "line 4: expected x, y, capacity and demand"),
    ],
)
def test_a_damaged_benchmark_file_is_refused_with_its_place(load, text, fault):
    with pytest.raises(InputError, match=fault):
        load(text)


def test_bare_pairs_of_numbers_are_still_points(load):
    data = {"header": 0, "columns": {"x": 1, "y": 2}}
    assert len(load("2 2\n5 7\n1 4\n3 3\n8 1\n", problem="p-median", data=data, p=1).clients) == 5


def test_an_instance_keeps_its_digest_for_a_problem_that_ignores_the_columns(tmp_path):
    """The digests are those of version 0.1.0."""
    files = {
        "library.txt": ("FILE: s\n2 2 0\n1 3000 0 5\n2 3000 5 0\n", "e499b9eafd414a008a6a"),
        "points.csv": ("id,x,y,capacity\na,0,0,5\nb,1,0,9\n", "753d381f5d82eee2a663"),
    }
    for name, (text, digest) in files.items():
        (tmp_path / name).write_text(text)
        data = read(tmp_path / name, loclab.DataSettings())
        assert Snapshot.of(without(data, ("capacity", "opening_cost"))).digest == digest


def test_an_experiment_keeps_the_columns_for_the_problems_that_use_them(tmp_path):
    (tmp_path / "a.csv").write_text(POINTS)
    problems = [
        {"name": "fixed-charge", "ignore_capacities": True},
        {"name": "set-cover", "radius": 1},
    ]
    experiment = {"instances": [str(tmp_path / "a.csv")], "problem": problems, "solvers": ["milp"]}
    quiet = "tracking=none", "report=false", "workers=0"
    table = loclab.run({**experiment, "output": str(tmp_path / "out")}, *quiet)
    assert sorted(table.objective) == [11, 14]


def test_exports_give_loads_and_shares(tmp_path, command):
    (file := tmp_path / "a.csv").write_text(POINTS)
    problem = loclab.load(file, "fixed-charge", capacity=3.5)
    shares = {"a": "a", "b": "a", "c": {"a": 0.125, "c": 0.875}}
    plan = problem.decode(loclab.Field({"sites": ["a", "c"], "assignment": shares}))
    assert (problem.evaluate(plan).value, problem.evaluate(plan).feasible) == (15.5, True)
    rows = [(each.role, each.id, each.values) for each in problem.records(plan)]
    assert [values["load"] for role, _, values in rows if role == "site"] == [3.5, 3.5]
    parts = [(v["site"], v["share"], v["demand"]) for role, at, v in rows[2:] if at == "c"]
    assert parts == [("a", 0.125, 0.5), ("c", 0.875, 3.5)]
    assert "lesser parts of split demand" in [layer.label for layer in problem.draw(plan).layers]

    settings = "problem=fixed-charge", "problem.ignore_capacities=true", "solver=milp"
    assert command("solve", file, *settings, "--out", tmp_path / "plan.csv").status == 0
    with (tmp_path / "plan.csv").open() as table:
        sites = [(row["id"], row["load"], row["opening_cost"]) for row in csv.DictReader(table)]
    assert sites[:2] == [("a", "3", "5"), ("c", "4", "6")]


@pytest.mark.parametrize(
    ("settings", "reason"),
    [
        ({"capacity": 2}, "too little capacity: all the sites hold at most 6, and the demand is 7"),
        ({"capacity": 3, "single_source": True}, "the demand of client 3 fits no site"),
        ({"closed": ["2", "3"]}, "no site that may be open is in reach of client 3"),
        ({"p": 1}, "it takes more than p = 1 sites"),
    ],
)
def test_an_instance_without_a_solution_says_why(settings, reason):
    costs = [[0, np.inf, np.inf], [1, 0, 2], [np.inf, 2, 0]]
    result = loclab.solve(FixedCharge.from_matrix(costs, [1, 2, 4], opening_cost=1, **settings))
    assert result.status == "infeasible" and reason in result.message
