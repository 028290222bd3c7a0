"""The discrete separation conditions, and the reasons for infeasibility that follow from them."""

import numpy as np

from loclab import Floats, listing
from loclab_minimax.links import Links, fixed_costs, radii
from loclab_minimax.problem import NetworkMinimax

_PATH_SLACK = 1 + 1e-12
"""Computed distances obey the triangle inequality only up to rounding."""


def separated(links: Links, value: float) -> Links:
    """The links with the limits that hold in every placement below `value`.

    Each limit becomes the length of the shortest chain of links that runs through facilities only.
    The separation conditions ask that every facility keeps a vertex within its new fixed limits.
    """
    mutual = radii(links.mutual_weights, links.mutual_limits, value)
    np.fill_diagonal(mutual, 0)
    for middle in range(len(mutual)):
        np.minimum(mutual, mutual[:, [middle]] + mutual[middle], out=mutual)
    direct = radii(links.fixed_weights, links.fixed_limits, value)
    fixed = np.array([(chains[:, None] + direct).min(axis=0) for chains in mutual])
    return links._replace(fixed_limits=fixed * _PATH_SLACK, mutual_limits=mutual * _PATH_SLACK)


def why_infeasible(problem: NetworkMinimax) -> str:
    """The simplest reason why no placement keeps all the limits, given that none does."""
    links = problem.links
    allowed = np.isfinite(fixed_costs(links))
    for facility in np.flatnonzero(~allowed.any(axis=1)):
        places = _clashing_places(links.distances, links.fixed_limits[facility])
        names = listing(problem.network.vertices.ids[place] for place in places)
        return f"no vertex is within the limits of facility {facility + 1} from all of {names}"

    chained = separated(links, np.inf)
    for j, vertices in enumerate(allowed):
        gaps = np.where(allowed, links.distances[vertices].min(axis=0), np.inf).min(axis=1)
        for k in np.flatnonzero(gaps > chained.mutual_limits[j]):
            return (
                f"mutual limits keep facilities {j + 1} and {k + 1} within "
                f"{chained.mutual_limits[j, k]:g}, but fixed limits keep them {gaps[k]:g} apart"
            )
    for facility in np.flatnonzero(np.isinf(fixed_costs(chained)).all(axis=1)):
        return (
            f"no vertex suits facility {facility + 1}, given the fixed limits of the facilities "
            "that mutual limits tie it to"
        )
    tied = listing(np.flatnonzero(np.isfinite(links.mutual_limits).any(axis=1)) + 1)
    return f"the limits of facilities {tied} cannot all be kept, as a full search shows"


def _clashing_places(distances: Floats, limits: Floats) -> list[int]:
    """A few places whose limits together leave no vertex, chosen greedily."""
    too_far = distances > limits[:, None]
    places = []
    while too_far.size:
        places.append(int(too_far.sum(axis=1).argmax()))
        too_far = too_far[:, ~too_far[places[-1]]]
    return sorted(places)
