"""The p-median problem."""

from loclab import CostSource, CostTable
from loclab_classic.service import ServiceProblem
from loclab_sites import SiteSettings

_ROUNDING = 1e-12


class PMedian(ServiceProblem):
    """Open p sites so that the clients' weighted costs to their cheapest sites sum to the least."""

    name = "p-median"
    default_solver = "median-search"
    summed = on_demand = True

    def __init__(self, table: CostTable | CostSource, settings: SiteSettings) -> None:
        super().__init__(table, settings)
        if not self.large:
            # Only costs of both signs can cancel, and so leave an error that is not relative.
            self.tolerance = _ROUNDING * float(self.weights @ -self.costs.min(axis=1, initial=0))
        exact = self.largest_cost * float(self.weights.sum()) * _ROUNDING < 1
        self.integral = exact and not (self.weights % 1).any() and self.lookup.whole
