"""A run's loss: a number to minimise that means the same on every instance."""

import math
import statistics
from collections import defaultdict
from collections.abc import Iterable, Sequence

from loclab.core.result import Result
from loclab.experiment.plan import Job

_MISS_FACTOR = 10
"""A run that misses its target counts as this many times its time limit."""
_LEAST_SECONDS = 1e-6
_NO_ANSWER = 2.0
_DIGITS = 12
TIMED = {"time": "time to target", "proof": "time to a proof"}
"""The aims whose loss is log seconds, and what they time."""


class Losses:
    """The relative difference from the defaults' mean value or bound, or else log seconds."""

    def __init__(self, aim: str, defaults: Iterable[tuple[Job, Result]]) -> None:
        self._aim = aim
        values = defaultdict(list)
        for job, result in defaults:
            if (value := self._value(result)) is not None:
                values[job.pairing.case.name].append(value)
        self._references = {case: statistics.fmean(each) for case, each in values.items()}

    def __call__(self, job: Job, result: Result) -> float:
        return self._log_seconds(job, result) if self._aim in TIMED else self._gap(job, result)

    def _value(self, result: Result) -> float | None:
        if result.failed:
            return None
        return result.bound if self._aim == "bound" else result.objective

    def _gap(self, job: Job, result: Result) -> float:
        """The relative difference, squeezed within ±1 so that no instance outweighs the rest.

        It is strictly monotone in the value, even where the defaults score zero or find nothing.
        """
        case = job.pairing.case
        if (value := self._value(result)) is None:
            return 0.0 if result.status == "infeasible" else _NO_ANSWER
        reference = self._references.get(case.name, 0.0)
        scale = abs(reference) if abs(reference) > case.tolerance else 1.0
        difference = case.sense * (reference - value if self._aim == "bound" else value - reference)
        return round(difference / (scale + abs(difference)), _DIGITS)

    def _log_seconds(self, job: Job, result: Result) -> float:
        if self._aim == "time" and result.stopped_by in ("target", "proof") and not result.failed:
            seconds = result.seconds_to_best or result.seconds
        elif result.status in ("optimal", "infeasible"):
            seconds = result.seconds
        else:
            seconds = _MISS_FACTOR * max(result.seconds, job.pairing.cell.stop["seconds"] or 0)
        return math.log(max(seconds, _LEAST_SECONDS))


def margin(differences: Sequence[float], confidence: float) -> float:
    """How far the true mean may lie to one side of the sample's, by Student's t."""
    from scipy.special import stdtrit

    count = len(differences)
    return float(stdtrit(count - 1, confidence)) * statistics.stdev(differences) / math.sqrt(count)
