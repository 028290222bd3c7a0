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

    The search moves even one that is never read in step with the others, so one without which the
    model predicts as well gets no share, and one in doubt only what is lost without it. It is empty
    if the model is hardly better than the mean.
    """
    cube, gaps, count = Cube(space, {}), np.array(scores) - min(scores), len(scores)
    rows, noises = np.array([cube.row(each) for each in params]), _NOISE / np.array(runs)
    evidence = Evidence(rows, squash(gaps / scale_of(gaps)), noises, np.zeros((count, 1)))
    evidence = evidence.among(np.linspace(0, count - 1, min(count, _MOST_TRIALS)).astype(int))
    shape = Model(cube, evidence).shape

    def without(columns: Sequence[int]) -> tuple[Model, Floats, Floats]:
        """A model that is blind to some columns, the rows that it sees, and its errors."""
        seen = evidence.rows.copy()
        seen[:, columns] = np.nan
        model = Model(cube, evidence._replace(rows=seen), shape, refit=False)
        return model, seen, (model.unseen(seen) - evidence.scores) ** 2

    errors = without([])[2]
    if errors.mean() > (1 - _LEAST_EXPLAINED) * evidence.scores.var():
        return {}
    blind = {name: without(_family(cube, name))[2] for name in space}
    missed = {name: _Rise.of(each - errors) for name, each in blind.items()}
    # Squares would leave the test to the few worst trials.
    tests = {name: _Rise.of(np.sqrt(each) - np.sqrt(errors)) for name, each in blind.items()}
    idle = [name for name, each in tests.items() if each.mean <= each.error]
    model, rows, errors = without([cube.columns[name] for name in idle])

    rng, rises = np.random.default_rng(0), {}
    for name in (name for name in space if name not in idle):
        mixed = (_shuffled(rows, _family(cube, name), rng) for _ in range(_SHUFFLES))
        worse = np.mean([(model.unseen(each) - evidence.scores) ** 2 for each in mixed], axis=0)
        rises[name] = _Rise.of(worse - errors)
    sure = {name for name in rises if tests[name].mean > _NORMAL_95 * tests[name].error}
    counted = {
        name: max(0.0, each.mean if name in sure else min(each.mean, missed[name].mean))
        for name, each in rises.items()
    }
    if not (total := sum(counted.values())):
        return {}

    def share(name: str) -> Share:
        mean, error = rises.get(name, missed[name])
        low, high = (mean - _NORMAL_95 * error) * (name in sure), max(mean, 0) + _NORMAL_95 * error
        return Share(*(min(1.0, max(0.0, x / total)) for x in (counted.get(name, 0), low, high)))

    return dict(sorted(((name, share(name)) for name in space), key=lambda each: -each[1].share))


class _Rise(NamedTuple):
    mean: float
    error: float

    @classmethod
    def of(cls, rises: Floats) -> "_Rise":
        return cls(float(rises.mean()), float(rises.std(ddof=1) / np.sqrt(len(rises))))


def _family(cube: Cube, name: str) -> list[int]:
    """Its column and, for a choice, those of the settings that come with its values."""
    inner = (key for key, each in cube.space.items() if name in each.when)
    return [cube.columns[key] for key in (name, *(inner if cube.space[name].choices else ()))]


def _shuffled(rows: Floats, family: Sequence[int], rng: np.random.Generator) -> Floats:
    having = np.flatnonzero(~np.isnan(rows[:, family[0]]))
    mixed, donors = rows.copy(), rows[rng.permutation(having)]
    other = donors[:, family[0]] != rows[having, family[0]]
    mixed[np.ix_(having[other], family)] = donors[np.ix_(other, family)]
    return mixed
