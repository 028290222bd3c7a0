import numpy as np
import pytest

import loclab
from loclab import Params, Run, Stop, TabuList
from loclab.jit import random_state
from loclab_classic import PCenter, PMedian, weighting
from loclab_classic.center.neighborhoods import CenterSwap
from loclab_classic.median.lagrangian import Subproblem, relax
from loclab_classic.median.neighborhoods import MedianSwap
from loclab_classic.median.ranking import narrow, rank, room_for
from loclab_classic.median.shifts import shift
from tests.plugins.classic.reference import random_case


def standing(kind, problem):
    moves = kind(problem, Run(problem, Stop()), Params())
    moves.reset(problem.start(moves.run.rng))
    return moves


def cases(kind, count):
    """Beside a cost of 1e30 the interchange's sums cannot tell small differences."""
    problems = (random_case(kind, seed, 14) for seed in range(count))
    return [problem for problem in problems if kind is PCenter or problem.largest_cost < 1e30]


def neighbours(moves):
    """The plain value of each swap, by the sites that leave and enter."""
    costs, fallback, *_ = moves.charges
    costs, sites = np.minimum(costs, fallback[:, None]), moves.save()
    values = {}
    for leaving in sites:
        kept = costs[:, sites[sites != leaving]].min(axis=1, initial=np.inf)
        paid = np.minimum(kept[:, None], costs)
        totals = paid.sum(axis=0) if moves.problem.summed else paid.max(axis=0)
        values |= {(leaving, site): totals[site] for site in np.flatnonzero(~moves.served.is_open)}
    return values


def clustered(seed):
    """Half the sites lie in one spot, so that clients there look past their sorted lists."""
    rng = np.random.default_rng(seed)
    places = rng.random((160, 2)) * np.repeat([1, 100], 80)[:, None]
    return PMedian.from_points(places, weights=rng.random(160), p=30)


def test_the_interchange_finds_the_best_swap_that_is_not_tabu():
    for problem in [*cases(PMedian, 40), clustered(0)]:
        moves = standing(MedianSwap, problem)
        for step in range(12):
            until = moves.run.rng.choice([0, 0, 2], moves.attributes)
            allowed = [v for pair, v in neighbours(moves).items() if not until[list(pair)].any()]
            move = moves.scan(np.inf, TabuList(until, 1, -np.inf))
            assert (move is None) == (not allowed)
            if move:
                assert move.value == pytest.approx(
                    min(allowed), rel=1e-9, abs=1e-13 * moves.charges.penalty
                )
                moves.apply(move)
            moves.descend() if step == 6 else moves.shake(step % 3)


@pytest.mark.parametrize(("kind", "swaps"), [(PMedian, MedianSwap), (PCenter, CenterSwap)])
def test_no_swap_improves_on_a_descent(kind, swaps):
    for problem in cases(kind, 60):
        moves = standing(swaps, problem)
        moves.descend()
        assert not moves.problem.better(
            min(neighbours(moves).values(), default=np.inf), moves.value
        )


@pytest.mark.parametrize("p", [1, 6])
def test_shifts_lower_the_total_and_leave_a_descent_at_a_local_optimum(p):
    rng = np.random.default_rng(p)
    places = rng.integers(40, size=(300, 2))
    problem = PMedian.from_points(places, weights=rng.random(len(places)), p=p)
    moves = standing(MedianSwap, problem)
    totals = [moves.value]
    while shift(moves.served):
        moves.measure()
        assert moves.value == pytest.approx(problem.evaluate(moves.solution()).value)
        totals.append(moves.value)
    assert len(totals) > 2 and (np.diff(totals) < 0).all()
    moves.restart()
    moves.shifts = True
    moves.descend()
    assert not problem.better(min(neighbours(moves).values()), moves.value)


def test_the_centers_scan_finds_the_best_improving_swap():
    for seed in range(60):
        moves = standing(CenterSwap, random_case(PCenter, seed, 14))
        best, move = min(neighbours(moves).values(), default=np.inf), moves.scan(moves.value)
        assert move.value == best if moves.problem.better(best, moves.value) else move is None


def test_the_sparse_bound_is_the_dense_one_whatever_the_lists_leave_out():
    rng = np.random.default_rng(0)
    costs = clustered(1).costs.round()
    ranking = rank(costs, 60)
    for highest, p in ((1, 7), (10, 20), (100, 7), (100, 20)):
        kept, multipliers = rng.random(160) < 0.7, rng.random(160) * highest
        narrowed = room_for(ranking)
        narrow(ranking, kept, multipliers / 3, 4, narrowed)
        sub = Subproblem(
            narrowed, np.full(160, np.inf), np.flatnonzero(kept), p, np.zeros(160), 0.0
        )
        subgradient = np.empty(160)
        bound = relax(sub, multipliers, np.empty(160), subgradient)
        savings = np.maximum(multipliers[:, None] - costs[:, kept], 0).sum(axis=0)
        assert bound == pytest.approx(multipliers.sum() - np.sort(savings)[-p:].sum())
        assert (subgradient == 1 - (costs[:, sub.free[:p]] < multipliers[:, None]).sum(1)).all()


@pytest.mark.parametrize("most_tabled", [0, 1e9])
@pytest.mark.parametrize("weight", [1, 1 << 22])
def test_weighting_finds_a_planted_cover_and_keeps_its_books(most_tabled, weight, monkeypatch):
    monkeypatch.setattr(weighting, "_MOST_TABLED", most_tabled)
    rng = np.random.default_rng(0)
    covers, random = rng.random((80, 60)) < 0.06, random_state(rng)
    covers[np.arange(80), 50 + np.arange(80) % 10] = True
    state = weighting.covering(*np.nonzero(covers), covers.shape, np.arange(10))
    state.weights[:] = weight
    for _ in range(9999):
        done, in_use = weighting.search(state, 500, random), covers[:, state.sites]
        counts = in_use.sum(axis=1)
        owned = np.c_[in_use & (counts == 1)[:, None], counts == 0] * state.weights[:, None]
        assert (state.counts == counts).all() and (state.losses[:11] == owned.sum(axis=0)).all()
        assert (state.reached[:, :11] == (covers.T @ owned if most_tabled else 0)).all()
        if done:
            break
    assert counts.all() and state.weights.sum() < 1 << 28


def test_weighting_makes_the_same_swaps_with_its_table_and_without(monkeypatch):
    covers, ends = np.random.default_rng(0).random((90, 70)) < 0.1, []
    for most_tabled in (0, 1e9):
        monkeypatch.setattr(weighting, "_MOST_TABLED", most_tabled)
        state = weighting.covering(*np.nonzero(covers), covers.shape, np.arange(6))
        random = random_state(np.random.default_rng(0))
        assert not any(weighting.search(state, 1, random) for _ in range(300))
        ends.append(np.r_[state.sites, state.moved, state.weights])
    assert (ends[0] == ends[1]).all() and state.moved.max() > 100


@pytest.mark.parametrize("solver", ["tabu", "vns", "annealing"])
@pytest.mark.parametrize("generator", ["p-median", "p-center"])
def test_the_general_methods_reach_the_optimum(generator, solver):
    problem = loclab.load(loclab.generate(generator, n=40, p=5))
    best = loclab.solve(problem).objective
    found = loclab.solve(problem, solver, stop={"iterations": 3000, "target": best})
    assert found.objective == pytest.approx(best)
