"""The p-median problem."""

from loclab import CostSource, CostTable
from loclab_classic.service import ServiceProblem
from loclab_sites import SiteSettings


class PMedian(ServiceProblem):
    """Open p sites so that the clients' weighted costs to their cheapest sites sum to the least."""

    name = "p-median"
    default_solver = "median-search"
    summed = on_demand = True

    def __init__(self, table: CostTable | CostSource, settings: SiteSettings) -> None:
        super().__init__(table, settings)
        self._gauge_sum()
