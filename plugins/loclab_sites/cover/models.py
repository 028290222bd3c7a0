"""The Lagrangian relaxation and the linear model of the coverage problems."""

import math
from typing import Any

import numpy as np

from loclab import Floats, Ints, LinearModel, LinearProgram, Relaxation
from loclab_sites.cover.bitsets import demand_of, pack
from loclab_sites.cover.lagrangian import count_hits, list_clients, new_relaxed, pick_rows
from loclab_sites.cover.tally import improve_cover, new_tally
from loclab_sites.coverage import CoverProblem


class CoverRelaxation(Relaxation[CoverProblem]):
    """Relaxes "a client counts once". Its best bound is that of the linear programme.

    A client's multiplier is its weight less its price.
    """

    name = "lagrangian"
    fits = CoverProblem

    def prepare(self) -> None:
        members, weights, self._secured = self.problem.remainder()
        self._covers, self._demand = pack(members), demand_of(weights)
        self._rows = np.arange(len(members))
        self._everyone = pack(np.ones((1, len(weights)), dtype=np.bool_))[0]
        self._relaxed = new_relaxed(len(weights), len(members))
        self._tally = new_tally(len(weights), len(members), self.problem.p)
        list_clients(self._relaxed, self._covers, self._rows, self._everyone)

    def start(self) -> Floats:
        return self._demand.weights / 2

    def solve(self, multipliers: Floats) -> tuple[float, Floats]:
        relaxed, covers, everyone, p = self._relaxed, self._covers, self._everyone, self.problem.p
        prices = self._demand.weights - multipliers
        pick_rows(relaxed.scores, covers, self._rows, everyone, prices, p)
        picked = self._rows[:p]
        bound, _ = count_hits(relaxed, self._demand, covers, picked, everyone, prices, len(prices))
        slope = 1 - relaxed.hits
        # A multiplier that presses on its limit cannot move, and would only shorten the step.
        slope[np.where(slope > 0, multipliers <= 0, prices <= 0)] = 0
        return self._secured + bound, slope

    def repair(self) -> None:
        chosen = self._rows[: self.problem.p].copy()
        weight = improve_cover(self._tally, self._demand, self._covers, chosen, math.inf)
        self.run.report(self.problem.free[chosen], self._secured + weight)

    def project(self, multipliers: Floats) -> Floats:
        return np.clip(multipliers, 0, self._demand.weights)


class CoverModel(LinearModel[CoverProblem]):
    """A binary for each site, and for each client a share that its open sites cap."""

    name = "cover"
    fits = CoverProblem

    def program(self) -> LinearProgram:
        from scipy import sparse

        members, weights, secured = self.problem.remainder()
        self.keep_time()
        covers = sparse.csr_array(members)
        return cover_program(covers, weights, self.problem.p, self.problem.integral, secured)

    def decode(self, values: Floats) -> Ints:
        free = self.problem.free
        return free[values[: len(free)] > 0.5]


def cover_program(
    members: Any, weights: Floats, count: int, integral: bool, secured: float = 0.0
) -> LinearProgram:
    """Choose `count` rows of the sparse `members[row, client]`. Their binaries come first."""
    from scipy import sparse

    rows, clients = members.shape
    scale = float(weights.mean()) if clients and not integral else 1.0
    is_row = np.arange(rows + clients) < rows
    caps = sparse.hstack([-members.T.tocsr().astype(float), sparse.eye_array(clients).tocsr()])
    return LinearProgram(
        costs=np.r_[np.zeros(rows), weights / scale],
        matrix=sparse.vstack([caps, sparse.csr_array([is_row], dtype=float)]),
        row_lower=np.r_[np.full(clients, -np.inf), count],
        row_upper=np.r_[np.zeros(clients), count],
        lower=np.zeros(rows + clients),
        upper=np.ones(rows + clients),
        integer=is_row,
        scale=scale,
        offset=secured,
    )
