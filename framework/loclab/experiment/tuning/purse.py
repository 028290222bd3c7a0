"""The budget of a search, and the progress against it."""

import math
from collections.abc import Callable, Sequence

from loclab.config.experiment import Experiment
from loclab.core.result import Result
from loclab.experiment.plan import Job
from loclab.experiment.progress import Progress
from loclab.experiment.session import Session

LEAST_SECONDS = 0.002
"""About what it costs to make a run. None counts for less, or instant ones would never end."""
_AT_ONCE = 16
"""Runs for each worker between two showings of the progress."""


class Purse:
    """A stored run costs what it did when it was made, so that a tuning resumes to the same end."""

    def __init__(self, session: Session, settings: Experiment, trials: Callable[[], int]) -> None:
        self._session, self._settings, self._trials = session, settings, trials
        self._limits = settings.limits
        self.runs, self.seconds = 0, 0.0
        self._longest = 0.0
        self._failed = 0
        units = {"runs": self._limits.runs, "seconds": self._limits.seconds}
        self._unit = next((unit for unit, limit in units.items() if limit), "trials")
        self.progress = Progress(units.get(self._unit) or settings.most_trials, self._unit)

    def affordable(self, until: float = 1.0) -> float:
        """How many runs surely fit within a share of the budget. The first always does."""
        runs, seconds = self._limits.runs, self._limits.seconds
        count = math.ceil(until * runs) - self.runs if runs else math.inf
        if seconds:
            count = min(
                count, (until * seconds - self.seconds) // self._longest if self.runs else 1
            )
        return max(0, count)

    def buy(self, jobs: Sequence[Job], until: float, repeat_failed: bool = False) -> list[Result]:
        """The results of as many of the first jobs as fit.

        A stored failure usually stands, since to repeat it could change every later proposal.
        """
        results: list[Result] = []
        while count := int(min(len(jobs) - len(results), self.affordable(until))):
            bought = jobs[len(results) : len(results) + count]
            size = count if self._settings.executor.get("address") else self._at_once(bought[0])
            for first in range(0, count, size):
                results += self._make(bought[first : first + size], repeat_failed)
        return results

    def _at_once(self, job: Job) -> int:
        """Workers idle at the end of each lot, which matters less than silence for minutes."""
        slow = (job.pairing.cell.stop["seconds"] or 0) > 1 or self._longest > 1
        return max(1, self._settings.workers) * (_AT_ONCE // 4 if slow else _AT_ONCE)

    def _make(self, jobs: Sequence[Job], repeat_failed: bool) -> list[Result]:
        made = self._session.made
        results = self._session.results(jobs, repeat_failed=repeat_failed)
        for result in results:
            seconds = max(result.seconds, LEAST_SECONDS)
            self.runs, self.seconds = self.runs + 1, self.seconds + seconds
            self._longest = max(self._longest, seconds)
            self._failed += result.failed
        done = {"runs": self.runs, "seconds": self.seconds, "trials": self._trials()}[self._unit]
        self.progress.reach(done, self._failed, timed=self._session.made > made)
        return results
