"""Longitude and latitude: great-circle distances and a local projection, both in metres."""

from dataclasses import dataclass

import numpy as np

from loclab.core.arrays import Floats

EARTH_RADIUS = 6_371_008.8


def unit_vectors(lonlat: Floats) -> Floats:
    longitude, latitude = np.radians(lonlat).T
    ring = np.cos(latitude)
    return np.column_stack([ring * np.cos(longitude), ring * np.sin(longitude), np.sin(latitude)])


def great_circle(origins: Floats, destinations: Floats) -> Floats:
    """Distances on the sphere, a row for each origin."""
    from scipy.spatial.distance import cdist

    chords = cdist(unit_vectors(origins), unit_vectors(destinations))
    return 2 * EARTH_RADIUS * np.arcsin(np.minimum(chords / 2, 1))


@dataclass(frozen=True)
class Projection:
    """From the user's coordinates to the plane and back. Without a centre it changes nothing.

    With one it is equirectangular, so that boxes of longitude and latitude stay rectangles.
    """

    centre: tuple[float, float] | None = None

    def to_plane(self, xy: Floats) -> Floats:
        if self.centre is None:
            return xy
        return ((xy - self.centre + 180) % 360 - 180) * self._metres_a_degree(self.centre[1])

    def to_user(self, xy: Floats) -> Floats:
        if self.centre is None:
            return xy
        return (xy / self._metres_a_degree(self.centre[1]) + self.centre + 180) % 360 - 180

    @staticmethod
    def _metres_a_degree(latitude: float) -> Floats:
        return np.radians(EARTH_RADIUS) * np.array([np.cos(np.radians(latitude)), 1])
