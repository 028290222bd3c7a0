"""Where a cooling starts: sites that are spread as a p-median's."""

import numpy as np

from loclab import Floats, Run
from loclab_plane_centroid.follower.discs import nearest_distances
from loclab_plane_centroid.geometry import ROUNDING
from loclab_plane_centroid.problem import PlaneCentroid

_TRIES = 3
_MEDIAN_STEPS = 30


def spread_sites(problem: PlaneCentroid, run: Run) -> Floats:
    """The best of a few p-medians, in the market's plane."""
    return min((_medians(problem, run) for _ in range(_TRIES)), key=lambda each: each[0])[1]


def _medians(problem: PlaneCentroid, run: Run) -> tuple[float, Floats]:
    """The cost and the sites of a p-median, by Weiszfeld's steps from random clients."""
    xy, weights, standing = problem.market.xy, problem.market.weights, problem.standing()
    sites = problem.market.inward(problem.start(run.rng))
    for _ in range(_MEDIAN_STEPS if problem.p < len(xy) else 0):
        if run.expired:
            break
        owners = ((sites * sites).sum(axis=1) - 2 * xy @ sites.T).argmin(axis=1)
        away = np.hypot(*(xy - sites[owners]).T)
        # Unsoftened, a client under a site would hold it for ever.
        pulls = weights * (away < standing) / (away + 0.1 * away.mean() + ROUNDING)
        total, x, y = (np.bincount(owners, pulls * each, len(sites)) for each in (1, *xy.T))
        sites[total > 0] = np.column_stack([x, y])[total > 0] / total[total > 0, None]
    return float(weights @ np.minimum(standing, nearest_distances(xy, sites))), sites
