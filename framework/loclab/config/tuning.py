"""The keys of an experiment file that only `loclab tune` reads."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

from loclab.core.params import Params, build, param, section

Aim = Literal["quality", "anytime", "bound", "time", "proof"]
TIMED = {"time": "time to target", "proof": "time to a proof"}
"""The aims whose loss is log seconds, and what they time."""

_USUAL_TRIALS = 50


@dataclass(frozen=True)
class Budget(Params):
    """What the search may spend. The held-out check comes on top."""

    runs: int | None = param(None, "solver runs", least=1)
    seconds: float | None = param(None, "the runs' own seconds, summed over the workers", above=0)


@dataclass(frozen=True)
class TuningSettings(Params):
    budget: dict[str, Any] = param({}, "the runs or the seconds that the search may take")
    trials: int | None = param(
        None, "settings to try, the defaults included; 50 without a budget", least=1, most=100_000
    )
    aim: Aim = param("quality", "better values or bounds, or a target or a proof sooner")

    space: dict[str, Any] = param({}, "changes to the solver's own search space")
    depth: int | None = param(None, "levels of parts that are tuned: 2, or 1 in a design", least=0)
    design: bool = param(False, "choose among all the solvers and parts that fit")
    without: tuple[str, ...] = param((), "solvers and parts that are not among those that fit")
    forbidden: Any = param(None, "combinations of settings that are never run")
    try_first: Any = param(None, "further starting settings, tried right after the defaults")

    holdout: float = param(0.33, "the share of instances kept from tuning", least=0, most=0.9)
    test_instances: tuple[Any, ...] = param((), "the instances to check on, in place of a share")

    sampler: Any = param("model", "loclab's own, or one of Optuna's with its options")
    race: bool = param(True, "drop a trial once it is behind the best")
    capping: bool = param(True, "when aiming at time or proof, cut short a run that is far behind")
    elites: int = param(5, "trials in the final race", least=1, most=100)
    ablation: bool = param(True, "measure the path from the defaults to the winner")
    batch: int | None = param(None, "new trials a round; by default 6, and more later", least=1)
    tuning_seed: int = param(0, "decides the split and the trials", least=0)

    def __post_init__(self) -> None:
        super().__post_init__()
        build(Budget, self.budget, "budget")

    @property
    def limits(self) -> Budget:
        return build(Budget, self.budget, "budget")

    @property
    def has_budget(self) -> bool:
        return any(each is not None for each in self.budget.values())

    @property
    def most_trials(self) -> float:
        return self.trials or (math.inf if self.has_budget else _USUAL_TRIALS)

    @property
    def levels(self) -> int:
        return (1 if self.design else 2) if self.depth is None else self.depth

    @property
    def is_timed(self) -> bool:
        return self.aim in TIMED

    @property
    def sampler_choice(self) -> Mapping[str, Any]:
        named = isinstance(self.sampler, str)
        return {"name": self.sampler} if named else section(self.sampler, "sampler")
