"""Where a facility may stand, and the decomposition of that area into allowed regions."""

from dataclasses import dataclass

import numpy as np

from loclab import Bools, Floats, Ints, Projection
from loclab.jit import inner_kernel, kernel
from loclab_weber.plane.boxes import clamped, hull, intersections

_HALF_TURN = 180 - 1e-9
"""A projection holds for longitudes that are this near its centre."""


@dataclass(frozen=True, eq=False)
class Zones:
    """The allowed rectangles, or else the plane, less the interior of the forbidden ones' union."""

    forbidden: Floats
    allowed: Floats | None = None

    def projected(self, projection: Projection) -> "Zones":
        allowed = None if self.allowed is None else _projected(self.allowed, projection)
        return Zones(_projected(self.forbidden, projection), allowed)

    def in_forbidden(self, points: Floats) -> Bools:
        """Whether zones cover all four quadrants at each point, as they do on a seam."""
        x, y = points[:, :1], points[:, 1:]
        x0, y0, x1, y1 = self.forbidden.T
        across = (x0 < x) & (x <= x1), (x0 <= x) & (x < x1)
        along = (y0 < y) & (y <= y1), (y0 <= y) & (y < y1)
        return np.all([(side & half).any(axis=1) for side in across for half in along], axis=0)

    def in_allowed(self, points: Floats) -> Bools:
        if self.allowed is None:
            return np.ones(len(points), dtype=np.bool_)
        within = (self.allowed[:, :2] <= points[:, None]) & (points[:, None] <= self.allowed[:, 2:])
        return np.count_nonzero(within.all(axis=2), axis=1) > 0

    def snapped(self, points: Floats, slack: float) -> Floats:
        """The points, with each coordinate that is within `slack` of a border's moved onto it."""
        given = [self.forbidden] if self.allowed is None else [self.forbidden, self.allowed]
        corners = np.concatenate(given).reshape(-1, 2)
        if not len(corners):
            return points
        nearest = corners[np.abs(points[:, None] - corners).argmin(axis=1), [0, 1]]
        return np.where(np.abs(points - nearest) <= slack, nearest, points)

    def regions(self, fixed: Floats) -> Floats:
        """Rectangles that cover every permitted place worth taking. Some may be segments."""
        regions = _uncovered(self.forbidden)
        if self.allowed is not None:
            regions = intersections(self.allowed, regions)
        return clamped(regions, hull(fixed))

    def why_empty(self) -> str:
        if self.allowed is not None and len(self.allowed):
            return "every allowed rectangle lies inside the forbidden zones"
        return "the list of allowed rectangles is empty"


def _projected(corners: Floats, projection: Projection) -> Floats:
    """Rectangles on the plane. One that crosses the meridian opposite the centre becomes two."""
    if projection.centre is None:
        return projection.to_plane(corners.reshape(-1, 2)).reshape(-1, 4)
    west, east = projection.centre[0] - _HALF_TURN, projection.centre[0] + _HALF_TURN
    turns = np.concatenate([corners + np.array([turn, 0, turn, 0]) for turn in (-360, 0, 360)])
    turns = turns[(turns[:, 2] >= west) & (turns[:, 0] <= east)]
    turns[:, 0::2] = turns[:, 0::2].clip(west, east)
    return projection.to_plane(turns.reshape(-1, 2)).reshape(-1, 4)


def _uncovered(zones: Floats) -> Floats:
    """The closure of what the zones leave of the plane, as rectangles with disjoint interiors."""
    if not len(zones):
        return np.array([[-np.inf, -np.inf, np.inf, np.inf]])
    xs, ys = (np.unique(np.append(zones[:, axis::2], (-np.inf, np.inf))) for axis in (0, 1))
    ranks = np.empty(zones.shape, dtype=np.int64)
    ranks[:, 0::2], ranks[:, 1::2] = (
        xs.searchsorted(zones[:, 0::2]),
        ys.searchsorted(zones[:, 1::2]),
    )
    return np.array(_sweep(ranks, xs, ys))


@kernel
def _sweep(zones: Ints, xs: Floats, ys: Floats) -> list[tuple[float, float, float, float]]:
    """Sweep the columns of the zones' grid. A run of free cells grows right until it changes.

    A run is known by its bottom row: `top` is the row above it, or 0 where no run starts.
    """
    rows = len(ys) - 1
    cover, top, since = np.zeros(rows, np.int64), np.zeros(rows, np.int64), np.zeros(rows, np.int64)
    found = []
    for column in range(len(xs)):
        _update_cover(cover, zones, column)
        ceiling = rows
        for row in range(rows - 1, -1, -1):
            if cover[row]:
                ceiling = row
            starts = not cover[row] and (row == 0 or cover[row - 1] > 0) and column < len(xs) - 1
            new_top = ceiling if starts else 0
            if new_top != top[row]:
                if top[row]:
                    found.append((xs[since[row]], ys[row], xs[column], ys[top[row]]))
                top[row], since[row] = new_top, column
    return found


@inner_kernel
def _update_cover(cover: Ints, zones: Ints, column: int) -> None:
    """Count in the zones that begin at this column, and out those that end."""
    for zone in range(len(zones)):
        change = int(zones[zone, 0] == column) - int(zones[zone, 2] == column)
        if change:
            for row in range(zones[zone, 1], zones[zone, 3]):
                cover[row] += change
