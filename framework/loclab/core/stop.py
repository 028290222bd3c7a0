"""When a run ends."""

import math
from dataclasses import dataclass, replace

from loclab.core.params import Params, param

_LEAST_GRACE = 0.01
_GRACE_SHARE = 0.02


def cutoff(seconds: float | None) -> float:
    """The last moment at which a report counts: the time limit and a grace for noticing it."""
    return seconds + max(_LEAST_GRACE, _GRACE_SHARE * seconds) if seconds else math.inf


def overrun(spent: float, seconds: float | None) -> float:
    """The time spent past a limit, or 0 if it is within the grace."""
    return spent - seconds if seconds and spent > cutoff(seconds) else 0.0


@dataclass(frozen=True)
class Stop(Params):
    """A run ends at the first limit that it meets, or on a proof."""

    seconds: float | None = param(None, "time limit, without reading and compilation", above=0)
    iterations: int | None = param(None, "iteration limit: the same seed repeats the run", least=1)
    stall: int | None = param(None, "iterations in a row without a better solution", least=1)
    target: float | None = param(None, "an objective value that is good enough")

    def or_default(self, default: "Stop") -> "Stop":
        """This rule if it ends every run, or else completed from the default.

        A target may be out of reach, so alone it gets the default time limit.
        """
        if (self.seconds, self.iterations, self.stall) != (None, None, None):
            return self
        if self.target is None:
            return default
        return replace(
            default, stall=None if default.seconds else default.stall, target=self.target
        )
