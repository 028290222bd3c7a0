"""The search: in each round new trials make a few runs, and promising ones double theirs."""

import itertools
import math
import random
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple, Protocol

import numpy as np

from loclab.config.tuning import TuningSettings
from loclab.core.arrays import Floats
from loclab.experiment.tuning.search.branches import neglected
from loclab.experiment.tuning.search.cube import Cube
from loclab.experiment.tuning.search.model import Evidence, Model
from loclab.experiment.tuning.search.sampler import Sampler
from loclab.experiment.tuning.search.standings import Standings
from loclab.experiment.tuning.space.dimension import Dimension

_FIRST_STEPS = 4
_STEPS_BY_ROOT = 1.2
"""The open steps, over the square root of the runs so far."""
_RUNS_FOR_ONE_MORE = 800
"""Under a budget a new trial makes one run, and one more for each so many that are made."""
_UNBUDGETED_RUNS = 2
_PROMOTED = 0.4
"""The runs that go to promising trials, for each that goes to new ones."""
_EXPLOITING = 4
"""One new trial in so many is never given to a neglected branch."""
_LEAST_BATCH, _TRIALS_FOR_ONE_MORE = 6, 10
_RANDOM_TRIALS = 2
"""For each setting, before the model proposes any."""
_REFIT = 1.3
"""The model's shape is fitted anew when the runs have grown by this factor."""
_MOST_MODELLED = 600
_GOOD = 10


class Turn(NamedTuple):
    """A run to make."""

    trial: int
    step: int
    usual: float | None = None
    """What a good trial loses on that case, if the run may be cut short once it is far behind."""


class Course(Protocol):
    """Where trials run. Step k is on case `k % cases`, and trial 0 is the defaults."""

    cases: int
    planned: int
    """The steps that the experiment's own seeds give."""
    params: list[dict[str, Any]]
    faults: dict[int, str]

    def admits(self, params: Mapping[str, Any]) -> bool:
        """Whether these settings are new, allowed, and accepted by the solver."""

    def enter(self, params: Mapping[str, Any]) -> int: ...

    def run(self, turns: Sequence[Turn], until: float) -> bool:
        """Make runs in order, up to a share of the budget. Returns whether it made them all."""

    def losses(self, trial: int) -> Mapping[int, float]: ...


class Belief(NamedTuple):
    """What the model makes of the trials that may still win, the best first, in units of loss."""

    trials: list[int]
    means: Floats
    covariance: Floats


class Race:
    """Nothing in it depends on the budget or the workers, so a longer one extends a shorter."""

    def __init__(
        self,
        course: Course,
        space: Mapping[str, Dimension],
        defaults: Mapping[str, Any],
        settings: TuningSettings,
    ) -> None:
        self._course, self._settings, self._cube = course, settings, Cube(space, defaults)
        seed = settings.tuning_seed
        self._sampler = Sampler(space, defaults, settings.sampler_choice, seed, course.admits)
        self._rng = random.Random(seed)
        self._rows: list[Floats] = []
        self._shape: Floats | None = None
        self._runs = self._fitted_at = self._open = self._asked = 0
        self._usual: dict[int, float] = {}
        self._used_up: set[str] = set()
        self._exhausted = False
        self.belief = Belief([0], np.zeros(1), np.ones((1, 1)))

    def search(self, starts: Sequence[Mapping[str, Any]], until: float) -> Iterator[None]:
        """Yields after each round. `starts` begin with the defaults."""
        course, waiting = self._course, list(starts)
        turns = self._opening(course.enter(waiting.pop(0)))
        while turns:
            finished = course.run(sorted({turn[:2]: turn for turn in turns}.values()), until)
            self._learn()
            yield
            if not finished:
                return
            newcomers = self._newcomers(waiting)
            turns = self._opening(self.belief.trials[0]) + self._promotions(len(newcomers))
            turns += newcomers

    def guess(self, points: Sequence[Mapping[str, Any]]) -> list[float]:
        """The model's scores for any settings."""
        return self._model.means(np.array(list(map(self._cube.row, points)))).round(6).tolist()

    def _opening(self, leader: int) -> list[Turn]:
        """More steps open as the runs add up. A good trial with many runs links them to the old."""
        course, settings, before = self._course, self._settings, self._open
        wanted = max(_FIRST_STEPS, before, int(_STEPS_BY_ROOT * math.sqrt(self._runs)))
        if not settings.race or (self._exhausted and not settings.has_budget):
            self._open = course.planned
        elif settings.has_budget:
            self._open = max(wanted, min(course.cases, 4 * wanted) * self._exhausted)
        else:
            self._open = min(wanted, course.planned)
        new = range(before, self._open)
        anchor = max(self.belief.trials[:_GOOD], key=lambda trial: len(course.losses(trial)))
        # Losses of value are relative to the defaults' on the same case.
        turns = [Turn(0, step) for step in new if step < course.cases and not settings.is_timed]
        turns += [self._turn(anchor, step) for step in new]
        return turns + self._turns(leader, len(course.losses(leader)))

    def _newcomers(self, starts: list[Mapping[str, Any]]) -> list[Turn]:
        course, settings = self._course, self._settings
        batch = settings.batch or max(_LEAST_BATCH, len(course.params) // _TRIALS_FOR_ONE_MORE)
        runs = 1 + self._runs // _RUNS_FOR_ONE_MORE if settings.has_budget else _UNBUDGETED_RUNS
        turns: list[Turn] = []
        proposals = self._proposals(batch, starts)
        while len(course.params) < settings.most_trials and (params := next(proposals, None)):
            turns += self._turns(course.enter(params), runs if settings.race else self._open)
        self._exhausted = not turns
        return turns

    def _proposals(self, count: int, starts: list[Any]) -> Iterator[Mapping[str, Any]]:
        while starts:
            if self._course.admits(params := starts.pop(0)):
                yield params
        for _ in range(count):
            self._asked += 1
            branches = self._branches if self._asked % _EXPLOITING else ()
            for branch in itertools.chain(branches, [{}]):
                if repr(branch) not in self._used_up and (asked := self._sampler.ask(branch)):
                    yield asked
                    break
                self._used_up.add(repr(branch))

    def _promotions(self, newcomers: int) -> list[Turn]:
        """Twice the runs for those with the best chance of being better than the leader."""
        trials, means, covariance = self.belief
        doubts = np.sqrt(np.maximum(np.diag(covariance) + covariance[0, 0] - 2 * covariance[0], 0))
        hopes = means - means[0] - doubts
        hopeful = [trials[k] for k in np.argsort(hopes, kind="stable") if hopes[k] < 0]
        turns: list[Turn] = []
        for trial in hopeful[: 2 * self._settings.elites]:
            if newcomers and len(turns) >= _PROMOTED * newcomers:
                break
            turns += self._turns(trial, len(self._course.losses(trial)))
        return turns

    def _turns(self, trial: int, count: int) -> list[Turn]:
        """Some of the open steps that it has not made, on the cases that it has seen least."""
        made, cases = self._course.losses(trial), self._course.cases
        seen = np.bincount([step % cases for step in made], minlength=cases).tolist()
        steps, visits = [step for step in range(self._open) if step not in made], {}
        self._rng.shuffle(steps)
        for step in steps:
            visits[step] = seen[step % cases]
            seen[step % cases] += 1
        steps.sort(key=visits.__getitem__)
        return [self._turn(trial, step) for step in steps[:count]]

    def _turn(self, trial: int, step: int) -> Turn:
        return Turn(trial, step, self._usual.get(step % self._course.cases))

    def _learn(self) -> None:
        """Only the last trials can be without a run, when the budget has just ended."""
        course = self._course
        standings = Standings(
            [each for k in range(len(course.params)) if (each := course.losses(k))]
        )
        self._runs, trials = int(standings.runs.sum()), np.arange(len(standings.runs))
        for trial in range(len(self._rows), len(trials)):
            self._rows.append(self._cube.row(course.params[trial]))
            score = standings.means[trial] - standings.means[0]
            self._sampler.tell(course.params[trial], None if trial in course.faults else score)

        rows, noises = np.array(self._rows), standings.noise / standings.runs
        kept = np.sort(np.lexsort((-trials, -standings.runs))[:_MOST_MODELLED])
        evidence = Evidence(rows, standings.scores, noises, standings.shares).among(kept)
        if refit := self._runs >= _REFIT * self._fitted_at:
            self._fitted_at = self._runs
        model = self._model = Model(self._cube, evidence, self._shape, refit)
        self._shape, (means, covariance) = model.shape, model.trials()

        order = np.argsort(means.round(6), kind="stable")
        alive = [k for k in order if kept[k] not in course.faults or not kept[k]] or [0]
        ranked = evidence.rows[order]
        self._branches = neglected(self._cube, ranked, means[order], model.likeness())
        if len(trials) > _RANDOM_TRIALS * (~np.isnan(rows)).sum(axis=1).mean():
            self._sampler.learn(model, ranked)
        scale = standings.scale
        self.belief = Belief(
            kept[alive].tolist(), scale * means[alive], scale**2 * covariance[np.ix_(alive, alive)]
        )
        cases = np.array(standings.steps) % course.cases
        levels = standings.levels + scale * math.sinh(means[alive[0]])
        self._usual = {case: float(levels[cases == case].mean()) for case in set(cases.tolist())}
