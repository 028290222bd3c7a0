"""Sites and the clients that they serve, as a map and as records."""

from collections.abc import Sequence
from typing import Any, Literal, NamedTuple

import numpy as np

from loclab import (
    CostSource,
    Drawing,
    Floats,
    Ints,
    Layer,
    Markers,
    Points,
    Record,
    Segments,
    embed,
)

_STYLES: tuple[Any, ...] = (("primary", "square"), ("rival", "triangle"))
_MOST_NAMES = 30
_PIVOTS = 60


class Firm(NamedTuple):
    """One owner's sites and clients. The name is empty where there is no rival."""

    name: str
    new: Ints
    opened: Ints
    served_from: Ints
    """For each client, the site that serves it, or -1 if this firm does not."""
    costs: Floats
    also: tuple[Ints, Ints] | None = None
    """Clients whose demand is split, and the further sites that serve them."""


def draw_firms(
    table: CostSource, weights: Floats, firms: Sequence[Firm], streets: Floats | None = None
) -> Drawing:
    """Each firm's sites, joined to its clients, with its share of the weight in the legend."""
    clients, sites, axes = _places(table)
    links: list[Layer] = []
    if streets is not None and axes != "layout":
        links.append(Segments(streets[:, :2], streets[:, 2:], "streets", "plain"))
    dots: list[Layer] = []
    marks: list[Layer] = []
    if not np.array_equal(sites, clients):
        dots.append(Markers(sites, "candidate sites", "faint", "cross"))
    named = sum(len(firm.new) + len(firm.opened) for firm in firms) <= _MOST_NAMES
    for firm, (tone, shape) in zip(firms, _STYLES, strict=False):
        owner, served = f"{firm.name}'s " * bool(firm.name), firm.served_from >= 0
        share = weights[served].sum() / (weights.sum() or 1)
        label = f"{owner}clients" + f" ({share:.1%})" * (not served.all())
        links.append(Segments(clients[served], sites[firm.served_from[served]]))
        if firm.also:
            ends = clients[firm.also[0]], sites[firm.also[1]]
            links.append(Segments(*ends, "lesser parts of split demand", "alert"))
        dots.append(Markers(clients[served], label, tone, weights=weights[served]))
        kinds: Any = ((firm.new, "sites", shape), (firm.opened, "sites open already", "star"))
        for which, kind, mark in kinds:
            if len(which):
                names = [table.sites.ids[site] for site in which] if named else ()
                marks.append(Markers(sites[which], owner + kind, tone, mark, names=names))
    if (left := np.all([firm.served_from < 0 for firm in firms], axis=0)).any():
        dots.append(Markers(clients[left], "clients not served", weights=weights[left]))
    return Drawing([*links, *dots, *marks], axes)


def _places(table: CostSource) -> tuple[Floats, Floats, Literal["plane", "geographic", "layout"]]:
    """Coordinates of the clients and the sites. A site without any is put at its nearest client."""
    clients, sites, costs = table

    def homes() -> Ints:
        return costs.transposed().nearest()[0].clip(0)

    if clients.xy is None:
        xy = embed(costs.part(sites=np.arange(0, len(sites), 1 + len(sites) // _PIVOTS)).matrix())
        return xy, xy if sites is clients else xy[homes()], "layout"
    places = clients.xy[homes()] if sites.xy is None else sites.xy
    return clients.xy, places, "geographic" if clients.geographic else "plane"


def firm_records(
    clients: Points, sites: Points, weights: Floats, firms: Sequence[Firm]
) -> list[Record]:
    """A record for each site in use with the weight that it serves, then one for each client."""
    records = []
    for firm in firms:
        served = firm.served_from >= 0
        loads = np.bincount(firm.served_from[served], weights[served], len(sites))
        for status, which in (("new", firm.new), ("open", firm.opened)):
            for site in sorted(which):
                values = {**_owner(firm), "status": status, "weight": float(loads[site])}
                records.append(Record("site", sites.ids[site], sites.position(site), values))
    for client, name in enumerate(clients.ids):
        values = {"weight": float(weights[client]), "site": None, "cost": None}
        for firm in firms:
            if (site := firm.served_from[client]) >= 0:
                values |= _owner(firm) | {
                    "site": sites.ids[site],
                    "cost": float(firm.costs[client]),
                }
        records.append(Record("client", name, clients.position(client), values))
    return records


def _owner(firm: Firm) -> dict[str, Any]:
    return {"firm": firm.name} if firm.name else {}
