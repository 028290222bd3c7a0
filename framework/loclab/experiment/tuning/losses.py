"""A run's loss: a number to minimise that means the same on every instance.

Only what a solver reported within its limit counts.
"""

import math
import statistics
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

from loclab.config.tuning import TIMED
from loclab.core.result import Result
from loclab.experiment.plan import Job

_MISS_FACTOR = 10
"""A run that misses its target counts as this many times its time limit."""
_LEAST_SECONDS = 1e-6
_NO_ANSWER = 2.0
_NOT_YET = 1.0
_OVERRUN_CHARGE = 0.001
"""Added to a loss for outrunning the time limit by its whole length."""
_HABIT = 1 / 3
_DIGITS = 12


class Loss(NamedTuple):
    value: float
    if_habitual: float | None = None
    """For a run that outran its limit, the loss of having no answer."""


def settled(losses: Collection[Loss]) -> list[float]:
    """The losses of one setting's runs. If it overruns habitually, those runs have no answer.

    A busy machine makes any solver overrun now and then, and that is only charged for.
    """
    habitual = sum(each.if_habitual is not None for each in losses) >= _HABIT * len(losses)
    return [worse if habitual and worse is not None else value for value, worse in losses]


class Losses:
    """The relative difference from the defaults' mean value or bound, or else log seconds."""

    def __init__(self, aim: str, defaults: Iterable[tuple[Job, Result]] = ()) -> None:
        self._aim = aim
        self._references: dict[str, float] = {}
        self.refer_to(defaults)

    def refer_to(self, runs: Iterable[tuple[Job, Result]]) -> None:
        """Take their mean value as the reference of each case that has none yet."""
        values = defaultdict(list)
        for job, result in runs:
            if (value := self._value(result)) is not None:
                values[job.pairing.case.name].append(value)
        for case, each in values.items():
            self._references.setdefault(case, statistics.fmean(each))

    def __call__(self, job: Job, result: Result) -> float:
        if self._aim in TIMED:
            return math.log(max(self.seconds(result) or _missed(job, result), _LEAST_SECONDS))
        if (value := self._value(result)) is None:
            return 0.0 if result.status == "infeasible" else _NO_ANSWER
        loss = self._mean_gap(job, result) if self._aim == "anytime" else self._gap(job, value)
        return round(loss, _DIGITS)

    def charged(self, job: Job, result: Result) -> Loss:
        """With what it owes for outrunning its time limit."""
        loss = self(job, result)
        if not result.overrun:
            return Loss(loss)
        charge = _OVERRUN_CHARGE * min(1.0, result.overrun / job.pairing.cell.stop["seconds"])
        nothing = math.log(_missed(job, result)) if self._aim in TIMED else _NO_ANSWER
        return Loss(loss + charge, nothing + charge)

    def seconds(self, result: Result) -> float | None:
        """The time to the target or the proof, if it came."""
        if result.failed or result.late:
            return None
        if self._aim == "time" and result.stopped_by in ("target", "proof"):
            return max(result.seconds_to_best or result.seconds, _LEAST_SECONDS)
        proved = result.status in ("optimal", "infeasible")
        return max(result.seconds, _LEAST_SECONDS) if proved else None

    def _value(self, result: Result) -> float | None:
        if self._aim == "bound":
            return None if result.failed else result.bound
        return value_in_time(result)

    def _gap(self, job: Job, value: float) -> float:
        """The relative difference, squeezed within ±1 so that no instance outweighs the rest.

        It is strictly monotone in the value, even where the defaults score zero or find nothing.
        """
        case = job.pairing.case
        reference = self._references.get(case.name, 0.0)
        scale = abs(reference) if abs(reference) > case.tolerance else 1.0
        difference = case.sense * (reference - value if self._aim == "bound" else value - reference)
        return difference / (scale + abs(difference))

    def _mean_gap(self, job: Job, result: Result) -> float:
        """The gap of the best solution so far, averaged over the time limit or the iterations."""
        stop = job.pairing.cell.stop
        length, gap, since, area = stop["seconds"] or stop["iterations"], _NOT_YET, 0.0, 0.0
        for point in result.trace:
            if point.objective is not None:
                now = min(point.seconds if stop["seconds"] else point.iteration, length)
                area += gap * (now - since)
                gap, since = self._gap(job, point.objective), now
        return float(area + gap * (length - since)) / length


def value_in_time(result: Result) -> float | None:
    return None if result.failed or result.late else result.objective


def _missed(job: Job, result: Result) -> float:
    return _MISS_FACTOR * max(result.seconds, job.pairing.cell.stop["seconds"] or 0)


def margin(differences: Sequence[float], confidence: float) -> float:
    """How far the true mean may lie to one side of the sample's, by Student's t."""
    from scipy.special import stdtrit

    count = len(differences)
    return float(stdtrit(count - 1, confidence)) * statistics.stdev(differences) / math.sqrt(count)
