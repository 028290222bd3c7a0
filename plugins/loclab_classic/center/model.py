"""The p-center's linear model."""

import dataclasses

import numpy as np

from loclab import LinearProgram, Params
from loclab_classic.center.neighborhoods import CenterSwap
from loclab_classic.center.problem import PCenter
from loclab_classic.models import LadderModel


class CenterModel(LadderModel):
    """The radius has a ladder of its own, and climbs as high as any client."""

    fits = PCenter

    def program(self) -> LinearProgram:
        from scipy import sparse

        moves = CenterSwap(self.problem, self.run, Params())
        moves.begin()
        least = moves.charges.least
        ladders, floor = self._ladders(moves.charges, np.full_like(least, moves.value)), least.max()
        high = np.flatnonzero(ladders.allowed & (ladders.costs > floor))
        radii, levels = np.unique(ladders.costs[high], return_inverse=True)
        rises = np.r_[np.zeros(len(ladders.costs)), np.diff(radii, prepend=floor)]
        program = self._program(ladders, rises, float(floor))

        # Each column of `causes`, once set, sets the same place of `effects`.
        first = moves.attributes + len(ladders.costs)
        steps = first + np.arange(1, len(radii))
        causes, effects = np.r_[moves.attributes + high, steps], np.r_[first + levels, steps - 1]
        rows, shape = np.arange(len(causes)), (len(causes), len(program.costs))
        implied = self._ones(rows, effects, shape) - self._ones(rows, causes, shape)
        return dataclasses.replace(
            program,
            matrix=sparse.vstack([program.matrix, implied]),
            row_lower=np.r_[program.row_lower, np.zeros(len(rows))],
            row_upper=np.r_[program.row_upper, np.full(len(rows), np.inf)],
        )
