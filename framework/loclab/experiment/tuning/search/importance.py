"""How much each parameter matters, judged by predicting trials that the model was not shown."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from loclab.core.arrays import Floats
from loclab.experiment.tuning.search.cube import Cube
from loclab.experiment.tuning.search.model import Evidence, Model
from loclab.experiment.tuning.search.standings import scale_of, squash
from loclab.experiment.tuning.space.dimension import Dimension

_MOST_TRIALS = 400
_SHUFFLES = 6
_NOISE = 0.1
_LEAST_EXPLAINED = 0.1
_NORMAL_95 = 1.96


class Share(NamedTuple):
    share: float
    low: float
    high: float


def shares(
    space: Mapping[str, Dimension],
    params: Sequence[Mapping[str, Any]],
    scores: Sequence[float],
    runs: Sequence[int],
) -> dict[str, Share]:
    """The rise in the error of those predictions when a parameter's values are shuffled.

    One that is never read cannot have helped to predict, however the search happened to move it.
    It is empty if the model predicts hardly better than the mean does.
    """
    cube, rng = Cube(space, {}), np.random.default_rng(0)
    gaps = np.array(scores) - min(scores)
    rows, count = np.array([cube.row(each) for each in params]), len(gaps)
    evidence = Evidence(
        rows, squash(gaps / scale_of(gaps)), _NOISE / np.array(runs), np.zeros((count, 1))
    ).among(np.linspace(0, count - 1, min(count, _MOST_TRIALS)).astype(int))
    model, rows = Model(cube, evidence), evidence.rows
    errors = (model.unseen(rows) - evidence.scores) ** 2
    if errors.mean() > (1 - _LEAST_EXPLAINED) * evidence.scores.var():
        return {}

    rises = {}
    for name, column in cube.columns.items():
        having = np.flatnonzero(~np.isnan(rows[:, column]))
        dependent = [cube.columns[key] for key, each in space.items() if name in each.when]
        rises[name] = np.zeros(len(rows))
        for _ in range(_SHUFFLES if len(having) > 1 else 0):
            mixed, donors = rows.copy(), rows[rng.permutation(having)]
            other = donors[:, column] != rows[having, column]
            moved = [column, *(k for k in dependent if cube.sizes[column])]
            mixed[np.ix_(having[other], moved)] = donors[np.ix_(other, moved)]
            rises[name] += ((model.unseen(mixed) - evidence.scores) ** 2 - errors) / _SHUFFLES
    if not (total := sum(max(0.0, each.mean()) for each in rises.values())):
        return {}

    def share(rise: Floats) -> Share:
        reach = _NORMAL_95 * rise.std(ddof=1) / np.sqrt(len(rise))
        return Share(*np.clip((rise.mean() + np.array([0, -reach, reach])) / total, 0, 1).tolist())

    return dict(
        sorted(((name, share(each)) for name, each in rises.items()), key=lambda s: -s[1][0])
    )
