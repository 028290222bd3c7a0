"""The p-center problem."""

import dataclasses
from dataclasses import dataclass

import numpy as np

from loclab import CostSource, CostTable, Drawing, Ints, Record, Segments, param
from loclab_classic.service import ServiceProblem
from loclab_sites import SiteSettings, firm_records, weights_of


@dataclass(frozen=True, kw_only=True)
class CenterSettings(SiteSettings):
    weighted: bool = param(False, "multiply each client's cost by its weight")


class PCenter(ServiceProblem):
    """Open p sites so that the largest cost from a client to its cheapest site is least."""

    name = "p-center"
    default_solver = "radius-search"
    Settings = CenterSettings
    summed = False
    on_demand = True

    def __init__(self, table: CostTable | CostSource, settings: CenterSettings) -> None:
        self.loads = weights_of(table.clients)
        """The clients' own weights, which the records give even if the radius ignores them."""
        if not settings.weighted and (table.clients.column("weight", "demand") != 1).any():
            self.notes = (
                "The radius ignores the clients' weights; problem.weighted=true uses them.",
            )
            clients = table.clients.with_columns({"weight": np.ones(len(table.clients))})
            sites = clients if table.sites is table.clients else table.sites
            table = table._replace(clients=clients, sites=sites)
        super().__init__(table, settings)

    def records(self, solution: Ints) -> list[Record]:
        return firm_records(self.clients, self.sites, self.loads, self.firms(solution))

    def draw(self, solution: Ints) -> Drawing:
        """The assignments, with the one that sets the radius in bold."""
        drawing = super().draw(solution)
        sites, costs = self.assignment(solution)
        paid = self.weights[sites >= 0] * costs[sites >= 0]
        links = [layer for layer in drawing.layers if isinstance(layer, Segments)][-1]
        longest = paid == paid.max(initial=-np.inf)
        radius = Segments(links.starts[longest], links.ends[longest], "radius", "alert", bold=True)
        return dataclasses.replace(drawing, layers=[*drawing.layers, radius])
