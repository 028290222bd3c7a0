"""Polygons as rectangles and as points."""

from itertools import pairwise
from typing import Any

import numpy as np

from loclab import Floats


def rectangles(polygon: Any) -> Floats | None:
    """Rectangles whose union is the polygon, or None if one of its sides is slanted."""
    rings = [np.array(ring.coords)[:, :2] for ring in (polygon.exterior, *polygon.interiors)]
    starts, ends = (np.vstack([ring[side] for ring in rings]) for side in (np.s_[:-1], np.s_[1:]))
    if (starts != ends).all(axis=1).any():
        return None
    lefts, rights = np.sort([starts[:, 0], ends[:, 0]], axis=0)
    boxes = []
    for left, right in pairwise(np.unique(lefts.tolist() + rights.tolist())):
        levels = np.sort(starts[(lefts <= left) & (right <= rights), 1])
        boxes += [(left, low, right, high) for low, high in levels.reshape(-1, 2) if low < high]
    return np.array(boxes, dtype=np.float64).reshape(-1, 4)


def centres(shapes: Any) -> Floats:
    """The centre of mass of each one's largest part, so that islands do not pull it out to sea."""
    import shapely

    parts, owners = shapely.get_parts(shapes, return_index=True)
    order = np.lexsort((shapely.is_empty(parts), -shapely.area(parts), owners))
    largest = order[np.unique(owners[order], return_index=True)[1]]
    return shapely.get_coordinates(shapely.centroid(parts[largest]))
