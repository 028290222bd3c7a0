"""What a reader makes of a file, and the three views that problems take of it."""

import dataclasses
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from loclab.core.arrays import Floats, Ints
from loclab.core.errors import InputError
from loclab.core.fields import Field
from loclab.data.geography import Projection, great_circle, straight
from loclab.data.network import Network
from loclab.data.points import Points
from loclab.data.snapping import attach

_TOLERABLE_DISTORTION = 0.02


class CostTable(NamedTuple):
    """`costs[client, site]`, infinite where the site cannot be reached."""

    clients: Points
    sites: Points
    costs: Floats


@dataclass(eq=False)
class Dataset:
    """The parts that a file held. A problem asks for the view that it needs."""

    source: str = ""
    problem: str | None = None
    """The problem that the file is meant for, if it says."""
    settings: Mapping[str, Any] = field(default_factory=dict)
    """Defaults for the problem's settings, such as p. Those that it does not have are ignored."""
    clients: Points | None = None
    sites: Points | None = None
    """The candidate sites, where they are not the clients or a network's vertices."""
    costs: Floats | None = None
    network: Network | None = None
    forbidden: Floats | None = None
    """Rectangles, a row (x0, y0, x1, y1) each, in the clients' coordinates."""
    allowed: Floats | None = None
    document: Field = field(default_factory=lambda: Field({}))
    """A native JSON file whole, for the keys that belong to one problem."""
    notes: list[str] = field(default_factory=list)
    """What was assumed, converted or left out. The user sees each."""
    mentions: Mapping[str, str] = field(default_factory=dict)
    """The line and column where each id first stands, to point at one that another file lacks."""

    def cost_table(self) -> CostTable:
        """Clients, sites and the costs between them: given, on the network, or straight."""
        self._pass_over(zones=self.forbidden is not None or self.allowed is not None)
        if self.costs is not None:
            clients = self.clients or Points.numbered(len(self.costs))
            square = len(clients) == self.costs.shape[1]
            sites = self.sites or (clients if square else Points.numbered(self.costs.shape[1]))
            return CostTable(clients, sites, self.costs)
        if self.network is not None:
            return self._network_costs(self.network)
        if self.clients is None:
            raise InputError("expected points with coordinates, a cost matrix or a network")
        clients, sites = self.clients, self.sites or self.clients
        if clients.xy is None or sites.xy is None:
            raise InputError("the points have no coordinates, and no costs are given")
        sites.require_same_axes(clients, "sites", "clients")
        if clients.geographic:
            self.notes.append("Distances are great-circle metres from longitude and latitude.")
            return CostTable(clients, sites, great_circle(clients.xy, sites.xy))
        return CostTable(clients, sites, straight(clients.xy, sites.xy))

    def plane(self) -> tuple[Points, Floats, Projection]:
        """The clients, their plane coordinates, and the projection that gave those."""
        clients = self.clients or (self.network.vertices if self.network else None)
        if not clients or clients.xy is None:
            setting = "data.clients" if self.clients or not self.network else "data.vertices"
            raise InputError(f"expected points with coordinates; {setting}=FILE can supply them")
        self._pass_over(
            sites=self.sites is not None,
            costs=self.costs is not None,
            edges=self.network is not None,
        )
        if not clients.geographic:
            return clients, clients.xy, Projection()
        projection = Projection.around(clients.xy)
        error = projection.distortion(clients.xy)
        self.notes.append(
            "Longitude and latitude are projected to a local plane (equirectangular), in metres."
        )
        if error > _TOLERABLE_DISTORTION:
            self.notes.append(
                f"Warning: the area is wide, and the projection distorts distances by up to "
                f"{error:.0%}. The problems with candidate sites use great circles."
            )
        return clients, projection.to_plane(clients.xy), projection

    def undirected_network(self) -> Network:
        """The network, connected, with two-way edges and any clients' weights on its vertices."""
        if self.network is None:
            raise InputError("expected a network of vertices and edges")
        self.network.require_connected()
        zones = self.forbidden is not None or self.allowed is not None
        self._pass_over(sites=self.sites is not None, zones=zones)
        network, one_way = self.network.two_way()
        if one_way:
            self.notes.append(
                f"This problem needs an undirected network: {one_way:,} one-way edges of "
                f"{len(network.lengths):,} are taken as two-way."
            )
        if self.network.terminals is not None:
            self.notes.append("In this problem paths may pass through every vertex, zones too.")
        if self.clients is None:
            return network
        homes = attach(self.clients, network, "clients", self.notes)
        columns = self.clients.columns or {"weight": self.clients.column()}
        totals = {
            name: np.bincount(homes, column, len(network.vertices)).astype(np.float64)
            for name, column in columns.items()
        }
        vertices = dataclasses.replace(network.vertices, columns=totals)
        return dataclasses.replace(network, vertices=vertices)

    def _network_costs(self, network: Network) -> CostTable:
        def homes(points: Points | None, kind: str) -> Ints:
            if points is None:
                return np.arange(len(network.vertices))
            return attach(points, network, kind, self.notes)

        costs = network.between(homes(self.clients, "clients"), homes(self.sites, "sites"))
        if self.clients and not self.sites and self.clients.ids != network.vertices.ids:
            self.notes.append("Every vertex is a candidate site; data.sites=FILE lists others.")
        if cut_off := np.count_nonzero(np.isinf(costs)):
            self.notes.append(
                f"No path joins {cut_off:,} of the {costs.size:,} pairs of a client and a site; "
                "data.component=strong keeps the largest strongly connected part alone."
            )
        return CostTable(self.clients or network.vertices, self.sites or network.vertices, costs)

    def _pass_over(self, **present: bool) -> None:
        if unused := [part for part, given in present.items() if given]:
            self.notes.append(f"This problem does not use the given {' or '.join(unused)}.")
