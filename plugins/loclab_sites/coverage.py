"""The base of the problems that are weighted maximum coverage."""

from abc import abstractmethod
from typing import Any, NamedTuple

import numpy as np

from loclab import Bools, CostSource, CostTable, Dataset, Evaluation, Floats, Ints, Sense
from loclab_sites.cover.bitsets import whole
from loclab_sites.problem import SiteProblem


class Remainder(NamedTuple):
    """What the open sites leave to decide. Row i stands for the site `free[i]`."""

    members: Bools
    """`members[row, client]`, for the clients of some weight that only a new site can cover."""
    weights: Floats
    secured: float
    """The weight that the open sites cover."""


class WeightProblem(SiteProblem):
    """A problem whose objective is the weight of some of the clients, the more the better."""

    sense = Sense.MAX

    def __init__(self, table: CostTable | CostSource, settings: Any) -> None:
        super().__init__(table, settings)
        self.integral = whole(self.weights)
        self.tolerance = 1e-10 * float(self.weights.sum())

    @classmethod
    def table_of(cls, data: Dataset, settings: Any) -> CostTable:
        """A comparison of costs wins or loses a client's whole weight."""
        return data.tied_cost_table(getattr(settings, "radius", None))


class CoverProblem(WeightProblem):
    """Choose the sites that together reach the most weight."""

    default_solver = "bnb"

    @abstractmethod
    def reaches(self) -> Bools:
        """`reaches[client, site]`: whether the site would cover the client."""

    def covered(self, sites: Ints) -> Bools:
        """The clients that any of these sites covers."""
        return np.asarray(self.reaches()[:, sites].any(axis=1))

    def evaluate(self, solution: Ints) -> Evaluation:
        covered = self.covered(self.serving(solution))
        return Evaluation(float(self.weights[covered].sum()), self.violations(solution))

    def assignment(self, solution: Ints) -> tuple[Ints, Floats]:
        serving = self.serving(solution)
        sites, costs = self.nearest(serving)
        return np.where(self.covered(serving), sites, -1), costs

    def remainder(self) -> Remainder:
        reaches = self.reaches()
        secured = reaches[:, self.opened].any(axis=1)
        reaches = reaches[:, self.free]
        at_stake = ~secured & (self.weights > 0) & reaches.any(axis=1)
        members = np.ascontiguousarray(reaches[at_stake].T)
        return Remainder(members, self.weights[at_stake], float(self.weights[secured].sum()))
