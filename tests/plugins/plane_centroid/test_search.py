import numpy as np
import pytest

import loclab
from loclab import BestResponse, Neighborhood, Run, Stop
from loclab.testing import check_all, check_neighborhood
from loclab_plane_centroid import PlaneCentroid
from loclab_plane_centroid.search.neighborhoods import BestSite, KlSwap
from loclab_plane_centroid.search.response import PlaneResponse
from tests.plugins.plane_centroid.reference import captured_weight, random_clients, random_sites

METHODS = ["vns", "tabu", "annealing", "descent", "alternating"]


def generated(seed=0, **settings):
    return loclab.load(loclab.generate("plane-centroid", seed, **settings))


def standing_at_start(problem, neighborhood=KlSwap, **settings):
    run = Run(problem, Stop(), offers=[neighborhood])
    moves = run.use(Neighborhood, settings=settings)
    moves.reset(run.start())
    return moves


def test_the_centroid_conforms():
    check_all(generated(n=6, p=2, r=2))
    check_neighborhood(KlSwap, generated(n=15, p=4, r=3), {"k": 3, "l": 900})


@pytest.mark.parametrize("solver", METHODS)
def test_degenerate_markets_give_honest_results(solver):
    for seed in range(25):
        rng = np.random.default_rng(seed)
        xy, weights = random_clients(rng, 12)
        opened = random_sites(rng, xy, rng.integers(2))
        xy, opened = (each * 100 + (500_000, 6_200_000) for each in (xy, opened))
        p, r = rng.integers(1, 5, size=2)
        problem = PlaneCentroid.from_points(xy, weights, p=p, r=r, open=opened)
        result = loclab.solve(problem, solver, stop={"iterations": 2})
        leader, follower = result.solution["leader"], result.solution["follower"]
        assert not result.failed, (seed, result.message)
        assert (len(leader), len(follower)) == (p, r)
        lost = captured_weight(xy, weights, [*leader, *opened], follower)
        assert lost >= weights.sum() - result.objective - 1e-9, seed


@pytest.mark.parametrize("solver", METHODS)
@pytest.mark.parametrize("p", [4, 9])
def test_a_site_on_every_client_keeps_everything(solver, p):
    problem = PlaneCentroid.from_points([[0.1, 0], [0.1, 0], [3, 0.7], [5, 5]], p=p, r=7)
    result = loclab.solve(problem, solver, stop={"iterations": 1})
    assert result.objective == 4
    assert {tuple(site) for site in result.solution["leader"]} == {(0.1, 0), (3, 0.7), (5, 5)}


@pytest.mark.parametrize(("k", "l"), [(1, 300), (3, 1500)])
def test_a_move_displaces_up_to_k_sites_by_up_to_l_and_knows_its_value(k, l):
    problem = generated(n=16, p=4, r=3)
    moves, counts = standing_at_start(problem, k=k, l=l), set()
    for turn in range(40):
        before = moves.solution()
        moves.apply(moves.scan(-np.inf, share=0.3) if turn % 2 else moves.sample())
        steps = np.linalg.norm(moves.solution() - before, axis=1)
        assert steps.max() <= l * (1 + 1e-9)
        assert moves.value == problem.evaluate(moves.solution()).value
        counts.add(np.count_nonzero(steps))
    assert max(counts) == k


def test_rough_replies_choose_the_places_but_never_give_a_value():
    problem = generated(n=30, p=4, r=4)
    moves = standing_at_start(problem, pairs=20)
    first = moves.value
    for step in (moves.descend, lambda: moves.shake(2), lambda: moves.apply(moves.scan(-np.inf))):
        step()
        assert first < moves.value == problem.evaluate(moves.solution()).value


def test_a_best_site_descent_ends_where_no_site_has_a_better_place():
    problem = generated(n=12, p=3, r=2)
    moves = standing_at_start(problem, BestSite)
    moves.descend()
    market, leader = problem.market, moves.solution()
    assert moves.value == problem.evaluate(leader).value
    for site in range(3):
        rest = np.delete(leader, site, axis=0)
        one = PlaneCentroid.from_points(market.places, market.weights, p=1, r=2, open=rest)
        assert loclab.solve(one, "plane-add-site").objective == moves.value


def test_refinement_moves_each_site_to_the_centroid_of_its_clients():
    square = np.array([[0, 0], [2, 0], [2, 2], [0, 2]])
    problem = PlaneCentroid.from_points(np.vstack([square, square + 10]), p=3, r=1)
    players = Run(problem, Stop(), offers=[PlaneResponse]).use(BestResponse)
    refined = players.refine(np.array([[0.0, 0.5], [12, 12], [0, 12]]))
    assert refined == pytest.approx(np.array([[1, 1], [11, 11], [0, 12]]))


def test_vns_is_ahead_of_alternating_with_or_without_refinement():
    problem = generated(n=25, p=5, r=5)
    searched = loclab.solve(problem, "vns", stop={"iterations": 20}).objective
    for refine in (True, False):
        turns = loclab.solve(problem, "alternating", refine=refine, stop={"iterations": 200})
        assert searched > turns.objective
