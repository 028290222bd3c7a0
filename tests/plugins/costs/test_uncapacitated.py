import csv

import numpy as np
import pytest

import loclab
from benchmarks.cost_cases import agrees, random_case
from loclab.core.referee import conduct
from loclab.core.run import Run
from loclab.testing import check_all, check_neighborhood
from loclab_classic import FixedCharge
from loclab_classic.fixed_charge.neighborhoods import ChargeSwap
from loclab_classic.fixed_charge.uncapacitated import OpeningBranching
from loclab_methods import BranchAndBound

PROOF = loclab.Stop(iterations=100_000)


def test_the_solver_the_model_and_the_bare_tree_agree_with_a_textbook_programme():
    bare = BranchAndBound(tree={"kicks": 0, "searches": 0, "steps": 3})
    for seed in range(60):
        problem, optimum = random_case(FixedCharge, seed, most_sites=9)
        assert agrees(loclab.solve(problem, stop=PROOF), optimum), seed
        assert agrees(loclab.solve(problem, "milp"), optimum), seed
        run = Run(problem, PROOF, offers=[OpeningBranching, ChargeSwap])
        assert agrees(conduct(bare, run, 0), optimum), seed


@pytest.mark.parametrize("settings", [{}, {"p": 3, "open": ["2"], "closed": ["5"]}])
def test_every_general_method_conforms(settings):
    document = loclab.generate("fixed-charge-hard", n=20, m=12, pays=4)
    check_all(loclab.load(document, **settings))


def test_a_scan_finds_the_best_of_all_openings_closings_and_swaps():
    for seed in range(40):
        problem, _ = random_case(FixedCharge, seed, most_sites=8)
        if problem.only_solution() is not None:
            continue
        check_neighborhood(ChargeSwap, problem, rounds=1)
        moves = Run(problem, PROOF, offers=[ChargeSwap]).use(loclab.Neighborhood)
        moves.reset(problem.start(moves.run.rng))
        for _ in range(5):
            moves.shake(2)
            now, sites = moves.served.is_open, np.arange(len(problem.free))
            flips = [[i, j] for i in sites[now] for j in sites[~now]]
            flips += [[site] for site in sites if problem.p is None]
            values = [_value(moves, now ^ np.isin(sites, flip)) for flip in flips]
            move = moves.scan(np.inf)
            assert moves.value == pytest.approx(_value(moves, now))
            assert (move.value if move else np.inf) == pytest.approx(min(values, default=np.inf))


def _value(moves, is_open):
    paid = np.c_[moves.charges.costs[:, is_open], moves.charges.fallback].min(axis=1)
    return moves.opening[is_open].sum() + paid.sum()


@pytest.mark.parametrize("name", ["cap71.txt", "capa.txt", "MO1", "10FPP_11S.txt", "111EuclS.txt"])
def test_published_optima_are_proved(public_data, name):
    with (public_data / "costs" / "values.csv").open() as table:
        row = next(row for row in csv.DictReader(table) if f"/{name}" in row["file"])
    file = public_data / "costs" / row["file"]
    result = loclab.solve(loclab.load(file, "fixed-charge", ignore_capacities=True), stop=PROOF)
    assert (result.status, result.objective) == ("optimal", pytest.approx(float(row["value"])))
