"""What a reader makes of a file, and the three views that problems take of it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from loclab.core.arrays import Floats
from loclab.core.errors import InputError
from loclab.core.fields import Field
from loclab.data.geography import Projection, great_circle
from loclab.data.network import Network
from loclab.data.points import Points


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
    """The candidate sites, where they are not the clients."""
    costs: Floats | None = None
    network: Network | None = None
    forbidden: Floats | None = None
    """Rectangles, a row (x0, y0, x1, y1) each, in the clients' coordinates."""
    allowed: Floats | None = None
    document: Field = field(default_factory=lambda: Field({}))
    """A native JSON file whole, for the keys that belong to one problem."""
    notes: list[str] = field(default_factory=list)
    """What was assumed, converted or left out. The user sees each."""

    def cost_table(self) -> CostTable:
        """Clients, sites and the costs between them: given, on the network, or straight."""
        if self.costs is not None:
            clients = self.clients or Points.numbered(len(self.costs))
            square = len(clients) == self.costs.shape[1]
            sites = self.sites or (clients if square else Points.numbered(self.costs.shape[1]))
            return CostTable(clients, sites, self.costs)
        if self.network is not None:
            vertices = self.network.vertices
            return CostTable(vertices, vertices, self.network.distances())
        if self.clients is None:
            raise InputError("expected points with coordinates, a cost matrix or a network")
        clients, sites = self.clients, self.sites or self.clients
        if clients.xy is None or sites.xy is None:
            raise InputError("the points have no coordinates, and no costs are given")
        if clients.geographic:
            self.notes.append("Distances are great-circle metres from longitude and latitude.")
            return CostTable(clients, sites, great_circle(clients.xy, sites.xy))
        across, up = (np.subtract.outer(clients.xy[:, i], sites.xy[:, i]) for i in (0, 1))
        return CostTable(clients, sites, np.sqrt(across * across + up * up))

    def plane(self) -> tuple[Points, Floats, Projection]:
        """The clients, their plane coordinates, and the projection that gave those."""
        clients = self.clients or (self.network.vertices if self.network else None)
        if not clients or clients.xy is None:
            raise InputError("expected points with coordinates")
        projection = Projection()
        if clients.geographic:
            longitude, latitude = clients.xy.mean(axis=0).tolist()
            projection = Projection((longitude, latitude))
            self.notes.append("Longitude and latitude are projected to a local plane, in metres.")
        return clients, projection.to_plane(clients.xy), projection

    def undirected_network(self) -> Network:
        """The network, connected and with two-way edges."""
        if self.network is None:
            raise InputError("expected a network of vertices and edges")
        self.network.require_connected()
        return self.network
