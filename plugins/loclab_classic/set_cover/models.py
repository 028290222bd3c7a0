"""The linear programme of a cover: as a model, as a Lagrangian bound, and solved to first order."""

import numpy as np

from loclab import Floats, Ints, LinearModel, LinearProgram, Relaxation
from loclab_classic.set_cover.incidence import Incidence, incidence_of
from loclab_classic.set_cover.problem import SetCover
from loclab_classic.set_cover.tally import Builder

_ROUNDING = 1e-13
_DEAREST = 1e12
"""HiGHS fails on far larger coefficients. Capping one only relaxes the model."""
_RESTART = 0.25
"""The share of all steps so far after which the primal-dual method starts afresh."""


def covering_program(left: Incidence, offset: float = 0.0) -> LinearProgram:
    """A binary for each site. If weight may stay bare, a variable for each client says so."""
    from scipy import sparse

    matrix, (clients, sites) = left.matrix, left.matrix.shape
    needs = np.ones(clients)
    if left.spare and clients:
        norm = 2.0 ** np.round(np.log2(np.linalg.norm(left.weights)))  # It divides exactly.
        budget = sparse.csr_array(-left.weights[None] / norm)
        matrix = sparse.block_array([[matrix, sparse.eye_array(clients)], [None, budget]]).tocsr()
        needs = np.append(needs, -left.spare / norm)
    paid, columns = left.costs[left.costs > 0], matrix.shape[1]
    scale = float(np.quantile(paid, 0.1, method="lower")) if len(paid) else 1.0
    return LinearProgram(
        costs=np.r_[np.minimum(left.costs / scale, _DEAREST), np.zeros(columns - sites)],
        matrix=matrix,
        row_lower=needs,
        row_upper=np.full(len(needs), np.inf),
        lower=np.zeros(columns),
        upper=np.ones(columns),
        integer=np.ones(columns, np.bool_),
        scale=scale,
        offset=offset,
    )


def lagrangian(program: LinearProgram, prices: Floats) -> tuple[float, Floats]:
    """The bound at these prices of the rows, and the reduced costs, in the problem's units."""
    reduced = program.costs - prices @ program.matrix
    terms = np.r_[program.row_lower * prices, np.minimum(reduced, 0)]
    bound = float(terms.sum() - _ROUNDING * np.abs(terms).sum())
    return program.scale * bound + program.offset, program.scale * reduced


class PrimalDual:
    """Restarted Halpern primal-dual hybrid gradient (after Lu and Yang), scaled by the diagonal.

    A step costs two products with the matrix, and any `prices` give a valid bound.
    """

    def __init__(self, program: LinearProgram) -> None:
        self.program, self._transposed = program, program.matrix.T.tocsr()
        sizes = abs(program.matrix)
        self._rates = 1 / np.maximum(sizes.sum(axis=0), 1), 1 / sizes.sum(axis=1)
        self.values, self.prices = np.zeros(sizes.shape[1]), np.zeros(sizes.shape[0])
        self._point = self._anchor = self.values, self.prices
        self.steps, self._age, self._balance = 0, 0, 1.0

    def step(self) -> None:
        program, (x, y), (across, down) = self.program, self._point, self._rates
        slope = program.costs - self._transposed @ y
        self.values = (x - across / self._balance * slope).clip(0, 1)
        x_mirrored = 2 * self.values - x
        lack = program.row_lower - program.matrix @ x_mirrored
        self.prices = np.maximum(y + down * self._balance * lack, 0)
        self.steps, self._age = self.steps + 1, self._age + 1
        pull, (x_anchor, y_anchor) = 1 / (self._age + 1), self._anchor
        if self._age < 8 + _RESTART * self.steps:
            x, y = (1 - pull) * x_mirrored, (1 - pull) * (2 * self.prices - y)
            self._point = x + pull * x_anchor, y + pull * y_anchor
            return
        moved = (
            (self.prices - y_anchor) ** 2 @ (1 / down),
            (self.values - x_anchor) ** 2 @ (1 / across),
        )
        if min(moved) > 0:
            self._balance = np.sqrt(self._balance * np.sqrt(moved[0] / moved[1]))
        self._point = self._anchor = self.values, self.prices
        self._age = 0

    def bound(self) -> tuple[float, Floats]:
        """The `lagrangian` of the prices, or of those shrunk until no site is worth its cost."""
        costs, worth = self.program.costs, self._transposed @ self.prices
        shrink = 1 / (worth[costs > 0] / costs[costs > 0]).max(initial=1)
        tried = (lagrangian(self.program, factor * self.prices) for factor in (1.0, shrink))
        return max(tried, key=lambda each: each[0])


class SetCoverModel(LinearModel[SetCover]):
    """Each client has an open site in reach, or counts against the weight that may stay bare."""

    name = "covering"
    fits = SetCover

    def program(self) -> LinearProgram:
        from scipy import sparse

        left = incidence_of(self.problem)
        if left.possible:
            return covering_program(left)
        no_site = sparse.csr_array((1, len(left.costs)))
        return covering_program(left._replace(matrix=no_site, spare=0.0))

    def decode(self, values: Floats) -> Ints:
        return self.problem.free[values[: len(self.problem.free)] > 0.5]

    def why_infeasible(self) -> str:
        return self.problem.obstacle()


class SetCoverRelaxation(Relaxation[SetCover]):
    """Relaxes every constraint. Its best bound is that of the linear programme."""

    name = "lagrangian"
    fits = SetCover

    def prepare(self) -> None:
        left = incidence_of(self.problem)
        self._builder, self._program = Builder(left), covering_program(left)
        self._reduced = left.costs

    def start(self) -> Floats:
        return np.zeros(len(self._program.row_lower))

    def solve(self, multipliers: Floats) -> tuple[float, Floats]:
        program = self._program
        bound, self._reduced = lagrangian(program, multipliers / program.scale)
        lack = program.row_lower - program.matrix @ (self._reduced < 0)
        return bound, np.where((multipliers > 0) | (lack > 0), lack, 0.0)

    def repair(self) -> None:
        costs = self._builder.left.costs
        self._builder.report(np.flatnonzero(self._reduced[: len(costs)] < 0), costs, self.run)

    def project(self, multipliers: Floats) -> Floats:
        return np.maximum(multipliers, 0)
