"""The p-median problem."""

from loclab import CostTable
from loclab_classic.service import ServiceProblem
from loclab_sites import SiteSettings

_ROUNDING = 1e-12


class PMedian(ServiceProblem):
    """Open p sites so that the clients' weighted costs to their cheapest sites sum to the least."""

    name = "p-median"
    default_solver = "median-search"
    summed = True

    def __init__(self, table: CostTable, settings: SiteSettings) -> None:
        super().__init__(table, settings)
        # Only costs of both signs can cancel, and so leave an error that is not relative.
        self.tolerance = _ROUNDING * float(self.weights @ -self.costs.min(axis=1, initial=0))
        self.integral = self.largest_cost * float(self.weights.sum()) * _ROUNDING < 1 and all(
            (row == row.round()).all() for row in (self.weights, *self.costs)
        )
