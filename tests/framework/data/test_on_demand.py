"""Costs on demand against their matrices, and the rounding of distances."""

import dataclasses

import numpy as np
import pytest

import loclab
from loclab import Costs, Dataset, InputError, ListedCosts, MeasuredCosts, Network, Points
from loclab.data import costs as forms
from loclab.data import measured, memory
from loclab.experiment.stored.snapshot import Snapshot
from loclab.loading import read
from loclab_formats.contents import pairs

TSP = "NAME: t\nDIMENSION: 3\nEDGE_WEIGHT_TYPE: {}\nNODE_COORD_SECTION\n1 0 0\n2 2 3\n3 2 3\n"


@pytest.fixture
def all_large(monkeypatch):
    monkeypatch.setattr(forms, "MOST_DENSE", 0)
    monkeypatch.setattr(measured, "_TILE", 40)
    monkeypatch.setattr(measured, "_LOPSIDED", 2)
    monkeypatch.setattr(pairs, "_MOST_AS_MATRIX", 0)


def every_form(rng):
    xy, ends = rng.uniform(0, 30, (50, 2)).round(1), rng.integers(40, size=(2, 90))
    points, few = Points.numbered(50, xy), Points.numbered(35, xy[:35] + 1)
    roads = Network(Points.numbered(40), *ends, rng.integers(0, 30, 90) / 10)
    for rounding in (None, "floor", "nearest", "hundredths"):
        yield Dataset(clients=points, sites=few, rounding=rounding).cost_source().costs
        yield Dataset(network=roads, rounding=rounding).cost_source().costs
    yield Dataset(clients=dataclasses.replace(points, geographic=True)).cost_source().costs
    yield Dataset(clients=points).cost_source(radius=5).costs
    zoned = dataclasses.replace(roads, directed=True, terminals=np.arange(40) < 8)
    yield Dataset(network=zoned).cost_source().costs
    for rules in ({"norm": "manhattan"}, {"norm": "maximum"}, {"divisor": 10.0}):
        yield MeasuredCosts(xy.T, xy.T, rounding="ceiling", **rules)
    clients, sites = (rng.random((40, 30)) < 0.1).nonzero()
    yield (listed := ListedCosts((40, 30), clients, sites, rng.random(len(sites))))
    yield Costs.of(listed.matrix())


@pytest.mark.parametrize("seed", range(2))
def test_every_form_answers_as_its_matrix_does(all_large, seed):
    rng = np.random.default_rng(seed)
    for whole in every_form(rng):
        full = whole.matrix()
        assert full[full < np.inf].max() <= whole.ceiling
        assert whole.transposed().matrix() == pytest.approx(full.T)
        for height, width in ((30, 3), (4, 30), (30, 28)):
            rows, columns = rng.permutation(len(full))[:height], rng.permutation(30)[:width]
            costs, matrix = whole.part(rows, columns), full[np.ix_(rows, columns)]
            sites, least = costs.nearest()
            assert least == pytest.approx(matrix.min(axis=1))
            assert np.where(sites < 0, np.inf, matrix[range(height), sites]) == pytest.approx(least)
            limits = rng.choice([*matrix.ravel(), np.inf, -1], height) + 1e-9 * (not costs.whole)
            found = np.full(matrix.shape, np.inf)
            for clients, near, values in costs.within(limits):
                assert np.isinf(found[clients, near]).all()
                found[clients, near] = values
            assert found == pytest.approx(np.where(matrix <= limits[:, None], matrix, np.inf))


@pytest.mark.parametrize(
    ("rounding", "expected"),
    [("floor", 3), ("nearest", 4), ("hundredths", 3.61), ("none", 13**0.5)],
)
def test_rounding_holds_for_points_paths_and_tsplib(tmp_path, rounding, expected):
    files = {
        "points.csv": "x,y\n0,0\n2,3\n",
        "edges.csv": f"from,to,length\na,c,1.8\nb,c,{13**0.5 - 1.8!r}\n",
        "nodes.tsp": TSP.format("CEIL_2D"),
    }
    for name, text in files.items():
        (tmp_path / name).write_text(text)
        problem = loclab.load(tmp_path / name, "p-median", p=1, data={"rounding": rounding})
        assert problem.costs.max() == pytest.approx(expected, rel=1e-12)
        assert not [note for note in problem.notes if "round" in note]


def test_a_path_that_is_whole_on_paper_is_not_rounded_down():
    line = Network(Points.numbered(11), np.arange(10), np.arange(1, 11), np.full(10, 0.1))
    assert Dataset(network=line, rounding="floor").cost_table().costs[0, 10] == 1


def test_rounding_that_is_not_used_says_so():
    given = loclab.load({"costs": [[1.5]]}, "p-median", p=1, data={"rounding": "floor"})
    assert given.costs[0, 0] == 1.5 and "data.rounding is not used" in given.notes[0]
    data = Dataset(clients=Points.numbered(1, np.zeros((1, 2))), rounding="floor")
    data.plane()
    assert data.notes == ["This problem does not use the given rounding."]


def test_two_geo_nodes_at_one_place_are_1_apart(tmp_path):
    (path := tmp_path / "geo.tsp").write_text(TSP.format("GEO"))
    assert read(path, loclab.DataSettings()).costs[1].tolist() == [402, 0, 1]


@pytest.mark.parametrize("main", ["nodes.tsp", "pairs.csv"])
def test_a_large_file_is_joined_stored_and_drawn_as_a_small_one(tmp_path, request, main):
    rows = "".join(f"{a},{a % 12 + 1},{a / 4}\n" for a in range(1, 13))
    (tmp_path / "pairs.csv").write_text(f"client,site,cost\n{rows}1,1,0\n")
    (tmp_path / "nodes.tsp").write_text(TSP.format("EUC_2D"))
    (tmp_path / "clients.csv").write_text("id,weight\n3,5\n1,7\n2,1\n")
    data = {"clients": str(tmp_path / "clients.csv"), "rounding": "floor"}
    small = read(tmp_path / main, loclab.DataSettings.of(data))
    request.getfixturevalue("all_large")
    large = read(tmp_path / main, loclab.DataSettings.of(data))
    assert isinstance(large.costs, Costs) and large.notes == small.notes
    assert np.array_equal(Snapshot.of(large).dataset().cost_table().costs, small.costs)
    assert large.costs[1, 2] == small.costs[1, 2] and len(large.costs) == 3
    problem = loclab.load(tmp_path / main, "max-cover", p=1, radius=1, data=data)
    assert problem.draw(np.array([1])).layers and "costs" not in vars(problem)


def test_a_solver_that_needs_the_matrix_names_one_that_does_not(all_large, monkeypatch):
    monkeypatch.setattr(memory, "_ALWAYS_FITS", 0)
    monkeypatch.setattr(memory, "_memory", lambda: 1000)
    native = loclab.generate("max-cover", n=30, p=2)
    with pytest.raises(InputError, match=r"30 x 30 matrix .* solver=cover-search, which needs no"):
        loclab.solve(loclab.load(native), "tabu")
