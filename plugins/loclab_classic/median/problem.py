"""The p-median problem."""

import numpy as np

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
        # The median, since tables often hold a huge number for "no connection".
        sample = np.abs(self.costs[:: 1 + len(self.costs) // 100])
        sample = sample[sample < np.inf]
        typical = float(np.median(sample) * self.weights.sum()) if sample.size else 0.0
        self.tolerance = _ROUNDING * typical
        whole = all((row == row.round()).all() for row in (self.weights, *self.costs))
        self.integral = whole and typical < 1e12
