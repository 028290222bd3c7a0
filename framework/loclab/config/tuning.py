"""The keys of an experiment file that only `loclab tune` reads."""

from dataclasses import dataclass
from typing import Any, Literal

from loclab.core.params import Params, param

Aim = Literal["quality", "bound", "time", "proof"]


@dataclass(frozen=True)
class TuningSettings(Params):
    trials: int = param(50, "settings to try, the defaults included", least=1, most=100_000)
    space: dict[str, Any] = param({}, "changes to the solver's own search space")
    aim: Aim = param("quality", "better values or bounds, or a target or a proof sooner")
    holdout: float = param(0.33, "the share of instances kept from tuning", least=0, most=0.9)
    race: bool = param(True, "drop a trial once it is behind the best")
    batch: int = param(1, "trials raced at a time", least=1)
    tuning_seed: int = param(0, "decides the split and the trials", least=0)
