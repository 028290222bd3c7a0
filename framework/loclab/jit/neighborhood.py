"""Neighbourhoods made of kernels, for which a method's whole loop is compiled."""

import math
from abc import abstractmethod
from collections.abc import Callable, Mapping
from typing import Any, ClassVar

import numpy as np

from loclab.core.arrays import Words
from loclab.core.capability import P
from loclab.core.neighborhood import Move, Neighborhood, TabuList
from loclab.core.run import Run
from loclab.jit.decorators import inner_kernel, kernel_for
from loclab.jit.objects import Compiled
from loclab.jit.streams import random_state, random_unit
from loclab.jit.views import ProblemView, RunView

_MOVES_BETWEEN_LOOKS = 16
"""A look at the clock can cost as much as a move."""


class CompiledNeighborhood(Neighborhood[P], Compiled):
    """For moves so cheap that even one Python call an iteration would take most of the time.

    `best_move`, `sample`, `apply`, `save` and `restore` are kernels, and so is any override of
    `shake`, `descend` or `anneal`. They can be called once `prepare` has returned.

    A kernel sees the attributes that the class annotates, and can set the numbers among them. Of
    the problem it sees `sense`, `better`, `integral` and `tolerance`, and of the run `expired` and
    `best_value`. It may call a Python method that takes and returns nothing, such as `restart`.
    """

    _in_kernels: ClassVar[Mapping[str, str]] = {
        "problem": "_problem_view",
        "run": "_run_view",
        "scan": "best_move",
    }

    random: Words
    """The run's random stream for kernels."""
    _nothing_tabu: TabuList
    _problem_view: ProblemView
    _run_view: RunView

    def __init__(self, problem: P, run: Run, settings: Any) -> None:
        self._problem_view, self._run_view = ProblemView(problem), RunView(run)
        self.random = random_state(run.rng)
        super().__init__(problem, run, settings)
        self._nothing_tabu = TabuList(np.zeros(self.attributes, np.int64), 0, 0.0)

    @abstractmethod
    def best_move(self, beat: float, tabu: TabuList, share: float) -> Move | None:
        """`scan`, with every argument given."""

    def scan(self, beat: float, tabu: TabuList | None = None, share: float = 1.0) -> Move | None:
        until, now, aspiration = tabu or self._nothing_tabu
        return self.best_move(float(beat), TabuList(until, now, float(aspiration)), float(share))

    def drive(self, search: Callable[..., None], *settings: Any) -> None:
        self._run_view.exchange()
        try:
            kernel_for(type(self), search)(self, *settings)
        finally:
            self._run_view.exchange()

    def _resume(self) -> None:
        self._run_view.exchange()

    def _call_back(self, method: str) -> None:
        self._run_view.exchange()
        super()._call_back(method)
        self._run_view.exchange()

    @inner_kernel
    def report(self) -> None:
        if self.problem.better(self.value, self.run.best_value):
            self.announce()

    def announce(self) -> None:
        """The Python half of `report`, for a solution that seems to be the best so far."""
        self.run.report(self.solution(), self.value)

    @inner_kernel
    def anneal(self, temperature: float, moves: int) -> None:
        for tried in range(moves):
            if tried % _MOVES_BETWEEN_LOOKS == 0 and self.run.expired:
                return
            move = self.sample()
            if move is None:
                return
            loss = self.problem.sense * (move.value - self.value)
            if loss <= 0 or loss <= -temperature * math.log(1 - random_unit(self.random)):
                self.apply(move)
                self.report()

    @inner_kernel
    def shake(self, strength: int) -> None:
        for _ in range(strength):
            move = self.sample()
            if move is not None:
                self.apply(move)

    @inner_kernel
    def descend(self) -> None:
        while not self.run.expired:
            move = self.best_move(self.value, self._nothing_tabu, 1.0)
            if move is None or not self.problem.better(move.value, self.value):
                return
            self.apply(move)
            self.report()
