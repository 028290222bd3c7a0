"""A solution as a map and as a table, in the user's coordinates."""

from typing import NamedTuple

import numpy as np

from loclab import Bools, Drawing, Floats, Layer, Markers, Points, Record, Rectangles, Segments
from loclab_weber.plane.zones import Zones

_MOST_LINKS = 300
"""More links than this would hide the map, so only the critical ones are drawn."""
_MOST_NAMES = 25


class Placed(NamedTuple):
    """The new facilities. Each has a link to every end: the fixed points, and then themselves."""

    places: Points
    facilities: tuple[str, ...]
    points: Floats
    weights: Floats
    distances: Floats
    tolerance: float

    def critical(self) -> Bools:
        """The costliest links."""
        costs = self.weights * self.distances
        return (costs > 0) & np.isclose(costs, costs.max(), rtol=1e-9, atol=self.tolerance)


def drawing(placed: Placed, zones: Zones) -> Drawing:
    """Zones, facilities and links. The critical links follow the axes."""
    places, new = placed.places, placed.points
    assert places.xy is not None
    ends = np.concatenate([places.xy, new])
    linked = np.triu(placed.weights, len(places)) > 0
    linked[:, : len(places)] = placed.weights[:, : len(places)] > 0
    critical = linked & placed.critical()

    layers: list[Layer] = []
    if zones.allowed is not None:
        layers.append(Rectangles(_in_view(zones.allowed, ends), "allowed", "good"))
    if len(zones.forbidden):
        layers.append(Rectangles(_in_view(zones.forbidden, ends), "forbidden", "plain"))
    if 0 < (linked & ~critical).sum() <= _MOST_LINKS:
        facility, other = np.nonzero(linked & ~critical)
        layers.append(Segments(new[facility], ends[other], "links"))
    if critical.any():
        facility, other = np.nonzero(critical)
        turns = np.column_stack([ends[other, 0], new[facility, 1]])
        legs = np.concatenate([new[facility], turns]), np.concatenate([turns, ends[other]])
        layers.append(Segments(*legs, "critical links", "alert", bold=True))
    names = placed.facilities if len(new) <= _MOST_NAMES else ()
    heaviest = placed.weights[:, : len(places)].max(axis=0)
    layers.append(Markers(places.xy, "fixed points", weights=heaviest))
    layers.append(Markers(new, "new facilities", "primary", "star", names=names))
    return Drawing(layers, "geographic" if places.geographic else "plane")


def records(placed: Placed) -> list[Record]:
    """Every new facility and every fixed point, each with its costliest link."""
    places, facilities, points, weights, distances, _ = placed
    costs, critical = weights * distances, placed.critical()
    ids = (*places.ids, *facilities)

    def link(facility: int, end: int, name: str) -> dict[str, str | float | None]:
        if not weights[facility, end]:
            return dict.fromkeys(("linked_to", "weight", "distance", "cost", "critical"))
        return {
            "linked_to": name,
            "weight": float(weights[facility, end]),
            "distance": float(distances[facility, end]),
            "cost": float(costs[facility, end]),
            "critical": "yes" if critical[facility, end] else "no",
        }

    ranks = np.where(weights > 0, costs, -1)
    sites = [
        Record("site", facilities[new], tuple(points[new].tolist()), link(new, end, ids[end]))
        for new, end in enumerate(ranks.argmax(axis=1))
    ]
    clients = [
        Record("client", ids[end], places.position(end), link(new, end, sites[new].id))
        for end, new in enumerate(ranks[:, : len(places)].argmax(axis=0))
    ]
    return sites + clients


def _in_view(corners: Floats, points: Floats) -> Floats:
    """The rectangles cut to the points' surroundings, lest a vast one shrink the map."""
    margin = np.ptp(points, axis=0).max() or np.inf
    low = np.maximum(corners[:, :2], points.min(axis=0) - margin)
    high = np.minimum(corners[:, 2:], points.max(axis=0) + margin)
    return np.hstack([low, high])[(low <= high).all(axis=1)]
