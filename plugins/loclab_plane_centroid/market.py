"""The clients in a plane of their own, and the rule by which the follower captures them."""

import math
from collections.abc import Sequence

import numpy as np

from loclab import Bools, Dataset, Floats, InputError, Ints
from loclab_plane_centroid.follower.discs import LARGEST_RADIUS, nearest_distances
from loclab_plane_centroid.follower.reply import Follower, new_follower
from loclab_plane_centroid.geometry import ROUNDING
from loclab_sites import weights_of

_MOST_CLIENTS = 5000
"""The cells grow as the square of the clients, and past this one reply takes many seconds."""
_DEFAULT_MARGIN = 1e-9
_LEAST_MARGIN = 16
"""In units of the blur."""
_METRES_ROUND_THE_EARTH = 4e7


class Market:
    """Weighted clients, shifted and scaled to span at most 1 about the origin.

    Solutions are kept in the user's coordinates and valued after `inward`, so a value holds for
    exactly the numbers that a result shows.
    """

    def __init__(self, data: Dataset, margin: float | None) -> None:
        self.clients, plane, self._projection = data.plane()
        if len(plane) > _MOST_CLIENTS:
            raise InputError(
                f"there are {len(plane):,} clients, and the plane problems take at most "
                f"{_MOST_CLIENTS:,}: merge nearby clients, or use the discrete centroid"
            )
        self.weights = weights_of(self.clients)
        self.total = float(self.weights.sum())
        self.rounding = 1e-12 * (self.total or 1)
        """The error of a sum of weights."""

        low, high = plane.min(axis=0), plane.max(axis=0)
        largest = _METRES_ROUND_THE_EARTH if self.clients.geographic else np.abs(plane).max()
        self._origin = low / 2 + high / 2
        self.scale = math.dist(low, high) or float(largest) or 1.0
        """The diagonal of the clients' bounding box."""
        if math.isinf(self.scale):
            raise InputError("the clients are too far apart for their distances to be computed")
        self.xy = np.ascontiguousarray((plane - self._origin) / self.scale)
        self.places: Floats = np.asarray(self.clients.xy)
        """The clients in the user's coordinates."""
        self.corner = np.abs(self.xy).max(axis=0)
        """The clients' box reaches from minus this to this."""
        self._client_at = {tuple(xy): client for client, xy in enumerate(self.xy.tolist())}

        self.blur = 2 * ROUNDING + 4 * math.ulp(largest) / self.scale
        """How far rounding can move a point on its way to the user's coordinates and back."""
        least = _LEAST_MARGIN * self.blur
        self.margin = max(_DEFAULT_MARGIN, least) if margin is None else margin / self.scale
        if self.margin < least:
            raise InputError(
                f"problem.margin is {margin:g}, which rounding would swallow at these "
                f"coordinates; give at least {1.1 * least * self.scale:.2g}"
            )

    def checked(self, sites: Sequence[tuple[float, float]], setting: str) -> Floats:
        """The sites that a setting gives, as an array."""
        rows = np.array(sites, dtype=np.float64).reshape(-1, 2)
        if self.clients.geographic and (np.abs(rows) > (360, 90)).any():
            raise InputError(f"{setting} must hold [longitude, latitude] pairs, like the clients")
        return rows

    def inward(self, sites: Floats) -> Floats:
        """From the user's coordinates to the market's plane."""
        return np.ascontiguousarray((self._projection.to_plane(sites) - self._origin) / self.scale)

    def to_user(self, xy: Floats) -> Floats:
        """The inverse of `inward`."""
        return self._projection.to_user(xy * self.scale + self._origin)

    def outward(self, sites: Floats) -> Floats:
        """Sites in the user's coordinates. One on a client gets the very numbers of that client.

        One outside the clients' box is moved onto it, which brings it nearer to every client.
        """
        sites = sites.clip(-self.corner, self.corner)
        places = self.to_user(sites)
        for site, xy in enumerate(sites.tolist()):
            if (client := self._client_at.get(tuple(xy))) is not None:
                places[site] = self.places[client]
        return places

    def radii(self, rival: Floats) -> Floats:
        """How near to each client a site must be to beat these, which are in user coordinates."""
        distances = nearest_distances(self.xy, self.inward(rival))
        return np.minimum(distances - self.margin, LARGEST_RADIUS)

    def follower(self, count: int) -> Follower:
        return new_follower(self.xy, self.weights, count)

    def nearest(self, sites: Floats) -> tuple[Ints, Floats]:
        """Each client's nearest site of these, and the distance to it in the market's plane."""
        distances = np.hypot(*(self.xy[:, None] - self.inward(sites)).T)
        return distances.argmin(axis=0), distances.min(axis=0)

    def captured(self, leader: Floats, follower: Floats) -> Bools:
        """The clients to whom the follower is nearer by the margin, up to rounding."""
        return self.nearest(follower)[1] + self.margin - self.blur <= self.nearest(leader)[1]
