"""The p-center problem."""

import dataclasses
from dataclasses import dataclass

from loclab import CostTable, param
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
