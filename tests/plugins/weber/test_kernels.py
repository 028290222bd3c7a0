import itertools
import math

import numpy as np
import pytest

from loclab_weber import PlaneWeber
from loclab_weber.criteria.choice import criterion_of
from loclab_weber.plane.zones import Zones
from tests.plugins.weber.reference import BoxProgram, random_case


def area_cases(count, most):
    """Random cases that have some allowed region, each with its criterion and its LP."""
    for seed in range(count):
        case = random_case(seed, most)
        if len((criterion := criterion_of(PlaneWeber(**case))).regions):
            yield np.random.default_rng(seed), criterion, BoxProgram(case)


def test_regions_cover_exactly_the_permitted_points_and_do_not_overlap():
    rng = np.random.default_rng(0)
    points = np.array(list(itertools.product(np.arange(0, 10.5, 0.5), repeat=2)))
    for _ in range(200):
        corners = rng.integers(0, 7, (rng.integers(1, 9), 2))
        zones = Zones(np.hstack([corners, corners + rng.integers(0, 5, corners.shape)]) * 1.0)
        regions = zones.regions(points)
        low, high = regions[:, :2], regions[:, 2:]
        covered = ((low <= points[:, None]) & (points[:, None] <= high)).all(axis=2).any(axis=1)
        assert (covered == ~zones.in_forbidden(points)).all()
        inside = ((low < points[:, None]) & (points[:, None] < high)).all(axis=2)
        assert inside.sum(axis=1).max() <= 1


def test_placing_within_boxes_agrees_with_the_lp():
    for rng, criterion, program in area_cases(150, most=9):
        for _ in range(3):
            homes = rng.integers(len(criterion.regions), size=len(criterion.all_choices))
            boxes = criterion.regions[homes]
            value, points = criterion.place(boxes)
            expected = program.solve(boxes + np.tile(criterion.origin, 2))[0]
            evaluation = criterion.problem.evaluate(criterion.solution(points))
            assert evaluation.feasible
            found = [value, criterion.score(points), evaluation.value]
            assert found == pytest.approx([expected] * 3, abs=1e-8)


def test_narrowing_keeps_every_assignment_within_the_cutoff():
    for rng, criterion, _ in area_cases(120, most=3):
        count, width = criterion.all_choices.shape
        assignments = rng.integers(width, size=(30, count))
        values = np.array([criterion.place(criterion.regions[each]).value for each in assignments])
        cutoff, choices = np.quantile(values, 0.2) + 1e-9, criterion.all_choices.copy()
        assert criterion.narrow(choices, 0.0, cutoff)[0] <= values.min() + 1e-9
        assert choices[np.arange(count), assignments[values <= cutoff - 1e-10]].all()
        assert criterion.levels(0.0, math.fsum(values))[0] <= values.min() + 1e-9
