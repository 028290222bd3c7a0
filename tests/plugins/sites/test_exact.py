import math

import numpy as np
import pytest

from loclab_sites import cover_space, max_cover, pack, plant_root, solve_cover
from tests.plugins.sites.reference import (
    best_by_enumeration,
    best_by_milp,
    covered,
    random_weights,
)


def random_case(seed):
    rng = np.random.default_rng(seed)
    rows, clients = rng.integers(1, 15), rng.choice([1, 7, 30, 64, 65, 200])
    members = rng.random((rows, clients)) < rng.choice([0.02, 0.2, 0.5])
    return members, random_weights(rng, clients), int(rng.integers(1, min(rows, 6) + 1))


def test_agrees_with_enumeration():
    for seed in range(600):
        members, weights, count = random_case(seed)
        cover = solve_cover(pack(members), weights, count)
        assert len(set(cover.chosen)) == count
        assert cover.weight == cover.bound
        assert cover.weight == pytest.approx(covered(members, weights, cover.chosen), rel=1e-10)
        assert cover.weight == pytest.approx(
            best_by_enumeration(members, weights, count), rel=1e-10
        )


def test_cutoffs_and_work_limits_keep_the_bound_valid():
    for seed in range(200):
        members, weights, count = random_case(seed)
        best, space = best_by_enumeration(members, weights, count), cover_space(weights, 20, count)
        slack = 1e-9 * weights.sum()
        for beat, enough, work in [
            (0.9 * best - 1, math.inf, math.inf),
            (1.1 * best + 1, math.inf, math.inf),
            (-math.inf, 0.95 * best, math.inf),
            (-math.inf, math.inf, 0.0),
        ]:
            chosen = np.arange(count)
            weight, bound = max_cover(space, pack(members), chosen, beat, enough, work)
            assert weight == pytest.approx(covered(members, weights, chosen))
            assert bound >= best - slack
            if work and beat < best:
                assert weight >= min(enough, best) - slack
            elif work:
                assert bound <= beat + slack


def test_a_case_that_needs_a_deep_search():
    rng = np.random.default_rng(0)
    members, weights = rng.random((40, 70)) < 0.1, rng.integers(1, 9, 70).astype(float)
    hurried, cover = (solve_cover(pack(members), weights, 8, work) for work in (0, math.inf))
    assert cover.weight == best_by_milp(members, weights, 8)
    assert hurried.weight <= cover.weight < hurried.bound


@pytest.mark.parametrize(("rows", "clients", "count"), [(0, 3, 2), (3, 0, 2), (3, 3, 0), (2, 3, 5)])
def test_nothing_to_choose_or_to_cover(rows, clients, count):
    cover = solve_cover(pack(np.ones((rows, clients), bool)), np.ones(clients), count)
    assert len(set(cover.chosen)) == min(rows, count)
    assert cover.weight == cover.bound == (clients if rows and count else 0)


def test_the_root_lists_each_undominated_row_once():
    rng = np.random.default_rng(0)
    members, weights = rng.random((400, 70)) < rng.uniform(0, 0.2, (400, 1)), np.arange(70.0) % 5
    space = cover_space(weights, 400, 3)
    plant_root(space, pack(members))
    sets = [frozenset(np.flatnonzero(row & (weights > 0))) for row in members]
    listed = [sets[row] for row in space.stack.rows[0, : space.stack.sizes[0]]]
    assert len(listed) == len(set(listed)) > 128
    assert set(listed) == {each for each in sets if not any(each < other for other in sets)}


def test_branching_on_small_overlapping_sets_agrees_with_milp():
    """Many of them become equal or dominated once a neighbour is chosen."""
    for seed in range(25):
        rng = np.random.default_rng(seed)
        members = np.zeros((45, 70), dtype=bool)
        members[np.arange(45)[:, None], 40 + rng.integers(30, size=(45, 3))] = True
        weights = rng.integers(1, 2 + seed % 3 * 20, 70).astype(float)
        cover = solve_cover(pack(members), weights, 9)
        assert cover.weight == cover.bound == covered(members, weights, cover.chosen)
        assert cover.weight == pytest.approx(best_by_milp(members, weights, 9))
