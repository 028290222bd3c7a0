"""Set cover's own solver."""

import math
from dataclasses import dataclass
from functools import partial

import numpy as np

from loclab import Ints, Run, Solver, Stop, param
from loclab.jit import random_state
from loclab_classic import weighting
from loclab_classic.set_cover.incidence import incidence_of, simplified
from loclab_classic.set_cover.models import PrimalDual, covering_program
from loclab_classic.set_cover.problem import SetCover
from loclab_classic.set_cover.proof import prove
from loclab_classic.set_cover.tally import Builder
from loclab_methods import Annealing

_SLICE = 10_000_000
"""The list entries that an iteration reads, at most."""
_FIRST_STEPS = 25
_FAR = 8
"""With a gap of so many sites a proof is unlikely, and HiGHS gets a third of its share."""
_SETTLED = 3e-4
"""The bound is left alone once twice the steps raise it by less than this part."""


@dataclass(frozen=True)
class SetCoverSearch(Solver):
    """Local search and a bound from the linear programme take turns, each longer than the last.

    Once both stall, HiGHS gets the sites that the bound has not ruled out. The search is by
    weighting where all must be covered at equal costs, and else by annealing.
    """

    name = "set-cover-search"
    fits = SetCover
    default_stop = Stop(seconds=60)

    proof: float = param(0.5, "the share of the time left that HiGHS may take", least=0, most=1)

    def solve(self, problem: SetCover, run: Run) -> None:
        if not (left := incidence_of(problem)).possible:
            return run.prove_infeasible(problem.obstacle())
        Builder(left).report([], left.costs, run)
        left = simplified(left, run)
        builder, spent = Builder(left), float(problem.opening[left.taken].sum())
        columns = builder.report([], left.costs, run)
        run.report_bound(spent + (left.costs.min() if len(columns) else 0))
        if run.stopped_by:
            return None
        uniform = not left.spare and np.ptp(left.costs) == 0
        search = _Shrinking(builder, columns, run).turn if uniform else partial(_cool, problem, run)
        bound, steps, idle = _Bound(builder, spent, run), _FIRST_STEPS, 0
        while not run.stopped_by:
            before = run.best_value
            bound.turn(steps)
            search(steps)
            steps, idle = 2 * steps, 0 if run.best_value < before else idle + 1
            if idle >= 2 and bound.settled and self.proof and not (bound.spent or run.stopped_by):
                gap = (1 - run.bound / run.best_value) * len(run.best)
                bound.hand_over(run.phase(share=self.proof / (1 if gap < _FAR else 3)))
        return None


class _Bound:
    def __init__(self, builder: Builder, offset: float, run: Run) -> None:
        self._builder, self._run = builder, run
        self._method = PrimalDual(covering_program(builder.left, offset))
        self._best, self._reduced = -math.inf, builder.left.costs
        self.settled = self.spent = False

    def turn(self, steps: int) -> None:
        """So many steps, and then a greedy cover that the fractional one guides."""
        run, method, before, left = self._run, self._method, self._best, self._builder.left
        for _ in range(0, 0 if self.settled else steps, _FIRST_STEPS):
            if not run.advance():
                return
            for _ in range(_FIRST_STEPS):
                if not run.expired:
                    method.step()
            bound, reduced = method.bound()
            if bound > self._best:
                self._best, self._reduced = bound, reduced[: len(left.costs)]
                run.report_bound(bound)
        if not self.settled:
            self._builder.report([], left.costs / (method.values[: len(left.costs)] + 0.01), run)
            estimate = method.program.scale * method.program.costs @ method.values
            missing = abs(float(estimate) + method.program.offset - self._best)
            self.settled = max(self._best - before, missing / 4) <= _SETTLED * abs(self._best)

    def hand_over(self, run: Run) -> None:
        left, self.spent = self._builder.left, True
        tighten = np.vectorize(run.problem.tighten)
        hopeful = tighten(self._best + np.maximum(self._reduced, 0)) < run.best_value
        prove(left.keeping(np.ones(len(left.weights), np.bool_), hopeful), run)


class _Shrinking:
    """Seeks a cover with fewer sites than the last: several fewer, while that comes easily."""

    def __init__(self, builder: Builder, columns: Ints, run: Run) -> None:
        self._builder, self._run, self._random = builder, run, random_state(run.rng)
        self._clients, self._sites = np.array(builder.left.matrix.nonzero(), np.int64)
        self._cover, self._stride = columns, 1 + len(columns) // 50
        self._state = self._shrunk(1)

    def turn(self, steps: int) -> None:
        left, run = self._builder.left, self._run
        work, at_once = 4 * steps * (left.matrix.nnz + 10_000), min(_SLICE, 40 * left.matrix.nnz)
        for _ in range(0, work, at_once):
            if not run.advance():
                return
            if weighting.search(self._state, at_once, self._random):
                self._cover = self._builder.report(self._state.sites, left.costs, run)
            elif self._stride > 1:
                self._stride //= 2
            else:
                continue
            self._state = self._shrunk(self._state.weights)

    def _shrunk(self, weights: Ints | int) -> weighting.Covering:
        self._builder.stand_at(self._cover)
        needed = self._cover[np.argsort(-self._builder.tally.losses[self._cover], kind="stable")]
        sites = needed[: max(1, len(needed) - self._stride)]
        state = weighting.covering(
            self._clients, self._sites, self._builder.left.matrix.shape, sites
        )
        state.weights[:] = weights
        return state


def _cool(problem: SetCover, run: Run, steps: int) -> None:
    temperatures, batch = steps // 5, math.ceil(10 * len(problem.free) / (1 + len(run.best)))
    method = Annealing(heat=0.12, cooling=0.12, steps=temperatures, batch=batch)
    method.solve(problem, run.phase(iterations=temperatures))
