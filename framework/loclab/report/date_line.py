"""Maps of places on both sides of 180 degrees."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from loclab.core.arrays import Floats
from loclab.core.drawing import Discs, Layer, Markers, Rectangles, Segments
from loclab.data.geography import middle_longitude

_PLACES = {
    Markers: ("xy",),
    Segments: ("starts", "ends"),
    Discs: ("centres",),
    Rectangles: ("corners",),
}
"""The arrays of each layer in which longitudes and latitudes alternate."""


def arranged(layers: Sequence[Layer]) -> list[Layer]:
    """A region within half the globe in one piece, past 180 if need be; else a map of the world."""
    points = np.vstack([np.empty((0, 2)), *(each for layer in layers for each in _points(layer))])
    middle = middle_longitude(points[:, 0]) if len(points) else 0.0
    if (np.abs(_near(points[:, 0], middle) - middle) <= 90).all():
        return [_turned(layer, middle) for layer in layers]
    return [_cut(layer) for layer in layers]


def longitude_label(degrees: float, _: object = None) -> str:
    """182 is written as -178."""
    return f"{round(math.remainder(degrees, 360), 9):z.12g}".replace("-", "\N{MINUS SIGN}")


def _points(layer: Layer) -> list[Floats]:
    points = [np.reshape(getattr(layer, name), (-1, 2)) for name in _PLACES[type(layer)]]
    if isinstance(layer, Rectangles):  # The corners of a world-wide box are close together.
        west, south, east, _ = np.reshape(layer.corners, (-1, 4)).T
        points.append(np.c_[(west + east) / 2, south][west <= east])
    return points


def _turned(layer: Layer, middle: float) -> Layer:
    moved = {name: np.array(getattr(layer, name), dtype=float) for name in _PLACES[type(layer)]}
    for places in moved.values():
        places[..., ::2] = _near(places[..., ::2], middle)
    return replace(layer, **moved)  # type: ignore[arg-type]


def _near(longitudes: Floats, middle: float) -> Floats:
    """The same meridians, numbered within 180 degrees of `middle`."""
    return longitudes - 360 * np.round((longitudes - middle) / 360)


def _cut(layer: Layer) -> Layer:
    """A link that crosses 180 degrees leaves the map on one side, and comes back on the other."""
    if not isinstance(layer, Segments) or not len(layer.starts):
        return layer
    crosses = np.abs(layer.ends[:, 0] - layer.starts[:, 0]) > 180
    starts, ends = layer.starts[crosses], layer.ends[crosses]
    side = np.copysign(180, starts[:, 0] - ends[:, 0])
    before, after = np.abs(side - starts[:, 0]), np.abs(side + ends[:, 0])
    latitude = starts[:, 1] + (ends - starts)[:, 1] * before / np.maximum(before + after, 1e-12)
    return replace(
        layer,
        starts=np.r_[layer.starts[~crosses], starts, np.c_[-side, latitude]],
        ends=np.r_[layer.ends[~crosses], np.c_[side, latitude], ends],
    )
