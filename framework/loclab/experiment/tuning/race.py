"""The race: each trial runs on instances and seeds until it is behind the best so far."""

import random
import statistics
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from loclab.core.errors import InputError
from loclab.core.solver import Solver
from loclab.core.stop import Stop
from loclab.experiment.plan import Job, Plan
from loclab.experiment.session import Session
from loclab.experiment.tuning.losses import Losses, margin
from loclab.experiment.tuning.outcome import Trial
from loclab.experiment.tuning.sampler import Sampler
from loclab.experiment.tuning.space import Dimension, adjusted

_ROUND = 4
"""Runs between tests. It does not depend on the workers, so neither do the results."""
_CONFIDENCE = 0.8


@dataclass
class _Contender:
    number: int
    params: Mapping[str, Any]
    solver: Solver
    waiting: list[int]
    """The steps that it has yet to run. A step is a case and a seed."""
    losses: dict[int, float] = field(default_factory=dict)
    fault: str = ""


class Race:
    """Tunes the one solver of a plan, starting from its settings there."""

    def __init__(
        self,
        session: Session,
        plan: Plan,
        space: Mapping[str, Dimension],
        defaults: Mapping[str, Any],
    ) -> None:
        self._session, self._plan, self._space, self._defaults = session, plan, space, defaults
        self._solver = plan.pairings[0].solver
        self._steps = [Job(pairing, seed) for seed in plan.seeds for pairing in plan.pairings]
        results = session.results(self._steps)
        if all(result.failed for result in results):
            raise InputError(f"every run with the default settings failed: {results[0].message}")
        self._loss = Losses(plan.settings.aim, zip(self._steps, results, strict=True))
        losses = dict(enumerate(map(self._loss, self._steps, results)))
        params = {name: defaults[name] for name, each in space.items() if each.applies(defaults)}
        self._best = _Contender(0, params, self._solver, [], losses)
        self.best = Trial(0, params, "complete", 0.0, len(losses))

    @property
    def best_solver(self) -> Solver:
        return self._best.solver

    def trials(self) -> Iterator[Trial]:
        settings = self._plan.settings
        sampler = Sampler(self._space, settings.tuning_seed)
        sampler.add(self.best.params, self.best.score)
        yield self.best
        for first in range(1, settings.trials, settings.batch):
            count = min(settings.batch, settings.trials - first)
            proposals = (sampler.ask(self._defaults) for _ in range(count))
            contenders = [self._enter(number, params) for number, params in proposals]
            while racing := [each for each in contenders if self._goes_on(each)]:
                self._run_round(racing)
            for contender in contenders:
                trial = self._judge(contender)
                sampler.tell(trial.number, trial.score)
                yield trial

    def _enter(self, number: int, params: Mapping[str, Any]) -> _Contender:
        """Each meets the cases in its own order, and all of them before a second seed."""
        cases, seeds = len(self._plan.pairings), len(self._plan.seeds)
        order = random.Random(f"{self._plan.settings.tuning_seed} {number}")
        turns = order.sample(range(seeds), seeds)
        steps = [
            turn * cases + case for turn in turns for case in order.sample(range(cases), cases)
        ]
        try:
            return _Contender(number, params, adjusted(self._solver, params), steps)
        except ValueError as error:  # The solver refuses this combination.
            return _Contender(number, params, self._solver, steps, fault=str(error))

    def _goes_on(self, contender: _Contender) -> bool:
        """Drop one that is probably worse than the best, or is not ahead at half way."""
        if contender.fault or not contender.waiting:
            return False
        if not self._plan.settings.race or not contender.losses:
            return True
        behind = self._behind(contender)
        half_way = len(contender.losses) >= len(contender.waiting)
        return statistics.fmean(behind) < (0 if half_way else margin(behind, _CONFIDENCE))

    def _run_round(self, contenders: Sequence[_Contender]) -> None:
        size = _ROUND if self._plan.settings.race else len(self._steps)
        turns = [(each, step) for each in contenders for step in each.waiting[:size]]
        jobs = [self._job(contender, step) for contender, step in turns]
        # A stored failure stands: to repeat it could change every later proposal.
        results = self._session.results(jobs, repeat_failed=False)
        for (contender, step), job, result in zip(turns, jobs, results, strict=True):
            contender.waiting.remove(step)
            contender.losses[step] = self._loss(job, result)
            if result.failed:
                contender.fault = result.message

    def _job(self, contender: _Contender, step: int) -> Job:
        (case, _, cell), seed = self._steps[step]
        return Job(self._plan.pair(case, cell.solver, contender.solver, Stop(**cell.stop)), seed)

    def _behind(self, contender: _Contender) -> list[float]:
        return [loss - self._best.losses[step] for step, loss in contender.losses.items()]

    def _judge(self, contender: _Contender) -> Trial:
        number, params, runs = contender.number, contender.params, len(contender.losses)
        if contender.fault:
            return Trial(number, params, "failed", None, runs, contender.fault)
        behind = statistics.fmean(self._behind(contender))
        lead = self.best.score or 0.0
        if contender.waiting:
            return Trial(number, params, "pruned", lead + max(behind, 0), runs)
        trial = Trial(number, params, "complete", lead + behind, runs)
        if behind < 0:
            self._best, self.best = contender, trial
        return trial
