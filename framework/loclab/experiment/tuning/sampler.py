"""Optuna's part: it proposes settings, and is told their scores."""

import warnings
from collections.abc import Mapping
from typing import Any

import optuna
from optuna import distributions
from optuna.trial import TrialState

from loclab.experiment.tuning.space import Dimension

_RANDOM_TRIALS = 8
_DIGITS = 4


class Sampler:
    """The same seed and scores give the same proposals, which is how a tuning resumes."""

    def __init__(self, space: Mapping[str, Dimension], seed: int = 0) -> None:
        self._space = space
        self._open: dict[int, optuna.Trial] = {}
        verbosity = optuna.logging.get_verbosity()
        optuna.logging.set_verbosity(optuna.logging.WARNING)
        with warnings.catch_warnings(action="ignore"):  # Some versions call these experimental.
            tpe = optuna.samplers.TPESampler(
                seed=seed % 2**32,
                n_startup_trials=_RANDOM_TRIALS,
                multivariate=True,
                group=True,
                constant_liar=True,
            )
        self.study = optuna.create_study(sampler=tpe, direction="minimize")
        optuna.logging.set_verbosity(verbosity)

    def add(self, params: Mapping[str, Any], score: float | None) -> None:
        """Record a trial that was not proposed here, without any values outside the space."""
        inside = {name: v for name, v in params.items() if self._space[name].holds(v)}
        trial = optuna.trial.create_trial(
            params=inside,
            distributions={name: _distribution(self._space[name]) for name in inside},
            value=score,
            state=_state(score),
        )
        self.study.add_trial(trial)

    def ask(self, defaults: Mapping[str, Any]) -> tuple[int, dict[str, Any]]:
        """A trial's number and its values for the dimensions that apply."""
        trial = self.study.ask()
        self._open[trial.number] = trial
        params: dict[str, Any] = {}
        for name, dimension in self._space.items():
            if dimension.applies({**defaults, **params}):
                params[name] = _suggested(trial, name, dimension)
        return trial.number, params

    def tell(self, number: int, score: float | None) -> None:
        self.study.tell(self._open.pop(number), score, _state(score))


def _state(score: float | None) -> TrialState:
    """The sampler ignores a failed trial, but ranks a pruned one without a score last."""
    return TrialState.PRUNED if score is None else TrialState.COMPLETE


def _distribution(dimension: Dimension) -> Any:
    low, high = dimension.low, dimension.high
    if low is None or high is None:
        return distributions.CategoricalDistribution(dimension.choices or ())
    if dimension.integer:
        return distributions.IntDistribution(int(low), int(high), dimension.log)
    return distributions.FloatDistribution(low, high, dimension.log)


def _suggested(trial: optuna.Trial, name: str, dimension: Dimension) -> Any:
    low, high = dimension.low, dimension.high
    if low is None or high is None:
        return trial.suggest_categorical(name, dimension.choices or ())
    if dimension.integer:
        return trial.suggest_int(name, int(low), int(high), log=dimension.log)
    value = trial.suggest_float(name, low, high, log=dimension.log)
    return min(high, max(low, float(f"{value:.{_DIGITS}g}")))
