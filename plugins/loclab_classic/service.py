"""What the p-median and the p-center share: every client is served from its cheapest site."""

from typing import ClassVar, NamedTuple

import numpy as np

from loclab import (
    CostSource,
    CostTable,
    Evaluation,
    Floats,
    InputError,
    Ints,
    Sense,
)
from loclab_sites import SiteProblem, SiteSettings

CLOSED, FREE, OPEN = -1, 0, 1
"""A site's status in a search tree."""

_LARGEST = 1e100
_ROUNDING = 1e-12


class Charges(NamedTuple):
    """The weighted costs that the solvers work on. Column j stands for the site `free[j]`."""

    costs: Floats
    """A row for each client of some weight."""
    fallback: Floats
    """The most that a client pays: at a site that is open already, at its dearest, or `penalty`."""
    least: Floats
    """What a client would pay with every site open."""
    penalty: float
    """Charged for being out of reach. One such client costs more than any feasible solution."""


class ServiceProblem(SiteProblem):
    """Minimise the sum or the largest of the clients' weighted costs.

    A client of weight zero needs no service; any other must reach an open site.
    """

    sense = Sense.MIN
    summed: ClassVar[bool]

    def __init__(self, table: CostTable | CostSource, settings: SiteSettings) -> None:
        super().__init__(table, settings)
        if not self.weights.any():
            raise InputError("every client has the weight 0")
        self.largest_cost = float(max(self.lookup.ceiling, 0 if self.large else -self.costs.min()))
        if (largest := max(self.largest_cost, self.weights.max())) > _LARGEST:
            raise InputError(
                f"a cost or a weight of size {largest:g} is past the limit of {_LARGEST:g}; "
                "a pair that is out of reach has an infinite or empty cost"
            )

    def _gauge_sum(self) -> None:
        """Set `tolerance` and `integral` for the sum of the weighted costs."""
        if not self.large:
            # Only costs of both signs can cancel, and so leave an error that is not relative.
            self.tolerance = _ROUNDING * float(self.weights @ -self.costs.min(axis=1, initial=0))
        exact = self.largest_cost * float(self.weights.sum()) * _ROUNDING < 1
        self.integral = exact and not (self.weights % 1).any() and self.lookup.whole

    def evaluate(self, solution: Ints) -> Evaluation:
        needy = self.weights > 0
        costs = self.nearest(self.serving(solution))[1]
        paid = self.weights[needy] * costs[needy]
        violations = self.violations(solution)
        if (stranded := needy & np.isinf(costs)).any():
            violations.append(f"no open site is in reach of {self._named(stranded)}")
        return Evaluation(float(paid.sum() if self.summed else paid.max()), violations)

    def charges(self) -> Charges:
        needy, costs = self.weights > 0, self.costs
        if len(self.free) < len(self.sites):
            costs = costs.take(self.free, axis=1)
        if (self.weights != 1).any():
            costs = costs[needy]
            costs *= self.weights[needy, None]
        standing = self.weights[needy] * self.standing()[needy]
        least = np.minimum(standing, costs.min(axis=1))
        fallback = np.minimum(standing, costs.max(axis=1))

        dearest, at_risk = fallback.copy(), np.isinf(fallback)
        exposed = costs[at_risk]
        dearest[at_risk] = exposed.max(axis=1, where=exposed < np.inf, initial=0)
        spread = (dearest - np.minimum(least, dearest)).sum()
        penalty = float(2 * np.abs(dearest).max() + spread) or 1.0
        return Charges(costs, np.minimum(fallback, penalty), np.minimum(least, penalty), penalty)

    def why_infeasible(self) -> str:
        """The reason, once it is proved that no solution serves every client."""
        stranded = (self.weights > 0) & np.isinf(self.nearest(self.serving(self.free))[1])
        if stranded.any():
            return f"no site that may be open is in reach of {self._named(stranded)}"
        return f"it takes more than p = {self.p} sites to be in reach of every client"
