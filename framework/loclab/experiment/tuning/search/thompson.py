"""loclab's own sampler for Optuna."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np
import optuna

from loclab.core.arrays import Floats
from loclab.experiment.tuning.search.cube import Cube
from loclab.experiment.tuning.search.model import Model

_DRAWN = 600
_ANYWHERE = 2000
_JOINT = 150
_CENTRES = 6
_UNIFORM = 0.2
_STEPS = (0.04, 0.4)


class ThompsonSampler(optuna.samplers.BaseSampler):
    """Proposes the setting that is best in one random draw from the model (after Thompson).

    Optuna's own samplers take a trial's value as exact and final. The model knows how many runs
    stand behind each, and how they change as the race goes on. Until it has one, this is random.
    """

    def __init__(self, cube: Cube, seed: int, admits: Callable[[dict[str, Any]], bool]) -> None:
        self._cube, self._admits = cube, admits
        self._rng = np.random.default_rng(seed)
        self._model: Model | None = None
        self._streams: dict[str, Iterator[Floats]] = {}
        self._proposal: dict[str, Any] = {}

    def learn(self, model: Model, ranked: Floats) -> None:
        """`ranked` are the trials' rows, the best first."""
        self._model, self._ranked, self._streams = model, ranked, {}

    def before_trial(self, study: optuna.Study, trial: optuna.trial.FrozenTrial) -> None:
        branch = trial.user_attrs.get("branch", {})
        stream = self._streams.setdefault(repr(branch), self._stream(branch))
        spare = self._cube.params(self._cube.uniform(1, self._rng)[0])
        fresh = filter(self._admits, map(self._cube.params, stream))
        self._proposal = spare | next(fresh, {})

    def infer_relative_search_space(self, study: Any, trial: Any) -> dict[str, Any]:
        return {}

    def sample_relative(self, study: Any, trial: Any, search_space: Any) -> dict[str, Any]:
        return {}

    def sample_independent(
        self, study: Any, trial: Any, param_name: str, param_distribution: Any
    ) -> Any:
        return self._proposal[param_name]

    def _stream(self, branch: Mapping[str, Any]) -> Iterator[Floats]:
        """Once the likely settings are used up or forbidden, it goes on with any."""
        fixed = self._cube.row(branch)
        if self._model is not None:
            yield from self._drawn(self._model, self._distinct(self._near(fixed), fixed), branch)
        yield from self._distinct(self._cube.uniform(_ANYWHERE, self._rng), fixed)

    def _drawn(self, model: Model, rows: Floats, branch: Mapping[str, Any]) -> Iterator[Floats]:
        """The joint draw is costly, so it is among the most promising rows and some others."""
        order = np.argsort(model.means(rows).round(6), kind="stable")
        rows = rows[np.r_[order[: _JOINT // 2], self._rng.permutation(order[_JOINT // 2 :])]]
        means, factor = model.belief(rows[:_JOINT])
        for turn in range(len(means)):
            daring = turn > 0 or bool(branch)  # The first of a round is the model's best guess.
            best = np.argmin(means + daring * factor @ self._rng.normal(size=len(means)))
            means[best] = np.inf
            yield rows[best]
        yield from rows[_JOINT:]

    def _near(self, fixed: Floats) -> Floats:
        """Most lie near the best trials of a branch or the best of all, and some anywhere."""
        rng, rows = self._rng, self._cube.uniform(_DRAWN, self._rng)
        within = self._ranked[((self._ranked == fixed) | np.isnan(fixed)).all(axis=1)]
        centres = np.vstack([within[:_CENTRES], self._ranked[:1]])
        centres = np.where(np.isnan(centres), self._cube.usual, centres)
        near = centres[rng.integers(len(centres), size=_DRAWN)]
        steps = _STEPS[0] * (_STEPS[1] / _STEPS[0]) ** rng.random((_DRAWN, 1))
        moved = rng.random(rows.shape) < rng.uniform(0.2, 1, (_DRAWN, 1))
        shifted = np.clip(near + moved * steps * rng.normal(size=rows.shape), 0, 1)
        switched = np.where(rng.random(rows.shape) < 0.7 * steps, rows, near)
        near = np.where(self._cube.sizes, switched, shifted)
        return np.where(np.isnan(near) | (rng.random((_DRAWN, 1)) < _UNIFORM), rows, near)

    def _distinct(self, rows: Floats, fixed: Floats) -> Floats:
        rows = self._cube.settled(np.where(np.isnan(fixed), rows, fixed))
        return np.array(list({row.tobytes(): row for row in rows}.values()))
