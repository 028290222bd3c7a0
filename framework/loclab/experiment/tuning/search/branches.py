"""The choices that the leader did not make, which are searched in their own right."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from loclab.core.arrays import Floats
from loclab.experiment.tuning.search.cube import Cube

_BY_ROOT = 1.5
"""A branch's trials for each setting to be found in it, over the square root of all trials."""
_STEEPNESS = (0.6, 2.0)
_RIVALS = 2
"""Of the values of one choice, those behind this many rivals are owed less and less."""


def neglected(
    cube: Cube, ranked: Floats, means: Floats, likeness: Floats
) -> Iterator[dict[str, Any]]:
    """The branches that are owed a trial, the furthest behind first.

    A branch is another value for one of the leader's choices, under the leader's values for the
    choices above it. It is owed more the more settings it has to get right, and the more its
    scores vary: a method with a narrow optimum looks poor until that is found.

    `ranked` are the trials' rows, the best first, and `means` their scores. `likeness` says for
    each column how far what holds under one choice holds under another.
    """
    leader, present = cube.params(ranked[0]), ~np.isnan(ranked)
    branches, tried, owed = [], [], []
    for column, (name, dimension) in enumerate(cube.space.items()):
        if dimension.choices is None or not cube.applies(name, leader):
            continue
        above = {key: leader[key] for key in dimension.when if key in leader}
        own = np.array([name in each.when for each in cube.space.values()])
        shared = present[0] & ~own & (cube.sizes == 0)
        led = ranked[:, column] == ranked[0, column]
        inside = {k: ranked[:, column] == k for k in range(cube.sizes[column])}
        others = [k for k in inside if k != ranked[0, column]]
        for place, position in enumerate(sorted(others, key=lambda k: inside[k].argmax()), 1):
            within = inside[position]
            size = 1 + (1 - likeness[column]) * shared.sum()
            size += present[within][:, own].sum() / max(within.sum(), 1)
            fair = min(_BY_ROOT * math.sqrt(len(ranked)) * size, max(led.sum(), 2))
            steepness = np.clip(_spread(means[within]) / _spread(means[led]), *_STEEPNESS)
            branches.append({**above, name: dimension.choices[position]})
            tried.append(within.sum())
            owed.append(fair * steepness * min(1, _RIVALS / place))
    counts = np.array(tried, float)
    while (counts < owed).any():
        turn = np.argmin(counts / owed)
        counts[turn] += 1
        yield branches[turn]


def _spread(scores: Floats) -> float:
    return 0.01 + (float(scores.std()) if len(scores) > 1 else 0.0)
