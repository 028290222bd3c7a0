"""A solution under capacities: the sites, and who is served from where."""

from typing import Any, NamedTuple

import numpy as np

from loclab import Field, Floats, Ints, Points, unknown


class Plan(NamedTuple):
    """The site `sources[k]` serves the part `shares[k]` of the client `clients[k]`.

    All are positions among the problem's clients and sites. No share is 0.
    """

    sites: Ints
    """The new sites, as in any site problem."""
    clients: Ints
    sources: Ints
    shares: Floats

    @classmethod
    def whole(cls, sites: Ints, served_from: Ints) -> "Plan":
        """Each client at one site, or at none for -1."""
        clients = np.flatnonzero(served_from >= 0)
        return cls(sites, clients, served_from[clients], np.ones(len(clients)))

    def main_sources(self, clients: int) -> Ints:
        """For each client the site that serves most of it, or -1."""
        order, served_from = np.argsort(self.shares, kind="stable"), np.full(clients, -1)
        served_from[self.clients[order]] = self.sources[order]
        return served_from


def encode_assignment(plan: Plan, clients: Points, sites: Points, whole: bool) -> dict[str, Any]:
    """Each client's site if clients are served `whole`, and else its share at each site."""
    parts: dict[str, dict[str, float]] = {}
    for client, site, share in sorted(zip(plan.clients, plan.sources, plan.shares, strict=True)):
        own = parts.setdefault(clients.ids[client], {})
        own[sites.ids[site]] = own.get(sites.ids[site], 0.0) + float(share)
    return {
        name: next(iter(own)) if whole and [*own.values()] == [1] else own
        for name, own in parts.items()
    }


def decode_assignment(field: Field, chosen: Ints, clients: Points, sites: Points) -> Plan:
    """The inverse of `encode_assignment`, for either form."""

    def entries(mapping: Field, kind: str, among: Points) -> list[tuple[int, Field]]:
        given = {str(name): value for name, value in mapping.members().items() if value is not None}
        for name in given:
            if name not in among.index:
                raise mapping.error(unknown(kind, name, among.ids), name)
        return [
            (among.index[name], Field(value, mapping.source, f"{mapping.path}.{name}"))
            for name, value in given.items()
        ]

    parts: list[tuple[int, int, float]] = []
    for client, own in entries(field, "client", clients):
        if isinstance(own.value, dict):
            parts += [(client, at, share.number(0)) for at, share in entries(own, "site", sites)]
        else:
            parts.append((client, own.position_in(sites.index), 1.0))
    served, sources, shares = np.array([part for part in parts if part[2]]).reshape(-1, 3).T
    return Plan(chosen, served.astype(np.int64), sources.astype(np.int64), shares.copy())
