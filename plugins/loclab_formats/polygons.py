"""Polygons as rectangles and as points. A polygon is a list of rings, the outer one first."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from loclab import Floats

Polygon = Sequence[Floats]


def rectangles(polygon: Polygon) -> Floats | None:
    """Rectangles whose union is the polygon, or None if one of its sides is slanted."""
    starts = np.vstack(polygon)
    ends = np.vstack([np.roll(ring, -1, axis=0) for ring in polygon])
    if (starts != ends).all(axis=1).any():
        return None
    lefts, rights = np.sort([starts[:, 0], ends[:, 0]], axis=0)
    boxes = []
    for left, right in pairwise(np.unique(lefts.tolist() + rights.tolist())):
        levels = np.sort(starts[(lefts <= left) & (right <= rights), 1])
        boxes += [(left, low, right, high) for low, high in levels.reshape(-1, 2) if low < high]
    return np.array(boxes, dtype=np.float64).reshape(-1, 4)


def bounding_box(polygon: Polygon) -> Floats:
    return np.r_[polygon[0].min(axis=0), polygon[0].max(axis=0)][np.newaxis]


def centre(polygons: Sequence[Polygon]) -> Floats:
    """The centre of mass of the largest polygon, so that islands do not pull it out to sea."""
    masses = [[_mass(ring) for ring in polygon] for polygon in polygons]
    (area, middle), *holes = max(masses, key=lambda rings: rings[0][0])
    remaining = area - sum(size for size, _ in holes)
    if remaining <= 0:
        return middle
    return middle - sum(size * (place - middle) for size, place in holes) / remaining


def _mass(ring: Floats) -> tuple[float, Floats]:
    """The area and the centre of a ring, by the shoelace formula."""
    here = ring - ring[0]
    there = np.roll(here, -1, axis=0)
    crosses = here[:, 0] * there[:, 1] - here[:, 1] * there[:, 0]
    if not (twice_area := crosses.sum()):
        return 0.0, ring.mean(axis=0)
    return abs(twice_area) / 2, ring[0] + crosses @ (here + there) / (3 * twice_area)
