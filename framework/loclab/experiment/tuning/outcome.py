"""What a tuning leaves behind."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal, Self

from loclab.config.tuning import Aim
from loclab.experiment.tuning.space import Dimension

if TYPE_CHECKING:
    import optuna

_FEWEST_FOR_IMPORTANCE = 8


@dataclass(frozen=True)
class Trial:
    """One choice of settings. Trial 0 is the defaults."""

    number: int
    params: Mapping[str, Any]
    state: Literal["complete", "pruned", "failed"]
    score: float | None
    """Its mean loss less that of the defaults, so lower is better. An estimate if it is pruned."""
    runs: int
    message: str = ""


@dataclass(frozen=True)
class Tuning:
    """The best settings found, and how they did against the defaults on held-out instances."""

    best: Mapping[str, Any]
    """The content of best.yaml: a solver's name and settings."""
    verdict: str
    helped: bool
    change: float | None
    """The mean held-out loss of the best settings less that of the defaults."""
    interval: Sequence[float] | None
    """Its 95% confidence interval, with the instance as the unit."""
    aim: Aim
    """For quality a loss is a relative difference in value, for time the logarithm of seconds."""
    best_trial: int
    trials: Sequence[Trial]
    space: Mapping[str, Dimension]
    training: Sequence[str]
    held_out: Sequence[str]

    @property
    def runs(self) -> int:
        """The solver runs that the trials took."""
        return sum(trial.runs for trial in self.trials)

    @classmethod
    def from_json(cls, document: Mapping[str, Any]) -> Self:
        trials = [Trial(**each) for each in document["trials"]]
        space = {name: Dimension(**each) for name, each in document["space"].items()}
        return cls(**{**document, "trials": trials, "space": space})

    def study(self) -> "optuna.Study":
        """The scored trials as an Optuna study, for its plots and parameter importance."""
        from loclab.experiment.tuning.sampler import Sampler

        sampler = Sampler(self.space)
        for trial in self.trials:
            sampler.add(trial.params, trial.score)
        return sampler.study

    def importance(self) -> dict[str, float]:
        """Each parameter's share in the scores. Empty if the trials are too few or too alike."""
        scores = [trial.score for trial in self.trials if trial.score is not None]
        if len(scores) < _FEWEST_FOR_IMPORTANCE or len(set(scores)) < 2:
            return {}
        from optuna.importance import get_param_importances

        with warnings.catch_warnings(action="ignore"):
            try:
                return get_param_importances(self.study())
            except (ValueError, RuntimeError):  # No parameter varies across the trials.
                return {}
