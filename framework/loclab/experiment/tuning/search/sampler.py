"""Optuna's part: it proposes settings, and is told their scores."""

import inspect
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import optuna
from optuna import distributions
from optuna.trial import TrialState

from loclab.core.arrays import Floats
from loclab.core.errors import InputError, unknown
from loclab.experiment.tuning.search.cube import Cube, rounded
from loclab.experiment.tuning.search.model import Model
from loclab.experiment.tuning.search.thompson import ThompsonSampler
from loclab.experiment.tuning.space.dimension import Dimension

_TRIES = 3
_DEFAULT_OPTIONS: dict[str, dict[str, Any]] = {
    "tpe": {"n_startup_trials": 8, "multivariate": True, "group": True, "constant_liar": True},
    "qmc": {"scramble": True},
}
_UNFIT = ("base", "grid", "partialfixed", "bruteforce")


class Sampler:
    """The same seed and scores give the same proposals, which is how a tuning resumes."""

    def __init__(
        self,
        space: Mapping[str, Dimension],
        defaults: Mapping[str, Any],
        choice: Mapping[str, Any],
        seed: int,
        admits: Callable[[dict[str, Any]], bool],
    ) -> None:
        self._space, self._defaults, self._admits = space, defaults, admits
        self._own = ThompsonSampler(Cube(space, defaults), seed, admits)
        self._chosen = optuna_sampler(choice, seed) or self._own
        self._study = new_study(self._chosen)
        self._open: dict[str, optuna.Trial] = {}

    def ask(self, branch: Mapping[str, Any]) -> dict[str, Any] | None:
        """New settings with these choices, if any are left.

        Another sampler may insist on known or forbidden ones, and then loclab's steps in.
        """
        others = [self._chosen] * _TRIES * (self._chosen is not self._own)
        for sampler in (*others, self._own):
            self._study.sampler = sampler
            with _quiet():
                self._study.enqueue_trial(dict(branch), {"branch": dict(branch)})
                trial = self._study.ask()
                params: dict[str, Any] = {}
                for name, dimension in self._space.items():
                    if dimension.applies(params, self._defaults):
                        params[name] = _suggested(trial, name, dimension)
                if self._admits(params):
                    self._open[repr(params)] = trial
                    return params
                self._study.tell(trial, state=TrialState.FAIL)
        return None

    def tell(self, params: Mapping[str, Any], score: float | None) -> None:
        with _quiet():
            if trial := self._open.pop(repr(params), None):
                self._study.sampler = self._chosen
                self._study.tell(trial, score, _state(score))
            else:
                add_trial(self._study, self._space, params, score)

    def learn(self, model: Model, ranked: Floats) -> None:
        self._own.learn(model, ranked)


def optuna_sampler(choice: Mapping[str, Any], seed: int) -> optuna.samplers.BaseSampler | None:
    """The sampler that the setting names, or None for loclab's own."""
    options = dict(choice)
    name = str(options.pop("name", "model")).lower().removesuffix("sampler")
    offered = (each for each in optuna.samplers.__all__ if each.endswith("Sampler"))
    known = {each.lower().removesuffix("sampler"): each for each in offered}
    names = ["model", *(each for each in known if each not in _UNFIT)]
    if name not in names:
        raise unknown("sampler", name, names)
    kind: Any = getattr(optuna.samplers, known[name]) if name in known else None
    accepted = inspect.signature(kind).parameters if kind else {}
    for option in options.keys() - accepted:
        raise unknown("setting", option, accepted, "sampler")
    if kind is None:
        return None
    options = {"seed": seed % 2**32, **_DEFAULT_OPTIONS.get(name, {}), **options}
    try:
        # Some import what they need only once they have trials, so a copy makes a few.
        with _quiet():
            new_study(kind(**options)).optimize(_probe, n_trials=12)
            return kind(**options)
    except (ImportError, TypeError, ValueError) as error:
        raise InputError(f"sampler '{name}' cannot be used: {error}") from None


def new_study(sampler: optuna.samplers.BaseSampler | None = None) -> optuna.Study:
    with _quiet():
        return optuna.create_study(sampler=sampler, direction="minimize")


def add_trial(
    study: optuna.Study,
    space: Mapping[str, Dimension],
    params: Mapping[str, Any],
    score: float | None,
) -> None:
    """Record a trial that the study did not propose, without any values outside the space."""
    inside = {name: value for name, value in params.items() if space[name].holds(value)}
    shapes = {name: _distribution(space[name]) for name in inside}
    study.add_trial(
        optuna.trial.create_trial(
            params=inside, distributions=shapes, value=score, state=_state(score)
        )
    )


@contextmanager
def _quiet() -> Iterator[None]:
    verbosity = optuna.logging.get_verbosity()
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    try:
        with warnings.catch_warnings(action="ignore"):  # Much that is used here is "experimental".
            yield
    finally:
        optuna.logging.set_verbosity(verbosity)


def _probe(trial: optuna.Trial) -> float:
    return trial.suggest_float("x", 0, 1) + trial.suggest_float("y", 0, 1)


def _state(score: float | None) -> TrialState:
    """A sampler ignores a failed trial, but ranks a pruned one without a score last."""
    return TrialState.PRUNED if score is None else TrialState.COMPLETE


def _distribution(dimension: Dimension) -> Any:
    if dimension.choices is not None:
        return distributions.CategoricalDistribution(dimension.choices)
    low, high = dimension.ends
    if dimension.integer:
        return distributions.IntDistribution(int(low), int(high), dimension.log)
    return distributions.FloatDistribution(low, high, dimension.log)


def _suggested(trial: optuna.Trial, name: str, dimension: Dimension) -> Any:
    if dimension.choices is not None:
        return trial.suggest_categorical(name, dimension.choices)
    low, high = dimension.ends
    if dimension.integer:
        return trial.suggest_int(name, int(low), int(high), log=dimension.log)
    return rounded(dimension, trial.suggest_float(name, low, high, log=dimension.log))
