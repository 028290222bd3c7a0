"""What a reader makes of a file, and the three views that problems take of it."""

import dataclasses
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from loclab.core.arrays import Floats, Ints
from loclab.core.errors import InputError
from loclab.core.fields import Field
from loclab.data import ties
from loclab.data.costs import Costs, TiedCosts
from loclab.data.geography import TOLERABLE_DISTORTION, Projection
from loclab.data.measured import MeasuredCosts
from loclab.data.network import Network
from loclab.data.paths import PathCosts, Roads
from loclab.data.points import WEIGHTS, Points
from loclab.data.rounding import Rounding
from loclab.data.snapping import attach
from loclab.data.source import Reading
from loclab.data.systems import WGS84

_STRONG = "data.component=strong keeps the largest strongly connected part alone."


class CostTable(NamedTuple):
    """`costs[client, site]`, infinite where the site cannot be reached."""

    clients: Points
    sites: Points
    costs: Floats


class CostSource(NamedTuple):
    """As a CostTable, but the costs are computed only when they are asked for."""

    clients: Points
    sites: Points
    costs: Costs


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
    costs: Floats | Costs | None = None
    """A matrix, unless that would be large and the file has a smaller form."""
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
    cells: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    """The file, line and column of each id's value in the columns that problems declare."""
    readings: list[Reading] = field(default_factory=list)
    unit: str = ""
    """That of the costs or lengths, such as `min`, if the file tells or they are measured."""
    courses: Floats | None = None
    """The bends of the network's streets, as rows (x0, y0, x1, y1), if the file has them."""
    rounding: Rounding | None = None
    """That of computed distances, where the user sets it."""

    @property
    def crs(self) -> str | None:
        """The coordinate system of all the places, if it is known."""
        known = [points for points in self.located().values() if points.crs or points.geographic]
        return known[0].crs or WGS84 if known else None

    def located(self) -> dict[str, Points]:
        """Those of the vertices, the clients and the sites that have coordinates."""
        vertices = self.network and self.network.vertices
        every = {"vertices": vertices, "clients": self.clients, "sites": self.sites}
        return {kind: points for kind, points in every.items() if points and points.xy is not None}

    def holder(self, side: str) -> tuple[str, Points]:
        """The points that serve as the `clients` or the `sites`, and which part those are."""
        if self.costs is not None:
            clients, sites, _ = self._given_costs(self.costs)
            return ("clients", clients) if side == "clients" or sites is clients else (side, sites)
        if own := getattr(self, side):
            return side, own
        if self.network:
            return "vertices", self.network.vertices
        if self.clients:
            return "clients", self.clients
        raise InputError("expected points with coordinates, a cost matrix or a network")

    def put(self, kind: str, points: Points) -> None:
        """Replace the `vertices`, the `clients` or the `sites` with as many others."""
        if kind == "vertices" and self.network:
            self.network = dataclasses.replace(self.network, vertices=points)
        else:
            setattr(self, kind, points)

    def streets(self) -> Floats | None:
        """Straight lines (x0, y0, x1, y1) that trace the network, if it has coordinates."""
        if self.network is None or (xy := self.network.vertices.xy) is None:
            return None
        chords = np.c_[xy[self.network.tails], xy[self.network.heads]]
        return chords if self.courses is None else self.courses

    def cost_table(self) -> CostTable:
        """Clients, sites and the costs between them: given, on the network, or straight."""
        return self._dense(self._source())

    def cost_source(self, radius: float | None = None) -> CostSource:
        """The same at any size. Costs that differ from a `radius` by rounding alone equal it."""
        clients, sites, costs = self._source()
        if not costs.large:
            clients, sites, matrix = self._dense(CostSource(clients, sites, costs))
            costs = Costs.of(matrix)
        elif self.costs is None and self.network and self.network.components(strong=True).any():
            self.notes.append(f"No path joins some of the vertices; {_STRONG}")
        if radius is not None:
            margins = np.broadcast_to(self._blur(clients).at(radius), (len(clients), 1))
            costs = TiedCosts(costs, radius, margins.ravel())
        return CostSource(clients, sites, costs)

    def tied_cost_table(self, radius: float | None = None) -> CostTable:
        """The cost table of a problem that compares costs, where rounding must decide nothing.

        A client's costs are made equal where they differ by rounding alone. With a `radius`, it is
        those that differ so from the radius that are made equal to it.
        """
        clients, sites, costs = self.cost_table()
        blur = self._blur(clients)
        costs = ties.tied(costs, blur) if radius is None else ties.tied_with(costs, blur, radius)
        return CostTable(clients, sites, costs)

    def _source(self) -> CostSource:
        self._pass_over(zones=self.forbidden is not None or self.allowed is not None)
        if self.costs is not None:
            return self._given_costs(self.costs)
        if self.network is not None:
            return self._network_costs(self.network)
        if self.clients is None:
            raise InputError("expected points with coordinates, a cost matrix or a network")
        clients, sites = self.clients, self.sites or self.clients
        if clients.xy is None or sites.xy is None:
            raise InputError("the points have no coordinates, and no costs are given")
        sites.require_same_axes(clients, "sites", "clients")
        (origins, geographic), (destinations, _) = clients.ground(), sites.ground()
        self.unit = "m" if self.crs else ""
        if geographic:
            self.notes.append("Distances are great-circle metres from longitude and latitude.")
        costs = MeasuredCosts.between(origins, destinations, geographic, self.rounding or "none")
        return CostSource(clients, sites, costs)

    def _dense(self, source: CostSource) -> CostTable:
        costs = self.costs if isinstance(self.costs, np.ndarray) else source.costs.matrix()
        if isinstance(source.costs, PathCosts) and (cut_off := np.count_nonzero(np.isinf(costs))):
            self.notes.append(
                f"No path joins {cut_off:,} of the {costs.size:,} pairs of a client and a site; "
                + _STRONG
            )
        return CostTable(source.clients, source.sites, costs)

    def _blur(self, clients: Points) -> ties.Blur:
        if isinstance(self.costs, Costs):
            return ties.Blur() if self.costs.whole else ties.BLUR_OF_FRACTIONS
        if self.costs is not None:
            return ties.blur_of_table(self.costs)
        if self.network is not None:
            return ties.blur_of_paths(self.network)
        return ties.blur_of_points(clients)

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
        self._pass_over_marks(clients)
        self._pass_over(rounding=self.rounding is not None)
        self.unit = "m" if self.crs else ""
        projection, (ground, geographic) = clients.projection(), clients.ground()
        if clients.geographic:
            self.notes.append(
                "Longitude and latitude are projected to a local plane (equirectangular), "
                "in metres."
            )
        if (
            geographic
            and (error := projection.distortion(ground, clients.xy)) > TOLERABLE_DISTORTION
        ):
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
        self._pass_over_marks(self.clients or self.network.vertices)
        self._pass_over(rounding=self.rounding is not None)
        network, one_way = self.network.two_way()
        if one_way:
            self.notes.append(
                f"This problem needs an undirected network: {one_way:,} one-way edges of "
                f"{len(network.lengths):,} are taken as two-way."
            )
        if self.network.terminals is not None:
            self.notes.append("In this problem paths may pass through every vertex, zones too.")
            network = dataclasses.replace(network, terminals=None)
        if self.clients is None:
            return network
        homes = attach(self.clients, network, "clients", self.notes)
        columns = self.clients.columns
        if columns.keys().isdisjoint(WEIGHTS):
            columns = {**columns, "weight": self.clients.column()}
        totals = {
            name: np.bincount(homes, column, len(network.vertices)).astype(np.float64)
            for name, column in columns.items()
        }
        vertices = dataclasses.replace(network.vertices, columns=totals)
        return dataclasses.replace(network, vertices=vertices)

    def _given_costs(self, costs: Floats | Costs) -> CostSource:
        clients = self.clients or Points.numbered(costs.shape[0])
        square = len(clients) == costs.shape[1]
        sites = self.sites or (clients if square else Points.numbered(costs.shape[1]))
        return CostSource(clients, sites, Costs.of(costs))

    def _network_costs(self, network: Network) -> CostSource:
        def homes(points: Points | None, kind: str) -> Ints:
            if points is None:
                return np.arange(len(network.vertices))
            return attach(points, network, kind, self.notes)

        ends = homes(self.clients, "clients"), homes(self.sites, "sites")
        costs = PathCosts(Roads(network), *ends, self.rounding or "none")
        if self.clients and not self.sites and self.clients.ids != network.vertices.ids:
            self.notes.append("Every vertex is a candidate site; data.sites=FILE lists others.")
        return CostSource(self.clients or network.vertices, self.sites or network.vertices, costs)

    def _pass_over_marks(self, points: Points) -> None:
        self._pass_over(**{f"{mark} sites": mark in points.columns for mark in ("open", "closed")})

    def _pass_over(self, **present: bool) -> None:
        if unused := [part for part, given in present.items() if given]:
            self.notes.append(f"This problem does not use the given {' or '.join(unused)}.")
