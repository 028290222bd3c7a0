"""Closed rectangles, a row (x0, y0, x1, y1) each: coordinate `axis + 2` is the upper side."""

import numpy as np

from loclab import Bools, Floats, Ints
from loclab.jit import inner_kernel, kernel


def hull(points: Floats) -> Floats:
    """The smallest box around the points."""
    return np.concatenate([points.min(axis=0), points.max(axis=0)])


def intersections(boxes: Floats, others: Floats) -> Floats:
    """What each box has in common with each of the others, shared sides and corners included."""
    parts = [np.empty((0, 4))]
    for other in others:
        low, high = np.maximum(boxes[:, :2], other[:2]), np.minimum(boxes[:, 2:], other[2:])
        parts.append(np.hstack([low, high])[(low <= high).all(axis=1)])
    return np.concatenate(parts)


def distances(boxes: Floats, others: Floats) -> Floats:
    """The rectilinear distances between boxes, a row for each of the first."""
    gaps = np.maximum(boxes[:, None, :2] - others[:, 2:], others[:, :2] - boxes[:, None, 2:])
    return np.maximum(gaps, 0).sum(axis=2)


@inner_kernel
def distance(boxes: Floats, one: int, other: int) -> float:
    across = max(boxes[one, 0] - boxes[other, 2], boxes[other, 0] - boxes[one, 2], 0.0)
    return across + max(boxes[one, 1] - boxes[other, 3], boxes[other, 1] - boxes[one, 3], 0.0)


@kernel
def clamped(boxes: Floats, core: Floats) -> Floats:
    """The boxes cut down to the least frame that holds `core` and meets every one of them.

    Moving points into that frame keeps each in its box, and lengthens no link among them or to a
    point of `core`. So nothing is lost, and far or infinite sides leave the arithmetic.
    """
    result = np.empty((len(boxes), 4))
    for axis in range(2):
        low, high = core[axis], core[axis + 2]
        for box in range(len(boxes)):
            low, high = min(low, boxes[box, axis + 2]), max(high, boxes[box, axis])
        for box in range(len(boxes)):
            result[box, axis] = max(boxes[box, axis], low)
            result[box, axis + 2] = min(boxes[box, axis + 2], high)
    return result


@kernel
def bounding_boxes(regions: Floats, choices: Bools) -> Floats:
    """For each facility, the box around the regions that it may still choose."""
    boxes = np.empty((len(choices), 4))
    for facility in range(len(choices)):
        x0, y0, x1, y1 = np.inf, np.inf, -np.inf, -np.inf
        for region in range(len(regions)):
            if choices[facility, region]:
                x0, y0 = min(x0, regions[region, 0]), min(y0, regions[region, 1])
                x1, y1 = max(x1, regions[region, 2]), max(y1, regions[region, 3])
        boxes[facility, 0], boxes[facility, 1] = x0, y0
        boxes[facility, 2], boxes[facility, 3] = x1, y1
    return boxes


@kernel
def nearest_regions(points: Floats, regions: Floats, choices: Bools) -> tuple[Ints, Floats]:
    """For each facility, the nearest region that it may choose, and how far that is."""
    nearest, gaps = np.empty(len(points), np.int64), np.empty(len(points))
    for facility in range(len(points)):
        x, y = points[facility, 0], points[facility, 1]
        gaps[facility] = np.inf
        for region in range(len(regions)):
            if choices[facility, region]:
                gap = max(regions[region, 0] - x, x - regions[region, 2], 0.0)
                gap += max(regions[region, 1] - y, y - regions[region, 3], 0.0)
                if gap < gaps[facility]:
                    nearest[facility], gaps[facility] = region, gap
    return nearest, gaps
