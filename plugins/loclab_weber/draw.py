"""A solution as a map and as a table, in the user's coordinates."""

from typing import TYPE_CHECKING

import numpy as np

from loclab import Bools, Drawing, Floats, Layer, Markers, Record, Rectangles, Segments

if TYPE_CHECKING:
    from loclab_weber.problem import PlaneWeber

_MOST_LINKS = 300
"""More links than this would hide the map, so only the critical ones are drawn."""
_MOST_NAMES = 25


def drawing(problem: "PlaneWeber", solution: Floats) -> Drawing:
    """Zones, facilities and links. The critical links, the costliest, follow the axes."""
    places, zones = problem.places, problem.user_zones
    assert places.xy is not None
    new = problem.to_user(solution)
    ends = np.concatenate([places.xy, new])
    linked = np.hstack([problem.fixed_weights, np.triu(problem.mutual_weights)]) > 0
    critical = linked & _critical(problem, np.hstack(problem.link_costs(solution)))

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
    names = problem.facilities if len(new) <= _MOST_NAMES else ()
    layers.append(Markers(places.xy, "fixed points", weights=problem.fixed_weights.max(axis=0)))
    layers.append(Markers(new, "new facilities", "primary", "star", names=names))
    return Drawing(layers, "geographic" if places.geographic else "plane")


def records(problem: "PlaneWeber", solution: Floats) -> list[Record]:
    """Every new facility and every fixed point, each with its costliest link."""
    to_fixed, to_new = problem.link_costs(solution)
    costs = np.hstack([to_fixed, to_new])
    weights = np.hstack([problem.fixed_weights, problem.mutual_weights])
    critical = _critical(problem, costs)
    ids = (*problem.places.ids, *problem.facilities)
    ends = np.concatenate([problem.fixed, solution])

    def link(facility: int, end: int, name: str) -> dict[str, str | float | None]:
        if not weights[facility, end]:
            return dict.fromkeys(("linked_to", "weight", "distance", "cost", "critical"))
        return {
            "linked_to": name,
            "weight": float(weights[facility, end]),
            "distance": float(np.abs(solution[facility] - ends[end]).sum()),
            "cost": float(costs[facility, end]),
            "critical": "yes" if critical[facility, end] else "no",
        }

    ranks = np.where(weights > 0, costs, -1)
    points = problem.to_user(solution).tolist()
    sites = [
        Record("site", problem.facilities[new], tuple(points[new]), link(new, end, ids[end]))
        for new, end in enumerate(ranks.argmax(axis=1))
    ]
    clients = [
        Record("client", ids[end], problem.places.position(end), link(new, end, sites[new].id))
        for end, new in enumerate(ranks[:, : len(problem.fixed)].argmax(axis=0))
    ]
    return sites + clients


def _critical(problem: "PlaneWeber", costs: Floats) -> Bools:
    return (costs > 0) & np.isclose(costs, costs.max(), rtol=1e-9, atol=problem.tolerance)


def _in_view(corners: Floats, points: Floats) -> Floats:
    """The rectangles cut to the points' surroundings, lest a vast one shrink the map."""
    margin = np.ptp(points, axis=0).max() or np.inf
    low = np.maximum(corners[:, :2], points.min(axis=0) - margin)
    high = np.minimum(corners[:, 2:], points.max(axis=0) + margin)
    return np.hstack([low, high])[(low <= high).all(axis=1)]
