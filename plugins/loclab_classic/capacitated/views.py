"""A plan as a map, and as records with loads and shares."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from loclab import CostSource, Drawing, Floats, Record
from loclab_classic.capacitated.plan import Plan
from loclab_sites import Firm, SiteProblem
from loclab_sites.draw import draw_firms


def plan_drawing(problem: SiteProblem, plan: Plan) -> Drawing:
    served_from = plan.main_sources(len(problem.clients))
    lesser = plan.sources != served_from[plan.clients]
    also = (plan.clients[lesser], plan.sources[lesser]) if lesser.any() else None
    firm = Firm("", plan.sites, problem.opened, served_from, np.zeros(len(served_from)), also)
    table = CostSource(problem.clients, problem.sites, problem.lookup)
    return draw_firms(table, problem.weights, [firm], problem.streets)


def plan_records(
    problem: SiteProblem, plan: Plan, demands: Floats, columns: Mapping[str, Floats]
) -> list[Record]:
    """A record for each site in use, with its `columns`, then one for each part of each client.

    The weight and the demand of a part are its share of the client's, so that they add up.
    """
    clients, sites, weights = problem.clients, problem.sites, problem.weights
    served = np.bincount(plan.sources, plan.shares * weights[plan.clients], len(sites))
    records = []
    for status, which in (("new", plan.sites), ("open", problem.opened)):
        for site in sorted(which):
            values: dict[str, Any] = {"status": status, "weight": float(served[site])}
            values |= {k: float(v[site]) for k, v in columns.items() if math.isfinite(v[site])}
            records.append(Record("site", sites.ids[site], sites.position(site), values))
    idle = [(client, -1, 1.0) for client in np.setdiff1d(range(len(clients)), plan.clients)]
    for client, site, share in sorted([*zip(*plan[1:], strict=True), *idle]):
        values = {
            "weight": float(share * weights[client]),
            "site": sites.ids[site] if site >= 0 else None,
            "cost": float(problem.costs[client, site]) if site >= 0 else None,
            "demand": float(share * demands[client]),
            "share": float(share) if site >= 0 else None,
        }
        records.append(Record("client", clients.ids[client], clients.position(client), values))
    return records
