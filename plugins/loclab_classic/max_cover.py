"""The maximal covering location problem."""

import dataclasses
from dataclasses import dataclass

from loclab import Bools, CostSource, CostTable, Ints, param
from loclab_sites import CoverProblem, SiteSettings


@dataclass(frozen=True, kw_only=True)
class CoverSettings(SiteSettings):
    radius: float = param(dataclasses.MISSING, "the largest cost at which a site covers a client")


class MaxCover(CoverProblem):
    """Open p sites so that the clients within the radius of one weigh the most."""

    name = "max-cover"
    Settings = CoverSettings
    on_demand = True

    def __init__(self, table: CostTable | CostSource, settings: CoverSettings) -> None:
        super().__init__(table, settings)
        self.radius = settings.radius
        if self.large:
            self.default_solver = "cover-search"  # type: ignore[misc]

    def reaches(self) -> Bools:
        return self.costs <= self.radius

    def covered(self, sites: Ints) -> Bools:
        return self.nearest(sites)[1] <= self.radius if self.large else super().covered(sites)

    def describe(self) -> str:
        return f"{super().describe()}, radius {self.radius:g}"
