import itertools

import numpy as np
import pytest

import loclab
from benchmarks.cost_cases import agrees, random_case
from loclab.core.run import Run
from loclab.testing import check_all
from loclab_classic import SetCover
from loclab_classic.set_cover.incidence import incidence_of, simplified
from loclab_classic.set_cover.neighborhoods import SetCoverSwap
from loclab_classic.set_cover.proof import prove

PROOF = loclab.Stop(iterations=100_000)


def test_the_solver_and_the_model_agree_with_a_textbook_programme():
    for seed in range(80):
        problem, optimum = random_case(SetCover, seed)
        assert agrees(loclab.solve(problem, stop=PROOF), optimum), seed
        assert agrees(loclab.solve(problem, "milp"), optimum), seed
        relaxed = loclab.solve(problem, "subgradient", stop={"iterations": 5})
        assert not relaxed.failed and (optimum is None or relaxed.bound <= optimum + 1e-6), seed


def test_highs_improves_on_a_poor_cover_and_proves_the_result():
    for seed in range(60):
        problem, optimum = random_case(SetCover, seed)
        if optimum is not None:
            run = Run(problem, PROOF)
            run.report(problem.free, problem.opening.sum())
            prove(incidence_of(problem), run)
            assert (run.best_value, run.bound) == pytest.approx((optimum, optimum)), seed


def test_simplifying_leaves_no_site_or_client_within_another():
    problem = loclab.load(loclab.generate("set-cover", n=150, reach=14))
    left = simplified(incidence_of(problem), Run(problem, PROOF))
    table = left.matrix.toarray() > 0
    assert 0 < table.size < 150**2 / 2
    for lists in (table, table.T):
        assert not any((one <= other).all() for one, other in itertools.permutations(lists, 2))


@pytest.mark.parametrize("settings", [{}, {"share": 0.8, "open": ["2"], "closed": ["5"]}])
def test_every_general_method_conforms(settings):
    check_all(loclab.load(loclab.generate("set-cover", n=30, reach=9, dearest=4), **settings))


def test_moves_are_priced_as_from_scratch():
    for seed in range(30):
        problem, _ = random_case(SetCover, seed)
        run = Run(problem, PROOF, offers=[SetCoverSwap])
        moves, plain = (SetCoverSwap(problem, run, loclab.Params()) for _ in range(2))
        moves.reset(problem.start(run.rng))
        for _ in range(10):
            moves.apply(move := moves.sample())
            plain.reset(problem.free[moves.tally.is_open])
            assert (move.value, moves.value) == pytest.approx((plain.value,) * 2), seed


def test_a_large_instance_needs_no_matrix():
    problem = loclab.load(loclab.generate("set-cover", n=2500, reach=4))
    result = loclab.solve(problem, stop=PROOF)
    assert result.status == "optimal" and problem.large and "costs" not in vars(problem)


def test_a_client_out_of_reach_is_named_unless_the_share_can_do_without():
    costs = [[1, 9], [9, 1], [9, np.inf]]
    for solver in (None, "milp"):
        result = loclab.solve(SetCover.from_matrix(costs, radius=2), solver)
        assert result.status == "infeasible" and "within 2 of client 3" in result.message
    assert loclab.solve(SetCover.from_matrix(costs, radius=2, share=2 / 3)).objective == 2
    assert loclab.solve(SetCover.from_matrix(costs, [1, 1, 0], radius=2, open=["1"])).objective == 1
