"""A placement as a map and as a table."""

from typing import Literal

import numpy as np

from loclab import (
    Drawing,
    Floats,
    Ints,
    Layer,
    Markers,
    Network,
    Points,
    Record,
    Segments,
    listing,
    network_layout,
)
from loclab_minimax.links import JUST_BELOW, Links, link_costs

_MOST_LINKS = 60
"""Of each kind, the dearest so many are drawn: more would hide the network."""
_MOST_NAMES = 40


def drawing(network: Network, links: Links, placement: Ints) -> Drawing:
    """The network, the facilities by number, their links, and in bold those that set the value."""
    xy, vertices = network_layout(network), network.vertices
    fixed, mutual = link_costs(links, placement)
    mutual = np.triu(mutual)
    layers: list[Layer] = [Segments(xy[network.tails], xy[network.heads], "network")]
    kinds: list[tuple[Floats, Floats, str, Literal["good", "primary"]]] = [
        (fixed, xy, "fixed links", "good"),
        (mutual, xy[placement], "mutual links", "primary"),
    ]
    for costs, ends, label, tone in kinds:
        rows, columns = _dearest(costs, 0.0)
        label = f"dearest {label}" if len(rows) < np.count_nonzero(costs) else label
        if len(rows):
            layers.append(Segments(xy[placement[rows]], ends[columns], label, tone))

    both = np.hstack([fixed, mutual])
    rows, columns = _dearest(both, both.max() * JUST_BELOW)
    if len(rows):
        ends = np.vstack([xy, xy[placement]])[columns]
        layers.append(Segments(xy[placement[rows]], ends, "critical links", "alert", bold=True))

    taken = np.unique(placement)
    numbers = [listing(np.flatnonzero(placement == vertex) + 1, 4) for vertex in taken]
    names = numbers if len(taken) <= _MOST_NAMES else []
    layers.append(Markers(xy, "vertices", weights=links.fixed_weights.max(axis=0)))
    layers.append(Markers(xy[taken], "facilities", "primary", "square", names=names))
    if vertices.xy is None:
        return Drawing(layers, "layout")
    return Drawing(layers, "geographic" if vertices.geographic else "plane")


def records(vertices: Points, links: Links, placement: Ints) -> list[Record]:
    """Each facility with its dearest link, and each weighted vertex with its dearest facility."""
    fixed, mutual = link_costs(links, placement)
    dearest = np.maximum(fixed.max(axis=1), mutual.max(axis=1))
    rows = [
        Record(
            "site",
            vertices.ids[vertex],
            vertices.position(vertex),
            {"facility": str(facility + 1), "cost": float(dearest[facility])},
        )
        for facility, vertex in enumerate(placement.tolist())
    ]
    linked = links.fixed_weights > 0
    for vertex in np.flatnonzero(linked.any(axis=0)).tolist():
        facility = int(np.where(linked[:, vertex], fixed[:, vertex], -1).argmax())
        values: dict[str, str | float] = {
            "facility": str(facility + 1),
            "site": vertices.ids[placement[facility]],
            "weight": float(links.fixed_weights[facility, vertex]),
            "distance": float(links.distances[placement[facility], vertex]),
            "cost": float(fixed[facility, vertex]),
        }
        rows.append(Record("client", vertices.ids[vertex], vertices.position(vertex), values))
    return rows


def _dearest(costs: Floats, above: float) -> tuple[Ints, ...]:
    """The rows and columns of the dearest links that cost more than `above`."""
    order = np.argsort(-costs, axis=None, kind="stable")[:_MOST_LINKS]
    return np.unravel_index(order[costs.flat[order] > above], costs.shape)
