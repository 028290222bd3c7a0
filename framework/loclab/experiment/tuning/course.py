"""Where trials run: it turns a trial and a step into a job, and the result into a loss."""

import math
import random
from collections.abc import Mapping, Sequence
from dataclasses import replace
from statistics import median_low
from typing import Any

from loclab.core.errors import InputError
from loclab.core.result import Result
from loclab.core.solver import Solver
from loclab.core.stop import Stop, overrun
from loclab.experiment.plan import Job, Pairing, Plan
from loclab.experiment.session import Session
from loclab.experiment.tuning.losses import Loss, Losses, settled, value_in_time
from loclab.experiment.tuning.purse import Purse
from loclab.experiment.tuning.search.race import Turn
from loclab.experiment.tuning.space.space import Space

_PILOT_SEEDS = 2**30
"""Seeds from here on find the targets. Those of the steps lie below."""
_CAP = 2.0
"""A trial's first run may take this many times the leader's usual time, and later ones more."""
_BEYOND_CAP = 2.0
"""A run that is cut short counts as this many times its cap."""
_LEAST_CAP = 0.001


class Track:
    """Step k is on case `k % cases`, so that all cases come before a second seed."""

    def __init__(self, session: Session, plan: Plan, space: Space) -> None:
        self._space, self._settings = space, plan.settings
        self.params: list[dict[str, Any]] = []
        self.solvers: list[Solver] = []
        self.faults: dict[int, str] = {}
        self.purse = Purse(session, plan.settings, self.params.__len__)
        self._plan = plan
        self._numbers: dict[str, int] = {}
        self._allowed: dict[str, bool] = {}
        self._runs: list[dict[int, Loss]] = []
        self._losses: list[dict[int, float]] = []
        self._loss = Losses(plan.settings.aim)

        self._order = [case.name for case in plan.cases]
        random.Random(plan.settings.tuning_seed).shuffle(self._order)
        self.cases, self.planned = len(self._order), len(self._order) * len(plan.seeds)

    def prepare(self) -> Plan:
        """Find any targets that are missing, out of the budget. Returns the plan with them."""
        pilots = pilots_of(self._plan)
        if len(results := self.purse.buy(pilots, 0.5, repeat_failed=True)) < len(pilots):
            raise InputError(
                f"finding the targets takes {len(pilots):,} runs, over half of the budget: "
                "raise it, lower `seeds`, or give a stop.target"
            )
        self._plan = with_targets(self._plan, pilots, results)
        self._pairings = {(each.cell.solver, each.case.name): each for each in self._plan.pairings}
        return self._plan

    def admits(self, params: Mapping[str, Any]) -> bool:
        if (key := _key(params)) not in self._allowed:
            self._allowed[key] = not self._space.objection(params)
        return self._allowed[key] and key not in self._numbers

    def enter(self, params: Mapping[str, Any]) -> int:
        """The number of the trial with these settings, which is new unless they are known."""
        number = self._numbers.setdefault(_key(params), len(self.params))
        if number == len(self.params):
            self.params.append(dict(params))
            self.solvers.append(self._space.solver(params))
            self._runs.append({})
            self._losses.append({})
        return number

    def losses(self, trial: int) -> Mapping[int, float]:
        return self._losses[trial]

    def run(self, turns: Sequence[Turn], until: float) -> bool:
        turns = [turn for turn in turns if turn.step not in self._runs[turn.trial]]
        jobs, first = list(map(self._job, turns)), not self._runs[0]
        results = self.purse.buy(jobs, until, repeat_failed=first)
        if first and results and all(result.failed for result in results):
            raise InputError(f"every run with the default settings failed: {results[0].message}")
        runs = list(zip(turns, jobs, results, strict=False))
        self._loss.refer_to(run[1:] for run in runs if not run[0].trial)
        self._loss.refer_to(run[1:] for run in runs)
        for turn, job, result in runs:
            self._runs[turn.trial][turn.step] = self._judged(turn, job, result)
            if result.failed:
                self.faults.setdefault(turn.trial, result.message)
        for trial in {turn.trial for turn, *_ in runs}:
            own = self._runs[trial]
            self._losses[trial] = dict(zip(own, settled(own.values()), strict=True))
        return len(results) == len(jobs)

    def _pairing(self, turn: Turn) -> Pairing:
        label = self._space.label(self.params[turn.trial])
        return self._pairings[label, self._order[turn.step % self.cases]]

    def _job(self, turn: Turn) -> Job:
        case, _, cell = self._pairing(turn)
        stop, settings = dict(cell.stop), self._settings
        if turn.usual is not None and settings.is_timed and settings.capping and settings.race:
            cap = _CAP * math.sqrt(1 + len(self._runs[turn.trial])) * math.exp(turn.usual)
            stop["seconds"] = min(max(float(f"{cap:.2g}"), _LEAST_CAP), stop["seconds"] or math.inf)
        pairing = self._plan.pair(case, cell.solver, self.solvers[turn.trial], Stop(**stop))
        if turn.step < self.planned and not (settings.has_budget and settings.race):
            return Job(pairing, self._plan.seeds[turn.step // self.cases])
        drawn = random.Random(f"{settings.tuning_seed} {turn.step}")
        return Job(pairing, drawn.randrange(_PILOT_SEEDS // 2, _PILOT_SEEDS))

    def _judged(self, turn: Turn, job: Job, result: Result) -> Loss:
        """A capped run is judged under its true limit, which it may have kept."""
        whole, cap = self._pairing(turn), job.pairing.cell.stop["seconds"]
        if cap == (limit := whole.cell.stop["seconds"]):
            return self._loss.charged(job, result)
        result = replace(result, overrun=overrun(result.seconds, limit))
        loss = self._loss.charged(Job(whole, job.seed), result)
        if result.stopped_by == "seconds" and self._loss.seconds(result) is None:
            return loss._replace(value=math.log(_BEYOND_CAP * max(cap, result.seconds)))
        return loss


def pilots_of(plan: Plan) -> list[Job]:
    """To aim at time, the runs of the defaults on each case that has no target.

    They have other seeds, or the defaults would be sure to meet a target of their own making.
    """
    if plan.settings.aim != "time":
        return []
    defaults = {each.case.name: each for each in reversed(plan.pairings)}
    open_ended = {each.case.name for each in plan.pairings if each.cell.stop["target"] is None}
    seeds = [_PILOT_SEEDS + position for position in range(len(plan.seeds))]
    names = [case.name for case in plan.cases if case.name in open_ended]
    return [Job(defaults[name], seed) for name in names for seed in seeds]


def with_targets(plan: Plan, pilots: Sequence[Job], results: Sequence[Result]) -> Plan:
    """Each case gets the median value of its pilots."""
    found: dict[str, list[float]] = {}
    for job, result in zip(pilots, results, strict=True):
        if (value := value_in_time(result)) is not None:
            found.setdefault(job.pairing.case.name, []).append(job.pairing.case.sense * value)

    def aimed(pairing: Pairing) -> Pairing:
        case, solver, cell = pairing
        if cell.stop["target"] is not None or case.name not in found:
            return pairing
        stop = Stop(**{**cell.stop, "target": case.sense * median_low(found[case.name])})
        return plan.pair(case, cell.solver, solver, stop)

    return replace(plan, pairings=list(map(aimed, plan.pairings)))


def _key(params: Mapping[str, Any]) -> str:
    """The same for 1 and 1.0."""
    return repr(sorted((k, float(v) if type(v) is int else v) for k, v in params.items()))
