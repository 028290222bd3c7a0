"""The assignment model of the p-median and the p-center."""

from typing import Any, NamedTuple

import numpy as np

from loclab import Floats, Ints, LinearModel, LinearProgram, Params
from loclab_classic.center.neighborhoods import CenterSwap
from loclab_classic.center.problem import PCenter
from loclab_classic.median.neighborhoods import MedianSwap
from loclab_classic.median.problem import PMedian
from loclab_classic.service import Charges, ServiceProblem


class Shares(NamedTuple):
    """The ways in which clients can be served: those at a new site first, then the fallbacks."""

    clients: Ints
    sites: Ints
    costs: Floats


class AssignmentModel(LinearModel[ServiceProblem]):
    """Columns: a binary for each site, then the shares. Rows: p sites, whole clients, open sites.

    A share that alone would cost more than a quick local optimum is left out.
    """

    name = "assignment"

    def decode(self, values: Floats) -> Ints:
        free = self.problem.free
        return free[values[: len(free)] > 0.5]

    def why_infeasible(self) -> str:
        return self.problem.why_infeasible()

    def _shares(self, charges: Charges, most: Floats | float) -> Shares:
        costs, fallback, _, penalty = charges
        most = np.broadcast_to(most, fallback.shape)
        clients, sites = np.nonzero((costs < fallback[:, None]) & (costs <= most[:, None]))
        others = np.flatnonzero((fallback < penalty) & (fallback <= most))
        return Shares(np.r_[clients, others], sites, np.r_[costs[clients, sites], fallback[others]])

    def _rows(self, shares: Shares, clients: int) -> tuple[Any, Floats, Floats]:
        """The matrix and the limits of its rows."""
        from scipy import sparse

        sites, links, p = len(self.problem.free), len(shares.sites), self.problem.p
        matrix = sparse.block_array(
            [
                [sparse.coo_array(np.ones((1, sites))), None],
                [None, _picks(shares.clients, clients).T],
                [-_picks(shares.sites, sites), _picks(np.arange(links), len(shares.costs))],
            ]
        )
        equal = np.r_[p, np.ones(clients)]
        return matrix, np.r_[equal, np.full(links, -np.inf)], np.r_[equal, np.zeros(links)]


class MedianModel(AssignmentModel):
    """A binary for each site, and the share of each client that each site serves."""

    fits = PMedian

    def program(self) -> LinearProgram:
        moves = MedianSwap(self.problem, self.run, Params())
        moves.begin()
        least = moves.charges.least
        shares = self._shares(moves.charges, least + 2 * (moves.served.first - least).sum())
        matrix, row_lower, row_upper = self._rows(shares, len(least))
        scale = float((moves.served.first - least).mean()) or 1.0
        sites, columns = moves.attributes, matrix.shape[1]
        return LinearProgram(
            costs=np.r_[np.zeros(sites), (shares.costs - least[shares.clients]) / scale],
            matrix=matrix,
            row_lower=row_lower,
            row_upper=row_upper,
            lower=np.zeros(columns),
            upper=np.ones(columns),
            integer=np.arange(columns) < sites,
            scale=scale,
            offset=float(least.sum()),
        )


class CenterModel(AssignmentModel):
    """The p-median's model, with one more column that no client's cost may exceed."""

    fits = PCenter

    def program(self) -> LinearProgram:
        from scipy import sparse

        moves = CenterSwap(self.problem, self.run, Params())
        moves.begin()
        clients, floor = len(moves.charges.least), float(moves.charges.least.max())
        shares = self._shares(moves.charges, moves.value)
        matrix, row_lower, row_upper = self._rows(shares, clients)
        scale = moves.value - floor or 1.0
        sites, columns = moves.attributes, matrix.shape[1] + 1
        excess = np.maximum(shares.costs - floor, 0) / scale
        places = shares.clients, sites + np.arange(len(excess))
        paid = sparse.coo_array((excess, places), shape=(clients, columns - 1))
        radius = sparse.coo_array(-np.ones((clients, 1)))
        return LinearProgram(
            costs=np.r_[np.zeros(columns - 1), 1.0],
            matrix=sparse.block_array([[matrix, None], [paid, radius]]),
            row_lower=np.r_[row_lower, np.full(clients, -np.inf)],
            row_upper=np.r_[row_upper, np.zeros(clients)],
            lower=np.zeros(columns),
            upper=np.ones(columns),
            integer=np.arange(columns) < sites,
            scale=scale,
            offset=floor,
        )


def _picks(columns: Ints, width: int) -> Any:
    """A sparse matrix with a one in each row, in the given column."""
    from scipy import sparse

    places = np.arange(len(columns)), columns
    return sparse.coo_array((np.ones(len(columns)), places), shape=(len(columns), width))
