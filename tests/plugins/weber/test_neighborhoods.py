import math

import numpy as np
import pytest

import loclab
from loclab import Run, Stop, TabuList
from loclab_weber import PlaneWeber
from loclab_weber.heuristics.neighborhoods import Regions
from tests.plugins.weber.reference import random_case


def plain_moves(problem, criterion, homes, points):
    """Each move's value and the attributes that it changes, with no bound to skip any."""
    width = len(criterion.regions)
    costs = np.hstack(problem.link_costs(points)).max(axis=1)
    movable = (costs >= costs.max() - 1e-9) | (problem.criterion == "minisum")
    groups = {(facility,) for facility in range(len(homes))}
    groups |= {tuple(np.flatnonzero(homes == home).tolist()) for home in homes}
    for group in map(list, groups):
        for region in set(range(width)) - {homes[group[0]]} if movable[group].any() else ():
            moved = homes.copy()
            moved[group] = region
            changed = [member * width + to for member in group for to in (homes[member], region)]
            yield criterion.place(criterion.regions[moved]).value, changed


def test_scan_finds_the_best_allowed_move():
    for seed in range(80):
        problem = PlaneWeber(**random_case(seed, most=5))
        moves = Regions(problem, run := Run(problem, Stop(), seed), None)
        if moves.width < 2:
            continue
        moves.reset(run.rng.uniform(-1, 10, (moves.size, 2)))
        until, aspiration = run.rng.integers(0, 4, moves.attributes), 0.93 * moves.value
        homes = moves.save().moves.homes
        plain = plain_moves(problem, moves.criterion, homes, moves.solution())
        allowed = [v for v, changed in plain if until[changed].max() <= 2 or v < aspiration - 1e-9]
        move = moves.scan(math.inf, TabuList(until, 2, aspiration))
        best = move.value if move else math.inf
        assert best == pytest.approx(min(allowed, default=math.inf), abs=1e-8), seed


def test_a_random_move_leaves_its_region_and_knows_its_value():
    for seed in range(40):
        problem = PlaneWeber(**random_case(seed, most=5))
        moves = Regions(problem, run := Run(problem, Stop(), seed), None)
        moves.reset(run.start())
        for _ in range(5 * (moves.width > 1)):
            before = moves.save().moves.homes + moves.width * np.arange(moves.size)
            moves.apply(move := moves.sample())
            homes = moves.save().moves.homes
            after = homes + moves.width * np.arange(moves.size)
            assert move.leaving == before[before != after].tolist() != []
            assert move.entering == after[before != after].tolist()
            best = moves.criterion.place(moves.criterion.regions[homes]).value
            assert move.value == pytest.approx(best, abs=1e-8)


@pytest.mark.parametrize("criterion", ["minimax", "minisum"])
@pytest.mark.parametrize("solver", ["tabu", "vns", "annealing"])
def test_searches_reach_the_optimum(solver, criterion):
    instance = loclab.generate("plane-weber-hard", n=10, m=20, zones=10)
    problem = loclab.load(instance, criterion=criterion)
    optimum = loclab.solve(problem).objective
    result = loclab.solve(problem, solver, stop={"iterations": 3000, "target": optimum})
    assert result.objective == pytest.approx(optimum)
