"""The p-center problem."""

import dataclasses
from dataclasses import dataclass

import numpy as np

from loclab import CostTable, Drawing, Ints, Segments, param
from loclab_classic.service import ServiceProblem
from loclab_sites import SiteSettings


@dataclass(frozen=True, kw_only=True)
class CenterSettings(SiteSettings):
    weighted: bool = param(False, "multiply each client's cost by its weight")


class PCenter(ServiceProblem):
    """Open p sites so that the largest cost from a client to its cheapest site is least."""

    name = "p-center"
    default_solver = "radius-search"
    Settings = CenterSettings
    summed = False

    def __init__(self, table: CostTable, settings: CenterSettings) -> None:
        if not settings.weighted and (table.clients.column("weight", "demand") != 1).any():
            self.notes = (
                "The radius ignores the clients' weights; problem.weighted=true uses them.",
            )
            clients = dataclasses.replace(table.clients, columns={})
            table = CostTable(
                clients, clients if table.sites is table.clients else table.sites, table.costs
            )
        super().__init__(table, settings)

    def draw(self, solution: Ints) -> Drawing:
        """The assignments, with the one that sets the radius in bold."""
        drawing = super().draw(solution)
        sites, costs = self.assignment(solution)
        paid = self.weights[sites >= 0] * costs[sites >= 0]
        links = next(layer for layer in drawing.layers if isinstance(layer, Segments))
        longest = paid == paid.max(initial=-np.inf)
        radius = Segments(links.starts[longest], links.ends[longest], "radius", "alert", bold=True)
        return dataclasses.replace(drawing, layers=[*drawing.layers, radius])
