"""Annealing for large markets: when the walk is how hot, and which leaders get a true reply."""

import itertools
import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from loclab import Ints, Run
from loclab.jit import random_state
from loclab_centroid.annealing.fluid import new_fluid, settle
from loclab_centroid.annealing.walk import SETTLED, Walk, cost_bits, new_walk, roam, spread, stand
from loclab_centroid.board import Board, homes_of
from loclab_centroid.problem import Centroid

_SLICE = 10_000_000
_FIRST_SLICES = 60
_GROWTH = 4
_PROGRESS = (0.0, 0.85, 1.0)
_HEATS = (0.14, 0.04, 0.008)
_HARDNESSES = (4.0, 8.0, 25.0)
"""The temperature and the follower's hardness at those points of a cooling."""
_MELTING_WORK = (1000, 4000)
"""For each cost. A cooling with less starts half-way, as it could not rebuild what heat melts."""
_STARTS_SHARE = 0.45
"""Of a run too short to melt a leader, which then keeps the pattern of its start."""
_WALK_PER_ANSWER = 6
"""The work of the walk between true replies, over that of one."""


class Answer(NamedTuple):
    """What comes of a true reply to a leader."""

    guaranteed: float
    work: float


class Annealer:
    """Walks against the fluid follower, and passes the best leaders to `answer` to be reported."""

    def __init__(
        self, problem: Centroid, board: Board, run: Run, answer: Callable[[Ints], Answer]
    ) -> None:
        self._problem, self._run, self._answer = problem, run, answer
        self._total = float(problem.weights.sum())
        reply = run.rng.choice(len(board.covers), problem.r, replace=False)
        fluid = new_fluid(board, problem.weights, reply)
        self._walk = new_walk(board, fluid, homes_of(problem), problem.p, random_state(run.rng))
        # A step shifts a site's weight by about its share over the root of its clients or sites.
        self._step = self._total / math.sqrt(problem.p * min(board.ahead.shape))
        self._answer_work, self._answer_seconds, self._slice_seconds = 0.0, 0.0, 0.01
        self._bias = math.inf
        """What the last leader that was answered keeps, above what the fluid follower left it."""

    def coolings(self, leader: Ints, value: float) -> Iterator[float]:
        """Cool from p-medians, then ever more slowly from the best leader, until the run stops.

        `leader` is the best so far, in positions among `free`. Yields each cooling's last bias.
        """
        self._best, self._value = leader, value
        for start, slices in itertools.chain(self._starts(), self._returns()):
            self._cool(start, slices)
            if self._bias < math.inf:
                yield self._bias

    def _starts(self) -> Iterator[tuple[Ints, int]]:
        """Leaders and lengths for short coolings. Equal p-medians can end over 1% apart."""
        problem, run = self._problem, self._run
        walk = self._walk._replace(board=self._walk.board._replace(ahead=cost_bits(problem)))
        seconds, last = run.seconds_left, run.iteration + _STARTS_SHARE * run.iterations_left
        self._submit(self._spread_out(walk, self._best))
        yield self._best, _FIRST_SLICES
        if self._slices_left(1) * _SLICE > 2 * _MELTING_WORK[1] * problem.costs.size:
            return
        while run.seconds_left > (1 - _STARTS_SHARE) * seconds or math.isinf(seconds):
            if run.stopped_by or run.iteration >= last:
                return
            anywhere = run.rng.choice(len(problem.free), problem.p, replace=False)
            yield self._spread_out(walk, anywhere), _FIRST_SLICES

    def _returns(self) -> Iterator[tuple[Ints, int]]:
        slices = _FIRST_SLICES
        while not self._run.stopped_by:
            slices *= _GROWTH
            yield self._best, slices

    def _spread_out(self, walk: Walk, leader: Ints) -> Ints:
        run = self._run
        walk.leader[:], reserve = leader, run.seconds_left / 2
        work = min(100 * self._problem.p * len(walk.reach), 3 * _SLICE)
        for heat in np.geomspace(0.02, 0.0003, 40):
            if run.seconds_left >= reserve and not run.expired:
                spread(walk, heat, work)
        return walk.leader

    def _cool(self, leader: Ints, slices: int) -> None:
        walk, record, walked = self._walk, math.inf, 0.0
        walk.leader[:] = leader
        for progress in self._schedule(slices):
            heat = self._step * _between(_HEATS, progress)
            fluid = walk.fluid._replace(hardness=_between(_HARDNESSES, progress))
            walk, before, began = walk._replace(fluid=fluid), fluid.spent[0], self._run.seconds
            earned = settle(fluid, walk.board, stand(walk), math.inf, SETTLED * heat / 2)
            if earned < math.inf:
                work = max(_SLICE, 3 * int(fluid.spent[0] - before))
                record = roam(walk, earned, record, heat, work)
            walked += fluid.spent[0] - before
            self._slice_seconds += 0.1 * (self._run.seconds - began - self._slice_seconds)
            due = walked >= _WALK_PER_ANSWER * self._answer_work and self._slices_left(2) > 0
            if record < math.inf and (due or progress == 1) and self._in_time():
                kept, record = self._total - record, math.inf
                if progress == 1 or kept + self._bias + heat > self._value:
                    self._bias, walked = self._submit(walk.best) - kept, 0.0
                walked = min(walked, (_WALK_PER_ANSWER - 1) * self._answer_work)

    def _schedule(self, slices: float) -> Iterator[float]:
        """How far each slice is through a cooling, which ends in time for a true reply.

        It takes all that is left of the run if the next one would be cut short.
        """
        run = self._run
        if self._slices_left(1) < (1 + _GROWTH) * slices:
            slices = math.inf
        work = min(slices, self._slices_left(1)) * _SLICE / self._problem.costs.size
        progress = float(np.interp(work, _MELTING_WORK, (0.5, 0.0)))
        while progress < 1:
            left = min(slices, self._slices_left(1))
            if not run.advance():
                return
            progress, slices = 1.0 if left <= 1 else progress + (1 - progress) / left, slices - 1
            yield progress

    def _slices_left(self, answers: int) -> float:
        seconds = self._run.seconds_left - 1.3 * answers * self._answer_seconds
        return min(self._run.iterations_left, seconds / self._slice_seconds - 2)

    def _in_time(self) -> bool:
        return self._run.seconds_left > 0.7 * self._answer_seconds and not self._run.expired

    def _submit(self, leader: Ints) -> float:
        began = self._run.seconds
        value, self._answer_work = self._answer(self._problem.free[leader])
        self._answer_seconds = max(self._answer_seconds, self._run.seconds - began)
        if value > self._value:
            self._best, self._value = leader.copy(), value
        return value


def _between(values: tuple[float, ...], progress: float) -> float:
    return math.exp(np.interp(progress, _PROGRESS, np.log(values)))
