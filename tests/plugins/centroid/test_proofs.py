import csv

import numpy as np
import pytest

import loclab
from loclab.solving import execute
from loclab_centroid import Centroid
from loclab_centroid.proof.branching import LotteryBranching
from loclab_centroid.proof.lottery import project
from loclab_methods import BranchAndBound
from tests.plugins.centroid.reference import optimum, random_problem


def test_bnb_agrees_with_enumeration():
    for seed in range(200):
        problem = random_problem(seed)
        result = loclab.solve(problem, "bnb", warm_start=0, seed=seed)
        assert (result.status, result.objective) == ("optimal", pytest.approx(optimum(problem)))


def test_bounds_alone_never_cut_off_the_optimum(monkeypatch):
    monkeypatch.setattr(LotteryBranching, "_round", lambda _: None)
    for seed in range(200, 260):
        problem = random_problem(seed, clients=30, sites=10)
        result = loclab.solve(problem, "bnb", warm_start=0, seed=seed)
        assert (result.status, result.objective) == ("optimal", pytest.approx(optimum(problem)))


def test_bounds_alone_find_the_optimum_where_the_firms_often_share_a_site(monkeypatch):
    monkeypatch.setattr(LotteryBranching, "_round", lambda _: None)
    for seed in range(12):
        rng = np.random.default_rng(seed)
        places = rng.integers(5 if seed % 3 == 0 else 1000, size=(13, 2))
        problem = Centroid.from_points(places, weights=rng.integers(1, 9, 13), p=4, r=4)
        result = loclab.solve(problem, "bnb", warm_start=0, seed=seed)
        assert (result.status, result.objective) == ("optimal", optimum(problem))


def test_swaps_among_equal_costs_come_to_an_end():
    places = np.random.default_rng(0).integers(7, size=(60, 2))
    result = loclab.solve(Centroid.from_points(places, p=6, r=6), "bnb", stop={"iterations": 300})
    assert result.objective <= result.bound < 1.2 * result.objective


def test_stopped_early_it_gives_a_valid_bound():
    problem = loclab.load(loclab.generate("centroid", n=50, p=4, r=4, weighted=True))
    proved = loclab.solve(problem, "bnb")
    stopped = loclab.solve(problem, "bnb", warm_start=0, stop={"iterations": 2})
    assert (proved.status, stopped.status) == ("optimal", "feasible")
    assert stopped.objective <= proved.objective < stopped.bound < 1.3 * proved.objective


def test_projection_shifts_and_clips():
    values = np.array([5.0, 0.9, 0.5, -3.0])
    project(values, 2.0)
    assert values == pytest.approx([1, 0.7, 0.3, 0])


def test_published_values(public_data):
    with (public_data / "sobolev" / "centroid.csv").open() as table:
        rows = list(csv.DictReader(table))
    for row in rows:
        path, p = public_data / "sobolev" / f"{row['code']}EuclS.txt", int(row["p"])
        problem = loclab.load(path, "centroid", p=p, r=p)
        leader = problem.decode(loclab.Field({"leader": row["leader"].split()}))
        assert problem.evaluate(leader).value == int(row["best_known"])


def test_a_published_optimum_is_proved(public_data):
    problem = loclab.load(public_data / "sobolev" / "111EuclS.txt", "centroid", p=5, r=5)
    result = loclab.solve(problem, "bnb")
    assert (result.status, result.objective) == ("optimal", 47)


def test_threads_agree_with_enumeration(monkeypatch):
    monkeypatch.setattr(LotteryBranching, "_round", lambda _: None)
    for seed in range(300, 330):
        problem = random_problem(seed, clients=30, sites=10)
        result = execute(problem, BranchAndBound(warm_start=0), loclab.Stop(), seed, threads=2)
        assert (result.status, result.objective) == ("optimal", pytest.approx(optimum(problem)))
