"""Linear models that climb each client's distinct costs like a ladder (after Elloumi)."""

from typing import Any, NamedTuple

import numpy as np

from loclab import Bools, Floats, Ints, LinearModel, LinearProgram, Params
from loclab_classic.median.neighborhoods import MedianSwap
from loclab_classic.median.problem import PMedian
from loclab_classic.service import Charges, ServiceProblem
from loclab_methods.milp import require_room

_DEAREST = 1e12
"""HiGHS fails on far larger coefficients. Capping one only relaxes the model."""
_BLOCK = 200_000
"""Costs that are sorted between two looks at the clock."""


class Ladders(NamedTuple):
    """The rungs of all clients in turn, each from its least cost up to its fallback."""

    costs: Floats
    is_lowest: Bools
    allowed: Bools
    sites: Ints
    """With `rungs`, which site stands on which rung."""
    rungs: Ints


def _some_ladders(charges: Charges, most: Floats, clients: slice) -> Ladders:
    """No client may pay more than `most`, so dearer sites are left out."""
    table, fallback, cap = charges.costs[clients], charges.fallback[clients], most[clients, None]
    offers = np.c_[np.where((table < fallback[:, None]) & (table <= cap), table, np.inf), fallback]
    order = offers.argsort(axis=1)
    offers = np.take_along_axis(offers, order, axis=1)
    is_new = offers < np.inf
    is_site = is_new & (order < table.shape[1])
    is_new[:, 1:] &= offers[:, 1:] > offers[:, :-1]
    rungs = is_new.cumsum().reshape(is_new.shape) - 1
    allowed = (offers < charges.penalty) & (offers <= cap)
    is_lowest = is_new.nonzero()[1] == 0
    return Ladders(offers[is_new], is_lowest, allowed[is_new], order[is_site], rungs[is_site])


class LadderModel(LinearModel[ServiceProblem]):
    """Binaries for the sites, and for each rung one that says "the client pays at least this".

    A client climbs on unless a site on its rung is open. A quick descent caps the ladders.
    """

    name = "ladder"
    presolve = False

    def decode(self, values: Floats) -> Ints:
        free = self.problem.free
        return free[values[: len(free)] > 0.5]

    def why_infeasible(self) -> str:
        return self.problem.why_infeasible()

    def _ladders(self, charges: Charges, most: Floats) -> Ladders:
        parts, rungs, sites = [], 0, 0
        block = 1 + _BLOCK // charges.costs.shape[1]
        for first in range(0, len(most), block):
            self.keep_time()
            part = _some_ladders(charges, most, slice(first, first + block))
            parts.append(part._replace(rungs=part.rungs + rungs))
            rungs, sites = rungs + len(part.costs), sites + len(part.sites)
            require_room(self, 2 * rungs + sites)
        return Ladders(*map(np.concatenate, zip(*parts, strict=True)))

    def _ones(self, rows: Ints, columns: Ints, shape: tuple[int, int]) -> Any:
        from scipy import sparse

        self.keep_time()
        return sparse.csr_array((np.ones(len(rows)), (rows, columns)), shape=shape)

    def _program(
        self, ladders: Ladders, rises: Floats, offset: float, opening: Floats | float = 0.0
    ) -> LinearProgram:
        """The rises are the costs of the rungs' columns and of any that follow them."""
        sites, rungs = len(self.problem.free), len(ladders.costs)
        columns, higher = sites + len(rises), np.flatnonzero(~ladders.is_lowest)
        shape = rungs + 1, columns
        matrix = (
            self._ones(np.arange(rungs), sites + np.arange(rungs), shape)
            - self._ones(higher, sites + higher - 1, shape)
            + self._ones(ladders.rungs + 1, ladders.sites, shape)
            + self._ones(np.full(sites, rungs), np.arange(sites), shape)
        )
        costs, p = np.r_[np.zeros(sites) + opening, rises], self.problem.p
        sizes = np.append(costs, abs(offset))
        scale = float(np.quantile(sizes[sizes > 0], 0.1, method="lower")) if sizes.any() else 1.0
        return LinearProgram(
            costs=np.minimum(costs / scale, _DEAREST),
            matrix=matrix,
            row_lower=np.r_[ladders.is_lowest, float(p or 0)],
            row_upper=np.r_[np.full(rungs, np.inf), p or sites],
            lower=np.zeros(columns),
            upper=np.r_[np.ones(sites), ladders.allowed, np.ones(len(rises) - rungs)],
            integer=np.ones(columns, dtype=np.bool_),
            scale=scale,
            offset=offset,
        )


class MedianModel(LadderModel):
    """Each client pays for each rung that it climbs."""

    fits = PMedian

    def program(self) -> LinearProgram:
        moves = MedianSwap(self.problem, self.run, Params())
        moves.begin()
        least, paid = moves.charges.least, moves.served.first
        ladders = self._ladders(moves.charges, paid + (paid - least).sum())
        rises = np.diff(ladders.costs, prepend=0) * (ladders.allowed & ~ladders.is_lowest)
        return self._program(ladders, rises, float(least.sum()))
