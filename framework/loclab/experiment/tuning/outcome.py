"""What a tuning leaves behind."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal, Self

from loclab.config.tuning import Aim
from loclab.experiment.tuning.space.dimension import Dimension

if TYPE_CHECKING:
    import optuna

    from loclab.experiment.tuning.search.importance import Share

Finding = Literal["better", "worse", "unclear", "same", "unbeaten", "unchecked"]

_FEWEST_FOR_IMPORTANCE = 8


@dataclass(frozen=True)
class Trial:
    """One choice of settings. Trial 0 is the defaults."""

    number: int
    params: Mapping[str, Any]
    state: Literal["complete", "pruned", "failed"]
    """It is complete if it made every run or reached the final race."""
    score: float | None
    """Its mean loss less that of the defaults, so lower is better. Rough if it had few runs."""
    runs: int
    message: str = ""


@dataclass(frozen=True)
class Change:
    """One step on the path from the defaults to the winner."""

    settings: Mapping[str, Any]
    change: float
    """The mean loss after it less that before it, on the same cases and seeds."""
    interval: Sequence[float]
    runs: int


@dataclass(frozen=True)
class Tuning:
    """The settings to use, and how the search's winner did on held-out instances."""

    best: Mapping[str, Any]
    """The content of best.yaml: the solver and settings that the verdict recommends."""
    verdict: str
    helped: bool
    change: float | None
    """The mean held-out loss of the winner less that of the defaults."""
    interval: Sequence[float] | None
    """Its 95% confidence interval, with the instance as the unit."""
    aim: Aim
    """For quality a loss is a relative difference in value, for time the logarithm of seconds."""
    best_trial: int
    """The trial that `best` holds: the winner, or 0 if the verdict is to keep the defaults."""
    trials: Sequence[Trial]
    space: Mapping[str, Dimension]
    training: Sequence[str]
    held_out: Sequence[str]
    winner: int = 0
    """The trial that won the search."""
    finding: Finding = "unchecked"
    ablation: Sequence[Change] = ()
    spent: Mapping[str, float] | None = None
    """The `runs` and `seconds` that count against a budget. Format 1 did not record them."""

    @property
    def runs(self) -> int:
        """The solver runs that the trials took."""
        return sum(trial.runs for trial in self.trials)

    @classmethod
    def from_json(cls, document: Mapping[str, Any]) -> Self:
        if "finding" not in document:
            document = _from_format_1(document)
        trials = [Trial(**each) for each in document["trials"]]
        space = {name: Dimension(**each) for name, each in document["space"].items()}
        path = [Change(**each) for each in document["ablation"]]
        return cls(**{**document, "trials": trials, "space": space, "ablation": path})

    def study(self) -> "optuna.Study":
        """The trials as an Optuna study, for its plots.

        One that beat the winner's score by luck is put just behind it, as the race did.
        """
        from loclab.experiment.tuning.search.sampler import add_trial, new_study

        study, behind = new_study(), math.nextafter(self.trials[self.winner].score or 0, math.inf)
        for trial in self.trials:
            lucky = trial.number != self.winner and trial.score is not None and trial.score < behind
            add_trial(study, self.space, trial.params, behind if lucky else trial.score)
        return study

    def importance(self) -> dict[str, float]:
        """Each parameter's share in the scores. Empty if the trials are too few or too alike."""
        return {name: each.share for name, each in self._shares.items()}

    def importance_intervals(self) -> dict[str, tuple[float, float]]:
        """The 95% interval of each share. One that reaches 0 may not matter at all."""
        return {name: (each.low, each.high) for name, each in self._shares.items()}

    @cached_property
    def _shares(self) -> "dict[str, Share]":
        scored = [(t.params, t.score, t.runs) for t in self.trials if t.score is not None]
        if len(scored) < _FEWEST_FOR_IMPORTANCE or len({score for _, score, _ in scored}) < 2:
            return {}
        from loclab.experiment.tuning.search.importance import shares

        return shares(self.space, *zip(*scored, strict=True))


def _from_format_1(document: Mapping[str, Any]) -> dict[str, Any]:
    """Its best.yaml held the winner whatever the verdict, and `best` still says what it holds."""
    winner, interval = document["best_trial"], document["interval"]
    if not winner or document["change"] is None:
        finding = "unchecked" if winner else "unbeaten"
    else:
        finding = finding_of(interval)
    return {"winner": winner, "finding": finding, "ablation": [], **document}


def finding_of(interval: Sequence[float] | None) -> Finding:
    if interval is None:
        return "unclear"
    low, high = interval
    return "better" if high < 0 else "worse" if low > 0 else "same" if low == high else "unclear"
