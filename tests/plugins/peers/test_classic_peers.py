import os
import sys

import numpy as np
import pytest

import loclab
from loclab import InputError
from loclab.testing import check_solver
from loclab_classic import MaxCover, PCenter, PMedian
from loclab_peers import extra
from tests.plugins.classic.reference import assert_solved, optimum, random_case


@pytest.mark.parametrize("kind", [PMedian, PCenter, MaxCover])
def test_spopt_agrees_with_enumeration(kind):
    pytest.importorskip("spopt")
    for seed in range(20):
        problem = random_case(kind, seed, most_sites=7)
        if kind is not MaxCover and problem.largest_cost == 1e30:
            with pytest.raises(InputError, match="needs finite costs within"):
                loclab.solve(problem, "spopt")
            continue
        engine = "highs" if seed else "cbc"
        assert_solved(problem, loclab.solve(problem, "spopt", engine=engine), seed)
    problem = random_case(kind, 1, most_sites=7)
    check_solver("spopt", problem, optimum(problem))


def test_spopt_covers_with_as_few_sites_as_the_default_solver():
    pytest.importorskip("spopt")
    document = loclab.generate("set-cover", n=40)
    problem = loclab.load(document, open=["1"], closed=["2"])
    ours, theirs = loclab.solve(problem), loclab.solve(problem, "spopt")
    assert (theirs.status, theirs.objective) == ("optimal", ours.objective)
    with pytest.raises(InputError, match="covers every client"):
        loclab.solve(loclab.load(document, share=0.5), "spopt")


def test_importing_a_peer_leaves_the_environment_as_it_was(monkeypatch):
    monkeypatch.delenv("KMP_INIT_AT_FORK", raising=False)
    with extra.importing():
        os.environ.setdefault("KMP_INIT_AT_FORK", "FALSE")
    assert "KMP_INIT_AT_FORK" not in os.environ


@pytest.mark.parametrize("p", [1, 3, 12])
def test_fasterpam_reaches_a_weighted_optimum(p):
    pytest.importorskip("kmedoids")
    problem = loclab.load(loclab.generate("p-median", n=12, p=p, heaviest=9))
    best = optimum(problem)
    check_solver("fasterpam", problem, best)
    assert loclab.solve(problem, "fasterpam", stop={"iterations": 30}).objective == pytest.approx(
        best
    )


@pytest.mark.parametrize(
    ("costs", "settings", "message"),
    [
        ([[0, 1]], {}, "the clients to be the sites"),
        ([[0, np.inf], [1, 0]], {}, "finite costs"),
        ([[0, 1], [1, 0]], {"open": ["1"]}, "no open or closed sites"),
    ],
)
def test_fasterpam_refuses_what_it_would_get_wrong(costs, settings, message):
    pytest.importorskip("kmedoids")
    with pytest.raises(InputError, match=message):
        loclab.solve(PMedian.from_matrix(costs, p=1, **settings), "fasterpam")


@pytest.mark.parametrize(("solver", "library"), [("spopt", "spopt"), ("fasterpam", "kmedoids")])
def test_a_missing_library_is_named_with_the_way_to_get_it(monkeypatch, solver, library):
    monkeypatch.setitem(sys.modules, library, None)
    with pytest.raises(InputError, match=rf"needs {library}, from loclab's `peers` extra"):
        loclab.solve(PMedian.from_matrix([[0]], p=1), solver)
