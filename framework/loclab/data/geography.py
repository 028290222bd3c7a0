"""Straight and great-circle distances, and a local projection of longitude and latitude."""

from dataclasses import dataclass

import numpy as np

from loclab.core.arrays import Floats
from loclab.core.errors import InputError
from loclab.data.memory import require_memory

EARTH_RADIUS = 6_371_008.8
"""The mean radius, in metres."""

TOLERABLE_DISTORTION = 0.02

_BLOCK = 1 << 16
_SAMPLE = 300


def straight(origins: Floats, destinations: Floats) -> Floats:
    """Euclidean distances, a row for each origin. Blocks of rows keep the temporaries small."""
    require_memory(len(origins), len(destinations))
    if max(np.abs(points).max(initial=0) for points in (origins, destinations)) > 1e150:
        raise InputError("coordinates beyond 1e150 are too large to measure distances between")
    squares = np.zeros((len(origins), len(destinations)))
    rows = max(1, _BLOCK // max(1, len(destinations)))
    for start in range(0, len(origins), rows):
        for here, there in zip(origins[start : start + rows].T, destinations.T, strict=True):
            squares[start : start + rows] += np.subtract.outer(here, there) ** 2
    return np.sqrt(squares, out=squares)


def great_circle(origins: Floats, destinations: Floats) -> Floats:
    """Metres on the sphere, a row for each origin."""
    return _bent(straight(in_space(origins), in_space(destinations)))


def separations(starts: Floats, ends: Floats, geographic: bool) -> Floats:
    """The distance from each row of `starts` to the same row of `ends`."""
    if geographic:
        return _bent(np.linalg.norm(in_space(starts) - in_space(ends), axis=1))
    return np.hypot(*(starts - ends).T)


def in_space(lonlat: Floats) -> Floats:
    """Points of the unit sphere, where the nearest by chord is the nearest by great circle."""
    longitude, latitude = np.radians(lonlat).T
    ring = np.cos(latitude)
    return np.column_stack([ring * np.cos(longitude), ring * np.sin(longitude), np.sin(latitude)])


def on_the_globe(xy: Floats) -> bool:
    """Whether each row could be a longitude and a latitude. Some maps run from 0 to 360 east."""
    return bool((np.abs(xy) <= (360, 90)).all())


def middle_longitude(longitudes: Floats) -> float:
    """The meridian opposite the widest stretch of longitude that holds none of these."""
    longitudes = np.sort(longitudes % 360)
    gaps = np.diff(longitudes, append=longitudes[0] + 360)
    seam = longitudes[gaps.argmax()] + gaps.max() / 2
    return float(seam % 360 - 180)


def _bent(chords: Floats) -> Floats:
    """Turn chords of the unit sphere into metres along the surface, in place."""
    chords /= 2
    np.arcsin(np.minimum(chords, 1, out=chords), out=chords)
    chords *= 2 * EARTH_RADIUS
    return chords


@dataclass(frozen=True)
class Projection:
    """From the user's coordinates to the plane and back. Without a centre it only scales them.

    With one it is equirectangular, in metres, so that boxes of longitude and latitude stay
    rectangles.
    """

    centre: tuple[float, float] | None = None
    scale: tuple[float, float] = (1.0, 1.0)
    """The metres in a unit of each axis, for plane coordinates such as feet."""

    @classmethod
    def around(cls, lonlat: Floats) -> "Projection":
        """Centred on these points, even if they lie on both sides of 180 degrees."""
        latitude = (lonlat[:, 1].min() + lonlat[:, 1].max()) / 2
        return cls((middle_longitude(lonlat[:, 0]), float(latitude)))

    def to_plane(self, xy: Floats) -> Floats:
        if self.centre is None:
            return xy if self.scale == (1, 1) else xy * self.scale
        return _wrapped(xy - self.centre) * _metres_a_degree(self.centre[1])

    def to_user(self, xy: Floats) -> Floats:
        if self.centre is None:
            return xy if self.scale == (1, 1) else xy / self.scale
        return _wrapped(xy / _metres_a_degree(self.centre[1]) + self.centre)

    def distortion(self, lonlat: Floats, xy: Floats | None = None) -> float:
        """The largest relative error of a distance, among the outermost points and a sample.

        `xy` has the same points in the user's coordinates, if those are not degrees.
        """
        xy = self.to_plane(lonlat if xy is None else xy)
        chosen = np.r_[xy.argmin(0), xy.argmax(0), : len(xy) : 1 + len(xy) // _SAMPLE]
        true, flat = great_circle(lonlat[chosen], lonlat[chosen]), straight(xy[chosen], xy[chosen])
        apart = true > 1
        return float(np.abs(flat[apart] / true[apart] - 1).max(initial=0))


def _wrapped(degrees: Floats) -> Floats:
    return degrees - 360 * np.round(degrees / 360)


def _metres_a_degree(latitude: float) -> Floats:
    return np.radians(EARTH_RADIUS) * np.array([np.cos(np.radians(latitude)), 1])
